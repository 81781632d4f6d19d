"""The order of the steps, and the choice of network."""

from pathlib import Path

import streamlit as st

from cellclust.workspace.state import Workspace
from cellclust_app.common.bindings import view_key
from cellclust_app.common.markdown import plain
from cellclust_app.common.shell import compile_first
from cellclust_app.how_it_works import (
    assigning,
    game,
    interference,
    merging,
    signal,
    similarity,
    spectral,
    speed,
)
from cellclust_app.how_it_works.subject import Subject, small_subject
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import counted

STEPS = {
    1: ("Signal", signal.show),
    2: ("Interference", interference.show),
    3: ("Similarity", similarity.show),
    4: ("Merging", merging.show),
    5: ("Assigning users", assigning.show),
    6: ("The spectral route", spectral.show),
    7: ("Beat the algorithm", game.show),
    8: ("Speed", speed.show),
}
"""By the number that links hold, so a new step goes last."""
STYLE = Path(__file__).with_name("lesson.css")
_NETWORKS = {"own": "Yours, from Compare", "small": "A small one"}


def choose_subject(workspace: Workspace) -> Subject:
    """The sidebar: the visitor's network where that will do, and else the small one."""
    values, aside = workspace.view, ""
    with st.sidebar:
        index = list(_NETWORKS).index(values["lesson_network"])
        st.radio("Network", _NETWORKS, index, _NETWORKS.__getitem__, key=view_key(values, "lesson_network"))
        compile_first("dot-product")
        scenario, subject = workspace.scenario, None
        if values["lesson_network"] == "own":
            subject = workspace.memo("lesson subject", scenario, lambda: _own(workspace))
        if isinstance(subject, str):
            aside = plain(f"{subject} The lessons use the small network.")
        if not isinstance(subject, Subject):
            subject = small_subject(workspace)
        elif scenario.settings.max_stations or scenario.settings.switch_off:
            aside = "The lessons show the paper's method as it is: no cap, and no station switched off."
        if aside:
            st.info(aside)
        network, settings = subject.network, subject.scenario.settings
        st.caption(
            f"{counted(len(network.stations), 'station')} (triangles) and "
            f"{counted(len(network.users), 'user')} (dots), with M = {settings.clusters} "
            f"and the paper's signal model at α = {settings.alpha:g}."
        )
    # For phones, which hide the sidebar.
    with st.container(key="lesson-aside"):
        if aside:
            st.caption(aside)
    return subject


def _own(workspace: Workspace) -> Subject | str:
    try:
        return Subject.of(workspace, workspace.scenario, workspace.frame)
    except InputError as error:
        return str(error)


def choose_step(workspace: Workspace) -> int:
    values = workspace.view
    with st.container(key="lesson-steps"):
        st.segmented_control(
            "Step",
            STEPS,
            default=values["step"],
            required=True,
            format_func=lambda number: f"{number} *{STEPS[number][0]}*",
            key=view_key(values, "step"),
            label_visibility="collapsed",
        )
    return values["step"]


def onward(workspace: Workspace, step: int) -> None:
    if step + 1 in STEPS and (step != 7 or workspace.view["homework"] == "off"):
        label = f"Next: {STEPS[step + 1][0].lower()}"
        st.button(label, on_click=workspace.view.set, args=("step", step + 1), type="primary")
