"""The Data page's preview: what the files add up to, where it lies, and the button that accepts it."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from cellclust.figures.words import described
from cellclust.workspace.limits import MAX_USERS
from cellclust.workspace.state import Workspace
from cellclust_app.browser import show_chart
from cellclust_app.common.markdown import plain
from cellclust_app.common.shell import show_error
from cellclust_app.data.draft import Draft, Preview
from cellclust_app.data.figures import network_figure, points_figure
from cellclust_app.data.files import first_rows, show_notes
from cellclust_app.data.labels_panel import column_control
from cellclust_app.data.options import split_controls
from cellclust_app.data.plan_controls import plan_choices, setting_controls
from cellclust_app.data.sheet_panel import change_column
from cellclust_core.common.limits import MAX_COORDINATE_M
from cellclust_core.common.notes import ChoiceError, counted
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.positions.window import Window
from cellclust_core.maps.places import in_words
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario

_ACCEPT = "accept-import"
_CONTROLS = {
    "crop": "crop to a square",
    "filter": "filter the rows",
    "swap": "swap latitude and longitude in one file",
    "crs": "name a file's map grid",
    "coordinates": "say whether a file is in degrees or metres",
}
_ANGLES = {"latitude": 90.0, "longitude": 180.0}
_EXAMPLES = {
    "**Positions**, in degrees or as x and y in metres": "id,lat,lon\nA1,47.498,19.040\nA2,47.499,19.044",
    "**A sector sheet**": "site,lat,lon,azimuth,height,band\nA,47.498,19.040,120,28,L1800",
    "**Measured signals**, in dBm or linear power": "user,AP1,AP2,AP3\nU1,-61,-78,\nU2,,-55,-83",
    "Or one link a row": "station,user,rssi\nAP1,U1,-61\nAP2,U1,-78",
}


def accept_if_asked(workspace: Workspace, draft: Draft) -> None:
    """Call it before anything is drawn, which leaves another rerun no time to cut the click off."""
    draft.asked = draft.asked or bool(st.session_state.get(_ACCEPT))
    if not draft.asked:
        return
    with st.spinner("Choosing the clustering to show"):
        preview, draft.asked = draft.preview(workspace.own_settings), False
        if preview is None or preview.scenario is None:
            return
        draft.accept(workspace, preview)
    st.switch_page("pages/compare.py")


def preview_panel(workspace: Workspace, draft: Draft) -> None:
    with st.spinner("Preparing the preview"):
        preview = draft.preview(workspace.own_settings)
    if preview is None:
        for upload in draft.uploads.values():
            if upload.error and upload.table is not None:
                st.markdown(f"The first rows of **{plain(upload.name)}**")
                st.dataframe(first_rows(upload.table))
                return
        _examples(waiting=set(draft.uploads) == {"user"})
        return
    scenario, stations = preview.scenario, preview.stations
    with st.container():
        if scenario is not None:
            _headline(scenario, preview)
        elif isinstance(preview.error, ChoiceError):
            ways = ", or ".join(_CONTROLS[option] for option in preview.error.options if option in _CONTROLS)
            st.warning(plain(f"{preview.error} You can {ways}." if ways else preview.error))
        elif preview.error:
            show_error(preview.error)
    with st.container():
        if scenario is not None and preview.plan is not None:
            split_controls(
                draft.uploads["station"], preview.notes, partial(change_column, draft, preview.plan)
            )
    with st.container():
        if preview.plan is not None:
            plan_choices(draft, preview.plan)
    with st.container():
        if stations is not None:
            column_control(draft, stations)
    with st.container():
        if scenario is not None:
            show_notes(preview.notes)
    with st.container():
        if scenario is not None:
            show_chart(network_figure(scenario), key="preview", height=330)
        elif stations is not None:
            users = np.empty((0, 2)) if preview.users is None else preview.users.values
            show_chart(points_figure(stations.values, users, stations.geographic), key="preview", height=330)
    if stations is not None and preview.plan is not None:
        with st.container():
            setting_controls(draft, preview.plan)
        _area_controls(draft, preview, stations)


def _examples(waiting: bool) -> None:
    if waiting:
        st.info("Now add the stations.")
    st.markdown(
        "CSV, Excel, Parquet, GeoJSON, KML and zipped shapefiles all work, and so do matrices in .mat, "
        ".npy and .npz. Other columns do no harm."
    )
    for title, text in _EXAMPLES.items():
        st.caption(title)
        st.code(text, None)


def _headline(scenario: Scenario, preview: Preview) -> None:
    origin = scenario.network.origin if isinstance(scenario.network, Network) else None
    with st.container(horizontal=True, vertical_alignment="center"):
        where = "" if origin is None else f"  \nAt {plain(in_words(origin))}."
        links = "" if preview.links is None else f", with {counted(preview.links, 'link')}"
        st.markdown(f"**{described(scenario)}**{links}.{where}", width="stretch")
        help = "Undo on Compare brings the last one back."
        st.button("Compare this network", _ACCEPT, help, type="primary")


def _area_controls(draft: Draft, preview: Preview, stations: Positions) -> None:
    def store(**changes: Any) -> None:
        draft.area = replace(draft.area, **changes)

    def key(name: str, value: Any, **also: Any) -> str:
        return draft.widgets.key(name, value, lambda given: store(**{name: given}, **also))

    left, right, _ = st.columns(3, vertical_alignment="bottom")
    if preview.users is None:
        count = len(preview.scenario.network.user_ids) if preview.scenario else draft.area.users
        left.number_input("Users to generate", 1, MAX_USERS, count, 100, key=key("users", count))
    cropping = preview.window is not None
    right.toggle("Crop to a square", cropping, key("crop", cropping, window=None))
    if (window := preview.window) is None:
        return

    def move(at: int, value: float) -> None:
        now = draft.area.window or window
        values = [*now.centre, now.side_m]
        values[at] = value
        store(crop=True, window=Window((values[0], values[1]), values[2]))

    far = MAX_COORDINATE_M
    fields = [(f"Centre {axis} (m)", -far, far, 100.0, "%.0f") for axis in "xy"]
    if stations.geographic:
        fields = [(f"Centre {axis} (°)", -most, most, 0.01, "%.4f") for axis, most in _ANGLES.items()]
    fields.append(("Side (m)", 1.0, 700_000.0, 500.0, "%.0f"))
    for at, (place, value) in enumerate(zip(st.columns(3), (*window.centre, window.side_m), strict=True)):
        label, low, high, step, digits = fields[at]
        place.number_input(
            label, low, high, value, step, digits, draft.widgets.key(label, value, partial(move, at))
        )
