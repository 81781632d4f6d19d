"""Compare: two methods on one network, side by side."""

import streamlit as st

from cellclust_app.browser.drawn_parts import DrawnParts
from cellclust_app.browser.screen_host import apply_gestures, show_screen
from cellclust_app.common.saving.tour_storage import synchronise_tour
from cellclust_app.common.setting_widgets import SettingWidgets
from cellclust_app.common.shell import announce, compile_for, open_page
from cellclust_app.compare.sidebar import read_buttons, sidebar
from cellclust_app.compare.table import coordinate_tables
from cellclust_app.compare.tour_editor import tour_editor
from cellclust_app.results.panel import Offers, download_buttons

workspace = open_page("Compare")
DrawnParts.of(workspace).reset()
widgets = SettingWidgets.read(workspace)
apply_gestures(workspace)
with st.container(key="tour-storage"):
    synchronise_tour(workspace)
read_buttons(workspace)
sidebar(workspace, widgets)
with st.container(key="waiting"):
    announce(workspace)
    compile_for(workspace.scenario)
show_screen(workspace)
coordinate_tables(workspace)
tour_editor(workspace)
st.subheader("Downloads", anchor=False)
DrawnParts.of(workspace).watch("downloads", lambda: Offers.of(workspace))
download_buttons(workspace)
