"""The Data page's uploaders, each with what was read from its file and controls to change the reading."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import streamlit as st

from cellclust_app.common.markdown import plain
from cellclust_app.common.shell import show_error
from cellclust_app.data.draft import Draft
from cellclust_app.data.options import (
    filter_controls,
    first_options,
    holds_matrix,
    option_controls,
    other_options,
    swap_control,
)
from cellclust_app.data.upload import Upload
from cellclust_core.common.notes import ChoiceError, Note, counted, names_of, printable
from cellclust_core.io.input_file import LABELS, STATIONS, USERS
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.roles import by_role, roles_of
from cellclust_core.io.sectors.splits import Split
from cellclust_core.io.tables.arrays import Array
from cellclust_core.io.tables.table import Table
from cellclust_core.planning.plan import Plan
from cellclust_core.scenario import Scenario

_LABELS = {
    STATIONS: "Stations, measured signals or a saved scenario",
    USERS: "Users (optional: without a file they are generated)",
    LABELS: "Your clusters (optional)",
}
_HELP = {LABELS: "A column of station ids and one of clusters, or an assignments CSV from Compare."}
_SHOWN_ROWS, _SHOWN_COLUMNS = 5, 40
_NAMED_IN_VIEW, _NAMED_IN_HELP = 4, 60


def show_warnings(notes: Iterable[Note]) -> None:
    for note in notes:
        if note.doubt and not isinstance(note, Split):  # Such a warning is shown with its question.
            st.warning(plain(note.text))


def show_notes(notes: Iterable[Note]) -> None:
    """List the notes that are not warnings."""
    if lines := "\n".join(f"- {plain(note.text)}" for note in notes if not note.doubt):
        st.markdown(lines)


def take_changes(draft: Draft) -> None:
    """Update the draft from the page's widgets. Call this before anything is drawn."""
    for widgets in (draft.widgets, *(upload.widgets for role in _LABELS if (upload := draft.get(role)))):
        widgets.take_changes()
    for role in _LABELS:
        # An uploader that has just appeared on the page is empty, although nobody removed its file.
        file = st.session_state.get(f"{role}-file", False)
        token = file.file_id if file else None
        if file is not False and token != draft.in_uploader.get(role):
            draft.put(role, Upload.of(file, role) if file else None)
        draft.in_uploader[role] = token


def uploader(draft: Draft, role: str) -> Upload | None:
    """Draw an uploader, and return the draft's file for `role`.

    An uploader forgets its file on a page switch. A line of text then names the file instead.
    """
    file = st.file_uploader(_LABELS[role], key=f"{role}-file", help=_HELP.get(role))
    with st.container():
        if (upload := draft.get(role)) and file is None:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"Uploaded: **{plain(upload.name)}**", width="content")
                st.button("Remove", f"{role}-remove", on_click=draft.put, args=(role, None), type="tertiary")
    return upload


def file_panel(draft: Draft, role: str) -> None:
    """Draw the uploader of a network file, with any error and the controls that the reader asks for."""
    with st.container(key=f"{role}-panel"):
        if (upload := uploader(draft, role)) is None:
            return
        with st.spinner("Reading the file"):
            upload.refresh()
        # Always use one container, so that the controls below stay in place and stay open.
        with st.container():
            if isinstance(upload.error, ChoiceError):
                st.warning(plain(f"{upload.error} Choose below."))
            elif upload.error:
                show_error(upload.error)
            elif upload.suspended:
                st.warning(plain(upload.suspended))
        with st.container():
            option_controls(upload, first_options(upload))
            _swap_and_filter(upload, asked=True)


def _swap_and_filter(upload: Upload, asked: bool) -> None:
    """Draw the swap and filter controls.

    With `asked`, draw only the ones that the reader has asked for. Otherwise draw only the others.
    """
    content, table = upload.content, upload.table
    swappable = isinstance(content, Positions) or "swap" in (*upload.asked, *upload.choices)
    if ("swap" in upload.asked) == asked and swappable and not holds_matrix(upload):
        swap_control(upload, content.geographic if isinstance(content, Positions) else True)
    if ("filter" in upload.asked) == asked and table and (content is not None or "filter" in upload.choices):
        filter_controls(upload, table.names)


def what_was_read(upload: Upload, plan: Plan | None) -> None:
    """Name what the file contains, and the role of each of its columns."""
    content, entry = upload.content, upload.table.format if upload.table else None
    if content is None:
        return
    if isinstance(content, Scenario):
        st.markdown(f"**{plain(upload.name)}**: a scenario.")
        return
    what = counted(len(content), "point") if isinstance(content, Positions) else "measured signals"
    st.markdown(
        f"**{plain(upload.name)}**: {what}{plain(f', in the format of {entry.name}' if entry else '')}."
    )
    sheet = plan.sheet if plan and plan.reads_sheet else None
    roles = by_role(roles_of(content, sheet, plan.request.labels_column if plan else None))

    def lines(most: int) -> str:
        return "  \n".join(
            f"**{role.capitalize()}:** {plain(names_of(names, most))}" for role, names in roles.items()
        )

    short, full = lines(_NAMED_IN_VIEW), lines(_NAMED_IN_HELP)
    st.caption(short, help=None if full == short else full)


def reading_controls(upload: Upload) -> None:
    """Draw the collapsed controls that change how a file is read."""
    table = upload.table
    if isinstance(upload.content, Scenario) or (table is None and not other_options(upload)):
        return
    whose = "the users' file" if upload.role == USERS else "the file"
    with st.expander(f"Filter the rows, or change how {whose} is read"):
        with st.container():
            _swap_and_filter(upload, asked=False)
        with st.container():
            if table is not None:
                st.dataframe(first_rows(table))
            elif isinstance(upload.opened, Array) and upload.opened.values.ndim == 2:
                st.dataframe(_corner(upload.opened))
        option_controls(upload, other_options(upload))


def first_rows(table: Table) -> pd.DataFrame:
    """Return the first rows of a table, for display.

    A wide table is cut down to its first and last columns, where ids and coordinates usually are.
    """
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
