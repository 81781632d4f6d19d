"""What the steps share: their layout, picking by click or from a list, and numbers in formulas."""

from dataclasses import dataclass, field

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cellclust.workspace.state import Workspace
from cellclust_app.common.bindings import Bindings
from cellclust_app.how_it_works.subject import Subject
from cellclust_core.common.arrays import Floats
from cellclust_core.model.editing import nearest

SIGNAL, CROSSING, PICKED = "#14a984", "#e5383b", "#3d7be8"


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
    """Call it before the step's inbox opens, so that a click builds on what was picked from the list."""
    made = workspace.memo(f"choice {label}", subject, lambda: Choice(label, names, first))
    made.bindings.take_changes()
    return made


def panes() -> tuple[DeltaGenerator, DeltaGenerator, DeltaGenerator]:
    """Places for a step's task, its picture and its working. lesson.css arranges them."""
    with st.container(key="lesson"):
        return st.container(), st.container(), st.container()


def nearest_of(xy: Floats, among: dict[int, str], place: tuple[float, float]) -> int:
    rows = list(among)
    return rows[nearest(xy[rows], place) or 0]


def central(subject: Subject, xy: Floats, among: dict[int, str]) -> int:
    west, south, east, north = subject.frame
    return nearest_of(xy, among, ((west + east) / 2, (south + north) / 2))


def tex(value: float) -> str:
    """Three significant digits, in LaTeX."""
    if value == 0 or 0.01 <= abs(value) < 1e4:
        return np.format_float_positional(value, 3, fractional=False, trim="-")
    digits, power = f"{value:.2e}".split("e")
    return rf"{digits}{{\times}}10^{{{int(power)}}}"
