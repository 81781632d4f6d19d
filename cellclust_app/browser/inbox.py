"""Messages that a component sends through Streamlit."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from cellclust.workspace.gestures import Gesture
from cellclust.workspace.protocol import Inbox, Message
from cellclust.workspace.state import Workspace


def last_message(key: str) -> Message:
    """Return the last message of the component with this key. Streamlit repeats it in every run."""
    return Message.read((st.session_state.get(key) or {}).get("message")) or Message()


def open_inbox(workspace: Workspace, key: str, handle: Callable[[Gesture], object]) -> dict[str, Any]:
    """Pass a component's new gestures to `handle`, and return the receipt that the component needs.

    `handle` must not use Streamlit, because a rerun can end the script at any such call.
    """
    inbox = workspace.stored(f"inbox {key}", lambda: Inbox(workspace))
    inbox.take(last_message(key), handle)
    return inbox.receipt()
