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
    """Return each page's title and URL path. The first page's path is empty."""
    return [(title, name if place else "") for place, (name, title) in enumerate(_TITLES.items())]


def ensure_navigation() -> None:
    """Declare the navigation and rerun, if this server has not declared it yet.

    Until it is declared, a new server runs the page of a deep link without app.py.
    """
    if not _declared:
        navigation()
        st.rerun()
