"""Compare's sidebar: which network, and the settings that have no slider above the maps."""

import secrets
from dataclasses import replace

import streamlit as st

from cellclust.figures.words import described
from cellclust.workspace.commands import apply_gesture
from cellclust.workspace.controls import SLIDERS
from cellclust.workspace.gestures import Gesture
from cellclust.workspace.state import Workspace
from cellclust_app.browser.drawn_parts import DrawnParts
from cellclust_app.common.bindings import Bindings
from cellclust_app.common.markdown import plain
from cellclust_app.common.model_controls import model_controls
from cellclust_app.common.setting_widgets import SettingWidgets
from cellclust_app.compare.about import about
from cellclust_app.compare.budget import budget_control
from cellclust_app.compare.presets import PRESETS, preset_of
from cellclust_app.compare.to_experiments import experiments_button, fits_a_sweep
from cellclust_app.data.uploaders import uploaders
from cellclust_core.common.notes import names_of
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario
from cellclust_core.settings import SETTINGS, Settings, names

_BY_METHOD = ("restarts", "effort")


def read_buttons(workspace: Workspace) -> None:
    """Act on the sidebar's buttons before the widgets that they change are drawn."""
    if st.session_state.get("randomise"):
        settings = workspace.own_settings
        if workspace.scenario.source == "imported":
            # The model, M and the cap were chosen for those sites, and would not fit a random square.
            settings = Settings(left=settings.left, right=settings.right, seed=settings.seed)
        seed = (settings.seed + 1 + secrets.randbelow(9_999)) % 10_000
        counts = {name: getattr(settings, name) or getattr(Settings, name) for name in ("stations", "users")}
        workspace.generate(replace(settings, seed=seed, **counts))
    if st.session_state.get("clear"):
        apply_gesture(workspace, Gesture("clear"))
    workspace.stored("examples", Bindings).take_changes()


def sidebar(workspace: Workspace, widgets: SettingWidgets) -> None:
    DrawnParts.of(workspace).watch("sidebar", lambda: _contents(workspace.scenario))
    with st.sidebar:
        _examples(workspace)
        # The container keeps the widgets below it in place, whether there is a note or not.
        with st.container():
            if note := network_note(workspace.scenario):
                st.caption(note)
        with st.container():
            _network(workspace, widgets)
        _buttons(workspace.scenario)
        with st.expander("More settings"):
            _more(workspace, widgets)
        with st.expander("Upload your own"):
            uploaders(workspace)
        can_drag = workspace.scenario.source != "imported"
        st.markdown(f":primary[**Try it:** {'drag a station, or ' if can_drag else ''}move a slider.]")
        about()


def _contents(scenario: Scenario) -> object:
    """Return all that the sidebar shows of a scenario."""
    settings = {name: value for name, value in vars(scenario.settings).items() if name not in SLIDERS}
    return settings, network_note(scenario), fits_a_sweep(scenario.settings)


def network_note(scenario: Scenario) -> str:
    """Say where the network came from, in Markdown."""
    if (example := preset_of(scenario)) is not None:
        return example.notice
    lead = {"generated": "From the seed", "edited": "Edited by hand", "imported": "From your files"}
    selection, parts = scenario.provenance.selection, scenario.origin_notes()
    # The counts of an edited network change with each click, and stand below the maps.
    if scenario.source != "edited":
        parts.insert(0, f"{described(scenario)}{f' ({selection})' if selection else ''}.")
    if files := scenario.provenance.files:
        parts.append(f"Read from {names_of(files)}.")
    return f"**{lead[scenario.source]}:** {plain(' '.join(parts) or 'The map is empty.')}"


def _buttons(scenario: Scenario) -> None:
    with st.container(horizontal=True):
        st.button("Randomise", key="randomise", width="stretch")
        st.button("Clear", key="clear", disabled=not isinstance(scenario.network, Network))


def _examples(workspace: Workspace) -> None:
    examples, shown = {preset.name: preset for preset in PRESETS}, preset_of(workspace.scenario)

    def open_example(name: str | None) -> None:
        if name:
            workspace.generate(examples[name].settings)

    key = workspace.stored("examples", Bindings).key("example", shown and shown.name, open_example)
    st.selectbox(
        "Example", examples, PRESETS.index(shown) if shown else None, key=key, placeholder="Pick one"
    )


def _network(workspace: Workspace, widgets: SettingWidgets) -> None:
    source = workspace.scenario.source
    if source == "imported":
        return
    # An edited network no longer has these counts.
    with st.expander("Start a new random network") if source == "edited" else st.container():
        for pair, column in zip((("stations", "layout"), ("users", "seed")), st.columns(2), strict=True):
            with column:
                widgets.show(*pair, help=None)


def _more(workspace: Workspace, widgets: SettingWidgets) -> None:
    settings = workspace.settings
    methods = settings.left, settings.right
    widgets.show(*(name for name in names("clustering") if name not in (*SLIDERS, *_BY_METHOD)))
    with st.container():
        widgets.show(*(n for n in _BY_METHOD if any(SETTINGS[n].applies(settings.model, m) for m in methods)))
    model_controls(workspace, widgets, has_sliders=True)
    widgets.show(*names("rates"), "seed" if workspace.scenario.source == "imported" else "side")
    budget_control(workspace)
    if workspace.scenario.source == "generated":
        experiments_button(workspace)
