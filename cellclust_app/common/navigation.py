"""The pages, and where their scripts are."""

from pathlib import Path

import streamlit as st
from streamlit.navigation.page import StreamlitPage

_PACKAGE = Path(__file__).resolve().parents[1]
SITE = _PACKAGE / "site" if (_PACKAGE / "site").is_dir() else _PACKAGE.parent
"""The folder of app.py: inside the package in a wheel, and beside it in a checkout."""
SOCKET_PATH = "live-maps"
"""The path of the workspace's WebSocket, beside the pages."""

_TITLES = {
    "compare": "Compare",
    "how_it_works": "How it works",
    "live_network": "Live network",
    "experiments": "Experiments",
    "data": "Data",
}
_declared = False


def navigation() -> StreamlitPage:
    global _declared
    pages = [st.Page(SITE / "pages" / f"{name}.py", title=title) for name, title in _TITLES.items()]
    page = st.navigation(pages, position="top")
    _declared = True
    return page


def page_paths() -> list[tuple[str, str]]:
    """Each page's title and its part of the address. The first page has none."""
    return [(title, name if place else "") for place, (name, title) in enumerate(_TITLES.items())]


def ensure_navigation() -> None:
    """A fresh server runs the page of a deep link without app.py, until navigation is first declared."""
    if not _declared:
        navigation()
        st.rerun()
