"""Experiments: the paper's figures 2 and 3, and sweeps of your own."""

import streamlit as st

from cellclust_app.common.shell import open_page
from cellclust_app.experiments.board import show_board
from cellclust_app.experiments.controls import own_sweep, ready_made
from cellclust_app.experiments.desk import Desk

desk = open_page("Experiments").kept("sweeps", Desk)
with st.sidebar:
    own_sweep(desk)
ready_made(desk)
show_board(desk)
st.caption(
    "Set up a sweep of your own in the sidebar. "
    "Each sample is a random network on a square kilometre, and every method gets the same ones. "
    "Total interference (tinf) adds up, for each cluster that serves users, the signal that crosses its "
    "border over the signal inside it: lower is better. Times are those of one core of this server."
)
