"""The visitor's own clusters on Compare: starting them, painting them, and matching their cooperation."""

from typing import Any

from cellclust.answers.effort import is_large
from cellclust.figures.comparison import SIDES, Comparison
from cellclust.figures.style import CLUSTER_COLOURS
from cellclust.workspace.runner import run_both
from cellclust.workspace.state import Workspace
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import counted
from cellclust_core.evaluation.cooperation import with_cooperation_of
from cellclust_core.evaluation.result import Result
from cellclust_core.methods import OWN
from cellclust_core.model.labels import Labels
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.clustering import equal_cooperation

_OTHER = dict(zip(SIDES, reversed(SIDES), strict=True))
_MATCHED_SLOT = "matched cooperation"
_TRIED_UNDER_S = 1.0
"""The longest run time of a method that may be run several times while the visitor waits."""

Offer = tuple[str, dict[str, Any]]
"""A button's text and its gesture."""


def _copied(workspace: Workspace, side: str) -> Labels:
    if (result := run_both(workspace).comparison.results.get(side)) is None:
        raise InputError(f"The {side} side has no clusters to start from.")
    return result.as_labels()


def show_on(workspace: Workspace, side: str) -> None:
    """Show the visitor's own clusters on `side`.

    If the visitor has none yet, they start as a copy of the clusters that this side showed.
    """
    labels = workspace.scenario.labels
    workspace.take(workspace.scenario.with_labels(labels or _copied(workspace, side)).replace(**{side: OWN}))
    if labels is None:
        workspace.notices.append("Your clusters start as a copy. Paint changes them, and Data reads a file.")


def start(workspace: Workspace, side: str, afresh: bool) -> None:
    """Show the visitor's own clusters opposite `side`, starting from a copy of the clusters on `side`.

    `side` stays as it is, for comparison. If the visitor already has clusters, the copy replaces them only if
    `afresh` is true.
    """
    scenario = workspace.scenario
    labels = _copied(workspace, side) if afresh or scenario.labels is None else scenario.labels
    workspace.take(scenario.with_labels(labels, _OTHER[side]))
    if afresh and scenario.labels is not None:
        workspace.notices.append("Undo brings your earlier clusters back.")


def take_uploaded(workspace: Workspace, scenario: Scenario) -> None:
    """Switch to `scenario`, which is the current network with uploaded clusters.

    The M and the cap that those clusters set apply only to this network.
    """
    with workspace.lock:
        workspace.take(scenario.displacing(workspace.own_settings))


def _own_side(comparison: Comparison) -> str | None:
    return next((side for side, result in comparison.results.items() if result.method == OWN), None)


def brush(comparison: Comparison) -> dict[str, Any]:
    """Return the Paint tool's clusters and buttons, as data for web/brush.js."""
    labels, side = comparison.scenario.labels, _own_side(comparison)
    actions: list[Offer] = [
        (f"Start from {result.title.lower()}", {"action": "start", "side": each, "value": True})
        for each, result in comparison.results.items()
        if result.method != OWN
    ]
    if labels is None or side is None:
        hidden: list[Offer] = [("Show your clusters", {"action": "start", "side": "left"})] if labels else []
        return {"clusters": [], "actions": [*hidden, *actions]}
    names, colours = comparison.results[side].cluster_names, comparison.colours[side]
    paints = dict(enumerate(CLUSTER_COLOURS[colour] for colour in colours.tolist()))
    clusters = [(name, paints.get(label, ""), label) for label, name in enumerate(names)]
    return {"clusters": clusters, "fresh": labels.fresh_name, "actions": actions, "side": side}


def _unequal(comparison: Comparison) -> tuple[Result, Result] | None:
    """Return the visitor's result and the method's, if they differ in cooperation and M can change that."""
    side = _own_side(comparison)
    if side is None or (other := comparison.results.get(_OTHER[side])) is None:
        return None
    own = comparison.results[side]
    return None if not other.traits.uses_m or equal_cooperation(own.pairs, other.pairs) else (own, other)


def cooperation_offer(workspace: Workspace, comparison: Comparison) -> Offer | None:
    """Return the button that equalises cooperation, or None if no other M would bring the sides closer."""
    if _unequal(comparison) is None or workspace.is_cached(_MATCHED_SLOT, comparison.scenario.key("rates")):
        return None
    return "Compare at equal cooperation", {"action": "match"}


def match_cooperation(workspace: Workspace) -> None:
    if (both := _unequal(run_both(workspace).comparison)) is None:
        return
    (own, other), before = both, workspace.settings
    roughly = is_large(own.scenario) or (
        other.processor_seconds > _TRIED_UNDER_S and before.effort == "quick"
    )
    scenario = with_cooperation_of(own, other.method, roughly)
    workspace.suggest(scenario)
    workspace.memo(_MATCHED_SLOT, scenario.key("rates"), lambda: True)
    after = scenario.settings
    cap = f" The cap is now {after.max_stations:,}, as in your largest cluster."
    pairs = counted(own.pairs, "station pair")
    said = f"M = {after.clusters:,} comes nearest to the cooperation of your clusters ({pairs})."
    workspace.notices.append(said + (cap if after.max_stations != before.max_stations else ""))
