"""The Data page's preview: what the files add up to, where it lies, and the button that accepts it."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from cellclust_app.importing.binding import bound
from cellclust_app.importing.draft import Draft, Preview
from cellclust_app.importing.figures import network_figure, points_figure
from cellclust_app.importing.files import show_notes
from cellclust_app.plots import show_chart
from cellclust_app.shell import show_error
from cellclust_app.words import counted, plain
from cellclust_app.workspace import Workspace
from cellclust_core.io.notes import ChoiceError
from cellclust_core.io.places import in_words
from cellclust_core.io.positions import Positions
from cellclust_core.io.window import Window
from cellclust_core.limits import MAX_COORDINATE_M
from cellclust_core.network import Network
from cellclust_core.scenario import MAX_USERS, Scenario

_CONTROLS = {
    "crop": "crop to a square",
    "filter": "filter the rows",
    "swap": "swap latitude and longitude in one file",
    "crs": "name a file's map grid",
    "coordinates": "say whether a file is in degrees or metres",
}
_EXAMPLES = {
    "**Positions**, in degrees or as x and y in metres": "id,lat,lon\nA1,47.498,19.040\nA2,47.499,19.044",
    "**Measured signals**, in dBm or linear power": "user,AP1,AP2,AP3\nanna,-61,-78,\nben,,-55,-83",
    "Or one link a row": "station,user,rssi\nAP1,anna,-61\nAP2,anna,-78",
}


def described(scenario: Scenario) -> str:
    network = scenario.network
    return f"{counted(len(network.station_ids), 'station')} and {counted(len(network.user_ids), 'user')}"


def preview_panel(workspace: Workspace, draft: Draft) -> None:
    with st.spinner("Preparing the preview"):
        preview = draft.preview(workspace.settings)
    if preview is None:
        _examples(waiting=set(draft.uploads) == {"user"})
        return
    scenario, stations = preview.scenario, preview.stations
    with st.container():
        if scenario is not None:
            _headline(workspace, scenario, preview)
        elif isinstance(preview.error, ChoiceError):
            ways = ", or ".join(_CONTROLS[option] for option in preview.error.options)
            st.warning(plain(f"{preview.error} You can {ways}."))
        elif preview.error:
            show_error(preview.error)
    with st.container():
        if scenario is not None:
            show_chart(network_figure(scenario.network), key="preview", height=330)
        elif stations is not None:
            users = np.empty((0, 2)) if preview.users is None else preview.users.values
            show_chart(points_figure(stations.values, users, stations.geographic), key="preview", height=330)
    if stations is not None:
        _area_controls(draft, preview, stations, workspace.settings.dist_max)


def _examples(waiting: bool) -> None:
    if waiting:
        st.info("Now add the stations.")
    st.markdown("CSV, Excel and GeoJSON files all work, also zipped. Other columns do no harm.")
    for title, text in _EXAMPLES.items():
        st.caption(title)
        st.code(text, None)


def _headline(workspace: Workspace, scenario: Scenario, preview: Preview) -> None:
    origin = scenario.network.origin if isinstance(scenario.network, Network) else None
    with st.container(horizontal=True, vertical_alignment="center"):
        where = "" if origin is None else f"  \nAt {plain(in_words(origin))}."
        links = "" if preview.links is None else f", with {counted(preview.links, 'link')}"
        st.markdown(f"**{described(scenario)}**{links}.{where}", width="stretch")
        if st.button(
            "Compare this network", type="primary", help="Undo on Compare brings the last one back."
        ):
            workspace.replace(scenario)
            st.switch_page("pages/compare.py")
    show_notes(preview.notes)


def _area_controls(draft: Draft, preview: Preview, stations: Positions, usual_reach_m: float) -> None:
    def store(**changes: Any) -> None:
        draft.area = replace(draft.area, **changes)

    left, middle, right = st.columns(3, vertical_alignment="bottom")
    left.number_input(
        "Range of a station (m)",
        0.01,
        100_000.0,
        step=100.0,
        format="%g",
        help="dist_max: a user further away does not hear the station.",
        **bound("reach", draft.area.reach_m or usual_reach_m, lambda metres: store(reach_m=metres)),
    )
    if preview.users is None:
        middle.number_input(
            "Users to generate",
            1,
            MAX_USERS,
            None,
            step=100,
            placeholder="Automatic",
            **bound("users-to-generate", draft.area.users, lambda count: store(users=count)),
        )
    right.toggle(
        "Crop to a square",
        **bound("crop", preview.window is not None, lambda on: store(crop=on, window=None)),
    )
    if (window := preview.window) is None:
        return

    def move(at: int, value: float) -> None:
        now = draft.area.window or window
        values = [*now.centre, now.side_m]
        values[at] = value
        store(crop=True, window=Window((values[0], values[1]), values[2]))

    fields = [("Centre x (m)", MAX_COORDINATE_M), ("Centre y (m)", MAX_COORDINATE_M)]
    if stations.geographic:
        fields = [("Centre latitude (°)", 90.0), ("Centre longitude (°)", 180.0)]
    row = st.columns(3)
    for at, (label, most) in enumerate(fields):
        step, digits = (0.01, "%.4f") if stations.geographic else (100.0, "%.0f")
        keywords = bound(label, window.centre[at], partial(move, at))
        row[at].number_input(label, -most, most, step=step, format=digits, **keywords)
    keywords = bound("side", window.side_m, partial(move, 2))
    row[2].number_input("Side (m)", 1.0, 700_000.0, step=500.0, format="%.0f", **keywords)
