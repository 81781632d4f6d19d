"""The order of the steps, and the choice of network."""

import streamlit as st

from cellclust_app.common.shell import compile_first
from cellclust_app.common.words import counted, plain
from cellclust_app.common.workspace import Workspace
from cellclust_app.how_it_works import assigning, game, interference, merging, signal, similarity, spectral
from cellclust_app.how_it_works.subject import SMALL, Subject
from cellclust_core.common.errors import InputError

STEPS = {
    "1 Signal": signal.show,
    "2 Interference": interference.show,
    "3 Similarity": similarity.show,
    "4 Merging": merging.show,
    "5 Assigning users": assigning.show,
    "6 The spectral route": spectral.show,
    "7 Beat the algorithm": game.show,
}
_NETWORKS = ("Yours, from Compare", "A small one")


def choose_subject(workspace: Workspace) -> Subject:
    """The sidebar: the visitor's network where that will do, and else the small one."""
    with st.sidebar:
        source = st.radio("Network", _NETWORKS, key="lesson-network", persist_state="session")
        compile_first("dot-product")
        scenario, subject = workspace.scenario, None
        if source == _NETWORKS[0]:
            subject = workspace.memo("lesson subject", scenario, lambda: _own(workspace))
        if isinstance(subject, str):
            st.info(plain(f"{subject} The lessons use the small network."))
        if not isinstance(subject, Subject):
            subject = workspace.kept("small subject", lambda: Subject.generated(SMALL))
        elif scenario.settings.max_stations or scenario.settings.switch_off:
            st.info("The lessons show the paper's method as it is: no cap, and no station switched off.")
        network, settings = subject.network, subject.scenario.settings
        st.caption(
            f"{counted(len(network.stations), 'station')} (triangles) and "
            f"{counted(len(network.users), 'user')} (dots), with M = {settings.clusters} "
            f"and α = {settings.alpha:g}."
        )
    return subject


def _own(workspace: Workspace) -> Subject | str:
    like = workspace.point_colours(workspace.scenario.network)
    try:
        return Subject.of(workspace.scenario, workspace.frame, like=like)
    except InputError as error:
        return str(error)


def choose_step() -> str:
    names = list(STEPS)
    step = st.segmented_control(
        "Step",
        names,
        default=names[0],
        required=True,
        key="step",
        label_visibility="collapsed",
        persist_state="session",
    )
    return step or names[0]


def onward(step: str) -> None:
    names = list(STEPS)
    for following in names[names.index(step) + 1 :][:1]:
        label = f"Next: {following[2:].lower()}"
        st.button(label, on_click=st.session_state.update, args=({"step": following},), type="primary")
