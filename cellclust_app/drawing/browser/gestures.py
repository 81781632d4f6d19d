"""What people do on maps, delivered once each and in order.

Streamlit merges events that come fast. So the browser numbers its gestures and sends all that are not yet
acknowledged, and the inbox skips those that it has seen.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from cellclust_app.common.workspace import Workspace
from cellclust_core.common.checks import number, one_of
from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import MAX_COORDINATE_M
from cellclust_core.model.editing import KINDS

_ACTIONS = ("add", "move", "delete", "pick", "clear", "undo", "redo")
_MOST_AT_ONCE = 500


@dataclass(frozen=True)
class Gesture:
    action: str
    kind: str = "stations"
    at: tuple[float, float] = (0.0, 0.0)
    to: tuple[float, float] = (0.0, 0.0)
    """Where a move ends."""

    @classmethod
    def read(cls, message: dict[str, Any]) -> "Gesture":
        x, y, to_x, to_y = (
            number(message.get(name, 0), "A position", -MAX_COORDINATE_M, MAX_COORDINATE_M)
            for name in ("x", "y", "toX", "toY")
        )
        action = one_of(message.get("action"), "An edit", _ACTIONS)
        return cls(action, one_of(message.get("kind", "stations"), "A point", KINDS), (x, y), (to_x, to_y))


@dataclass
class Inbox:
    name: str
    _senders: set[str] = field(default_factory=set)
    _client: str = ""
    _seen: int = 0

    @classmethod
    def open(cls, workspace: Workspace, name: str, handle: Callable[[Gesture], object]) -> "Inbox":
        """The inbox called `name`, after `handle` has had each new gesture. `handle` must not use Streamlit.

        A rerun can end this one at any call to Streamlit, but not between a gesture and its number.
        """
        inbox = workspace.kept(f"inbox {name}", lambda: cls(name))
        states = [st.session_state.get(key) for key in tuple(inbox._senders)]
        batches = [state["gestures"] for state in states if state and state.get("gestures")]
        with workspace.lock:
            for batch in sorted(batches, key=lambda batch: batch["queue"][0]["number"]):
                if batch["client"] != inbox._client:
                    inbox._client, inbox._seen = batch["client"], 0
                for message in batch["queue"][:_MOST_AT_ONCE]:
                    if message["number"] > inbox._seen:
                        inbox._seen = message["number"]
                        try:
                            handle(Gesture.read(message))
                        except InputError as error:
                            workspace.notices.append(str(error))
        return inbox

    def address(self, key: str) -> dict[str, Any]:
        """What the component with `key` needs in order to write here."""
        self._senders.add(key)
        return {"group": self.name, "client": self._client, "seen": self._seen}
