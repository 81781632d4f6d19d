"""Compare: two methods on one network, side by side."""

import streamlit as st

from cellclust_app.common.shell import open_page
from cellclust_app.compare.board import Board, show_board, take_changes
from cellclust_app.compare.edits import MapState
from cellclust_app.compare.sidebar import read_buttons, sidebar
from cellclust_app.results.panel import download_buttons
from cellclust_app.results.verdict import PURPOSE

workspace = open_page("Compare")
widgets, _ = take_changes(workspace)
read_buttons(workspace)

board = Board(workspace, note=sidebar(workspace, widgets))
st.html(f'<p class="cc-purpose">{PURPOSE}</p>')
show_board(board)
st.subheader("Downloads", anchor=False)
download_buttons(board.shown, lambda: MapState.of(workspace).layer)
