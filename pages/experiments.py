"""Experiments: the paper's figures 2 and 3, and sweeps of your own."""

import streamlit as st

from cellclust.figures.sweep_panels import rate_setting
from cellclust_app.common.shell import announce, open_page
from cellclust_app.experiments.controls import sidebar, top_row
from cellclust_app.experiments.results_area import show_results
from cellclust_app.experiments.visitor_sweeps import VisitorSweeps

workspace = open_page("Experiments")
visitor = workspace.stored("sweeps", lambda: VisitorSweeps(workspace.present))
visitor.form.bindings.take_changes()
values = workspace.view
with workspace.lock:
    rank_by, given = values["rank_by"], values.changed("Experiments")
    visitor.follow({name: value for name, value in given.items() if name != "rank_by"})
    values.open("Experiments", visitor.link() | {"rank_by": rank_by})
with st.sidebar:
    sidebar(visitor, rank_by)
top_row(visitor, values)
show_results(visitor, rank_by)
announce(workspace)
st.caption(
    "Change the sidebar for a sweep of your own. "
    "Each sample is a random network, and every method gets the same ones. "
    "Total interference (tinf) adds up, for each cluster that serves users, the signal that crosses its "
    "border over the signal inside it: lower is better. The cell-edge rate is what the slowest 5% of users "
    f"upload at most, with {rate_setting(visitor.job.sweep)}. Two stations in one cluster are a cooperating "
    "pair. Times are those of one core of this server."
)
