from dataclasses import replace

import pytest

from cellclust.workspace import runner, sharing
from cellclust.workspace.runner import run_both
from cellclust.workspace.state import Workspace, generated
from cellclust_core.model import editing
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

SMALL = Settings(stations=12, users=40, side=300, clusters=3)


@pytest.fixture(autouse=True)
def nothing_shared(monkeypatch):
    monkeypatch.setattr(sharing, "_values", type(sharing._values)())


def left(workspace):
    return run_both(workspace).comparison.results["left"]


def test_visitors_share_the_results_of_a_generated_network_until_a_setting_differs():
    one, other = Workspace(generated(SMALL)), Workspace(generated(SMALL))
    first = left(one)
    assert left(other).mbps is first.mbps
    other.change(bandwidth_mhz=40.0)
    assert left(other).mbps == pytest.approx(2 * first.mbps)
    other.change(antennas=8)
    assert (left(other).mbps > 2 * first.mbps).all()


def test_a_result_that_a_new_setting_leaves_as_it_was_still_speaks_of_that_setting():
    workspace = Workspace(generated(replace(SMALL, left="geographic")))
    before = left(workspace)
    workspace.change(max_stations=6)
    assert left(workspace).mbps is before.mbps and "cannot honour a cap" in left(workspace).notes[0]


def test_edited_and_uploaded_networks_are_never_shared():
    edited = Workspace(generated(SMALL))
    edited.edit(editing.added(edited.scenario.network, "users", (5, 5)))
    uploads = (Scenario(SMALL, SMALL.generate(), source) for source in ("imported", "generated"))
    for workspace in (edited, *map(Workspace, uploads)):
        assert left(workspace).valid
    assert not sharing._values


def test_what_is_shared_is_bounded_and_the_least_used_goes_first(monkeypatch):
    monkeypatch.setattr(sharing, "MOST_VALUES", 2)
    scenario = generated(SMALL)
    for key in "abac":
        sharing.shared(scenario, key, key.upper)
    assert list(map(sharing.recall, "abc")) == ["A", None, "C"]


def test_running_out_of_memory_is_a_plain_message(monkeypatch):
    def fail(*_, **__):
        raise MemoryError

    monkeypatch.setattr(runner, "evaluate", fail)
    assert "not enough memory" in str(run_both(Workspace(generated(SMALL))).unfinished["left"])
