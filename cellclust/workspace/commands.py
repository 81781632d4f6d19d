"""What each gesture does to the workspace."""

from cellclust.figures.comparison import SIDES
from cellclust.workspace import own_clusters, questions
from cellclust.workspace.automatic_m import automatic_m, m_is_automatic
from cellclust.workspace.controls import SLIDERS
from cellclust.workspace.gestures import Gesture
from cellclust.workspace.limits import SPANS
from cellclust.workspace.runner import run_both
from cellclust.workspace.state import Workspace
from cellclust_core.common.checks import one_of
from cellclust_core.common.errors import InputError
from cellclust_core.methods import OWN
from cellclust_core.model import editing
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario
from cellclust_core.settings import SETTINGS, validated_setting

_OPENED = ("seed", "clusters", *SIDES)


def can_be_previewed(gesture: Gesture) -> bool:
    return gesture.action in ("move", "paint") or (gesture.action == "set" and gesture.name in SLIDERS)


def apply_gesture(workspace: Workspace, gesture: Gesture) -> None:
    action, view = gesture.action, workspace.view
    if action == "undo":
        workspace.undo()
    elif action == "redo":
        workspace.redo()
    elif action == "layer":
        view.set("layer", gesture.layer)
    elif action == "inspect":
        view.selection = gesture, workspace.scenario
    elif action == "run":
        run_both(workspace, asked=[gesture.side])
    elif action == "present":
        view.set("view", "present" if gesture.value else "full")
    elif action == "remedy":
        for caution in run_both(workspace).comparison.warnings:
            if caution.kind == gesture.name:
                workspace.suggest(caution.apply(workspace.scenario))
    elif action == "start":
        own_clusters.start(workspace, gesture.side, afresh=bool(gesture.value))
    elif action == "set" and gesture.name in SIDES and gesture.value == OWN:
        own_clusters.show_on(workspace, gesture.name)
    elif action == "match":
        own_clusters.match_cooperation(workspace)
    elif action == "open":
        _open(workspace, gesture.value)
    elif action == "ask":
        questions.ask(workspace, gesture.name)
    else:
        workspace.take(scenario_after(workspace, gesture))


def scenario_after(workspace: Workspace, gesture: Gesture) -> Scenario:
    """Return the scenario after a gesture that edits the network or changes a setting.

    The result is cached, so the end of a drag reuses the scenario of its last preview.
    """
    return workspace.memo(
        "after gesture", (workspace.scenario, gesture), lambda: _changed(workspace.scenario, gesture)
    )


def _changed(scenario: Scenario, gesture: Gesture) -> Scenario:
    network, action, kind = scenario.network, gesture.action, gesture.kind
    if action == "set":
        name = one_of(gesture.name, "A setting here", (*SLIDERS, *SIDES))
        return scenario.replace(
            **{name: validated_setting(name, gesture.value, SPANS[name], SETTINGS[name].label)}
        )
    if action == "paint":
        return gesture.painted(scenario)
    if not isinstance(network, Network):
        return scenario
    if action == "add":
        changed = editing.added(network, kind, gesture.at)
    elif action == "clear" and (network.station_ids or network.user_ids):
        changed = editing.cleared(network)
    elif action in ("move", "delete") and (index := gesture.row_in(network)) is not None:
        moves = action == "move"
        changed = (
            editing.moved(network, kind, index, gesture.to)
            if moves
            else editing.removed(network, kind, index)
        )
    else:
        return scenario
    edited = scenario.edited(changed)
    count = automatic_m(edited) if m_is_automatic(scenario) else None
    return edited.replace(clusters=count) if count else edited


def _open(workspace: Workspace, values: object) -> None:
    """Show the network or the clustering that a point in a chart stands for."""
    if not isinstance(values, dict):
        raise InputError("There is nothing to open.")
    settings = {
        one_of(name, "A setting here", _OPENED): validated_setting(name, values[name], SPANS[name])
        for name in values
    }
    if "seed" in settings:
        workspace.generate(workspace.own_settings.replace(**settings))
    else:
        workspace.change(**settings)
