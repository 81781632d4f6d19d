"""Compare: two methods on one network, side by side."""

import time
from functools import partial

import streamlit as st

from cellclust_app.common.bound_widgets import BoundWidgets
from cellclust_app.common.jobs import foreground
from cellclust_app.common.shell import announce, open_page
from cellclust_app.compare.details import show_details
from cellclust_app.compare.edits import apply_gesture
from cellclust_app.compare.maps import Maps
from cellclust_app.compare.sidebar import read_buttons, sidebar
from cellclust_app.compare.sides import asked_sides, show_sides
from cellclust_app.compare.table import coordinate_tables
from cellclust_app.drawing.browser import Inbox
from cellclust_app.results.panel import download_buttons
from cellclust_app.results.running import run_both

workspace = open_page("Compare")
with foreground():
    widgets = BoundWidgets.read(workspace)
    before = workspace.scenario
    inbox = Inbox.open(workspace, "compare", partial(apply_gesture, workspace))
    maps_first = workspace.scenario is not before  # After an edit, they are what the visitor waits for.
    read_buttons(workspace)
    if not maps_first:
        sidebar(workspace, widgets)
    with st.container(key="waiting"):
        runs = run_both(workspace, asked_sides())
    maps = Maps(workspace, runs.comparison, inbox)
    show_sides(workspace, runs, widgets, maps)
    if maps_first:
        # Given the rest of the page at once, the browser would rebuild that before the maps.
        time.sleep(0.15)
        sidebar(workspace, widgets)
announce(workspace)
with st.container():
    show_details(workspace, runs, maps)
with st.container():
    coordinate_tables(workspace)
st.subheader("Downloads", anchor=False)
download_buttons(runs.comparison)
