"""A simulated visitor that speaks Streamlit's protocol without a browser.

It is light enough that a hundred can run beside the server. It sends what Chromium sends, which
tests/pages/test_visitor.py verifies: every widget's value, the fragment that a widget belongs to, the hashes
of its cached messages, and the reruns that timers ask for.
"""

import asyncio
import base64
import contextlib
import json
from collections.abc import AsyncIterator, Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Element_pb2 import Element
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import ClientConnection, connect

PATIENCE_S, PROGRESS_S = 180, 0.4
_CACHE_RUNS = 2
"""A browser drops a cached message after this many runs have not used it."""


@dataclass
class _Shown:
    element: Element
    fragment: str
    run: str


@dataclass
class Component:
    id: str
    fragment: str
    data: dict[str, Any]


class Visitor:
    def __init__(self, socket: ClientConnection, page: str = "", query: str = "") -> None:
        self.components: dict[str, Component] = {}
        """The latest state of each map, chart and other component, by key."""
        self.errors: list[str] = []
        self.screen: Any = None
        """Compare's screen, with the replies that came through Streamlit applied to it."""
        self.has_socket = False
        """Whether a socket follows the screen, so that this visitor need not ask for progress."""
        self.runs = 0
        self._message: dict[str, Any] = {"id": 0, "client": "visitor", "preview": None}
        self.running = False
        self.on_component: Callable[[str], None] = lambda key: None
        self._socket, self._page, self._page_hash, self.query = socket, page, "", query
        self._run, self._fragments = "", list[str]()
        self._shown: dict[tuple[int, ...], _Shown] = {}
        self._values: dict[str, WidgetState] = {}
        self._popovers: set[tuple[int, ...]] = set()
        self._cache: dict[str, tuple[ForwardMsg, int]] = {}
        self._ages: dict[str, int] = {}
        """How often each fragment has run."""
        self._timers: dict[str, asyncio.Task[None]] = {}
        self._outbox: asyncio.Queue[bytes] = asyncio.Queue()
        self._news = asyncio.Event()

    @property
    def polling(self) -> bool:
        return bool(self._timers)

    def elements(self, kind: str) -> list[Any]:
        """Return the elements of one kind, such as "button", that are on the page now."""
        elements = (shown.element for shown in self._shown.values())
        return [getattr(element, kind) for element in elements if element.WhichOneof("type") == kind]

    def rerun(self, fragment: str = "", timed: bool = False, trigger: WidgetState | None = None) -> None:
        message = BackMsg()
        state = message.rerun_script
        state.query_string, state.page_script_hash = self.query, self._page_hash
        state.page_name = "" if self._page_hash else self._page
        state.fragment_id, state.is_auto_rerun = fragment, timed
        state.context_info.color_scheme = "light"
        state.cached_message_hashes.extend(self._cache)
        state.widget_states.widgets.extend(self._values.values())
        if trigger:
            state.widget_states.widgets.append(trigger)
        self._outbox.put_nowait(message.SerializeToString())

    def press(self, label: str) -> None:
        """Press the first button whose label contains `label`."""
        shown = next(s for s in self._shown.values() if label.lower() in s.element.button.label.lower())
        self.rerun(shown.fragment, trigger=WidgetState(id=shown.element.button.id, trigger_value=True))

    def set_state(self, key: str, name: str, value: Any) -> None:
        """Do what `setStateValue` does in a component's script."""
        component = self.components[key]
        self._values[component.id] = WidgetState(id=component.id, json_value=json.dumps({name: value}))
        self.rerun(component.fragment)

    def trigger(self, key: str, name: str) -> None:
        """Do what `setTriggerValue(name, true)` does in a component's script."""
        component, events = self.components[key], json.dumps([{"event": name, "value": True}])
        state = WidgetState(id=f"$$STREAMLIT_INTERNAL_KEY_{component.id}__events", json_trigger_value=events)
        self.rerun(component.fragment, trigger=state)

    def ask(self, gestures: Sequence[dict[str, Any]] = ()) -> None:
        """Send Compare's workspace a message through Streamlit, as a page without the socket does."""
        self._message["id"] += 1
        self.set_state("screen", "message", self._message | {"gestures": list(gestures)})

    def _take_reply(self, reply: dict[str, Any]) -> None:
        self.screen = patched(self.screen, reply["screen"])
        self._message |= {"workspace": reply["workspace"], "version": reply["version"]}
        if reply["progress"] and not self.has_socket:
            asyncio.get_running_loop().call_later(PROGRESS_S, self.ask)

    async def until(self, holds: Callable[[], object]) -> None:
        """Wait until `holds()` is true, or there is an error. A timeout is recorded as an error."""
        try:
            async with asyncio.timeout(PATIENCE_S):
                while not (holds() or self.errors):
                    self._news.clear()
                    await self._news.wait()
        except TimeoutError:
            self.errors.append(f"No answer within {PATIENCE_S} s.")

    async def converse(self) -> None:
        """Send and receive until cancelled."""
        sender = asyncio.create_task(self._send())
        try:
            async for data in self._socket:
                assert isinstance(data, bytes)
                self._read(ForwardMsg.FromString(data))
                self._news.set()
            self.errors.append("The server hung up.")
        except Exception as error:
            self.errors.append(repr(error))
        finally:
            sender.cancel()
            self._stop_timers(list(self._timers))
            self._news.set()

    async def _send(self) -> None:
        while True:
            await self._socket.send(await self._outbox.get())

    def _stop_timers(self, fragments: list[str]) -> None:
        for fragment in self._timers.keys() & fragments:
            self._timers.pop(fragment).cancel()

    async def _poll(self, fragment: str, seconds: float) -> None:
        while True:
            await asyncio.sleep(seconds)
            self.rerun(fragment, timed=True)

    def _read(self, message: ForwardMsg) -> None:
        metadata = message.metadata
        if message.ref_hash or metadata.cacheable:
            name = message.ref_hash or message.hash
            message = self._cache[name][0] if message.ref_hash else message
            self._cache[name] = message, self._ages.get(message.delta.fragment_id, 0)
        match message.WhichOneof("type"):
            case "new_session":
                self.running, self._run = True, metadata.run.script_run_id
                self._fragments = list(metadata.run.fragment_ids)
                if not self._fragments:
                    self._stop_timers(list(self._timers))
            case "navigation":
                self._page_hash = message.navigation.page_script_hash
            case "page_info_changed":
                self.query = message.page_info_changed.query_string
            case "auto_rerun" if (fragment := message.auto_rerun.fragment_id) not in self._timers:
                self._timers[fragment] = asyncio.create_task(
                    self._poll(fragment, message.auto_rerun.interval)
                )
            case "stop_auto_rerun":
                self._stop_timers(list(message.stop_auto_rerun.fragment_ids))
            case "script_finished" if message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                self._finish()
            case "delta":
                shown = _Shown(message.delta.new_element, message.delta.fragment_id, self._run)
                self._shown[tuple(metadata.delta_path)] = shown
                if message.delta.add_block.HasField("popover"):
                    self._popovers.add(tuple(metadata.delta_path))
                # A browser builds the content of a popover only when it is opened.
                if tuple(metadata.delta_path)[:-1] not in self._popovers:
                    self._take_in(shown)

    def _take_in(self, shown: _Shown) -> None:
        element = shown.element
        if element.HasField("bidi_component"):
            sent = element.bidi_component
            key = sent.id.split("-", 2)[2]
            [data] = json.loads(sent.json)
            self.components[key] = Component(sent.id, shown.fragment, data)
            if key == "screen" and data["spec"]:
                self._take_reply(json.loads(data["spec"]))
            self.on_component(key)
        elif element.HasField("exception"):
            self.errors.append(element.exception.message)
        elif element.alert.format == Alert.ERROR:
            self.errors.append(element.alert.body)
        elif (state := _first_value(element)) is not None:
            self._values.setdefault(state.id, state)

    def _finish(self) -> None:
        """Drop what the run did not send again."""
        self.running, self.runs = False, self.runs + 1
        self._shown = {
            path: shown
            for path, shown in self._shown.items()
            if shown.run == self._run or (self._fragments and shown.fragment not in self._fragments)
        }
        kinds = ((shown.element, shown.element.WhichOneof("type")) for shown in self._shown.values())
        ids = {getattr(getattr(element, kind), "id", "") for element, kind in kinds if kind}
        self._values = {id: state for id, state in self._values.items() if id in ids}
        for fragment in self._fragments or {"", *(old.delta.fragment_id for old, _ in self._cache.values())}:
            self._ages[fragment] = self._ages.get(fragment, 0) + 1
        self._cache = {
            name: (message, used)
            for name, (message, used) in self._cache.items()
            if self._ages.get(message.delta.fragment_id, 0) - used <= _CACHE_RUNS
        }


def patched(value: Any, patch: list[list[Any]]) -> Any:
    """Apply a patch from the workspace to decoded JSON, as web/patch.js does."""
    for path, *change in patch:
        value = _changed(value, path, change)
    return value


def _changed(value: Any, path: list[Any], change: list[Any]) -> Any:
    if not path and len(change) == 1:
        return change[0]
    if not path:
        numbers = unpacked(value).copy()
        for index, number in zip(*change, strict=True):
            numbers[index] = number
        return numbers
    (key, *rest), value = path, value.copy()
    if rest or len(change) == 2:
        value[key] = _changed(value[key], rest, change)
    elif isinstance(value, list):
        value[key : key + 1 if change else None] = change
    elif change:
        value[key] = change[0]
    else:
        del value[key]
    return value


def unpacked(numbers: Any) -> list[Any]:
    """Return a list of numbers, which the server may have packed as base64."""
    if isinstance(numbers, list):
        return numbers
    return np.frombuffer(base64.b64decode(numbers["bdata"]), f"<{numbers['dtype']}").tolist()


def _first_value(element: Element) -> WidgetState | None:
    """Return the state that a browser reports for a widget that nobody has touched."""
    kind = element.WhichOneof("type")
    widget: Any = getattr(element, kind) if kind else None
    value: dict[str, Any]
    match kind:
        case "checkbox":
            value = {"bool_value": widget.default}
        case "number_input" | "selectbox" | "radio" if not widget.HasField("default"):
            value = {}
        case "number_input" if widget.data_type == widget.INT:
            value = {"int_value": int(widget.default)}
        case "number_input":
            value = {"double_value": widget.default}
        case "selectbox" | "radio":
            value = {"string_value": widget.options[widget.default]}
        case "slider" if not widget.options:
            value = {"double_array_value": {"data": widget.default}}
        case "file_uploader":
            value = {"file_uploader_state_value": {}}
        case _:
            return None
    return WidgetState(id=widget.id, **value)


@contextlib.asynccontextmanager
async def connected(url: str, page: str = "", query: str = "") -> AsyncIterator[Visitor]:
    """Connect a visitor to the server, request its page, and yield the visitor."""
    address = f"{url.replace('http', 'ws')}/_stcore/stream"
    async with connect(
        address, max_size=None, proxy=None, ping_interval=None, open_timeout=PATIENCE_S
    ) as socket:
        visitor = Visitor(socket, page, query)
        conversation = asyncio.create_task(visitor.converse())
        try:
            visitor.rerun()
            yield visitor
        finally:
            conversation.cancel()
