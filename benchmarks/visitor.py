"""A visitor without a browser: it speaks Streamlit's protocol, so that thirty fit beside the server."""

import asyncio
import json
from collections.abc import Callable
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection

_PATIENCE_S = 180


class Visitor:
    def __init__(self, socket: ClientConnection, page: str = "", query: str = "") -> None:
        self.components: dict[str, dict[str, Any]] = {}
        """By key, the latest data of each map and chart, with its widget's id."""
        self.buttons: dict[str, str] = {}
        self.progress = ""
        self.errors: list[str] = []
        self.runs = 0
        self._socket, self._page, self._query = socket, page, query
        self._news = asyncio.Condition()
        self._timers: dict[str, asyncio.Task[None]] = {}
        self._listener = asyncio.create_task(self._listen())

    async def rerun(self, widget: str = "", fragment: str = "", **value: Any) -> None:
        message = BackMsg()
        state = message.rerun_script
        state.page_name, state.query_string = self._page, self._query
        state.fragment_id, state.is_auto_rerun = fragment, bool(fragment)
        if widget:
            state.widget_states.widgets.add(id=widget, **value)
        await self._socket.send(message.SerializeToString())

    async def until(self, holds: Callable[[], object]) -> None:
        async with asyncio.timeout(_PATIENCE_S), self._news:
            await self._news.wait_for(lambda: holds() or self.errors)

    def leave(self) -> None:
        self._listener.cancel()
        self._stop_timers()

    def _stop_timers(self) -> None:
        while self._timers:
            self._timers.popitem()[1].cancel()

    async def _poll(self, fragment: str, seconds: float) -> None:
        while True:
            await asyncio.sleep(seconds)
            await self.rerun(fragment=fragment)

    async def _listen(self) -> None:
        async for data in self._socket:
            assert isinstance(data, bytes)
            self._read(ForwardMsg.FromString(data))
            async with self._news:
                self._news.notify_all()

    def _read(self, message: ForwardMsg) -> None:
        kind, element = message.WhichOneof("type"), message.delta.new_element
        if kind == "new_session" and not message.metadata.run.fragment_ids:
            self._stop_timers()
        elif kind == "auto_rerun" and (fragment := message.auto_rerun.fragment_id) not in self._timers:
            self._timers[fragment] = asyncio.create_task(self._poll(fragment, message.auto_rerun.interval))
        elif kind == "stop_auto_rerun":
            for fragment in self._timers.keys() & set(message.stop_auto_rerun.fragment_ids):
                self._timers.pop(fragment).cancel()
        elif kind == "script_finished":
            self.runs += 1
        elif element.HasField("bidi_component"):
            component = element.bidi_component
            data = json.loads(component.json or component.mixed.json)
            self.components[data["key"]] = data | {"id": component.id}
        elif element.HasField("button"):
            self.buttons[element.button.label] = element.button.id
        elif element.HasField("progress"):
            self.progress = element.progress.text
        elif element.HasField("exception"):
            self.errors.append(element.exception.message)
