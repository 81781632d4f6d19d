"""The Data page's two ways to import clusters: a column of the stations' file, or a clusters file."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from cellclust.figures.words import described
from cellclust.workspace.own_clusters import take_uploaded
from cellclust.workspace.state import Workspace
from cellclust_app.common.bindings import Bindings
from cellclust_app.common.markdown import plain
from cellclust_app.common.shell import show_error
from cellclust_app.data.draft import Draft
from cellclust_app.data.files import show_notes, show_warnings, uploader
from cellclust_app.data.options import first_options, option_controls
from cellclust_app.data.replacing import clusters_for_compare, what_clusters_replace
from cellclust_app.data.upload import Upload
from cellclust_core.common.notes import ChoiceError
from cellclust_core.io.common.options import TABLE_OPTIONS
from cellclust_core.io.input_file import LABELS, STATIONS
from cellclust_core.io.labels import OPTION, label_columns
from cellclust_core.io.positions.points import Positions
from cellclust_core.planning.importing import Imported

_ACCEPT = "accept-clusters"
_MOST_COLUMNS = 200
_COLUMNS = {"id_column": "The column of station ids", OPTION: "The column of clusters"}


def accept_clusters_if_asked(workspace: Workspace, draft: Draft) -> None:
    """Apply the clusters file to the network on Compare, if its button was pressed.

    Call this before anything is drawn.
    """
    if not (st.session_state.get(_ACCEPT) and draft.labels):
        return
    imported = clusters_for_compare(workspace, draft.labels)
    if imported.error is None:
        take_uploaded(workspace, imported.result())
        workspace.forget("labels file")
        draft.put(LABELS, None)
        st.switch_page("pages/compare.py")


def column_control(draft: Draft, stations: Positions) -> None:
    def store(name: str | None) -> None:
        draft.area = replace(draft.area, labels_column=name)

    if not (draft.labels and draft.labels_are_for_upload):
        taken, chosen = stations.columns["position"], draft.area.labels_column
        names = [*label_columns(stations.table, taken), *stations.table.titles[:_MOST_COLUMNS]]
        offered = [name for name in dict.fromkeys(names) if name not in taken]
        _column(draft.widgets, "Your clusters: the column to compare with", offered, chosen, store, "None")


def _column(
    widgets: Bindings,
    label: str,
    names: Sequence[str],
    chosen: str | None,
    store: Callable[[str | None], None],
    empty: str,
) -> None:
    # Streamlit uses None for a box that has been cleared, so "" stands for no column.
    options, shown = list(dict.fromkeys(["", *names, chosen or ""])), chosen or ""
    key = widgets.key(f"labels{hash((label, *options))}", shown, lambda name: store(name or None))
    st.selectbox(label, options, options.index(shown), lambda name: name or empty, key)


def labels_panel(workspace: Workspace, draft: Draft) -> None:
    """Draw the uploader of a clusters file, with that file's messages and controls."""
    with st.container(key="labels-panel"):
        if (file := uploader(draft, LABELS)) is None:
            return
        with st.container():
            _target_control(draft)
        for_upload = draft.labels_are_for_upload
        imported = (
            draft.preview(workspace.own_settings) if for_upload else clusters_for_compare(workspace, file)
        )
        with st.container():
            if imported is None or imported.scenario is None:
                st.caption("The clusters will be read once the stations can be read.")
            elif imported.error:
                show_error(f"{file.name}: {imported.error}")
            else:
                show_warnings(imported.file_notes[LABELS])
                show_notes([*imported.file_notes[LABELS], *([] if for_upload else imported.notes)])
        with st.container():
            if not for_upload and imported and imported.error is None:
                said = f"For the network on Compare, of {described(workspace.scenario)}."
                st.markdown(plain(f"{said} {what_clusters_replace(workspace)}"))
                st.button("Compare these clusters", _ACCEPT, type="primary")
        _reading_controls(file, imported)


def _target_control(draft: Draft) -> None:
    def store(for_upload: bool) -> None:
        draft.labels_target = for_upload

    if main := draft.uploads.get(STATIONS):
        titles = {False: "The network on Compare", True: plain(f"A new network from {main.name}")}
        now = draft.labels_are_for_upload
        key = draft.widgets.key(f"labels target {main.token}", now, store)
        st.radio("These clusters are for", titles, int(now), titles.__getitem__, key)


def _reading_controls(file: Upload, imported: Imported | None) -> None:
    error = imported.error if imported and imported.failed == LABELS else None
    asked = error.options if isinstance(error, ChoiceError) else ()
    file.asked += [option for option in asked if option in TABLE_OPTIONS and option not in file.asked]
    with st.container():
        option_controls(file, first_options(file))
    names = file.table.names[:_MOST_COLUMNS] if file.table else ()
    if len(names) > 2:
        for place, (option, label) in zip(st.columns(2), _COLUMNS.items(), strict=True):
            with place:
                store = partial(file.choose, option)
                _column(file.widgets, label, names, file.choices.get(option), store, "(automatic)")
