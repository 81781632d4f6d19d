"""The column beside the Data page's map: what was read, the main choices, more files, and details."""

import streamlit as st

from cellclust.workspace.state import Workspace
from cellclust_app.common.markdown import plain
from cellclust_app.data.draft import Draft
from cellclust_app.data.files import file_panel, reading_controls, show_notes, what_was_read
from cellclust_app.data.labels_panel import column_control, labels_panel
from cellclust_app.data.options import log_controls
from cellclust_app.data.plan_controls import area_controls, plan_choices, setting_controls
from cellclust_app.data.previewing import Preview
from cellclust_app.data.sheet_panel import sheet_controls
from cellclust_core.io.input_file import STATIONS, USERS
from cellclust_core.io.labels import OPTION
from cellclust_core.io.signals.measured import Signals
from cellclust_core.scenario import Scenario


def side_panel(workspace: Workspace, draft: Draft, preview: Preview | None) -> None:
    """Draw the column beside the map.

    Each part has its own container, because Streamlit rebuilds an element whose position changes.
    """
    main, plan = draft.get(STATIONS), preview.plan if preview else None
    content = main.content if main else None
    with st.container():
        if main:
            what_was_read(main, plan)
    with st.container():
        if plan is not None:
            plan_choices(draft, plan)
        elif main and isinstance(content, Signals) and content.choices:
            log_controls(main, *content.choices)
    with st.container():
        if preview and preview.stations is not None:
            column_control(draft, preview.stations)
            for note in (note for note in preview.notes if OPTION in note.options):
                st.caption(plain(note.text))
    with st.container():
        if draft.get(USERS) or not isinstance(content, Signals | Scenario):
            file_panel(draft, USERS)
    with st.container():
        if (users := draft.get(USERS)) and not (preview and preview.without_users):
            what_was_read(users, None)
    labels_panel(workspace, draft)
    with st.container():
        if preview:
            _assumptions(draft, preview)
    with st.container():
        if preview and plan is not None and preview.stations is not None:
            with st.expander("Change the plan: model, M, users and crop"):
                with st.container():
                    setting_controls(draft, plan)
                area_controls(draft, preview, preview.stations)
    with st.container():
        if preview:
            sheet_controls(draft, preview)
    with st.container():
        if main:
            reading_controls(main)
    with st.container():
        if users := draft.get(USERS):
            reading_controls(users)


def _assumptions(draft: Draft, preview: Preview) -> None:
    if all(note.doubt for note in preview.all_notes):
        return
    with st.expander("What was assumed or left out"):
        others = (note for note in preview.notes if OPTION not in note.options)
        show_notes([*preview.file_notes.get(STATIONS, ()), *others])
        if USERS in preview.file_notes:
            st.markdown(f"In **{plain(draft.uploads[USERS].name)}**:")
            show_notes(preview.file_notes[USERS])
