"""Experiments: the paper's figures 2 and 3, and sweeps of your own."""

import streamlit as st

from cellclust_app.common.page_text import show_heading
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
with st.sidebar:
    sidebar(visitor, rank_by)
# The sidebar's button may have started another sweep, so the link is made after it.
with workspace.lock:
    values.open("Experiments", visitor.link() | {"rank_by": rank_by})
explanations = {
    "tinf": "The interference score, tinf, measures the signal that crosses cluster borders.",
    "edge-rate": "The cell-edge rate is the upload speed of the slowest 5% of users.",
}
show_heading(
    "Which method wins on many networks?",
    f"Every method gets the same random networks. {explanations[rank_by]}",
)
top_row(visitor, values)
show_results(visitor, rank_by)
announce(workspace)
