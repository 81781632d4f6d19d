"""A simulated visitor on Compare, which sends the messages that the page's scripts send in a browser.

It edits, drags, and reports which answers are in view.
"""

import asyncio
import contextlib
import json
import time
from collections import Counter
from collections.abc import AsyncIterator
from typing import Any

import numpy as np
from visitor import PATIENCE_S, PROGRESS_S, Visitor, connected, patched
from websockets.asyncio.client import ClientConnection, connect
from websockets.typing import Origin, Subprotocol

from cellclust.answers.answer import QUESTIONS
from cellclust_core import random_network

_FRAME_S = 1 / 60
_SLOWEST_PROGRESS_S = 2.0
AT_THE_TOP: list[str] = []
SCROLLED_DOWN = list(QUESTIONS)
Message = dict[str, Any]


def socket_of(url: str, visitor: Visitor, origin: str | None = None) -> connect:
    path, secret = visitor.components["screen"].data["socket"]
    return connect(
        f"{url.replace('http', 'ws')}/{path}",
        origin=Origin(origin or url),
        subprotocols=[Subprotocol(secret)],
        max_size=None,
        proxy=None,
        ping_interval=None,
        open_timeout=PATIENCE_S,
    )


class Student:
    def __init__(self, visitor: Visitor, socket: ClientConnection, seed: int, watching: list[str]) -> None:
        self.visitor = visitor
        self.waits: list[float] = []
        """The seconds from each edit's click until both updated maps have arrived."""
        self.updates: list[float] = []
        """The seconds between one pair of maps and the next during drags."""
        first = json.loads(visitor.components["screen"].data["spec"])
        self.screen: Message = patched(None, first["screen"])
        self._workspace, self._version = first["workspace"], first["version"]
        self._socket, self._one_message = socket, asyncio.Lock()
        self._watching, self._stations = watching, random_network(100, 200, seed=seed)[0].tolist()
        self._rng = np.random.default_rng([1, seed])
        self._pending: list[tuple[Message, float]] = []
        self._edits = self._messages = 0
        self._progress: Message = {}
        self._progress_s = PROGRESS_S
        self._timers: dict[str, asyncio.TimerHandle] = {}
        self._exchanges: list[asyncio.Task[None]] = []
        visitor.on_component = self._arrived
        if watching or first["progress"]:
            self._refresh()

    def click(self) -> None:
        """Add a station at a random position.

        The edit is sent at once, unless earlier edits are still unanswered.
        """
        x, y = self._rng.uniform(0, 1000, 2).round(2).tolist()
        self._stations.append([x, y])
        self._push({"action": "add", "kind": "stations", "x": x, "y": y})

    async def drag(self, seconds: float) -> None:
        """Drag a station along a straight line for `seconds`, and release it."""
        await self.answered()
        row, end = self._rng.integers(100), self._rng.uniform(0, 1000, 2)
        start, began = np.array(self._stations[row]), time.perf_counter()
        move, last = {"action": "move", "kind": "stations", "x": start[0], "y": start[1]}, began
        while last < began + seconds:
            self._stations[row] = (start + (end - start) * (last - began) / seconds).round(2).tolist()
            move |= dict(zip(("toX", "toY"), self._stations[row], strict=True))
            answer, _ = await asyncio.gather(self._ask(move), asyncio.sleep(_FRAME_S))
            if "preview" not in answer:
                self.visitor.errors.append("A drag got no maps.")
            self.updates.append(time.perf_counter() - last)
            last += self.updates[-1]
        self._push(move)

    async def answered(self) -> None:
        while not all(exchange.done() for exchange in self._exchanges):
            await asyncio.gather(*self._exchanges)

    async def at_rest(self) -> None:
        """Wait until the page has stopped asking for more."""
        visitor, deadline = self.visitor, time.monotonic() + PATIENCE_S
        await self.answered()
        while (self._timers or visitor.polling or visitor.running) and not visitor.errors:
            if time.monotonic() > deadline:
                visitor.errors.append(f"The page was not at rest within {PATIENCE_S} s.")
            await asyncio.sleep(_FRAME_S)
            await self.answered()

    def lost_edits(self) -> int:
        """Count the stations that are missing from the maps, or are not this student's."""
        placed = Counter(map(tuple, np.round(self._stations, 3).tolist()))
        points = (
            self.screen["shared"][side["map"]["points"]["shared"]] for side in self.screen["sides"].values()
        )
        drawn = (Counter(zip(own["stations"]["x"], own["stations"]["y"], strict=True)) for own in points)
        return max(((placed - found) + (found - placed)).total() for found in drawn)

    def leave(self) -> None:
        self.visitor.on_component = lambda key: None
        for name in list(self._timers):
            self._cancel(name)
        for exchange in self._exchanges:
            exchange.cancel()

    def _cancel(self, name: str) -> None:
        if timer := self._timers.pop(name, None):
            timer.cancel()

    def _push(self, gesture: Message) -> None:
        self._edits += 1
        self._pending.append((gesture | {"number": self._edits}, time.perf_counter()))
        if len(self._pending) == 1:
            self._refresh()

    def _refresh(self) -> None:
        self._cancel("progress")
        self._exchanges.append(asyncio.create_task(self._update()))

    async def _ask(self, preview: Message | None) -> Message:
        async with self._one_message:
            self._messages += 1
            message = {
                "id": self._messages,
                "client": "student",
                "workspace": self._workspace,
                "gestures": [] if preview else [gesture for gesture, _ in self._pending],
                "version": self._version,
                "preview": preview,
                "resting": False,
                "hovered": None,
                "watching": self._watching,
                "screen": "",
            }
            await self._socket.send(json.dumps(message))
            reply: Message = json.loads(await self._socket.recv())
            if "screen" in reply:
                self.screen, self._version = patched(self.screen, reply["screen"]), reply["version"]
        return reply

    async def _update(self) -> None:
        """Ask for the screen, until no gesture is pending."""
        while True:
            try:
                reply = await asyncio.wait_for(self._ask(None), PATIENCE_S)
            except TimeoutError:
                self.visitor.errors.append(f"No answer within {PATIENCE_S} s.")
                return
            while self._pending and self._pending[0][0]["number"] <= reply["seen"]:
                self.waits.append(time.perf_counter() - self._pending.pop(0)[1])
            self.visitor.query = self.screen["link"]["query"]
            if reply.get("rerun"):
                self.visitor.running = True
                self.visitor.trigger("storage", "rerun")
            if not self._pending:
                break
        stalled = reply["progress"] and not reply["screen"] and reply["progress"] == self._progress
        self._progress_s = min(1.5 * self._progress_s, _SLOWEST_PROGRESS_S) if stalled else PROGRESS_S
        self._progress = reply["progress"]
        if self._progress and "progress" not in self._timers:
            self._timers["progress"] = asyncio.get_running_loop().call_later(self._progress_s, self._refresh)

    def _arrived(self, key: str) -> None:
        if key == "screen":
            self._refresh()


@contextlib.asynccontextmanager
async def seated(url: str, seed: int, watching: list[str] = AT_THE_TOP) -> AsyncIterator[Student]:
    """Yield a student whose page has loaded, with its own network of the default size."""
    async with connected(url, query=f"seed={seed}") as visitor:
        visitor.has_socket = True
        await visitor.until(lambda: visitor.runs and "screen" in visitor.components)
        if visitor.errors:
            raise RuntimeError(f"Compare did not load: {visitor.errors}")
        async with socket_of(url, visitor) as socket:
            student = Student(visitor, socket, seed, watching)
            try:
                yield student
            finally:
                student.leave()
