"""The charts below the maps."""

import streamlit as st

from cellclust_app.common.outcomes import SIDES, Comparison, keywords_for
from cellclust_app.common.shell import follow
from cellclust_app.common.words import plain
from cellclust_app.common.workspace import Workspace
from cellclust_app.compare.maps import Maps
from cellclust_app.drawing.browser import show_chart
from cellclust_app.drawing.charts import curves_figure, experience_figure
from cellclust_app.results.running import Runs, is_thorough, method_inputs
from cellclust_app.results.verdict import EXPERIENCE_NOTE, experience_table
from cellclust_core.methods.curves import Curves, cluster_counts

_SWEEP = "tinf against M"
_UNASKED_STATIONS, _UNASKED_USERS = 300, 1_500


def show_details(workspace: Workspace, runs: Runs, maps: Maps) -> None:
    comparison = runs.comparison
    if not comparison.outcomes:
        workspace.forget(_SWEEP)
        return
    st.space("small")
    for side, column in zip(SIDES, st.columns(2), strict=True):
        with column:
            if side in comparison.outcomes and comparison.outcomes[side].result.valid:
                maps.show_shares(side)
    left, right = st.columns(2)
    with left:
        _curves(workspace, comparison, runs.most_clusters)
    with right:
        as_rate = st.session_state.get("experience") == "Rate"
        show_chart(experience_figure(comparison, as_rate), key="experience-chart", height=340)
        st.radio(
            "Show users'", ["SINR", "Rate"], key="experience", horizontal=True, label_visibility="collapsed"
        )
        st.table(experience_table(comparison), border="horizontal")
        st.caption(EXPERIENCE_NOTE)


def _curves(workspace: Workspace, comparison: Comparison, most_clusters: int) -> None:
    scenario, W = comparison.scenario, comparison.W
    assert W is not None
    methods = dict.fromkeys(getattr(scenario.settings, side) for side in SIDES)
    counts = cluster_counts(scenario.settings.clusters, most_clusters)
    inputs = ([method_inputs(scenario, method) for method in methods], counts)
    slow = W.shape[0] > _UNASKED_STATIONS or W.shape[1] > _UNASKED_USERS
    slow = slow or any(is_thorough(scenario, method) for method in methods)
    if slow and not workspace.holds(_SWEEP, inputs) and not st.session_state.get("draw-curves"):
        workspace.forget(_SWEEP)
        st.button("Draw tinf against M", key="draw-curves")
        st.caption(
            f"This runs each method {len(counts)} times. Past {_UNASKED_STATIONS:,} stations or "
            f"{_UNASKED_USERS:,} users, and for thorough refining, it waits to be asked."
        )
        return
    curves = workspace.memo("curves", inputs, lambda: Curves(counts))
    keywords = {method: keywords_for(scenario, method) for method in methods}
    # The one thread for work at leisure is shared, so a long sweep that was asked for stays out of it.
    job = workspace.job(
        _SWEEP, inputs, lambda progress: curves.fill(W, keywords, progress), at_leisure=not slow
    )

    def draw() -> None:
        show_chart(curves_figure(curves, comparison), key="curves", height=340)
        if not job.done():
            st.progress(job.share_done, "Trying each M…")
            return
        job.result()
        notes = "Rings mark the maps above, and crosses an invalid result."
        if curves.floor:
            notes += " No clustering in which all M clusters serve users can go below the lower bound."
        st.caption(plain(" ".join([notes, *dict.fromkeys(curves.problems)])))

    follow(job, draw, every_s=1.0)
