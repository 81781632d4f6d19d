"""All of Compare that follows an edit. It is one fragment, so an edit leaves the rest of the page alone."""

from dataclasses import dataclass
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cellclust_app.common.bound_widgets import BoundWidgets
from cellclust_app.common.jobs import foreground
from cellclust_app.common.outcomes import Comparison
from cellclust_app.common.shell import announce
from cellclust_app.common.workspace import Workspace
from cellclust_app.compare.details import show_details
from cellclust_app.compare.edits import apply_gesture
from cellclust_app.compare.maps import Maps
from cellclust_app.compare.sidebar import network_note
from cellclust_app.compare.sides import asked_sides, show_sides
from cellclust_app.compare.table import coordinate_tables
from cellclust_app.drawing.browser import Inbox
from cellclust_app.results.running import run_both


@dataclass
class Board:
    workspace: Workspace
    note: DeltaGenerator
    """Where the sidebar says which network this is."""
    comparison: Comparison | None = None
    surroundings: object = None
    """What the rest of the page was drawn from."""

    def shown(self) -> Comparison:
        assert self.comparison is not None
        return self.comparison


def take_changes(workspace: Workspace) -> tuple[BoundWidgets, Inbox]:
    """Apply what the visitor did. Call it before anything is drawn."""
    return BoundWidgets.read(workspace), Inbox.open(workspace, "compare", partial(apply_gesture, workspace))


@st.fragment
def show_board(board: Board) -> None:
    workspace = board.workspace
    with foreground():
        widgets, inbox = take_changes(workspace)
        with st.container(key="waiting"):
            runs = run_both(workspace, asked_sides())
        board.comparison = comparison = runs.comparison
        # The sidebar and the downloads are outside the fragment, and show these.
        scenario = comparison.scenario
        now = (
            scenario.settings,
            scenario.source == "imported",
            scenario.provenance.files,
            bool(comparison.outcomes),
        )
        if board.surroundings not in (None, now):
            st.rerun()
        board.surroundings = now
        maps = Maps(workspace, comparison, inbox)
        show_sides(workspace, runs, widgets, maps)
    board.note.caption(network_note(scenario))
    announce(workspace)
    drawn = inbox.last_seen
    show_details(workspace, runs, maps, lambda: take_changes(workspace)[1].last_seen != drawn)
    coordinate_tables(workspace)
