import weakref

import numpy as np
import pytest

from cellclust.workspace.commands import apply_gesture
from cellclust.workspace.gestures import Gesture
from cellclust.workspace.state import UNDO_STEPS, Workspace, generated
from cellclust_core import InputError
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings


@pytest.fixture
def workspace():
    return Workspace(Scenario.generated(Settings(stations=3, users=4)))


def test_only_a_new_layout_or_count_replaces_hand_placed_points_and_undo_returns_them(workspace):
    apply_gesture(workspace, Gesture("add", "users", (5, 6)))
    mine = workspace.scenario.network
    workspace.change(seed=5, alpha=3.0, side=2000.0)
    assert workspace.scenario.network is mine and workspace.frame == (0, 0, 2000, 2000)
    workspace.change(users=9)
    assert len(workspace.scenario.network.users) == 9 and "Undo" in workspace.notices[0]
    workspace.undo()
    assert workspace.scenario.network is mine


def test_gestures_name_points_by_place_and_ids_are_not_reused(workspace):
    first = tuple(workspace.scenario.network.stations.xy[0].round(3))
    for gesture in (
        Gesture("move", "stations", first, (1, 2)),
        Gesture("delete", "stations", first),
        Gesture("delete", "users", (1, 2)),
        Gesture("delete", "stations", (1, 2)),
        Gesture("add", "stations", (7, 8)),
    ):
        apply_gesture(workspace, gesture)
    assert workspace.scenario.network.station_ids == ("S2", "S3", "S4")
    assert len(workspace.scenario.network.users) == 4


def test_a_refused_change_leaves_the_scenario():
    workspace = Workspace(full := Scenario.generated(Settings(stations=10_000)))
    with pytest.raises(InputError, match="Too many stations"):
        apply_gesture(workspace, Gesture("add", "stations", (1, 1)))
    with pytest.raises(InputError, match="A position must be a finite number"):
        Gesture.read({"action": "add", "x": np.nan})
    assert workspace.scenario is full and not workspace.can_undo


@pytest.mark.parametrize(("users", "steps", "kept"), [(4, UNDO_STEPS + 5, UNDO_STEPS), (100_000, 14, 10)])
def test_the_history_is_bounded(workspace, users, steps, kept):
    for seed in range(steps):
        workspace.change(users=users, seed=seed + 1)
    for _ in range(steps):
        workspace.undo()
    assert workspace.settings.seed == steps - kept


def test_the_history_holds_no_signals(workspace):
    held = []
    for alpha in (3.0, 4.0):
        held.append(weakref.ref(workspace.scenario.W))
        workspace.change(alpha=alpha)
    held.append(weakref.ref(workspace.scenario.W))
    workspace.undo()
    assert [each() for each in held] == [None] * 3


def test_visitors_share_a_generated_network_only_while_one_holds_it():
    one, other = (Workspace(generated(Settings(clusters=clusters))) for clusters in (3, 4))
    for workspace in (one, other):
        workspace.change(layout="district", model="rural", seed=987)
    assert one.scenario.network is other.scenario.network and one.scenario.network.sectors is not None
    shared = weakref.ref(one.scenario.network)
    del one, other, workspace
    assert shared() is None
