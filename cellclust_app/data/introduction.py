"""The Data page's heading, and the examples that it shows until there is a file."""

from pathlib import Path

import streamlit as st

from cellclust_app.common.page_text import show_heading

_STYLE = Path(__file__).with_name("page.css")
_EXPLANATION = "Upload your stations, check what was read, and compare methods on them."
_EXAMPLES = {
    "Positions": (
        "Use degrees, or x and y in metres. Other columns do no harm.",
        "id,lat,lon\nA1,47.498,19.040\nA2,47.499,19.044",
    ),
    "Sectors": (
        "Each row is one antenna.",
        "site,lat,lon,azimuth,height,band\nA,47.498,19.040,120,28,L1800\nA,47.498,19.040,240,28,L1800",
    ),
    "Signal matrix": (
        "Use dBm or linear power. An empty cell means not heard.",
        "user,AP1,AP2,AP3\nU1,-61,-78,\nU2,,-55,-83",
    ),
    "Signal list": (
        "Each row is one measurement, as in a drive test.",
        "station,user,rssi\nAP1,U1,-61\nAP2,U1,-78",
    ),
}


def heading(has_unsaved_files: bool) -> None:
    st.html(_STYLE)
    # While this key is on the page, the browser asks for confirmation before leaving.
    show_heading("Bring your own network", _EXPLANATION, key="unsaved-draft" if has_unsaved_files else None)


def examples() -> None:
    st.caption("CSV, Excel, Parquet, GeoJSON, GeoPackage, KML, a zipped shapefile, .mat, .npy or .npz.")
    for tab, (explanation, text) in zip(st.tabs(list(_EXAMPLES)), _EXAMPLES.values(), strict=True):
        tab.code(text, None)
        tab.caption(explanation)
