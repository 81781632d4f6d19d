"""The workspace's behaviour, through the messages that a browser sends."""

import subprocess
import sys

import numpy as np
import pytest
from messages import Page, labels, plain

from cellclust import evaluate, generate_scenario
from cellclust.figures.layers import LAYERS
from cellclust.workspace import kernels, runner
from cellclust.workspace.protocol import Message
from cellclust_core.model import editing

SCENARIO = generate_scenario()
ADD = {"action": "add", "kind": "users", "x": 5, "y": 5}


def move(kind="stations", to=(500, 480)):
    x, y = getattr(SCENARIO.network, kind).xy[0].round(3)
    return {"action": "move", "kind": kind, "x": x, "y": y, "toX": to[0], "toY": to[1]}


def set_to(name, value):
    return {"action": "set", "name": name, "value": value}


@pytest.fixture(autouse=True)
def fast_enough(monkeypatch):
    """Whether a side updates live depends on how long it took."""
    monkeypatch.setattr(runner, "_LIVE_S", np.inf)


@pytest.mark.slow
def test_the_workspace_loads_without_streamlit():
    code = "import sys, cellclust.workspace.protocol; sys.exit('streamlit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_both_maps_share_one_set_of_points_and_cells_and_have_their_methods_labels():
    screen = Page().screen
    assert len(screen["shared"]) == 2
    for side, method in (("left", "dot-product"), ("right", "spectral")):
        assert labels(screen, side) == evaluate(SCENARIO, method).labels.tolist()


def test_a_gesture_that_arrives_twice_is_applied_once():
    page = Page()
    for _ in range(2):
        reply = page.send(gestures=[ADD | {"number": 1}])
    assert reply["seen"] == 1 and "201 users" in page.screen["census"]
    page.send(gestures=[ADD | {"number": 1}, ADD | {"number": 2, "x": 9}])
    assert "202 users" in page.screen["census"]


def test_after_a_restart_the_link_brings_the_edits_back_and_an_old_message_is_not_applied_again():
    before = Page()
    before.do(**ADD)
    after = Page(before.query)
    reply = after.send(workspace=before.workspace.id, gestures=[ADD | {"number": 1}])
    assert (reply["workspace"], reply["seen"]) == (after.workspace.id, 0)
    assert "201 users" in after.screen["census"]


def test_a_browser_that_missed_a_reply_gets_the_whole_screen():
    page = Page()
    missed = page.version
    page.do(**ADD)
    assert all(path for path, *_ in page.reply["screen"])
    [[path, screen]] = page.send(version=missed, preview=move())["screen"]
    assert path == [] and "201 users" in screen["census"]


def test_patches_add_up_to_the_whole_screen():
    page = Page()
    gestures = [
        move(),
        set_to("clusters", 40),
        {"action": "inspect", "kind": "land", "x": 400, "y": 400},
        *({"action": "layer", "layer": layer} for layer in LAYERS),
        set_to("dist_max", 90),
        set_to("clusters", 101),
        {"action": "undo"},
        {"action": "start", "side": "left"},
        {"action": "clear"},
        ADD,
    ]
    for gesture in gestures:
        patched = plain(page.do(**gesture))
        page.send(version=0)
        assert patched == plain(page.screen), gesture


def test_an_unchanged_screen_is_an_empty_patch():
    page = Page()
    version = page.version
    assert (page.send()["screen"], page.version) == ([], version)


@pytest.mark.parametrize("kind", editing.KINDS)
def test_a_preview_has_the_true_labels_and_changes_nothing(kind):
    page = Page()
    before, moved = page.version, SCENARIO.edited(editing.moved(SCENARIO.network, kind, 0, (500, 480)))
    assert labels(page.preview(**move(kind)), "right") == evaluate(moved, "spectral").labels.tolist()
    assert page.send()["version"] == before and not page.screen["tools"]["canUndo"]


def test_a_change_of_m_sends_neither_points_nor_cells():
    page = Page()
    for parts in (
        {"preview": set_to("clusters", 12)},
        {"gestures": [set_to("clusters", 12) | {"number": 1}]},
    ):
        reply = page.send(**parts)
        assert {"sides"} <= {path[0] for path, *_ in reply.get("preview") or reply["screen"]} - {"shared"}
        assert "triangles" not in str(reply) and "S100" not in str(reply)


@pytest.mark.parametrize(
    "gesture",
    [set_to("clusters", "many"), set_to("alpha", [1]), set_to("seed", 3), set_to("left", "refined"), ADD],
)
def test_what_cannot_be_dragged_has_no_preview(gesture):
    page = Page()
    assert "preview" not in page.send(preview=gesture)
    assert page.send()["screen"] == [] and not page.workspace.notices


def test_a_refused_gesture_is_acknowledged_and_explained():
    page = Page()
    page.do(**set_to("clusters", 0))
    assert page.reply["seen"] == 1 and "must be a whole number" in page.workspace.notices[0]
    assert page.screen["sliders"][0]["value"] == 20


@pytest.mark.parametrize("layer", [name for name in LAYERS if name != "clusters"])
def test_the_layer_goes_into_the_link_and_comes_back_from_it(layer):
    page = Page()
    first = page.screen["link"]["revision"]
    page.do(action="layer", layer=layer)
    assert page.query == f"layer={layer}" and page.screen["link"]["revision"] > first
    assert Page(page.query).screen["tools"]["layer"] == layer
    assert not page.screen["tools"]["canUndo"]
    page.do(action="layer", layer="clusters")
    assert page.query == ""


def test_hover_numbers_come_only_on_request():
    page = Page()
    assert page.reply["hovered"] is None
    facts = page.send(hovered=["users", 0])["hovered"]["facts"]
    for side, method in (("left", "dot-product"), ("right", "spectral")):
        assert facts[side][3] == evaluate(SCENARIO, method).mbps[0].round(1)
    assert facts["left"] != facts["right"]
    assert page.send(hovered=["stations", 100])["hovered"]["facts"] == {}


def test_a_slow_side_reports_progress_until_it_is_done():
    page = Page("stations=600&users=1500&clusters=30&restarts=1&seed=11")
    assert page.screen["sides"]["right"]["running"] and "right" in page.reply["progress"]
    assert not page.finished()["sides"]["right"]["running"]


def test_a_method_that_is_still_compiling_runs_as_a_job_and_says_so(monkeypatch):
    monkeypatch.setattr(kernels, "still_compiling", lambda settings, method: method == "geographic")
    monkeypatch.setattr(runner, "still_compiling", kernels.still_compiling)
    monkeypatch.setattr(runner.Job, "done", lambda *_: False)
    page = Page("right=geographic&seed=12")
    assert page.reply["progress"]["right"][1].startswith("Compiling geographic k-means clustering")


@pytest.mark.parametrize("change", [{"id": "1"}, {"gestures": [{}]}, {"preview": 3}, {"version": None}])
def test_a_message_that_no_page_sends_is_not_read(change):
    message = {"id": 1, "client": "c", "workspace": "w", "gestures": [], "version": 0, "preview": None}
    assert Message.read(message) and Message.read(message | change) is None
