import os

import pytest
from playwright.sync_api import expect, sync_playwright
from programs import required
from serving import BROWSER_FLAGS, find_chromium, served
from tile_server import TileServer

# Long enough for a first visit, which compiles.
PATIENCE_MS = int(os.environ.get("CELLCLUST_PATIENCE_S", 120)) * 1000
# As behind a proxy that passes on only Streamlit's own WebSocket.
NO_SOCKET = """window.WebSocket = class extends WebSocket {
    constructor(url, protocols) { super(String(url).replace("live-maps", "refused"), protocols); }
}"""


@pytest.fixture(scope="session")
def browser():
    path = required(find_chromium(), "no Chromium on PATH or in CELLCLUST_CHROMIUM")
    expect.set_options(timeout=PATIENCE_MS)
    # Every name under .test is this computer, but to the browser it is not localhost.
    flags = [*BROWSER_FLAGS, "--host-resolver-rules=MAP *.test 127.0.0.1"]
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=flags)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server_log(tmp_path_factory):
    return tmp_path_factory.mktemp("server") / "log.txt"


@pytest.fixture(scope="session")
def tile_server():
    """Every server of these tests takes its street map from here."""
    with TileServer() as tiles, pytest.MonkeyPatch.context() as patch:
        patch.setenv("CELLCLUST_TILE_URL", tiles.template)
        yield tiles


@pytest.fixture(scope="session")
def server(browser, server_log, tile_server):
    with served(server_log) as (url, _):
        yield url


@pytest.fixture
def visit(browser, server, server_log):
    """`visit("data")` or `visit("?clusters=5", color_scheme="dark")` opens a page as a new visitor.

    Each test also fails on a traceback, a script error, or a request to any server that `also` does not name.
    """
    contexts, faults, logged = [], [], server_log.stat().st_size

    def check_request(request, also):
        if not request.url.removeprefix("blob:").startswith((server, "data:", *also)):
            faults.append(f"request to {request.url}")

    def open_page(path="", also=(), socket=True, **options):
        contexts.append(browser.new_context(**{"viewport": {"width": 1366, "height": 768}, **options}))
        page = contexts[-1].new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.on("request", lambda request: check_request(request, also))
        page.on("pageerror", lambda error: faults.append(f"script error: {error.stack}"))
        if not socket:
            page.add_init_script(NO_SOCKET)
        page.goto(f"{server}/{path}")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults
    assert "Traceback" not in server_log.read_bytes()[logged:].decode(errors="replace")
