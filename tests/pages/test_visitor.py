"""The class benchmark's figures mean something only while its visitors ask for what a browser asks for."""

import json
import re

from event_loop import run
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from student import SCROLLED_DOWN, seated
from websockets.asyncio.client import ClientConnection


def essentials(frame):
    """Return a rerun's fragment, page and widgets, whether it has cached messages, and its trigger."""
    request = BackMsg.FromString(frame).rerun_script
    widgets = {}
    for widget in request.widget_states.widgets:
        widgets[re.sub(r"\$\$ID-\w+-|-[0-9a-f]{12}$", "", widget.id)] = widget  # Ids are random.
        widget.ClearField("id")
    states = {key: json.loads(widget.json_value) for key, widget in widgets.items() if widget.json_value}
    triggers = {key: each.json_trigger_value for key, each in widgets.items() if each.json_trigger_value}
    return {
        "place": (request.fragment_id, request.page_script_hash),
        "widgets": {key: widget for key, widget in widgets.items() if key not in states | triggers},
        "has messages": bool(request.cached_message_hashes),
        "triggers": {key: json.loads(text) for key, text in triggers.items()},
    }


def sent_by_a_student(server, watching, monkeypatch):
    """Return Streamlit's first frame after the student's first click, and the socket's message."""
    frames, send = [], ClientConnection.send

    async def edit():
        async with seated(server, 7, watching) as student:
            await student.at_rest()
            frames.clear()
            student.click()
            await student.at_rest()
            assert not student.visitor.errors

    with monkeypatch.context() as patch:
        patch.setattr(ClientConnection, "send", lambda *call: frames.append(call[1]) or send(*call))
        run(edit())
    return next(frame for frame in frames if isinstance(frame, bytes)), json.loads(frames[0])


def sent_by_a_browser(page, server, height):
    """Return the same for a browser, in a window of this height."""
    frames = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: frames.append(frame)))
    page.set_viewport_size({"width": 1366, "height": height})
    with page.expect_websocket() as opened:
        page.goto(f"{server}/?seed=7")
    right = page.locator('[data-key="map-right"]')
    expect(right).to_have_attribute("data-pending", "0")
    expect(page.locator(".cc-screen")).to_have_attribute("data-live", "true")
    page.get_by_role("heading", name="Downloads").wait_for()
    page.get_by_role("button", name="Add station").click()
    if height > 1000:
        page.get_by_text("proven bound").wait_for()
    with opened.value.expect_event("framesent", lambda frame: b"rerun" in frame) as sent:
        right.locator(".cc-overlay").click(position={"x": 100, "y": 100}, force=True)
    messages = (json.loads(frame) for frame in frames if isinstance(frame, str))
    return sent.value, next(message for message in messages if message["gestures"])


def test_a_student_sends_what_a_browser_sends(visit, server, monkeypatch):
    for watching, height in ([], 768), (SCROLLED_DOWN, 2400):
        frame, message = sent_by_a_browser(visit("_stcore/health"), server, height)
        expected, (own_frame, own) = essentials(frame), sent_by_a_student(server, watching, monkeypatch)
        assert own.keys() == message.keys() and own["gestures"][0].keys() == message["gestures"][0].keys()
        assert essentials(own_frame)["widgets"].keys() == expected["widgets"].keys()
        assert essentials(own_frame) == expected
        assert expected["triggers"] and message["watching"] == watching and len(expected["widgets"]) > 10
