"""Free what a visitor held, soon after they leave.

Streamlit alone would hold it, uploads included, until some later visitor leaves too.
"""

import asyncio
import gc
from contextlib import suppress
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

_BEFORE_EXPIRY = 0.9
"""Streamlit no longer closes a session that has expired."""
_COLLECT_AFTER_S = 5.0
_timers: dict[str, asyncio.TimerHandle] = {}


def _later(name: str, seconds: float, *call: Any) -> None:
    """The last call under a name is the one that counts."""
    if name in _timers:
        _timers[name].cancel()
    _timers[name] = asyncio.get_running_loop().call_later(seconds, *call)


def _left(session: str) -> None:
    # Only the server's own thread, where a connection ends, has a running loop.
    with suppress(RuntimeError):
        _later(session, _BEFORE_EXPIRY * st.get_option("server.disconnectedSessionTTL"), _close, session)


def _close(session: str) -> None:
    del _timers[session]
    if not runtime.get_instance().is_active_session(session):
        runtime.get_instance().close_session(session)
        # A workspace and its pages' state refer to each other. One collection serves a class that leaves.
        _later("collect", _COLLECT_AFTER_S, gc.collect)


@st.cache_resource(scope="session", on_release=_left, show_spinner=False)
def _presence(session: str) -> str:
    return session


def release_after_leaving() -> None:
    if context := get_script_run_ctx():
        _presence(context.session_id)
