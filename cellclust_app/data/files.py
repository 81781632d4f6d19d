"""The Data page's uploaders, each with what was read from its file and the ways to change that."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import streamlit as st

from cellclust.workspace.state import Workspace
from cellclust_app.common.markdown import plain
from cellclust_app.common.shell import show_error
from cellclust_app.data.draft import Draft
from cellclust_app.data.options import (
    filter_controls,
    first_options,
    holds_matrix,
    log_controls,
    option_controls,
    other_options,
    split_controls,
    swap_control,
)
from cellclust_app.data.upload import Upload
from cellclust_core.common.notes import ChoiceError, Note, counted, names_of, printable
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.roles import by_role, roles_of
from cellclust_core.io.sectors.splits import Split
from cellclust_core.io.signals.measured import Signals
from cellclust_core.io.tables.arrays import Array
from cellclust_core.io.tables.table import Table
from cellclust_core.planning.plan import Plan
from cellclust_core.scenario import Scenario

_LABELS = {
    "station": "Stations, measured signals or a saved scenario",
    "user": "Users (optional: without a file they are generated)",
}
_SHOWN_ROWS, _SHOWN_COLUMNS, _MOST_NAMED = 5, 40, 100


def show_notes(notes: Sequence[Note]) -> None:
    for note in notes:
        if note.doubt and not isinstance(note, Split):  # Such a one stands with its question.
            st.warning(plain(note.text))
    if lines := "\n".join(f"- {plain(note.text)}" for note in notes if not note.doubt):
        st.markdown(lines)


def take_changes(draft: Draft) -> None:
    """Bring the draft up to date with the page's widgets. Call it before anything is drawn."""
    for widgets in (draft.widgets, *(upload.widgets for upload in draft.uploads.values())):
        widgets.take_changes()
    for role in _LABELS:
        # An uploader that is new to the page is empty, though nobody took its file away.
        file = st.session_state.get(f"{role}-file", False)
        token = file.file_id if file else None
        if file is not False and token != draft.in_uploader.get(role):
            draft.put(role, Upload.of(file, role) if file else None)
        draft.in_uploader[role] = token


def file_panel(workspace: Workspace, draft: Draft, role: str) -> None:
    """An uploader forgets its file on a page switch and the draft does not, so a card stands in for it."""
    main = draft.uploads.get("station")
    if role == "user" and role not in draft.uploads and main and isinstance(main.content, Signals | Scenario):
        return
    with st.container(key=f"{role}-panel"):
        file = st.file_uploader(_LABELS[role], key=f"{role}-file")
        if upload := draft.uploads.get(role):
            with st.spinner("Reading the file"):
                upload.read()
            with st.container(border=True):
                with st.container(horizontal=True, vertical_alignment="center"):
                    st.markdown(f"**{plain(upload.name)}**{plain(_summary(upload))}", width="stretch")
                    if file is None:
                        st.button(
                            "Remove", f"{role}-remove", on_click=draft.put, args=(role, None), type="tertiary"
                        )
                with st.spinner("Preparing the preview"):
                    preview = draft.preview(workspace.own_settings) if role == "station" else None
                _card(upload, preview.plan if preview else None)


def _summary(upload: Upload) -> str:
    content, entry = upload.content, upload.table.format if upload.table else None
    tool = f", in the format of {entry.name}" if entry else ""
    if isinstance(content, Positions):
        return f": {counted(len(content), 'point')}{tool}."
    return (
        ""
        if content is None
        else f": measured signals{tool}."
        if isinstance(content, Signals)
        else ": a scenario."
    )


def _card(upload: Upload, plan: Plan | None) -> None:
    content, table = upload.content, upload.table
    if isinstance(content, Scenario):
        return
    # One element whatever there is to say, so that the controls below keep their place and stay open.
    with st.container():
        if isinstance(upload.error, ChoiceError):
            st.warning(plain(f"{upload.error} Choose below."))
        elif upload.error:
            show_error(upload.error)
        elif content is not None:
            _roles(content, plan)
            show_notes(content.notes)
    with st.container():
        if isinstance(content, Signals) and content.choices:
            split_controls(upload, content.notes, upload.choose)
            log_controls(upload, *content.choices)
    with st.container():
        option_controls(upload, first_options(upload))
        if isinstance(content, Positions):
            swap_control(upload, content.geographic)
        elif "swap" in (*upload.asked, *upload.choices) and not holds_matrix(upload):
            swap_control(upload, geographic=True)
    with st.container():
        if table is not None and (content is not None or "filter" in upload.choices):
            filter_controls(upload, table.names)
    if table is None and not other_options(upload):
        return
    with st.expander("See the first rows, or change how the file is read"):
        with st.container():
            if table is not None:
                st.dataframe(first_rows(table))
            elif isinstance(upload.opened, Array):
                st.dataframe(_corner(upload.opened))
        option_controls(upload, other_options(upload))


def _roles(content: Positions | Signals, plan: Plan | None) -> None:
    sheet = plan.sheet if plan and plan.reads_sheet else None
    roles = by_role(roles_of(content, sheet, plan.request.labels_column if plan else None))
    lines = (
        f"**{role.capitalize()}:** {plain(names_of(names, 8 if role == 'signal' else _MOST_NAMED))}"
        for role, names in roles.items()
    )
    st.caption("  \n".join(lines))


def first_rows(table: Table) -> pd.DataFrame:
    """Of a wide table, the first and the last columns: that is where ids and coordinates stand."""
    head, width, half = table.rows(slice(_SHOWN_ROWS)), len(table.names), _SHOWN_COLUMNS // 2
    shown = [at for at in range(width) if at < half or at >= width - half]
    cells = {table.names[at]: [printable(text, 80) for text in head.column(at).to_pylist()] for at in shown}
    return pd.DataFrame(cells, pd.Index(head.numbers, name="row" if "row" not in cells else None))


def _corner(array: Array) -> pd.DataFrame:
    values = array.values if isinstance(array.values, np.ndarray) else array.values.tocsr()
    corner = values[:_SHOWN_ROWS, :_SHOWN_COLUMNS]
    rows = (corner if isinstance(corner, np.ndarray) else corner.toarray()).tolist()
    names = [f"column {number}" for number in range(1, corner.shape[1] + 1)]
    cells = [[f"{value:.4g}" for value in row] for row in rows]
    return pd.DataFrame(cells, pd.RangeIndex(1, len(rows) + 1, name="row"), names)
