"""Live network: users move, and three policies decide when to cluster again."""

import streamlit as st

from cellclust_app.common.markdown import plain
from cellclust_app.common.model_controls import model_controls
from cellclust_app.common.page_text import show_heading
from cellclust_app.common.setting_widgets import SettingWidgets
from cellclust_app.common.shell import announce, open_page
from cellclust_app.live_network import controls
from cellclust_app.live_network.request import obstacle, own_scenario, small_scenario
from cellclust_app.live_network.results_area import show_simulation

workspace = open_page("Live network")
widgets = SettingWidgets.read(workspace)
with st.sidebar:
    own = controls.wants_own_network(workspace)
    problem = obstacle(workspace) if own else None
    scenario = own_scenario(workspace) if own and not problem else small_scenario(workspace)
    shown = controls.shown_policies(workspace)
    request = controls.request_for(workspace, scenario)
    with st.expander("More settings"):
        controls.more_controls(workspace)
        model_controls(workspace, widgets)
announce(workspace)

show_heading(
    "When should stations be clustered again?",
    "Users (●) walk among the stations (▲). Three policies re-cluster never, always, "
    "or when the interference score, tinf, passes a threshold.",
)
with st.container():
    if problem:
        st.info(f"{problem} Here is a small network instead.")
    settings = scenario.settings
    if own and not problem and settings.clusters != workspace.settings.clusters:
        st.info(f"Your network has fewer stations than M, so M is {settings.clusters:,} here.")
    if settings.max_stations or settings.switch_off:
        st.info("Your cap and switch-off settings do not apply here.")
    if scenario.source == "imported":
        st.caption(plain(" ".join(["The users' movement is simulated.", *scenario.origin_notes()])))
show_simulation(workspace, request, shown)
