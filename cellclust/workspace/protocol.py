"""The messages between a browser and its workspace. web/client.js is the other end.

The browser has one message under way at a time, and the reply is the same whichever transport carries it.
It numbers its gestures, and sends one again only if no reply acknowledged it. The inbox skips the numbers
that it has seen, so each gesture is applied once. A message also names the workspace that it is meant for:
after a restart, Streamlit hands the new workspace messages that the old one had already applied.

A reply has the screen as a patch to the version that the browser says it has. During a drag, the browser
asks for previews instead. A preview is a patch to the same screen, and changes nothing in the workspace.
"""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from cellclust.answers.display import Content
from cellclust.figures.patch import difference
from cellclust.lesson.toys import TOYS
from cellclust.workspace.commands import can_be_previewed
from cellclust.workspace.gestures import Gesture
from cellclust.workspace.questions import WATCHABLE
from cellclust.workspace.saving.url import Url
from cellclust.workspace.state import Workspace
from cellclust.workspace.touring import Touring
from cellclust.workspace.toy_screen import ToyScreen
from cellclust_core.common.errors import InputError

Reply = dict[str, Any]

MOST_GESTURES = 500
"""The most gestures in one message. The browser sends the rest with the next message."""


@dataclass(frozen=True)
class Message:
    """A message from the browser. The default message asks for the whole screen."""

    id: int = 0
    client: str = ""
    """A random name for the loaded page, whose ids and gesture numbers start from 1."""
    workspace: str = ""
    gestures: tuple[dict[str, Any], ...] = ()
    version: int = 0
    """The version of the screen that the browser has, or 0."""
    preview: dict[str, Any] | None = None
    """The gesture that ending the drag now would make."""
    resting: bool = False
    """Whether the drag has paused, so that slow methods are worth starting."""
    hovered: tuple[str, int] | None = None
    """The kind and the row of a point whose hover label needs its numbers."""
    watching: tuple[str, ...] = ()
    """The questions that are in view, and those whose details are open."""
    screen: str = ""
    """The name of a lesson's small picture, or "" for Compare."""

    @classmethod
    def read(cls, data: object) -> "Message | None":
        """Build a message from decoded JSON, or return None if the app's own pages would never send it."""
        match data:
            case {
                "id": int(id),
                "client": str(client),
                "workspace": str(workspace),
                "gestures": list(gestures),
                "version": int(version),
                "preview": None | dict() as preview,
                **optional,
            } if all(isinstance(each, dict) and type(each.get("number")) is int for each in gestures):
                flags = bool(optional.get("resting")), _point(optional.get("hovered")), _watched(optional)
                screen = next((name for name in TOYS if name == optional.get("screen")), "")
                return cls(
                    id, client, workspace, tuple(gestures[:MOST_GESTURES]), version, preview, *flags, screen
                )
        return None


def _point(data: object) -> tuple[str, int] | None:
    match data:
        case ["stations" | "users" as kind, int(row)] if row >= 0:
            return kind, row
    return None


def _watched(message: dict[Any, Any]) -> tuple[str, ...]:
    names = message.get("watching")
    return tuple(name for name in WATCHABLE if name in names) if isinstance(names, list) else ()


class Inbox:
    """The receiver of a browser's gestures, which applies each one once and in order."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._client, self._seen, self._message_id = "", 0, 0

    def take(self, message: Message, handle: Callable[[Gesture], object]) -> None:
        """Pass the new gestures to `handle`. A gesture that is refused becomes a notice to the visitor."""
        if message.workspace != self._workspace.id:
            return
        with self._workspace.lock:
            if message.client != self._client:
                self._client, self._seen, self._message_id = message.client, 0, 0
            self._message_id = max(self._message_id, message.id)
            for gesture in message.gestures:
                if gesture["number"] > self._seen:
                    self._seen = gesture["number"]
                    try:
                        handle(Gesture.read(gesture))
                    except InputError as error:
                        self._workspace.notices.append(str(error))

    def receipt(self) -> Reply:
        """Return the part of a reply that acknowledges the last message and the last gesture."""
        return {
            "workspace": self._workspace.id,
            "client": self._client,
            "id": self._message_id,
            "seen": self._seen,
        }


class Session:
    """The exchange of messages about one of a workspace's screens."""

    def __init__(self, workspace: Workspace, screen: str) -> None:
        self._workspace, self._inbox = workspace, Inbox(workspace)
        self._screen = ToyScreen(workspace, screen) if screen else Touring(workspace)
        self._version = 0
        self._sent: Content | None = None

    @classmethod
    def of(cls, workspace: Workspace, screen: str = "") -> "Session":
        return workspace.stored(f"session {screen}", lambda: cls(workspace, screen))

    def apply(self, message: Message) -> None:
        """Apply the message's gestures. Applying them again does nothing."""
        self._inbox.take(message, self._screen.apply)

    def handle(self, message: Message) -> Reply:
        """Apply the message's gestures, and return the reply."""
        with self._workspace.lock:
            self.apply(message)
            has_latest = (message.workspace, message.version) == (self._workspace.id, self._version)
            base = self._sent if has_latest else None
            if message.preview is not None and base is not None and not message.gestures:
                reply = self._preview(message.preview, message.resting, base)
            else:
                reply = self._update(base, message)
            return reply | self._inbox.receipt() | {"version": self._version}

    def _preview(self, held: dict[str, Any], resting: bool, base: Content) -> Reply:
        # If the gesture is not possible, the visitor is told why when the drag ends.
        with contextlib.suppress(InputError):
            if can_be_previewed(gesture := Gesture.read(held)):
                return {"preview": difference(base, base | self._screen.preview(gesture, resting))}
        return {}

    def _update(self, base: Content | None, message: Message) -> Reply:
        workspace, screen, hovered = self._workspace, self._screen, message.hovered
        content = screen.now(message.watching) | {"link": Url.of(workspace).current()}
        patch = difference(self._sent, content)
        self._version, self._sent = self._version + bool(patch), content
        return {
            "screen": patch if base is not None else difference(None, content),
            "progress": screen.progress(),
            "parts": Url.of(workspace).take_unsent_parts(),
            "hovered": hovered and {"point": hovered, "facts": screen.facts(*hovered)},
        }
