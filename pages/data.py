"""Data: bring in a network of your own, save the scenario, and take the results away."""

from functools import partial

import streamlit as st

from cellclust.figures.words import described
from cellclust_app.common.shell import open_page
from cellclust_app.data.draft import draft_of
from cellclust_app.data.files import file_panel, take_changes
from cellclust_app.data.introduction import heading
from cellclust_app.data.labels_panel import accept_clusters_if_asked
from cellclust_app.data.preview import accept_if_asked, preview_panel
from cellclust_app.data.side_panel import side_panel
from cellclust_app.results.panel import downloads
from cellclust_core.io.input_file import STATIONS
from cellclust_core.io.scenario_file import dump_scenario

workspace = open_page("Data")
draft = draft_of(workspace)
take_changes(draft)
accept_clusters_if_asked(workspace, draft)
accept_if_asked(workspace, draft)

heading(draft.is_unsaved)
# On a phone the columns stack, so the map and its button come straight after the uploader.
main, side = st.columns([7, 5], gap="large")
with main:
    file_panel(draft, STATIONS)
    with st.container(key="waiting"), st.spinner("Preparing the preview"):
        preview = draft.preview(workspace.own_settings)
    preview_panel(workspace, draft, preview)
with side:
    side_panel(workspace, draft, preview)

st.subheader("Save your work", anchor=False)
st.caption(
    f"Compare now has {described(workspace.scenario)}. A scenario file saves them with all your settings."
)
st.download_button(
    "Save the scenario",
    partial(dump_scenario, workspace.scenario),
    "cellclust-scenario.json",
    "application/json",
    on_click="ignore",
    icon=":material/save:",
)
downloads(workspace)
