import asyncio
import sys
import time
from types import SimpleNamespace

import pytest
from event_loop import run
from serving import served
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.runtime.state import SafeSessionState, SessionState
from student import seated
from websockets.sync.client import connect

from cellclust_app.common import streamlit_internals as leaving

WATCHED = """
from cellclust_app.cli import main
from cellclust_app.common import streamlit_internals as leaving
from cellclust.workspace import state as workspace
leaving._COLLECT_AFTER_S = 0.5
workspace.Workspace.__del__ = lambda self: print("workspace freed", flush=True)
main()
"""


def test_only_a_visitor_who_stays_away_is_closed(monkeypatch):
    async def leave():
        closed, done = [], asyncio.Event()
        server = SimpleNamespace(is_active_session="came back".__eq__, close_session=closed.append)
        monkeypatch.setattr(leaving.runtime, "get_instance", lambda: server)
        monkeypatch.setattr(leaving, "gc", SimpleNamespace(collect=done.set))
        monkeypatch.setattr(leaving, "_BEFORE_EXPIRY", 0)
        monkeypatch.setattr(leaving, "_COLLECT_AFTER_S", 0)
        for session in ("came back", "gone", "gone"):
            leaving._left(
                SimpleNamespace(
                    session_id=session,
                    session_state=SafeSessionState(SessionState(), lambda: None),
                    fragment_storage={},
                )
            )
        await asyncio.wait_for(done.wait(), 60)
        return closed

    assert run(leave()) == ["gone"]


def look_at_data(url):
    visit = BackMsg()
    visit.rerun_script.page_name = "data"
    with connect(url.replace("http", "ws") + "/_stcore/stream", proxy=None) as socket:
        socket.send(visit.SerializeToString())
        while b"Save the scenario" not in socket.recv(120):
            pass


def drag_on_compare(url):
    async def drag():
        async with seated(url, 1) as student:
            await student.drag(0.2)
            await student.at_rest()

    run(drag())


@pytest.mark.slow
@pytest.mark.parametrize("visit", [look_at_data, drag_on_compare])
def test_a_real_server_frees_the_workspace_of_its_last_visitor(tmp_path, monkeypatch, visit):
    monkeypatch.setenv("STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL", "4")
    log = tmp_path / "log"
    with served(log, (sys.executable, "-c", WATCHED)) as (url, _):
        visit(url)
        deadline = time.monotonic() + 120
        while "workspace freed" not in log.read_text():
            assert time.monotonic() < deadline
            time.sleep(0.1)
