"""A sweep's progress, panels and downloads."""

from functools import partial
from weakref import WeakKeyDictionary

import streamlit as st

from cellclust.figures.sweep_charts import chart
from cellclust.figures.sweep_panels import Panel, held_fixed, panels_of
from cellclust_app.browser import show_chart
from cellclust_app.common.markdown import plain
from cellclust_app.common.shell import show_error
from cellclust_app.experiments.visitor_sweeps import OWN, POOL, VisitorSweeps
from cellclust_core.common.notes import counted
from cellclust_core.experiments.pool import SweepJob
from cellclust_core.experiments.results import Results
from cellclust_core.experiments.summary import Summary, summarise
from cellclust_core.io.sweep_file import to_csv

_PICTURE_TYPES = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}
_REFRESH_S = (1, 2, 4, 8)
_REFRESHES_A_SECOND = 4
"""For all visitors together. Each takes the server from everyone else's edits."""
_summaries: WeakKeyDictionary[Results, dict[str, Summary]] = WeakKeyDictionary()


def refresh_s(waiting: int) -> int:
    """How long a page waits between refreshes, while that many people have a sweep under way."""
    return next((each for each in _REFRESH_S if waiting <= each * _REFRESHES_A_SECOND), _REFRESH_S[-1])


def _summary(results: Results, rank_by: str) -> Summary:
    """Worked out once for all who look at the same results."""
    known = _summaries.setdefault(results, {})
    if rank_by not in known:
        known[rank_by] = summarise(results.whole(), rank_by)
    return known[rank_by]


def _picture(job: SweepJob, rank_by: str, kind: str, with_conclusion: bool) -> bytes:
    from cellclust.report.sweep_picture import picture  # Matplotlib is slow to import.

    return picture(job.results().whole(), rank_by, kind, with_conclusion)


def _downloads(job: SweepJob, stem: str, rank_by: str, disabled: bool) -> None:
    offer = partial(st.download_button, on_click="ignore", disabled=disabled)
    offer("Download CSV", lambda: to_csv(job.results()), f"{stem}.csv", "text/csv")
    with st.popover("Download figure", disabled=disabled):
        with_conclusion = st.checkbox("Include the conclusion and the notes", True, key="sweep-conclusion")
        with st.container(horizontal=True):
            for kind, mime in _PICTURE_TYPES.items():
                offer(
                    kind.upper(),
                    partial(_picture, job, rank_by, kind, with_conclusion),
                    f"{stem}.{kind}",
                    mime,
                )


def _state(job: SweepJob, results: Results) -> str:
    done = f"{results.samples_done:,} of {counted(job.sweep.samples, 'sample')}"
    if not job.running:
        return (
            f"Finished: {done}"
            if job.complete
            else f"Stopped at {done}"
            if results.runs_done
            else "Not run yet"
        )
    others = POOL.sweeps - 1
    turns = f", taking turns with {counted(others, 'other sweep')}" if others > 0 else ""
    if not results.runs_done:
        return f"Starting{turns}. The first sweep on a computer can take half a minute"
    return f"Running: {done}{turns}"


def _bar(visitor: VisitorSweeps, results: Results, rank_by: str) -> None:
    job, stem = visitor.job, visitor.name.lower().replace(" ", "-")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(key="sweep-state"):
            paper = "" if visitor.name == OWN else ", and one spectral restart as in the paper's set-up"
            text = f"**{visitor.name}** ({held_fixed(job.sweep)}{paper}). {_state(job, results)}."
            st.progress(results.runs_done / job.sweep.size, text)
        with st.container(horizontal=True, width="content"):
            if job.stopped and not job.complete:
                begun = results.runs_done > 0
                label = "Continue" if begun else "Run"
                st.button(label, on_click=POOL.run, args=(job,), type="secondary" if begun else "primary")
            else:
                st.button("Stop", on_click=job.stop, disabled=job.complete)
            _downloads(job, stem, rank_by, disabled=not results.runs_done)


def _panel(panel: Panel, key: str) -> None:
    st.markdown(f"**{panel.title}** &nbsp;:small[{panel.about}]")
    show_chart(chart(panel), key=key, height=240)


def show_results(visitor: VisitorSweeps, rank_by: str) -> None:
    """While the sweep runs, this part of the page refreshes by itself."""
    job = visitor.job

    def pace() -> int | None:
        return refresh_s(POOL.waiting) if job.running else None

    every = pace()

    @st.fragment(run_every=every)
    def area() -> None:
        if pace() != every:
            st.rerun()
        visitor.keep_going()
        results = job.results()
        summary = _summary(results, rank_by)
        _bar(visitor, results, rank_by)
        with st.container(key="sweep-words"):
            st.markdown(plain(summary.conclusion))
            if error := job.error or visitor.problem:
                show_error(error)
            for note in summary.notes:
                st.caption(plain(note))
        if not (results.runs_done or job.running):
            st.info(f"Press **Run** to make its {job.sweep.size:,} runs. The sidebar has its settings.")
            return
        columns = [*st.columns(2), *st.columns(2)]
        for number, (column, panel) in enumerate(zip(columns, panels_of(summary), strict=True)):
            with column:
                _panel(panel, f"sweep-panel-{number}")

    area()
