import threading

import numpy as np
import pytest
from waiting import wait_until

from cellclust.figures.encoding import to_json
from cellclust.workspace import kernels, runner, sharing, studies
from cellclust.workspace.commands import apply_gesture
from cellclust.workspace.gestures import Gesture
from cellclust.workspace.screen import Screen
from cellclust.workspace.state import Workspace, generated
from cellclust_core.settings import Settings


@pytest.fixture(autouse=True)
def fast_enough(monkeypatch):
    """Whether a side updates live depends on how long it took."""
    monkeypatch.setattr(runner, "_LIVE_S", np.inf)
    # A survey that ends in the middle of a test would change the verdict.
    monkeypatch.setattr(studies.Studies, "survey", lambda *given, **named: None)
    monkeypatch.setattr(sharing, "_values", type(sharing._values)())


def opened(**settings):
    workspace = Workspace(generated(Settings(**settings)))
    screen = Screen(workspace)
    return workspace, screen, screen.now()


def station_colours(content, side):
    territories = content["sides"][side]["map"]["data"][0]
    return territories["colours"].values[territories["labels"].values[:100]]


@pytest.mark.parametrize("settings", [{}, {"shadowing_db": 6}, {"model": "urban-micro", "max_stations": 8}])
def test_a_preview_is_what_letting_go_gives_anyone(settings):
    workspace, screen, _ = opened(**settings)
    move = Gesture("move", at=tuple(workspace.scenario.network.stations.xy[0]), to=(500, 480))
    preview = screen.preview(move, resting=False)
    assert not workspace.can_undo
    other, afresh, _ = opened(**settings)
    for each in (workspace, other):
        apply_gesture(each, move)
    after, unseen = screen.now(), afresh.now()
    assert to_json(preview) == to_json({name: after[name] for name in preview})
    assert preview["verdict"] == unseen["verdict"]
    assert preview["cards"]["left"][0] == unseen["cards"]["left"][0]


def test_most_stations_keep_their_colour_from_one_step_of_a_drag_to_the_next():
    workspace, screen, last = opened()
    start, kept = workspace.scenario.network.stations.xy[0], []
    for to in np.linspace(start, (100, 900), 30):
        shown = screen.preview(Gesture("move", at=tuple(start), to=tuple(to)), resting=False)
        kept.append(
            [np.mean(station_colours(shown, s) == station_colours(last, s)) for s in ("left", "right")]
        )
        last = shown
    # Spectral's own clusters change more from step to step.
    assert (np.mean(kept, axis=0) > [0.9, 0.7]).all()


def test_m_grows_with_a_network_built_from_nothing_until_it_is_set():
    workspace, _, _ = opened()

    def place(x):
        for kind, y in (("stations", 500), ("users", 520)):
            apply_gesture(workspace, Gesture("add", kind, (x, y)))
        return workspace.settings.clusters

    apply_gesture(workspace, Gesture("clear"))
    assert [place(x) for x in range(100, 800, 100)] == [1, 2, 2, 2, 2, 2, 3]
    apply_gesture(workspace, Gesture("set", name="clusters", value=6))
    assert place(900) == 6


def test_a_new_random_network_does_not_inherit_the_automatic_m():
    workspace, _, _ = opened()
    for gesture in (Gesture("set", name="clusters", value=12), Gesture("clear")):
        apply_gesture(workspace, gesture)
    for kind, y in (("stations", 500), ("users", 520)):
        apply_gesture(workspace, Gesture("add", kind, (100, y)))
    assert (workspace.settings.clusters, workspace.own_settings.clusters) == (1, 12)


def test_the_server_compiles_what_any_settings_need_without_a_visitor(monkeypatch):
    monkeypatch.setattr(kernels, "ready", set())
    monkeypatch.setattr(kernels, "_started", threading.Event())
    kernels.screen_shown.set()
    kernels.compile_in_background()
    for thread in [each for each in threading.enumerate() if each.name == "cellclust-compile"]:
        thread.join()
    settings = Settings(model="rural", left="refined", right="throughput", max_stations=9, switch_off=True)
    assert kernels.ready.issuperset(kernels.needed_by(generated(settings)))


def test_validation_never_holds_up_a_drag_and_runs_only_where_the_verdict_needs_it(monkeypatch):
    release, real = threading.Event(), studies.validate_on_new_users
    monkeypatch.setattr(studies, "validate_on_new_users", lambda *given: release.wait() and real(*given))
    assert not opened(seed=77)[2]["verdict"]["waiting"]
    workspace, screen, content = opened(seed=77, right="k-means")
    assert content["verdict"]["waiting"] and content["verdict"]["lead"].startswith("Testing")
    move = Gesture("move", at=tuple(workspace.scenario.network.stations.xy[0]), to=(500, 480))
    assert "when you let go" in screen.preview(move, resting=False)["verdict"]["lead"]
    release.set()
    wait_until(lambda: "slowest 5% of new users" in screen.now()["verdict"]["lead"])
