"""The Data page's preview: the network that the files give, its map, and the button that accepts it."""

from functools import partial

import numpy as np
import streamlit as st

from cellclust.figures.words import described
from cellclust.workspace.state import Workspace
from cellclust_app.browser import show_chart
from cellclust_app.common.markdown import plain
from cellclust_app.common.shell import show_error
from cellclust_app.data.draft import Draft
from cellclust_app.data.figures import network_figure, points_figure
from cellclust_app.data.files import first_rows, show_warnings
from cellclust_app.data.introduction import examples
from cellclust_app.data.options import split_controls
from cellclust_app.data.previewing import Preview
from cellclust_app.data.replacing import work_that_is_lost
from cellclust_app.data.sheet_panel import change_column, unit_questions
from cellclust_core.common.notes import ChoiceError, counted
from cellclust_core.io.input_file import LABELS, STATIONS, USERS
from cellclust_core.maps.places import in_words
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario

_ACCEPT, _RESTART = "accept-import", "restart-import"
_MAP_PX = 440
_CONTROLS = {
    "crop": 'crop to a square, under "Change the plan"',
    "filter": "filter the rows",
    "swap": "swap latitude and longitude in one file",
    "crs": "name a file's map grid",
    "coordinates": "say whether a file is in degrees or metres",
}


def accept_if_asked(workspace: Workspace, draft: Draft) -> None:
    """Accept the preview if its button was pressed.

    Call this before anything is drawn, so that no rerun can interrupt the handling of the click.
    """
    if st.session_state.get(_ACCEPT) and draft.is_on_compare(workspace):
        st.switch_page("pages/compare.py")
    draft.asked = draft.asked or any(st.session_state.get(key) for key in (_ACCEPT, _RESTART))
    if not draft.asked:
        return
    with st.spinner("Choosing the clustering to show"):
        preview, draft.asked = draft.preview(workspace.own_settings), False
        if preview is None or preview.scenario is None:
            return
        draft.accept(workspace, preview)
    st.switch_page("pages/compare.py")


def preview_panel(workspace: Workspace, draft: Draft, preview: Preview | None) -> None:
    """Show the network with its button, then every warning, then the map."""
    if preview is None:
        for upload in draft.uploads.values():
            if upload.error and upload.table is not None:
                st.markdown(f"The first rows of **{plain(upload.name)}**")
                st.dataframe(first_rows(upload.table))
                return
        if set(draft.uploads) == {USERS}:
            st.info("Now add the stations.")
        examples()
        return
    scenario, stations = preview.scenario, preview.stations
    with st.container():
        if scenario is not None:
            _headline(scenario, preview)
            _consequences(workspace, draft, scenario)
        elif isinstance(preview.error, ChoiceError):
            ways = ", or ".join(_CONTROLS[option] for option in preview.error.options if option in _CONTROLS)
            st.warning(plain(f"{preview.error} You can {ways}." if ways else preview.error))
        elif preview.error:
            show_error(preview.error)
    with st.container():
        _warnings(draft, preview)
    with st.container():
        if scenario is not None:
            show_chart(network_figure(scenario), key="preview", height=_MAP_PX)
        elif stations is not None:
            users = np.empty((0, 2)) if preview.users is None else preview.users.values
            show_chart(
                points_figure(stations.values, users, stations.geographic), key="preview", height=_MAP_PX
            )


def _consequences(workspace: Workspace, draft: Draft, scenario: Scenario) -> None:
    """Say what the button does to the visitor's work on Compare."""
    if draft.is_on_compare(workspace):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("This network is already on Compare. Your changes there stay.", width="content")
            if workspace.scenario.origins.edited:
                help = "Drops your edits to the network. Undo on Compare brings them back."
                st.button("Start again from the file", _RESTART, help, type="tertiary")
        return
    # Working out the outcome may run a method, so it is not repeated on every rerun.
    lost = workspace.memo(
        "work lost by an import",
        (workspace.scenario, scenario),
        lambda: work_that_is_lost(workspace.scenario, draft.outcome(workspace, scenario)),
    )
    if lost:
        st.info(f"This replaces {lost} on Compare. Undo brings them back.")


def _warnings(draft: Draft, preview: Preview) -> None:
    main = draft.uploads[STATIONS]
    if preview.suspended:
        st.warning(plain(preview.suspended))
    if preview.without_users:
        name = draft.uploads[USERS].name
        st.info(plain(f"{name} is not used: it came with other stations, and its users are not near these."))
    if preview.failed == LABELS:
        st.info("Your clusters file is not used. The reason is shown below its uploader.")
    for note in preview.notes:
        if "crop" in note.options and not note.doubt:
            st.info(plain(note.text))
    of_files = [note for role in (STATIONS, USERS) for note in preview.file_notes.get(role, ())]
    show_warnings(note for note in (*of_files, *preview.notes) if note not in preview.questions)
    split_controls(main, of_files, main.choose)
    if preview.plan is not None:
        split_controls(main, preview.notes, partial(change_column, draft, preview.plan))
    unit_questions(draft, preview)


def _headline(scenario: Scenario, preview: Preview) -> None:
    origin = scenario.network.origin if isinstance(scenario.network, Network) else None
    with st.container(key="headline", horizontal=True, vertical_alignment="center"):
        where = "" if origin is None else f"  \nAt {plain(in_words(origin))}."
        links = "" if preview.links is None else f", with {counted(preview.links, 'link')}"
        st.markdown(f"**{described(scenario)}**{links}.{where}", width="stretch")
        help = "Undo on Compare brings the previous network back."
        st.button("Compare this network", _ACCEPT, help, type="primary")
