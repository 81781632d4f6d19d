"""Import the app while the first browser is loading Streamlit's own page.

Both take a second or two, so the server starts to listen before it has imported the numerics. One thread then
imports them, and WebSocket connections wait for it. No page runs before its WebSocket is open, so no two
threads import the same package at once, which can leave one of them with a half-initialised module.
"""

import asyncio
import contextlib
import gc
import threading
from collections.abc import AsyncIterator
from importlib import import_module

import streamlit as st
from starlette.middleware import Middleware
from starlette.routing import WebSocketRoute
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocket

from cellclust_app.common.navigation import SOCKET_PATH

_FIRST_PAGE = (
    "cellclust_app.common.shell",
    "cellclust_app.browser.screen_host",
    "cellclust_app.compare.sidebar",
    "cellclust_app.compare.tour_editor",
    "cellclust_app.results.panel",
)
_imported = threading.Event()


@contextlib.asynccontextmanager
async def lifespan(app: object) -> AsyncIterator[None]:
    threading.Thread(target=_load, name="cellclust-import", daemon=True).start()
    yield


def _load() -> None:
    # Importing makes many objects and little garbage, so collections would only slow it down.
    gc.disable()
    try:
        for name in _FIRST_PAGE:
            import_module(name)
        import_module("cellclust.workspace.kernels").compile_in_background()
    finally:
        gc.freeze()
        gc.set_threshold(20_000, 20, 20)
        gc.enable()
        _imported.set()


def _waiting_for_imports(app: ASGIApp) -> ASGIApp:
    async def handle(scope: Scope, receive: Receive, send: Send) -> None:
        while scope["type"] == "websocket" and not _imported.is_set():
            await asyncio.sleep(0.02)
        await app(scope, receive, send)

    return handle


def middleware() -> Middleware:
    return Middleware(_waiting_for_imports)


def socket_route() -> WebSocketRoute:
    async def serve(socket: WebSocket) -> None:
        await import_module("cellclust_app.browser.socket").serve(socket)

    base = st.get_option("server.baseUrlPath").strip("/")
    return WebSocketRoute(f"/{base}/{SOCKET_PATH}" if base else f"/{SOCKET_PATH}", serve)
