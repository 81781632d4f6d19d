"""Compare's controls."""

import secrets
from dataclasses import replace

import streamlit as st

from cellclust_app.common.bound_widgets import BoundWidgets
from cellclust_app.common.words import described
from cellclust_app.common.workspace import Workspace
from cellclust_app.compare.budget import budget_control
from cellclust_app.compare.presets import PRESETS, preset_of
from cellclust_app.data.quick import quick_upload
from cellclust_core.model.network import Network

LAYOUT_TITLES = {
    "uniform": "Uniform",
    "hexagonal": "Hexagonal",
    "hotspots": "Hotspots",
    "stadium": "Stadium",
    "highway": "Highway",
}
_EFFORT_TITLES = {"quick": "Quick", "thorough": "Thorough"}


def read_buttons(workspace: Workspace) -> None:
    """Act on the sidebar's buttons before the widgets that they change are drawn."""
    if st.session_state.get("randomise"):
        seed = (workspace.settings.seed + 1 + secrets.randbelow(9_999)) % 10_000
        workspace.generate(replace(workspace.settings, seed=seed))
    for index, preset in enumerate(PRESETS):
        if st.session_state.get(f"example-{index}"):
            workspace.generate(preset.settings)
            st.session_state["examples"] = False


def sidebar(workspace: Workspace, widgets: BoundWidgets) -> None:
    placed = isinstance(workspace.scenario.network, Network)
    with st.sidebar:
        _starters(workspace)
        with st.container():
            _network(workspace, widgets)
        widgets.number("clusters", "Number of clusters, M", "How many clusters to split the network into.")
        help = "Signal falls as distance to the power −α: 2 is open air, 4 a dense city."
        widgets.slider("alpha", "Path-loss exponent, α", help, 0.1, disabled=not placed)
        left, right = st.columns(2)
        with left:
            help = "Nearer than this, the signal gets no stronger."
            widgets.number("dist_min", "dist_min (m)", help, 1.0, disabled=not placed)
        with right:
            help = "Further than this, a user does not hear a station."
            widgets.number("dist_max", "dist_max (m)", help, 10.0, disabled=not placed)
        help = "How often spectral and geographic clustering run k-means, keeping the best."
        widgets.number("restarts", "Spectral restarts", help)
        with st.expander("More settings"):
            _more(workspace, widgets, placed)
        with st.expander("Upload your own"):
            quick_upload(workspace)


def _starters(workspace: Workspace) -> None:
    left, right = st.columns(2)
    left.button("Randomise", key="randomise", type="primary", width="stretch", help="Draw a new network.")
    with right.popover("Examples", width="stretch", key="examples", on_change="rerun"):
        for index, preset in enumerate(PRESETS):
            st.button(preset.name, key=f"example-{index}", type="tertiary")
    with st.container():
        if (example := preset_of(workspace.scenario)) is not None:
            st.caption(f"**{example.name}.** {example.notice}")


def _network(workspace: Workspace, widgets: BoundWidgets) -> None:
    scenario = workspace.scenario
    points = described(scenario)
    keep = "A link will not carry them: save the scenario under Downloads."
    if scenario.source == "imported":
        st.caption(f"**Your data:** {points}. {keep}")
        widgets.number("seed", "Seed", "Fixes the random choices of the methods and the shadowing.")
        return
    left, right = st.columns(2)
    with left:
        widgets.number("stations", "Stations", "How many base stations a new network has.")
        widgets.choice("layout", "Layout", LAYOUT_TITLES, help="How stations and users are spread.")
    with right:
        widgets.number("users", "Users", "How many users a new network has.")
        widgets.number("seed", "Seed", "The same seed gives the same network and the same results.")
    if scenario.source == "edited":
        st.caption(f"**Edited by hand:** {points}. {keep}")


def _more(workspace: Workspace, widgets: BoundWidgets, placed: bool) -> None:
    help = "The most stations in one cluster, for dot-product and refined. 0 means no cap."
    widgets.number("max_stations", "Cap on stations per cluster, T", help)
    help = "After clustering, switch off each station that does more harm than good."
    st.toggle("Switch stations off", help=help, **widgets.bind("switch_off"))
    help = "How long the refined method searches. Pick that method above a map."
    widgets.choice("effort", "Effort of refined", _EFFORT_TITLES, help=help)
    help = "Buildings and trees change each link at random, with this standard deviation."
    widgets.slider("shadowing_db", "Shadowing (dB)", help, 0.5, disabled=not placed)
    imported = workspace.scenario.source == "imported"
    widgets.number("side", "Side of the area (m)", "The width of the square.", 100.0, disabled=imported)
    budget_control(workspace)
