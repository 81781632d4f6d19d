"""The editor of the visitor's own tour, at the foot of Compare."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from cellclust.tour.scene import LONGEST_CAPTION, LONGEST_TITLE
from cellclust.tour.tour_file import dump_tour
from cellclust.workspace.own_tour import OwnTour
from cellclust.workspace.state import Workspace
from cellclust.workspace.touring import guided_tour
from cellclust_app.browser.drawn_parts import DrawnParts
from cellclust_app.common.bindings import fresh_key
from cellclust_app.common.saving.tour_storage import storage_failed
from cellclust_app.common.shell import show_error
from cellclust_app.results.offline_file import OfflineFile
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import counted

_ERROR, _UPLOADER = "tour error", "tour uploader"


def tour_editor(workspace: Workspace) -> None:
    tour = OwnTour.of(workspace)
    DrawnParts.of(workspace).watch("tour", lambda: tour.stamp)
    st.subheader("Your tour", anchor=False)
    if tour.scenes and storage_failed(workspace):
        st.warning("This browser could not store your tour. Save the tour file before you leave.")
    if not tour.scenes:
        st.caption("Set up a view, and press **Add to my tour** below the maps. Each view becomes a scene.")
    with st.container(key="scenes"):
        for place in range(len(tour.scenes)):
            _row(tour, place)
    _buttons(workspace, tour)
    if error := st.session_state.pop(_ERROR, None):
        show_error(error)


def _attempt(change: Callable[..., object], *arguments: Any) -> None:
    try:
        change(*arguments)
    except InputError as error:
        st.session_state[_ERROR] = str(error)


def _row(tour: OwnTour, place: int) -> None:
    """Show the row of one scene.

    A text box's key contains its text, so that the box is replaced when the scenes are reordered.
    """
    scene, number = tour.scenes[place], place + 1
    title_key, caption_key = (
        f"scene {place} {part} {text}" for part, text in (("title", scene.title), ("caption", scene.caption))
    )

    def reword() -> None:
        _attempt(tour.reword, scene, st.session_state[title_key], st.session_state[caption_key])

    def box(what: str, text: str, longest: int, key: str, width: Any) -> None:
        st.text_input(
            f"{what} of scene {number}",
            text,
            max_chars=longest,
            key=key,
            on_change=reword,
            placeholder=what,
            label_visibility="collapsed",
            width=width,
        )

    def action(label: str, icon: str, change: Callable[[], object], possible: bool = True) -> None:
        def clicked() -> None:
            if place < len(tour.scenes):
                change()

        st.button(
            label,
            icon=f":material/{icon}:",
            key=f"{label} {place}",
            on_click=clicked,
            disabled=not possible,
            type="tertiary",
        )

    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{number}**", width=18)
        box("Title", scene.title, LONGEST_TITLE, title_key, 260)
        box("Caption", scene.caption, LONGEST_CAPTION, caption_key, "stretch")
        action("Up", "arrow_upward", lambda: tour.move(place, place - 1), place > 0)
        action("Down", "arrow_downward", lambda: tour.move(place, place + 1), number < len(tour.scenes))
        action("Remove", "delete", lambda: tour.delete(place))


def _buttons(workspace: Workspace, tour: OwnTour) -> None:
    def play() -> None:
        workspace.view.set("tour", "own")
        workspace.view.set("scene", 1)

    scenes = tour.scenes
    file = OfflineFile(workspace, "tour", tour.stamp, lambda: (scenes or guided_tour(), None))
    with st.container(horizontal=True):
        if scenes:
            st.button("Play my tour", type="primary", on_click=play)
            file.button("My tour (HTML)", "One file to send. It plays in any browser, without the app.")
            help = "The scenes with their data, to edit later or on another computer."
            st.download_button(
                "Tour file (JSON)",
                lambda: dump_tour(tour.scenes),
                "cellclust-tour.json",
                help=help,
                on_click="ignore",
            )
        else:
            file.button(
                "The guided tour (HTML)", "One file to send. It plays in any browser, without the app."
            )
        with st.popover("Open a tour file"):
            key = st.session_state.setdefault(_UPLOADER, fresh_key("tour-file"))
            st.file_uploader(
                "Its scenes are added after yours.", key=key, on_change=_open_file, args=(workspace, key)
            )
        if tour.deleted:
            st.button("Undo the removal", on_click=tour.undo_delete)
    file.status()


def _open_file(workspace: Workspace, key: str) -> None:
    def add(data: bytes) -> None:
        count = OwnTour.of(workspace).add_file(data)
        workspace.notices.append(f"Added {counted(count, 'scene')} to your tour.")

    if (upload := st.session_state.get(key)) is not None:
        _attempt(add, upload.getvalue())
        st.session_state[_UPLOADER] = fresh_key("tour-file")
