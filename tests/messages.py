"""A stand-in for the browser, which exchanges JSON messages with a workspace."""

import json
from urllib.parse import parse_qsl

from threadpoolctl import threadpool_limits
from visitor import patched, unpacked
from waiting import wait_until

from cellclust.figures.encoding import to_json
from cellclust.workspace.protocol import Message, Session
from cellclust.workspace.saving.url import Url
from cellclust.workspace.state import Workspace, generated
from cellclust_core.settings import Settings


class Page:
    def __init__(self, query=""):
        threadpool_limits(1, "blas")  # As in the app. On a busy machine, more threads are far slower.
        self.workspace = Workspace(generated(Settings()))
        Url.of(self.workspace).open(dict(parse_qsl(query)), undoable=False)
        self.screen, self.version, self.count, self.watching = None, 0, 0, []
        self.send()

    def send(self, **parts):
        """Send a message, take the screen from its reply, and return the reply."""
        message = {"id": 1, "client": "page", "workspace": self.workspace.id, "version": self.version}
        message = Message.read(
            json.loads(
                to_json(message | {"gestures": [], "preview": None, "watching": self.watching} | parts)
            )
        )
        text = to_json(Session.of(self.workspace).handle(message))
        self.reply, self.bytes = json.loads(text), len(text.encode())
        if "screen" in self.reply:
            self.screen, self.version = patched(self.screen, self.reply["screen"]), self.reply["version"]
        return self.reply

    def do(self, **gesture):
        self.count += 1
        self.send(gestures=[gesture | {"number": self.count}])
        return self.screen

    def preview(self, resting=False, **gesture):
        return patched(self.screen, self.send(preview=gesture, resting=resting)["preview"])

    def finished(self):
        """Ask for the screen until no job is running."""
        wait_until(lambda: not self.send()["progress"])
        return self.screen

    @property
    def query(self):
        return self.screen["link"]["query"]


def plain(value):
    """Return a screen with its packed arrays as lists, so that two screens can be compared."""
    if isinstance(value, dict):
        return unpacked(value) if "bdata" in value else {key: plain(each) for key, each in value.items()}
    return [plain(each) for each in value] if isinstance(value, list) else value


def labels(screen, side):
    return unpacked(screen["sides"][side]["map"]["data"][0]["labels"])
