"""The workspace's socket, on a real server: whom it serves, and what it refuses."""

import asyncio
import json

import pytest
from event_loop import run
from serving import served
from student import socket_of
from visitor import connected, patched
from websockets.exceptions import ConnectionClosedError, InvalidStatus

from cellclust_app.browser.socket import LONGEST_MESSAGE, MOST_A_SECOND

pytestmark = pytest.mark.slow
ADD = {"action": "add", "kind": "users", "x": 5, "y": 5, "number": 1}


@pytest.fixture(scope="module")
def talk(tmp_path_factory):
    """`talk(story)` runs `story(url, visitor)` for a visitor whose page has loaded."""
    log = tmp_path_factory.mktemp("socket") / "log"

    async def tell(story):
        async with connected(url) as visitor:
            await visitor.until(lambda: visitor.runs)
            await asyncio.wait_for(story(url, visitor), 120)

    with served(log) as (url, _):
        yield lambda story: run(tell(story))
    assert "Traceback" not in log.read_text()


def message(id=1, gestures=(), preview=None, workspace="", version=0):
    parts = {"gestures": gestures, "preview": preview, "workspace": workspace, "version": version}
    return json.dumps({"id": id, "client": "c", **parts})


def workspace_of(visitor):
    return visitor.components["screen"].data["workspace"]


async def ask(socket, visitor, **parts):
    await socket.send(message(workspace=workspace_of(visitor), **parts))
    return json.loads(await socket.recv())


async def census(socket, visitor, **parts):
    return patched(None, (await ask(socket, visitor, **parts))["screen"])["census"]


def test_a_wrong_secret_is_refused(talk):
    async def story(url, visitor):
        visitor.components["screen"].data["socket"][1] = "0" * 32
        with pytest.raises(InvalidStatus, match="403"):
            await socket_of(url, visitor)

    talk(story)


def test_an_edit_is_made_once_and_only_for_its_own_visitor(talk):
    async def story(url, visitor):
        async with connected(url) as other, socket_of(url, visitor) as own:
            await other.until(lambda: other.runs)
            for _ in range(2):
                assert "201 users" in await census(own, visitor, gestures=[ADD])
            async with socket_of(url, other) as theirs:
                assert "200 users" in await census(theirs, other)

    talk(story)


@pytest.mark.parametrize(
    "sent",
    [
        [message() + " " * LONGEST_MESSAGE],
        [message()] * (3 * MOST_A_SECOND),
        ["{"],
        [b"{}"],
        [message(gestures=[{"number": "1"}])],
    ],
    ids=["too long", "too fast", "no JSON", "no text", "no number"],
)
def test_what_no_page_sends_closes_the_socket(talk, sent):
    async def story(url, visitor):
        async with socket_of(url, visitor) as socket:
            with pytest.raises(ConnectionClosedError, match="1008"):
                for text in sent:
                    await socket.send(text)
                async for _ in socket:
                    pass

    talk(story)


def test_only_the_latest_position_of_a_drag_is_answered(talk):
    async def story(url, visitor):
        async with socket_of(url, visitor) as socket:
            version, replies = (await ask(socket, visitor))["version"], []
            for count in range(1, 51):
                held = {"action": "set", "name": "clusters", "value": count}
                await socket.send(message(count, [], held, workspace_of(visitor), version))
            while not replies or replies[-1]["id"] < 50:
                replies.append(json.loads(await socket.recv()))
            assert len(replies) < 50 and "preview" in replies[-1]

    talk(story)


def test_a_rerun_is_asked_for_only_when_streamlits_part_of_the_page_has_changed(talk):
    async def story(url, visitor):
        gestures = [
            {"action": "layer", "layer": "rate"},
            ADD,  # The sidebar now says that the network is edited.
            ADD | {"x": 9},
            {"action": "set", "name": "clusters", "value": 12},
            {"action": "set", "name": "right", "value": "refined"},
            {"action": "set", "name": "clusters", "value": 0},  # This is refused with a notice.
        ]
        async with socket_of(url, visitor) as socket:
            replies = [
                await ask(socket, visitor, gestures=[gesture | {"number": number}])
                for number, gesture in enumerate(gestures, 1)
            ]
        assert ["rerun" in reply for reply in replies] == [False, True, False, False, True, True]

    talk(story)
