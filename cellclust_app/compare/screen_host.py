"""Puts the workspace's screen on the page, and carries its messages while the socket is not open."""

import secrets

import streamlit as st

from cellclust.workspace.jobs import foreground
from cellclust.workspace.protocol import Message, Session
from cellclust.workspace.state import Workspace
from cellclust_app.browser import last_message, mount
from cellclust_app.common.navigation import SOCKET_PATH
from cellclust_app.compare import socket
from cellclust_app.compare.drawn_parts import DrawnParts

_KEY = "screen"


def apply_gestures(workspace: Workspace) -> None:
    """Apply the gestures that came through Streamlit. Call it before anything is drawn."""
    Session.of(workspace).apply(last_message(_KEY))


def _message_is_waiting() -> bool:
    """Tell whether a message has come through Streamlit, and has not been answered."""
    return last_message(_KEY) not in (Message(), st.session_state.get("answered message"))


@st.fragment
def show_screen(workspace: Workspace) -> None:
    """Show the screen. It is a fragment, so that a message through Streamlit reruns nothing else."""
    message, reply = last_message(_KEY), None
    with foreground():
        if _message_is_waiting() or not socket.is_open(workspace):
            reply = Session.of(workspace).handle(message)
    if reply and DrawnParts.of(workspace).need_rerun():
        reply["rerun"] = True
    mount(
        "screen",
        reply or "",
        _KEY,
        group="compare",
        workspace=workspace.id,
        run=secrets.token_hex(4),
        socket=[SOCKET_PATH, socket.secret_for(workspace)],
    )
    st.session_state["answered message"] = message
