import pytest
from comparisons import finished_runs
from reading import saved

from cellclust import InputError, evaluate
from cellclust.workspace.commands import apply_gesture
from cellclust.workspace.gestures import Gesture
from cellclust.workspace.screen import Screen
from cellclust.workspace.state import Workspace, generated
from cellclust_core import settings as declared
from cellclust_core.methods import custom
from cellclust_core.model.labels import Labels
from cellclust_core.settings import Settings


def opened(labels=None, **settings):
    workspace = Workspace(generated(Settings(**settings)).with_labels(labels, "left"))
    return workspace, lambda: finished_runs(workspace) and Screen(workspace).now()


def stroke(workspace, rows, name):
    points = [[*workspace.scenario.network.stations.xy[row].round(3), None] for row in rows]
    return Gesture.read({"action": "paint", "value": name, "points": points})


def test_painting_starts_from_a_side_updates_live_and_is_one_step():
    workspace, screen = opened()
    apply_gesture(workspace, Gesture("start", side="left"))
    first = screen()
    assert [key for key, *_ in first["cards"]["right"]] == ["tinf"]
    assert first["verdict"]["lead"].startswith("It is a tie") and first["brush"]["fresh"] == "20"
    left = finished_runs(workspace).comparison.results["left"]
    gesture, labels = stroke(workspace, [0, 1, 2], "20"), left.station_labels.copy()
    labels[:3] = 20
    preview = Screen(workspace).preview(gesture, resting=False)
    assert preview["cards"]["right"][0][2] == f"{evaluate(left.scenario, labels=labels).tinf:.2f}"
    apply_gesture(workspace, gesture)
    assert screen()["cards"]["right"] == preview["cards"]["right"]
    assert screen()["sides"]["right"]["remarks"].startswith(
        "From dot-product at M = 20, then painted by hand."
    )
    workspace.undo()
    assert screen()["cards"]["right"] == first["cards"]["right"]


def test_clusters_that_are_not_shown_are_replaced_only_when_asked():
    labels = Labels.named([*"ab"] * 50)
    workspace, screen = opened(labels)
    apply_gesture(workspace, Gesture("set", name="left", value="refined"))
    assert screen()["brush"]["actions"][0][0] == "Show your clusters"
    apply_gesture(workspace, Gesture("start", side="left"))
    assert (workspace.scenario.labels, workspace.settings.right) == (labels, "own")
    apply_gesture(workspace, Gesture("start", side="left", value=True))
    assert len(workspace.scenario.labels.names) == 20


def test_unequal_cooperation_is_stated_and_one_click_ends_it():
    workspace, screen = opened(Labels.named([str(n // 10) for n in range(100)]), right="spectral")
    assert "Your clusters need 65% more cooperation" in screen()["verdict"]["rest"]
    apply_gesture(workspace, Gesture.read(screen()["verdict"]["offer"][1]))
    assert "about the same cooperation" in screen()["verdict"]["rest"]
    assert screen()["verdict"]["offer"] is None


def test_a_new_network_says_that_the_clusters_are_left_behind():
    workspace, _ = opened(Labels.named([*"ab"] * 50))
    workspace.change(seed=1)
    assert (workspace.scenario.labels, workspace.settings.left) == (None, "dot-product")
    assert "Undo brings yours back" in workspace.notices[0]


def test_names_are_escaped_for_hover_labels_and_are_plain_text_on_the_canvas():
    _, screen = opened(Labels.named(["<b>x</b>"] * 50 + ["$ink"] * 50))
    territories = screen()["sides"]["left"]["map"]["data"][0]
    assert territories["hovernames"] == ["&#36;ink", "&lt;b&gt;x&lt;/b&gt;"]
    assert territories["names"] == ["$ink", "<b>x</b>"]


@pytest.mark.parametrize("points", [3, [[1, 2]], [[1, "x", None]]])
def test_a_stroke_that_no_page_would_send(points):
    with pytest.raises(InputError):
        Gesture.read({"action": "paint", "points": points})


def test_a_servers_method_is_listed_and_its_failure_leaves_the_other_side(tmp_path):
    method = custom.MethodFile.read(f"{saved(tmp_path, 'mine.py', 'def odd(W, M): return [0]')}:odd")
    declared.offer(method)
    try:
        screen = opened(right="odd")[1]()
    finally:
        del custom.OFFERED["odd"], declared.SETTINGS["left"].choices["odd"]
    assert screen["methods"]["odd"] == ("odd", "your method")
    assert "one label per station" in screen["verdict"]["lead"]
    assert screen["cards"]["left"][0][2] == "6.47"
