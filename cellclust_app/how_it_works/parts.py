"""What the steps share: their layout, their sliders, and picking by click or from a list."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cellclust.figures.maps import link_trace
from cellclust.figures.style import Trace
from cellclust.lesson.formulas import FIRST
from cellclust.tour.scene import Zoom
from cellclust.workspace.state import Workspace
from cellclust_app.browser.screen_host import show_screen
from cellclust_app.common.bindings import Bindings, view_bindings
from cellclust_app.how_it_works.subject import Subject
from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.model.editing import nearest
from cellclust_core.settings import SETTINGS

PICKED = FIRST
_LEAST_ZOOMED = 0.15
"""A zoomed map shows at least this share of the frame's width."""


@dataclass
class Choice:
    """One of `names`, picked from a list or by a click."""

    label: str
    names: dict[int, str]
    value: int
    bindings: Bindings = field(default_factory=Bindings)

    def set(self, value: int) -> None:
        self.value = value

    def ask(self) -> int:
        options, key = list(self.names), self.bindings.key("choice", self.value, self.set)
        st.selectbox(self.label, options, options.index(self.value), self.names.__getitem__, key=key)
        return self.value


def choice(workspace: Workspace, subject: Subject, label: str, names: dict[int, str], first: int) -> Choice:
    """Return the step's choice, updated from its list widget.

    Call this before opening the step's inbox, so that a click is applied after the pick from the list.
    """
    made = workspace.memo(f"choice {label}", (subject.network, names), lambda: Choice(label, names, first))
    made.bindings.take_changes()
    return made


def panes() -> tuple[DeltaGenerator, DeltaGenerator, DeltaGenerator]:
    """Return containers for a step's task, its picture and its calculation. lesson.css arranges them."""
    with st.container(key="lesson"):
        return st.container(), st.container(), st.container()


def opening(workspace: Workspace, toy: str, title: str, text: str) -> None:
    """Open a step with its small, draggable picture."""
    heading(title, text)
    show_screen(workspace, toy)
    st.subheader("The same on a whole network", anchor=False)


def heading(title: str, text: str) -> None:
    st.subheader(title, anchor=False)
    st.markdown(text)


def setting_slider(workspace: Workspace, subject: Subject, name: str, highest: int) -> None:
    """Show a slider for a whole-number setting, which changes it for the lesson only."""
    value = getattr(subject.scenario.settings, name)
    key = view_bindings().key(f"lesson-{name}", value, partial(workspace.view.set, f"lesson_{name}"))
    if max(highest, value) > 1:
        st.slider(SETTINGS[name].label, 1, max(highest, value), value, key=key, width=360)


def clusters_slider(workspace: Workspace, subject: Subject) -> None:
    setting_slider(workspace, subject, "clusters", min(len(subject.stations), 60))


def zoom_to(subject: Subject, xy: Floats) -> Zoom:
    """Return the zoom that shows the positions `xy`, with a margin."""
    west, south, east, north = subject.frame
    (x, y), (width, height) = (xy.min(axis=0) + xy.max(axis=0)) / 2, np.ptp(xy, axis=0)
    needed = 1.2 * max(width, height * (east - west) / (north - south))
    return float(x), float(y), float(max(needed, _LEAST_ZOOMED * (east - west)))


def links_by_strength(
    subject: Subject, pairs: Ints, colour: str, strongest: float, dash: str = "solid"
) -> list[Trace]:
    """Draw links, given as rows of a station and a user.

    Stronger links are thicker, measured against the signal `strongest`.
    """
    if not len(pairs):
        return []
    stations, users = subject.network.stations.xy, subject.network.users.xy
    grades = np.digitize(subject.W[*pairs.T] / strongest, [0.01, 0.04, 0.2])
    return [
        link_trace(stations[own[:, 0]], users[own[:, 1]], colour, width, dash)
        for grade, width in enumerate((0.5, 1.0, 2.0, 3.5))
        if len(own := pairs[grades == grade])
    ]


def nearest_of(xy: Floats, among: dict[int, str], place: tuple[float, float]) -> int:
    rows = list(among)
    return rows[nearest(xy[rows], place) or 0]


def central(subject: Subject, xy: Floats, among: dict[int, str]) -> int:
    west, south, east, north = subject.frame
    return nearest_of(xy, among, ((west + east) / 2, (south + north) / 2))
