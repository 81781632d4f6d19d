"""A WebSocket beside Streamlit's, which carries the workspace's messages without a rerun.

A page that cannot reach it sends the same messages through Streamlit, and loses only speed and the previews.
web/connection.js is the other end.
"""

import asyncio
import contextlib
import functools
import logging
import secrets
import time
from weakref import WeakValueDictionary

import orjson
from starlette.concurrency import run_in_threadpool
from starlette.websockets import WebSocket, WebSocketDisconnect

from cellclust.figures.encoding import to_json
from cellclust.workspace import kernels
from cellclust.workspace.jobs import foreground
from cellclust.workspace.protocol import Message, Session
from cellclust.workspace.state import Workspace
from cellclust_app.browser.drawn_parts import DrawnParts
from cellclust_app.common.streamlit_internals import origin_is_allowed

LONGEST_MESSAGE = 100_000
"""The most characters in a message. This is enough for the most gestures that a message can have."""
MOST_A_SECOND = 200
_SHORTEST_FRAME_S = 1 / 60
_REFUSED, _REPLACED = 1008, 1000

_workspaces: WeakValueDictionary[str, Workspace] = WeakValueDictionary()
_newest: dict[str, WebSocket] = {}
"""Each visitor's socket, keyed by the visitor's secret. A new socket replaces the old one."""
_previews = asyncio.Lock()
"""The lock on which all drags' previews queue, so that an edit waits for at most one of them."""


def secret_for(workspace: Workspace) -> str:
    """Return the secret with which this visitor's page, and nothing else, opens the socket."""
    secret = workspace.stored("socket secret", lambda: secrets.token_hex(16))
    _workspaces[secret] = workspace
    return secret


def is_open(workspace: Workspace) -> bool:
    return secret_for(workspace) in _newest


def _refusal(socket: WebSocket, secret: str) -> str | None:
    """Return why this socket may not open, or None."""
    origin, host = socket.headers.get("origin"), socket.headers.get("host")
    if not origin_is_allowed(origin, host):
        return (
            f"its origin is {origin!r:.200} and its Host is {host!r:.200}. "
            "If that origin is this app's URL, pass the URL to --public-url."
        )
    if not secret:
        return "it has no Sec-WebSocket-Protocol header. A proxy must pass that header on."
    if secret not in _workspaces:
        return (
            "its visitor is unknown here. That is normal after a restart. "
            "With several servers behind one URL, each visitor must stay with one server."
        )
    return None


@functools.lru_cache(100)
def _log_once(refusal: str) -> None:
    """Log each kind of refusal once, since a page tries again and again."""
    logging.getLogger(__name__).warning("Refused the WebSocket for live updates: %s", refusal)


async def serve(socket: WebSocket) -> None:
    # The secret comes as a subprotocol, since proxies log URLs.
    secret = next(iter(socket.scope["subprotocols"]), "")
    if refusal := _refusal(socket, secret):
        _log_once(refusal)
        await socket.close(_REFUSED)
        return
    kernels.screen_shown.set()
    older, _newest[secret] = _newest.get(secret), socket
    conversation = _Conversation(socket, secret)
    try:
        await socket.accept(secret)
        if older:
            await _close(older, _REPLACED)
        await conversation.run()
    finally:
        if _newest.get(secret) is socket:
            del _newest[secret]


async def _close(socket: WebSocket, code: int) -> None:
    with contextlib.suppress(RuntimeError, WebSocketDisconnect):
        await socket.close(code)


class _Conversation:
    """One socket's exchange of messages, in which only the latest message is answered.

    Each message repeats all unacknowledged gestures, so none is lost.
    """

    def __init__(self, socket: WebSocket, secret: str) -> None:
        self._socket, self._secret = socket, secret
        self._latest = Message()
        self._arrived = asyncio.Event()

    async def run(self) -> None:
        tasks = [asyncio.create_task(self._listen()), asyncio.create_task(self._answer())]
        try:
            for ended in (await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED))[0]:
                with contextlib.suppress(WebSocketDisconnect):
                    ended.result()
        finally:
            for task in tasks:
                task.cancel()
            await _close(self._socket, _REFUSED)

    async def _listen(self) -> None:
        """Receive messages until one is too long or malformed, or too many arrive in one second."""
        second, count = 0, 0
        while (text := (await self._socket.receive()).get("text")) and len(text) <= LONGEST_MESSAGE:
            now = int(time.monotonic())
            second, count = now, count + 1 if now == second else 1
            if count > MOST_A_SECOND or (message := _read(text)) is None:
                return
            self._latest = message
            self._arrived.set()

    async def _answer(self) -> None:
        while await self._arrived.wait():
            moving = self._latest.preview is not None and not self._latest.resting
            async with _previews if moving else contextlib.nullcontext():
                self._arrived.clear()
                began, answer = time.monotonic(), await run_in_threadpool(_reply, self._secret, self._latest)
            if answer is None:
                return
            try:
                await self._socket.send_text(answer)
            except RuntimeError:  # It was closed meanwhile.
                return
            if moving:
                await asyncio.sleep(began + _SHORTEST_FRAME_S - time.monotonic())


def _read(text: str) -> Message | None:
    try:
        return Message.read(orjson.loads(text))
    except orjson.JSONDecodeError:
        return None


def _reply(secret: str, message: Message) -> str | None:
    """Return the reply as text, or None if the visitor has left."""
    if (workspace := _workspaces.get(secret)) is None:
        return None
    with foreground():
        reply = Session.of(workspace, message.screen).handle(message)
        if "screen" in reply and DrawnParts.of(workspace).need_rerun():
            reply["rerun"] = True
        return to_json(reply)
