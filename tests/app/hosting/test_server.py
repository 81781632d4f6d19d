"""How a real server sets itself up: its URL, its origins, its open files and its imports."""

import os
import re
import subprocess
import sys
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest
from event_loop import run
from reading import refusal
from serving import ROOT, served
from student import seated, socket_of
from websockets.asyncio.client import connect
from websockets.exceptions import InvalidStatus

pytestmark = pytest.mark.slow
# Streamlit is told this computer's own address, so that it has no reason to open any connection.
GUARDED = """import resource, sys
from streamlit import net_util
from cellclust_app.cli import main
def forbid(event, arguments):
    if event in ("socket.connect", "socket.gethostbyname") or event == "socket.getaddrinfo" and arguments[0]:
        print("Outward call:", arguments, flush=True)
        raise OSError
net_util._internal_ip = "127.0.0.5"
sys.addaudithook(forbid)
resource.setrlimit(resource.RLIMIT_NOFILE, (256, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
main()
"""
VARIABLES = {
    "STREAMLIT_SERVER_BASE_URL_PATH": "/week/3/",
    "STREAMLIT_SERVER_CORS_ALLOWED_ORIGINS": "https://listed.test",
    "STREAMLIT_BROWSER_SERVER_ADDRESS": "named.test",
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """The URL that it printed, its process and its log."""
    if sys.platform != "linux":
        pytest.skip("it reads another process's limits")
    log = tmp_path_factory.mktemp("server") / "log"
    with served(log, (sys.executable, "-c", GUARDED), variables=VARIABLES) as (_, process):
        yield re.search(r"starting at (\S+)", log.read_text())[1], psutil.Process(process.pid), log
    assert not re.search("Traceback|Outward call", log.read_text())


def test_the_printed_url_has_the_base_path_and_the_health_check_finds_it(server):
    url = urlsplit(server[0])
    connection = HTTPConnection(url.netloc)
    connection.request("GET", url.path)
    assert (url.path, connection.getresponse().status) == ("/week/3/", 200)
    words = [sys.executable, "-m", "cellclust_app.hosting.health"]
    for variables, status in ((VARIABLES, 0), ({}, 1)):
        environment = os.environ | variables | {"PORT": str(url.port)}
        assert subprocess.run(words, cwd=ROOT, env=environment).returncode == status


def test_the_limit_on_open_files_is_raised(server):
    soft, hard = server[1].rlimit(psutil.RLIMIT_NOFILE)
    assert soft == min(10_240, hard) > 256


def test_our_socket_accepts_the_origins_that_streamlit_does_and_logs_a_refusal_once(server):
    url, log = server[0].removesuffix("/"), server[2]
    accepted = ["http://localhost:9", "http://127.0.0.5", "http://listed.test:81", "https://named.test"]

    async def opens(socket):
        try:
            async with socket:
                return True
        except InvalidStatus:
            return False

    async def story():
        async with seated(url, 0) as student:
            for origin in [*accepted, "http://elsewhere.test", "http://elsewhere.test"]:
                stream = connect(f"ws{url[4:]}/_stcore/stream", origin=origin, proxy=None)
                outcomes = await opens(stream), await opens(socket_of(url, student.visitor, origin))
                assert outcomes == (origin in accepted,) * 2, origin

    run(story())
    assert len(re.findall("Refused the WebSocket.*elsewhere.test.*--public-url", log.read_text())) == 1


@pytest.mark.parametrize("url", ["example.test", "ftp://example.test", "https://", "http://a.test:port"])
def test_a_wrong_public_url_is_named(url, capsys):
    assert "must be a URL such as" in refusal(capsys, "--public-url", url)


def imported_by(script):
    words = [sys.executable, "-c", f"{script}\nimport sys; print(*sys.modules)"]
    return set(subprocess.check_output(words, cwd=ROOT, text=True).split())


def test_the_server_can_listen_before_the_numerics_are_imported():
    assert not imported_by("import app, cellclust_app.cli.serve") & {"numba", "scipy", "pandas"}


def test_the_first_screen_needs_no_file_reader():
    modules = imported_by(
        "from streamlit.testing.v1 import AppTest\n"
        "assert not AppTest.from_file('app.py', default_timeout=600).run().exception"
    )
    assert "cellclust.workspace.screen" in modules
    assert not modules & {
        "cellclust_core.io.reader",
        "pandas",
        "pyproj",
        "matplotlib",
        "sklearn",
        "scipy.optimize",
    }


@pytest.mark.skipif(os.name != "posix", reason="it needs a shell")
@pytest.mark.parametrize("closing", [">&-", ">&- 2>&- <&-"])
def test_a_closed_output_gives_no_traceback(closing, tmp_path):
    (tmp_path / "sites.csv").write_text("id,x,y\nA,0,0\nB,500,300")
    command = f"'{sys.executable}' -m cellclust_app inspect '{tmp_path}/sites.csv' {closing}"
    done = subprocess.run(command, shell=True, cwd=ROOT, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
