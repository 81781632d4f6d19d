"""All code that relies on undocumented parts of Streamlit. Check it before allowing a newer version."""

import asyncio
import gc
import inspect
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from types import ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import streamlit as st
from streamlit import config, delta_generator, net_util, runtime
from streamlit.runtime.media_file_manager import MediaFileManager, MediaFileMetadata
from streamlit.runtime.media_file_storage import MediaFileKind
from streamlit.runtime.scriptrunner import ScriptRunContext, get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile as UploadedFile

_BEFORE_EXPIRY = 0.9
"""The fraction of a disconnected session's lifetime after which it is closed here.

This must happen before the session expires, because Streamlit does not close an expired session.
"""
_COLLECT_AFTER_S = 5.0
_FETCH_WITHIN_S = 30.0
_timers: dict[str, asyncio.TimerHandle] = {}
_waiting_since: WeakKeyDictionary[MediaFileMetadata, float] = WeakKeyDictionary()


def run_server(arguments: list[str], configured: Callable[[], None]) -> None:
    """Do `streamlit run` in this process. `configured` is called once, when the options have been read."""
    from streamlit.web import cli

    def once() -> None:
        disconnect()
        configured()

    disconnect = config.on_config_parsed(once, force_connect=True)
    cli.main(["run", *arguments])


def set_option(name: str, value: Any) -> None:
    """Set one of the server's options, which `st.set_option` refuses to do."""
    config.set_option(name, value)


def forbid_public_address_lookup() -> None:
    """Stop Streamlit from asking a web service for this computer's address to check an unknown origin."""
    net_util.get_external_ip = lambda: None  # type: ignore[assignment]


def avoid_module_search(declaring: ModuleType) -> None:
    """Spare the first page a search through all modules' files, which takes a quarter of a second.

    Streamlit starts one to find out whether it runs without a server, and one to find the module that is
    `declaring` a component. If either remedy stops working, only that time is lost.
    """
    delta_generator._use_warning_has_been_displayed = True
    inspect.modulesbyfile[inspect.getabsfile(declaring)] = declaring.__name__


def origin_is_allowed(origin: str | None, host: str | None) -> bool:
    """Tell whether Streamlit would open its own WebSocket for these headers."""
    from streamlit.web.server.starlette.starlette_websocket import _is_origin_allowed

    return _is_origin_allowed(origin, host)


def server() -> object:
    """Return an object that lives as long as this server does."""
    return runtime.get_instance()


def went_back_or_forward() -> bool:
    """Tell whether the browser's Back or Forward button caused this run.

    A changed query does not prove that, because the URL lags behind fast edits.
    """
    context = get_script_run_ctx()
    return context is not None and context.is_history_navigation


def presence() -> Callable[[], bool]:
    """Return a function that tells whether this visitor is still connected, on any page.

    Any thread may call the function.
    """
    context = get_script_run_ctx()
    visitor = context.session_id if context else ""
    return lambda: not runtime.exists() or runtime.get_instance().is_active_session(visitor)


def _later(name: str, seconds: float, *call: Any) -> None:
    """Schedule a call after `seconds`, and cancel any earlier one with the same name."""
    if name in _timers:
        _timers[name].cancel()
    _timers[name] = asyncio.get_running_loop().call_later(seconds, *call)


def _left(visit: ScriptRunContext) -> None:
    # Only the server's own thread, where a connection ends, has a running loop.
    with suppress(RuntimeError):
        seconds = _BEFORE_EXPIRY * st.get_option("server.disconnectedSessionTTL")
        _later(visit.session_id, seconds, _close, visit)


def _close(visit: ScriptRunContext) -> None:
    session = visit.session_id
    del _timers[session]
    if not runtime.get_instance().is_active_session(session):
        runtime.get_instance().close_session(session)
        # The server references the last session that it wrote to, even a closed one, so empty it.
        for key in visit.session_state.filtered_state:
            del visit.session_state[key]
        # A widget's callback can refer to the workspace too.
        visit.session_state._state._new_widget_state.widget_metadata.clear()
        visit.fragment_storage.clear()
        # A workspace and its pages' state form a reference cycle. The collection is delayed, so that one is
        # enough when a whole class leaves.
        _later("collect", _COLLECT_AFTER_S, _collect)


def _collect() -> None:
    # The workspace becomes garbage only once a first pass has freed what the session left behind.
    gc.collect()
    gc.collect()


@st.cache_resource(scope="session", on_release=_left, show_spinner=False)
def _visit() -> ScriptRunContext | None:
    return get_script_run_ctx()


def release_after_leaving() -> None:
    """Arrange for this visitor's data to be freed after the visitor leaves.

    Otherwise Streamlit would retain it, including uploads, until a later visitor leaves too.
    """
    if get_script_run_ctx():
        _visit()


def _unwanted_files(manager: MediaFileManager) -> set[str]:
    unwanted, now = MediaFileManager._get_inactive_file_ids(manager), time.monotonic()
    for name in list(unwanted):
        if (file := manager._file_metadata[name]).kind == MediaFileKind.DOWNLOADABLE:
            file.mark_for_delete()
            if now - _waiting_since.setdefault(file, now) < _FETCH_WITHIN_S:
                unwanted.remove(name)
    return unwanted


def hold_downloads() -> None:
    """Give the browser time to fetch the files that download buttons generate.

    Streamlit deletes such a file once any two runs have ended, including other visitors' runs. In a class,
    that happens before the browser can request it.
    """
    if runtime.exists():
        manager = runtime.get_instance().media_file_mgr
        manager._get_inactive_file_ids = partial(_unwanted_files, manager)  # type: ignore[method-assign]
