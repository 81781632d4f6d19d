"""The top of Compare: the verdict, the tools, and each side's method, figures and map."""

from html import escape

import streamlit as st

from cellclust_app.compare.bound_widgets import BoundWidgets
from cellclust_app.compare.running import ASK_ABOVE_STATIONS, ASK_ABOVE_USERS, Runs, Unasked
from cellclust_app.figures.side import side_figure
from cellclust_app.figures.style import ALERT, GREY
from cellclust_app.jobs import Job
from cellclust_app.outcomes import SIDES, Comparison
from cellclust_app.plots import Inbox, show_chart, show_map, show_toolbar
from cellclust_app.plots.component import to_json
from cellclust_app.shell import show_progress
from cellclust_app.verdict import census, headline, remarks, verdict
from cellclust_app.words import plain
from cellclust_app.workspace import Workspace
from cellclust_core.errors import InputError
from cellclust_core.methods import METHODS
from cellclust_core.network import Network

_METHOD_TITLES = {
    "dot-product": "Dot-product clustering (the paper's method)",
    "spectral": "Spectral clustering (the method to beat)",
    "refined": "Refined clustering (our optimiser)",
    "geographic": "Geographic clustering (nearby stations together)",
}


def asked_sides() -> tuple[str, ...]:
    return tuple(side for side in SIDES if st.session_state.get(f"run-{side}"))


def show_sides(workspace: Workspace, runs: Runs, widgets: BoundWidgets, inbox: Inbox) -> None:
    """Every element keeps its place whatever the state, so that no map moves or is rebuilt under a click."""
    comparison = runs.comparison
    placed = isinstance(comparison.scenario.network, Network)
    # Made beforehand, so that all below reaches the browser together and it rebuilds the page once.
    show_sinr = placed and bool(st.session_state.get("sinr-layer"))
    drawn = SIDES if placed else comparison.outcomes
    figures = {side: _figure(workspace, comparison, side, show_sinr) for side in drawn}
    st.html(_verdict(runs, placed))
    with st.container(horizontal=True, vertical_alignment="center"):
        show_toolbar(
            inbox, key="tools", can_undo=workspace.can_undo, can_redo=workspace.can_redo, editable=placed
        )
        help = "Colour each place by the signal quality that a user would get there. Cluster edges are dark."
        st.toggle("SINR layer", key="sinr-layer", help=help, disabled=not placed, persist_state="session")
        if runs.problem and runs.most_clusters:
            label = f"Use M = {runs.most_clusters:,}"
            st.button(
                label, on_click=workspace.change, kwargs={"clusters": runs.most_clusters}, type="primary"
            )
    for side, column in zip(SIDES, st.columns(2), strict=True):
        with column:
            widgets.choice(side, f"Method on the {side}", _METHOD_TITLES, label_visibility="collapsed")
            with st.container():
                _status(runs, side)
            title = METHODS[getattr(comparison.scenario.settings, side)].title
            if placed:
                show_map(figures[side], key=f"map-{side}", label=f"{title} map", inbox=inbox, tool="toolbar")
            elif side in figures:
                show_chart(figures[side], key=f"matrix-{side}", height=430)
            if side in comparison.outcomes and (sentences := remarks(comparison, side)):
                st.caption(" ".join(sentences))
    st.html(_legend(comparison, placed))


def _figure(workspace: Workspace, comparison: Comparison, side: str, show_sinr: bool) -> str:
    return workspace.memo(
        f"figure {side}", (comparison, show_sinr), lambda: to_json(side_figure(comparison, side, show_sinr))
    )


def _verdict(runs: Runs, placed: bool) -> str:
    errors = [state for state in runs.unfinished.values() if isinstance(state, InputError)]
    if runs.problem is None and not errors:
        return f'<p class="cc-verdict" role="status">{escape(verdict(runs.comparison))}</p>'
    text = " ".join(dict.fromkeys(map(str, errors))) if errors else str(runs.problem)
    W = runs.comparison.W
    if placed and W is not None and W.nnz == 0:
        advice = "Click a map to add some, or press Randomise." if 0 in W.shape else "Raise dist_max."
        text += f" {advice}"
    return f'<p class="cc-verdict cc-problem" role="alert">{escape(text)}</p>'


def _status(runs: Runs, side: str) -> None:
    state, title = runs.unfinished.get(side), METHODS[getattr(runs.comparison.scenario.settings, side)].title
    with st.container(horizontal=True, vertical_alignment="center", key=f"status-{side}"):
        if isinstance(state, Job):
            show_progress(state, f"{title} clustering is running…")
        elif isinstance(state, Unasked):
            st.button(f"Run {title.lower()}", key=f"run-{side}", type="primary")
            limits = f"{ASK_ABOVE_STATIONS:,} stations or {ASK_ABOVE_USERS:,} users"
            st.caption(plain(f"Past {limits} it can take minutes, so it waits to be asked."))
        else:
            entries = "".join(
                f'<div title="{explanation}"><dt>{name}</dt>'
                f"<dd><span>{value}</span> <small>{remark}</small></dd></div>"
                for name, value, remark, explanation in headline(runs.comparison, side)
            )
            st.html(f'<dl class="cc-figures" data-side="{side}">{entries}</dl>')


def _legend(comparison: Comparison, placed: bool) -> str:
    results = [outcome.result for outcome in comparison.outcomes.values()]
    entries = [
        (True, "▲", "", "station"),
        (True, "●", "", "user"),
        (any((r.user_labels < 0).any() for r in results), "✕", GREY, "user out of range"),
        (
            any((r.station_labels < 0).sum() > len(r.switched_off) for r in results),
            "▽",
            GREY,
            "unheard station",
        ),
        (any(len(r.switched_off) for r in results), "△", GREY, "station switched off"),
        (any(outcome.idle for outcome in comparison.outcomes.values()), "▨", GREY, "idle cluster"),
        (any(not r.valid for r in results), "◯", ALERT, "user with no signal from its cluster"),
    ]
    marks = "".join(
        f'<span><i style="color:{colour or "inherit"}">{mark}</i>{name}</span>'
        for shown, mark, colour, name in entries
        if shown
    )
    key = (
        marks
        if placed
        else "<span>Each dot is a link. Blocks are clusters; links outside them interfere.</span>"
    )
    return (
        f'<p class="cc-legend">{key}<span class="cc-census">{escape(" ".join(census(comparison)))}</span></p>'
    )
