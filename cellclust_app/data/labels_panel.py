"""The Data page's ways to bring clusters of one's own: a column of the stations' file, or a file."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from cellclust.figures.words import described
from cellclust.workspace.own_clusters import take_uploaded
from cellclust.workspace.runner import or_error
from cellclust.workspace.state import Workspace
from cellclust_app.common.markdown import plain
from cellclust_app.common.shell import show_error
from cellclust_app.data.draft import Draft
from cellclust_app.data.files import show_notes
from cellclust_app.data.labels_file import LabelsFile
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import Note, printable
from cellclust_core.io.labels import label_columns
from cellclust_core.io.positions.points import Positions
from cellclust_core.scenario import Scenario

Store = Callable[[str | None], None]

_UPLOADER = "labels-file"
_MOST_COLUMNS = 200


def take_labels(draft: Draft) -> None:
    """Call it before anything is drawn. The file is forgotten when its uploader is."""
    file = st.session_state.get(_UPLOADER)
    token = file.file_id if file else None
    if token != draft.in_uploader.get("labels"):
        draft.labels = LabelsFile(printable(file.name, 80), file.getvalue()) if file else None
    draft.in_uploader["labels"] = token


def column_control(draft: Draft, stations: Positions) -> None:
    def store(name: str | None) -> None:
        draft.area = replace(draft.area, labels_column=name)

    if draft.labels is None:
        taken, chosen = stations.columns["position"], draft.area.labels_column
        names = [*label_columns(stations.table, taken), *stations.table.titles[:_MOST_COLUMNS]]
        offered = [name for name in dict.fromkeys(names) if name not in taken]
        _column(draft, "Your clusters: the column to compare with", offered, chosen, store, "None")


def _column(draft: Draft, label: str, names: list[str], chosen: str | None, store: Store, empty: str) -> None:
    options = [None, *dict.fromkeys([*names, *([chosen] if chosen else [])])]
    key = draft.widgets.key(f"labels{hash((label, *options))}", chosen, store)
    st.selectbox(label, options, options.index(chosen), lambda name: empty if name is None else name, key)


def labels_panel(workspace: Workspace, draft: Draft) -> None:
    """The file is for the network in the preview or, without one, for that on Compare."""

    def store(name: str | None) -> None:
        draft.labels = draft.labels and replace(draft.labels, column=name)

    with st.container(key="labels-panel"):
        help = (
            "A column of station ids and one of clusters, in any order; or an assignments CSV from Compare."
        )
        st.file_uploader("Your clusters (optional)", key=_UPLOADER, help=help)
        if (file := draft.labels) is None:
            return
        with st.container():
            if "station" in draft.uploads:
                draft.preview(workspace.own_settings)
            else:
                _for_compare(workspace, draft, file)
        if len(file.columns) > 2:
            _column(
                draft, "The column of clusters", file.columns[:_MOST_COLUMNS], file.column, store, "Find it"
            )


def _for_compare(workspace: Workspace, draft: Draft, file: LabelsFile) -> None:
    def read() -> tuple[Scenario | InputError, list[Note]]:
        notes: list[Note] = []
        return or_error(lambda: file.on(workspace.scenario, notes)), notes

    scenario, notes = workspace.memo("labels file", (file, workspace.scenario), read)
    st.markdown(plain(f"For the network on Compare, of {described(workspace.scenario)}."))
    if isinstance(scenario, InputError):
        show_error(scenario)
        return
    show_notes(notes)
    if st.button("Compare these clusters", type="primary"):
        take_uploaded(workspace, scenario)
        workspace.forget("labels file")
        draft.labels = None
        st.switch_page("pages/compare.py")
