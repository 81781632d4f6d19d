"""A sweep's progress, panels and downloads."""

from functools import partial
from weakref import WeakKeyDictionary

import streamlit as st

from cellclust.figures.sweep_charts import chart
from cellclust.figures.sweep_panels import Panel, held_fixed, panels_of, rate_setting
from cellclust_app.browser import show_chart
from cellclust_app.common.markdown import plain
from cellclust_app.common.page_text import show_answer
from cellclust_app.common.shell import show_error
from cellclust_app.experiments.visitor_sweeps import POOL, VisitorSweeps
from cellclust_core.common.notes import counted
from cellclust_core.experiments.pool import SweepJob
from cellclust_core.experiments.results import Results
from cellclust_core.experiments.summary import Summary, summarise
from cellclust_core.io.sweep_file import to_csv

_PICTURE_TYPES = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}
_REFRESH_S = (1, 2, 4, 8)
_REFRESHES_A_SECOND = 4
"""The target rate of refreshes for all visitors together. Each refresh delays other visitors' edits."""
_summaries: WeakKeyDictionary[Results, dict[str, Summary]] = WeakKeyDictionary()


def refresh_s(waiting: int) -> int:
    """Return the seconds between a page's refreshes while `waiting` visitors have a sweep running."""
    return next((each for each in _REFRESH_S if waiting <= each * _REFRESHES_A_SECOND), _REFRESH_S[-1])


def _summary(results: Results, rank_by: str) -> Summary:
    """Return the summary of the complete samples, cached for all visitors who see the same results."""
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
    sharing = f", sharing the server with {counted(others, 'other sweep')}" if others > 0 else ""
    if not results.runs_done:
        return f"Starting{sharing}. The first sweep on a computer can take half a minute"
    return f"Running: {done}{sharing}"


def _bar(visitor: VisitorSweeps, results: Results, rank_by: str) -> None:
    job, stem = visitor.job, visitor.name.lower().replace(" ", "-")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(key="sweep-state"):
            text = f"**{visitor.name}** ({held_fixed(job.sweep)}). {_state(job, results)}."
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


def _answer(summary: Summary, error: str) -> None:
    answer = summary.answer
    with st.container(key="sweep-words"):
        if answer.headline:
            show_answer(answer.headline, answer.margin)
        if error:
            show_error(error)
        if warnings := " ".join(filter(None, [answer.doubts, *summary.warnings])):
            st.warning(plain(warnings))


def _details(summary: Summary) -> None:
    with st.expander("Details"), st.container(key="sweep-details"):
        for text in filter(None, [summary.conclusion, *summary.timing_notes]):
            st.markdown(plain(text))
        st.markdown(
            "- A **sample** is one random network. A **comparison** is one sample at one value of the sweep, "
            "and *typically* means the median over the comparisons. Means leave out failed runs.\n"
            "- **tinf** adds up, for each cluster that serves users, the signal that crosses its border "
            "divided by the signal inside it. Lower is better.\n"
            "- The **cell-edge rate** is the most that the slowest 5% of users can upload, with "
            f"{rate_setting(summary.sweep)}.\n"
            "- **Cooperation** is measured in pairs of stations that share a cluster.\n"
            "- The preview and both figures give spectral clustering one restart, as in the paper's set-up. "
            "Running times are for one core of this server."
        )


def show_results(visitor: VisitorSweeps, rank_by: str) -> None:
    """Show the sweep's answer, progress and charts, and refresh them while it runs."""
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
        _answer(summary, job.error or visitor.problem)
        _bar(visitor, results, rank_by)
        if not (results.runs_done or job.running):
            st.info(f"Press **Run** to make its {job.sweep.size:,} runs. The sidebar has its settings.")
            return
        panels = panels_of(summary)
        # The two panels that support the answer come first: the mean and the win share.
        order = (1, 2, 0, 3) if rank_by == "tinf" else (0, 2, 1, 3)
        for number, column in zip(order, [*st.columns(2), *st.columns(2)], strict=True):
            with column:
                _panel(panels[number], f"sweep-panel-{number}")
        _details(summary)

    area()
