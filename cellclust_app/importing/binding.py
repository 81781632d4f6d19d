"""Widgets whose values live in the draft, so that they outlast a page switch."""

from collections.abc import Callable
from typing import Any

import streamlit as st


def bound(key: str, value: Any, store: Callable[[Any], object]) -> dict[str, Any]:
    """The keywords for a widget that shows `value` and passes each change to `store`."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: store(st.session_state[key])}
