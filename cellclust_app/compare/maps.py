"""Compare's maps, with their tools, layers and key."""

from html import escape

import streamlit as st

from cellclust_app.common.outcomes import SIDES, Comparison
from cellclust_app.common.workspace import Workspace
from cellclust_app.drawing.browser import Inbox, show_chart, show_map, show_toolbar
from cellclust_app.drawing.browser.component import to_json
from cellclust_app.drawing.shares import shares_figure
from cellclust_app.drawing.side import side_figure
from cellclust_app.drawing.style import ALERT, GREY
from cellclust_app.results.verdict import census
from cellclust_core.methods import METHODS
from cellclust_core.model.network import Network


class Maps:
    """The figures are made first, so that all of them reach the browser together."""

    def __init__(self, workspace: Workspace, comparison: Comparison, inbox: Inbox) -> None:
        self._workspace, self._comparison, self._inbox = workspace, comparison, inbox
        self._placed = isinstance(comparison.scenario.network, Network)
        show_sinr = self._placed and bool(st.session_state.get("sinr-layer"))
        drawn = SIDES if self._placed else comparison.outcomes
        self._figures = {side: _figure(workspace, comparison, side, show_sinr) for side in drawn}

    def show_tools(self) -> None:
        workspace, placed = self._workspace, self._placed
        show_toolbar(
            self._inbox,
            key="tools",
            can_undo=workspace.can_undo,
            can_redo=workspace.can_redo,
            editable=placed,
        )
        help = "Colour each place by the signal quality that a user would get there. Cluster edges are dark."
        st.toggle("SINR layer", key="sinr-layer", help=help, disabled=not placed, persist_state="session")

    def show_side(self, side: str) -> None:
        title = METHODS[getattr(self._comparison.scenario.settings, side)].title
        if self._placed:
            show_map(
                self._figures[side],
                key=f"map-{side}",
                label=f"{title} map",
                inbox=self._inbox,
                tool="toolbar",
            )
        elif side in self._figures:
            show_chart(self._figures[side], key=f"matrix-{side}", height=430)

    def show_key(self) -> None:
        st.html(_legend(self._comparison, self._placed))

    def show_shares(self, side: str) -> None:
        show_chart(shares_figure(self._comparison, side), key=f"shares-{side}", height=230)


def _figure(workspace: Workspace, comparison: Comparison, side: str, show_sinr: bool) -> str:
    return workspace.memo(
        f"figure {side}", (comparison, show_sinr), lambda: to_json(side_figure(comparison, side, show_sinr))
    )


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
