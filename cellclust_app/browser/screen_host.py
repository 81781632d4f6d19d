"""Put the workspace's screen on the page, and carry its messages while the socket is not open."""

import secrets

import streamlit as st

from cellclust.workspace.jobs import foreground
from cellclust.workspace.protocol import Message, Session
from cellclust.workspace.state import Workspace
from cellclust_app.browser import last_message, mount, socket
from cellclust_app.browser.drawn_parts import DrawnParts
from cellclust_app.common.navigation import SOCKET_PATH


def _key(screen: str) -> str:
    return f"toy-{screen}" if screen else "screen"


def apply_gestures(workspace: Workspace, screen: str = "") -> None:
    """Apply the gestures that came through Streamlit. Call it before anything is drawn."""
    Session.of(workspace, screen).apply(last_message(_key(screen)))


@st.fragment
def show_screen(workspace: Workspace, screen: str = "") -> None:
    """Show Compare's screen, or the lesson's small picture of that name.

    It is a fragment, so that a message through Streamlit reruns nothing else.
    """
    key = _key(screen)
    message, reply = last_message(key), None
    is_waiting = message not in (Message(), st.session_state.get(f"answered {key}"))
    with foreground():
        if is_waiting or not socket.is_open(workspace):
            reply = Session.of(workspace, screen).handle(message)
    if reply and DrawnParts.of(workspace).need_rerun():
        reply["rerun"] = True
    mount(
        "toy" if screen else "screen",
        reply or "",
        key,
        group=key if screen else "compare",
        screen=screen,
        workspace=workspace.id,
        run=secrets.token_hex(4),
        socket=[SOCKET_PATH, socket.secret_for(workspace)],
    )
    st.session_state[f"answered {key}"] = message
