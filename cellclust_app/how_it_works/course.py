"""The order of the steps, and the choice of network."""

from pathlib import Path

import streamlit as st

from cellclust.lesson.toys import TOYS
from cellclust.workspace.state import Workspace
from cellclust.workspace.view import LESSON_SETTINGS
from cellclust_app.browser.drawn_parts import DrawnParts
from cellclust_app.browser.screen_host import apply_gestures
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
    6: ("Spectral clustering", spectral.show),
    7: ("Beat the algorithm", game.show),
    8: ("Speed", speed.show),
}
"""The title and the function of each step, by number. Links contain the number, so a new step goes last."""
_GAME = 7
STYLE = Path(__file__).with_name("lesson.css")
_NETWORKS = {"own": "Yours, from Compare", "small": "A small one"}


def take_gestures(workspace: Workspace) -> None:
    """Apply the gestures on the small pictures, and make the page rerun when their slider changes α."""
    for name in TOYS:
        apply_gestures(workspace, name)
    parts = DrawnParts.of(workspace)
    parts.reset()
    parts.watch("alpha", lambda: workspace.view["lesson_alpha"])


def choose_subject(workspace: Workspace) -> Subject:
    """Show the sidebar, and return the lesson's subject.

    That is the visitor's network if it is chosen and suitable, and otherwise the small one.
    """
    view, aside = workspace.view, ""
    with st.sidebar:
        index, key = list(_NETWORKS).index(view["lesson_network"]), view_key(view, "lesson_network")
        in_homework = view["homework"] == "on" and view["lesson_network"] == "own"
        st.radio("Network", _NETWORKS, index, _NETWORKS.__getitem__, key=key, disabled=in_homework)
        compile_first("dot-product")
        scenario, subject = workspace.scenario, None
        if view["lesson_network"] == "own":
            subject = workspace.memo("lesson subject", scenario, lambda: _own(workspace))
        if isinstance(subject, str):
            aside = plain(f"{subject} The lessons use the small network.")
        if not isinstance(subject, Subject):
            subject = small_subject(workspace)
        elif scenario.settings.max_stations or scenario.settings.switch_off:
            aside = "The lessons show the paper's method as it is: no cap, and no station switched off."
        game.link_answer(workspace, subject)
        view.usual_alpha = subject.scenario.settings.alpha
        if view["step"] != _GAME:
            subject = _with_sliders(workspace, subject)
        if aside:
            st.info(aside)
        network, settings = subject.network, subject.scenario.settings
        st.caption(
            f"{counted(len(network.stations), 'station')} (▲) and {counted(len(network.users), 'user')} (●), "
            f"with M = {settings.clusters} and α = {settings.alpha:g}. The lesson's sliders do not change "
            "Compare."
        )
        if any(view[f"lesson_{name}"] is not None for name in LESSON_SETTINGS):
            st.button("Reset the sliders", on_click=_reset_sliders, args=(workspace,))
    # Repeat the note on the page for phones, which hide the sidebar.
    with st.container(key="lesson-aside"):
        if aside:
            st.caption(aside)
    return subject


def _with_sliders(workspace: Workspace, subject: Subject) -> Subject:
    """Return the subject with the settings that the lesson's sliders have changed."""
    values = {
        name: value for name in LESSON_SETTINGS if (value := workspace.view[f"lesson_{name}"]) is not None
    }
    if not values:
        return subject
    if "clusters" in values:
        values["clusters"] = min(values["clusters"], len(subject.stations))
    return workspace.memo(
        "lesson sliders",
        (subject, values),
        lambda: Subject.of(workspace, subject.scenario.replace(**values), subject.frame),
    )


def _reset_sliders(workspace: Workspace) -> None:
    for name in LESSON_SETTINGS:
        workspace.view.reset(f"lesson_{name}")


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
    if step + 1 in STEPS and (step != _GAME or workspace.view["homework"] == "off"):
        label = f"Next: {STEPS[step + 1][0].lower()}"
        st.button(label, on_click=workspace.view.set, args=("step", step + 1), type="primary")
