"""The check and the charts below the maps. They are computed and sent only once they are in view."""

from html import escape

import streamlit as st

from cellclust.figures.charts import curves_figure, experience_figure
from cellclust.figures.comparison import SIDES, Comparison
from cellclust.figures.encoding import to_json
from cellclust.figures.inspection import Pick, lit
from cellclust.figures.shares import shares_figure
from cellclust.report.facts import EXPERIENCE_NOTE, experience_table
from cellclust.workspace.jobs import Job
from cellclust.workspace.runner import is_thorough, run_both
from cellclust.workspace.selection import selected
from cellclust.workspace.sharing import recall, shared
from cellclust.workspace.state import Workspace
from cellclust_app.browser import show_chart
from cellclust_app.common.markdown import plain
from cellclust_app.compare.check_panel import check_panel
from cellclust_app.compare.drawn_parts import DrawnParts
from cellclust_app.compare.screen_host import GROUP, message_is_waiting
from cellclust_app.compare.visibility import visible_zones, watch_zones, zone
from cellclust_core.evaluation.curves import Curves, cluster_counts
from cellclust_core.methods import OWN, traits_of

_SWEEP = "each M"
_UNASKED_STATIONS, _UNASKED_USERS = 300, 1_500
_HEIGHT = 340


@st.fragment
def show_details(workspace: Workspace) -> None:
    """Show the charts. They are a fragment, so that scrolling and waiting for them rerun nothing else."""
    if message_is_waiting():
        # Streamlit hands a message that meets a scroll to this fragment alone.
        st.rerun()

    def subject() -> tuple[Comparison | None, object]:
        comparison = run_both(workspace).comparison
        return comparison if comparison.results else None, workspace.view.selection

    in_view = visible_zones()
    with workspace.lock:
        runs = run_both(workspace)
        comparison, busy, pick = runs.comparison, False, selected(workspace, runs.comparison)
        # What was drawn for this comparison stays when it is scrolled away.
        drawn: set[str] = workspace.memo("zones", comparison, set)
        drawn.update(in_view if comparison.results else ())
        DrawnParts.of(workspace).watch("charts", subject if drawn or in_view else None)
    with zone("check"):
        if "check" in drawn:
            busy = check_panel(workspace, runs)
    with zone("shares"):
        if "shares" in drawn:
            for side, column in zip(SIDES, st.columns(2), strict=True):
                if side in comparison.results and comparison.results[side].valid:
                    with column:
                        _shares(comparison, side, pick)
    with zone("charts"):
        if "charts" in drawn:
            busy |= _charts(workspace, comparison, runs.most_clusters)
        else:
            workspace.forget(_SWEEP)
    watch_zones(busy)


def _shares(comparison: Comparison, side: str, pick: Pick | None) -> None:
    """The bars are too far below the maps to see both, so they too say what a picked cluster holds."""
    label = pick.cluster(comparison, side) if pick else None
    answer = None if label is None else lit(comparison, side, Pick("cluster", label, side))
    show_chart(
        shares_figure(comparison, side, label),
        key=f"shares-{side}",
        height=230,
        group=GROUP,
        side=side,
        holds="cluster",
        lit=answer and to_json({"title": answer["title"], "lines": answer["lines"]}),
    )


def _charts(workspace: Workspace, comparison: Comparison, most_clusters: int) -> bool:
    """Returns whether more is to come."""
    figure, table = workspace.memo(
        "experience", comparison, lambda: (to_json(experience_figure(comparison)), _table(comparison))
    )
    left, right = st.columns(2)
    with left:
        show_chart(figure, key="experience-chart", height=_HEIGHT)
    with right:
        st.html(table)
    curves, job = _sweep(workspace, comparison, most_clusters)
    if curves is None:
        # As high as the chart, so that the downloads below stay where they are.
        with st.container(
            border=True, height=_HEIGHT, horizontal_alignment="center", vertical_alignment="center"
        ):
            st.button("Draw tinf as M varies", key="draw-curves")
            st.caption(
                f"This runs each method some 20 times. Past {_UNASKED_STATIONS:,} stations or "
                f"{_UNASKED_USERS:,} users, and with thorough effort, it waits to be asked.",
                width="content",
            )
        return False
    show_chart(curves_figure(curves, comparison), key="curves", height=_HEIGHT)
    if job is not None:
        st.progress(job.share_done, job.status("Trying each M…"))
        return True
    notes = "Rings mark the maps above. A cross along the top is an invalid result, which has no tinf."
    if curves.floor:
        notes += " No clustering in which all M clusters serve users can go below the lower bound."
    if curves.floor and any(traits_of(method).same_price for method in curves.points):
        notes += " Throughput and k-means often have fewer than M, so they can."
    st.caption(plain(" ".join([notes, *dict.fromkeys(curves.problems)])))
    return False


def _table(comparison: Comparison) -> str:
    """`st.table` would cost ten times as much."""
    columns = experience_table(comparison)
    head = "".join(f'<th scope="col">{escape(title)}</th>' for title in columns)
    body = ""
    for name in next(iter(columns.values())):
        cells = "".join(f"<td>{escape(column[name])}</td>" for column in columns.values())
        body += f'<tr><th scope="row">{name}</th>{cells}</tr>'
    note = f'<p class="cc-table-note">{EXPERIENCE_NOTE}</p>'
    return f'<table class="cc-table"><tr><td></td>{head}</tr>{body}</table>{note}'


def _sweep(
    workspace: Workspace, comparison: Comparison, most_clusters: int
) -> tuple[Curves | None, Job[Curves] | None]:
    """The curves so far, unless they wait to be asked, and their job, unless it is done."""
    scenario, W = comparison.scenario, comparison.W
    assert W is not None
    settings = scenario.settings
    methods = list(dict.fromkeys(getattr(settings, side) for side in SIDES if getattr(settings, side) != OWN))
    counts = cluster_counts(settings.clusters, most_clusters)
    inputs = (_SWEEP, *(scenario.key("rates", m, without="clusters") for m in methods), *counts)
    if (finished := recall(inputs)) is not None:
        workspace.forget(_SWEEP)
        return finished, None
    slow = W.shape[0] > _UNASKED_STATIONS or W.shape[1] > _UNASKED_USERS
    slow = slow or any(is_thorough(scenario, method) for method in methods)
    if slow and not workspace.is_cached(_SWEEP, inputs) and not st.session_state.get("draw-curves"):
        workspace.forget(_SWEEP)
        return None, None
    curves = workspace.memo("curves", inputs, lambda: Curves(counts))
    job = workspace.job(
        _SWEEP,
        inputs,
        lambda progress: shared(scenario, inputs, lambda: curves.fill(scenario, methods, progress)),
        low_priority=not slow,
    )
    return (job.result(), None) if job.done() else (curves, job)
