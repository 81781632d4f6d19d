"""The coordinate tables, for editing by keyboard."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from cellclust.workspace.state import Workspace
from cellclust_app.browser.drawn_parts import DrawnParts
from cellclust_app.common.bindings import fresh_key
from cellclust_app.common.shell import show_error
from cellclust_core.common.errors import InputError
from cellclust_core.model import editing
from cellclust_core.model.network import Network, Points

_COLUMNS = {
    "id": st.column_config.TextColumn("Id", max_chars=200),
    "x": st.column_config.NumberColumn("Metres east", format="%.2f", required=True),
    "y": st.column_config.NumberColumn("Metres north", format="%.2f", required=True),
}


@dataclass
class _Table:
    """The state of one coordinate editor.

    An editor loses edits if its output is fed back to it, so its input changes only when its key does.
    """

    points: Points | None = None
    key: str = ""
    given: Any = None
    taken: Any = None
    """The editor's last applied output.

    Like the input `given`, it is a data frame once the table has been shown.
    """


def coordinate_tables(workspace: Workspace) -> None:
    if not isinstance(workspace.scenario.network, Network):
        return
    with st.expander("Edit coordinates in a table", key="tables", on_change="rerun") as expander:
        if expander.open:
            DrawnParts.of(workspace).watch("table", lambda: workspace.scenario.network)
            st.caption("Type over a value, add a row at the end, or select rows and press Delete.")
            for kind, column in zip(editing.KINDS, st.columns(2), strict=True):
                with column:
                    st.markdown(f"**{kind.capitalize()}**")
                    _table(workspace, kind)


def _table(workspace: Workspace, kind: str) -> None:
    import pandas as pd  # It is slow to import, and the table is seldom opened.

    table, network = workspace.stored(f"table {kind}", _Table), workspace.scenario.network
    assert isinstance(network, Network)
    points = getattr(network, kind)
    if table.points is not points or table.key not in st.session_state:
        frame = pd.DataFrame(
            {"id": pd.Series(points.ids, dtype=str), "x": points.xy[:, 0], "y": points.xy[:, 1]}
        )
        table.points, table.key, table.given, table.taken = points, fresh_key(f"table-{kind}"), frame, frame
    edited = st.data_editor(
        table.given,
        key=table.key,
        column_config=_COLUMNS,
        num_rows="dynamic",
        hide_index=True,
        height=320,
    ).dropna(subset=["x", "y"])
    if edited.equals(table.taken):
        return
    ids = tuple(edited["id"].fillna(""))
    for row in [row for row, name in enumerate(ids) if not name]:
        ids = (*ids[:row], editing.fresh_id(kind, ids), *ids[row + 1 :])
    try:
        changed = editing.with_points(network, kind, edited[["x", "y"]].to_numpy(float), ids)
        workspace.edit(changed)
    except InputError as error:
        show_error(error)
    else:
        table.points, table.taken = getattr(changed, kind), edited
        st.rerun()
