"""Experiments: the paper's figures 2 and 3, and sweeps of your own."""

import streamlit as st

from cellclust_app.common.shell import open_page
from cellclust_app.experiments.board import show_board
from cellclust_app.experiments.controls import sidebar, top_row
from cellclust_app.experiments.desk import Desk
from cellclust_app.experiments.panels import rate_setting

desk = open_page("Experiments").kept("sweeps", Desk)
desk.form.bindings.take_changes()
with st.sidebar:
    sidebar(desk)
show_board(desk, top_row(desk))
st.caption(
    "Change the sidebar for a sweep of your own. "
    "Each sample is a random network on a square kilometre, and every method gets the same ones. "
    "Total interference (tinf) adds up, for each cluster that serves users, the signal that crosses its "
    "border over the signal inside it: lower is better. The cell-edge rate is what the slowest 5% of users "
    f"get at most, with {rate_setting(desk.job.sweep)}. Two stations in one cluster are a cooperating pair. "
    "Times are those of one core of this server."
)
