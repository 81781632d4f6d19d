"""Compare's two upload boxes. The file readers are imported only when there is a file to read."""

import streamlit as st

from cellclust.workspace.state import Workspace

_LABELS = {"station": "Stations file", "user": "Users file"}


def uploaders(workspace: Workspace) -> None:
    every = {role: st.file_uploader(label, key=f"quick-{role}") for role, label in _LABELS.items()}
    files = {role: file for role, file in every.items() if file is not None}
    if "station" not in files:
        st.caption("Now add the stations." if files else "Latitude and longitude, or x and y in metres.")
        return
    from cellclust_app.data.quick import quick_upload

    quick_upload(workspace, files)
