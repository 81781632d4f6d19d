"""Compare's controls."""

import secrets
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cellclust_app.common.bound_widgets import BoundWidgets
from cellclust_app.common.model_controls import model_controls, more_model_controls
from cellclust_app.common.outcomes import SIDES
from cellclust_app.common.words import described, plain
from cellclust_app.common.workspace import Workspace
from cellclust_app.compare.budget import budget_control
from cellclust_app.compare.presets import PRESETS, preset_of
from cellclust_app.data.quick import quick_upload
from cellclust_core.methods import METHODS
from cellclust_core.methods.base import EFFORTS
from cellclust_core.model.layouts import LAYOUTS
from cellclust_core.scenario import Scenario, Settings

_LAYOUT_TITLES = {name: name.capitalize() for name in LAYOUTS}
_EFFORT_TITLES = {name: name.capitalize() for name in EFFORTS}


def read_buttons(workspace: Workspace) -> None:
    """Act on the sidebar's buttons before the widgets that they change are drawn."""
    if st.session_state.get("randomise"):
        settings = workspace.settings
        if workspace.scenario.source == "imported":
            # The model, M and the cap were chosen for those sites, and would not fit a random square.
            settings = Settings(left=settings.left, right=settings.right, seed=settings.seed)
        seed = (settings.seed + 1 + secrets.randbelow(9_999)) % 10_000
        counts = {name: getattr(settings, name) or getattr(Settings, name) for name in ("stations", "users")}
        workspace.generate(replace(settings, seed=seed, **counts))
    for index, preset in enumerate(PRESETS):
        if st.session_state.get(f"example-{index}"):
            workspace.generate(preset.settings)
            st.session_state["examples"] = False


def sidebar(workspace: Workspace, widgets: BoundWidgets) -> DeltaGenerator:
    """Returns the place for `network_note`, which an edit changes without the sidebar being drawn again."""
    methods = [METHODS[getattr(workspace.settings, side)] for side in SIDES]
    with st.sidebar:
        _starters()
        note = st.container()
        with st.container():
            _network(workspace, widgets)
        widgets.number("clusters", "Number of clusters, M", "How many clusters to split the network into.")
        with st.container():
            model_controls(workspace, widgets)
        with st.container():
            if any(method.uses_restarts for method in methods):
                help = "How often spectral and geographic clustering run k-means, keeping the best."
                widgets.number("restarts", "Spectral restarts", help)
            if any(method.uses_effort for method in methods):
                widgets.choice(
                    "effort", "Effort of the search", _EFFORT_TITLES, help="Thorough takes far longer."
                )
        with st.expander("More settings"):
            _more(workspace, widgets)
        with st.expander("Upload your own"):
            quick_upload(workspace)
    return note


def network_note(scenario: Scenario) -> str:
    """Markdown that says where the network came from."""
    if (example := preset_of(scenario)) is not None:
        return f"**{example.name}.** {example.notice}"
    lead = {"generated": "From the seed", "edited": "Edited by hand", "imported": "From your files"}[
        scenario.source
    ]
    selection = scenario.provenance.selection
    parts = [f"{described(scenario)}{f' ({selection})' if selection else ''}.", *scenario.origin_notes()]
    return f"**{lead}:** {plain(' '.join(parts))}"


def _starters() -> None:
    left, right = st.columns(2)
    left.button("Randomise", key="randomise", type="primary", width="stretch", help="Draw a new network.")
    with right.popover("Examples", width="stretch", key="examples", on_change="rerun"):
        for index, preset in enumerate(PRESETS):
            st.button(preset.name, key=f"example-{index}", type="tertiary")


def _network(workspace: Workspace, widgets: BoundWidgets) -> None:
    if workspace.scenario.source == "imported":
        widgets.number("seed", "Seed", "Fixes the random choices of the methods and the shadowing.")
        return
    left, right = st.columns(2)
    with left:
        widgets.number("stations", "Stations", "How many base stations a new network has.")
        widgets.choice("layout", "Layout", _LAYOUT_TITLES, help="How stations and users are spread.")
    with right:
        widgets.number("users", "Users", "How many users a new network has.")
        widgets.number("seed", "Seed", "The same seed gives the same network and the same results.")


def _more(workspace: Workspace, widgets: BoundWidgets) -> None:
    capped = ", ".join(method.title.lower() for method in METHODS.values() if method.honours_cap)
    help = f"The most stations in one cluster, for these methods: {capped}. 0 means no cap."
    widgets.number("max_stations", "Cap on stations per cluster, T", help)
    help = "After clustering, switch off each station that does more harm than good."
    st.toggle("Switch stations off", help=help, **widgets.bind("switch_off"))
    with st.container():
        more_model_controls(workspace, widgets)
        if workspace.scenario.source != "imported":
            widgets.number("side", "Side of the area (m)", "The width of the square.", 100.0)
    budget_control(workspace)
