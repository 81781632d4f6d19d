import numpy as np
import pytest

from cellclust.workspace.colours import cluster_colours
from cellclust.workspace.state import Workspace
from cellclust_core import solve
from cellclust_core.maps.colouring import point_colours
from cellclust_core.maps.territories import Territories, territories
from cellclust_core.model import editing
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings


def clustered(scenario, method, count=20):
    result = solve(scenario.signal(), count, method, restarts=1)
    stations, users = result.station_labels, result.user_labels
    return np.concatenate([stations, users]), territories(scenario.network, stations, users, 200)


def painted(workspace, *maps, network=None):
    colours = cluster_colours(workspace, network or workspace.scenario.network, maps)
    for (_, shapes), own in zip(maps, colours, strict=True):
        one, other = own[shapes.neighbours].T
        assert (one != other).all()
    return [point_colours(labels, own).tolist() for (labels, _), own in zip(maps, colours, strict=True)]


@pytest.mark.parametrize("count", [20, 40])
@pytest.mark.parametrize("alone_first", [False, True])
def test_a_clustering_keeps_its_colours_whichever_page_comes_first(alone_first, count):
    workspace = Workspace(scenario := Scenario.generated(Settings()))
    left, right = (clustered(scenario, method, count) for method in ("dot-product", "spectral"))
    if alone_first:
        alone = painted(workspace, left) + painted(workspace, right)
    together = painted(workspace, left, right)
    lesson = Scenario.generated(Settings(stations=14, users=50, side=400))
    painted(workspace, clustered(lesson, "dot-product", 4), network=lesson.network)
    if not alone_first:
        alone = painted(workspace, left) + painted(workspace, right)
    assert alone == together == painted(workspace, right, left)[::-1]
    assert np.mean(np.equal(*together)) > 0.5


def test_stations_alone_under_other_names_get_the_same_colours():
    workspace = Workspace(scenario := Scenario.generated(Settings()))
    labels, shapes = clustered(scenario, "dot-product")
    (first,) = painted(workspace, (labels, shapes))
    renamed = (19 - labels[:100], Territories(shapes.cells, 19 - shapes.labels))
    assert painted(workspace, renamed) == [first[:100]]


def test_an_edit_repaints_little_and_undo_brings_the_colours_back():
    workspace = Workspace(Scenario.generated(Settings()))
    (before,) = painted(workspace, clustered(workspace.scenario, "dot-product"))
    workspace.edit(editing.moved(workspace.scenario.network, "users", 0, (500, 500)))
    (after,) = painted(workspace, clustered(workspace.scenario, "dot-product"))
    assert np.mean(np.equal(before, after)) > 0.8
    workspace.undo()
    assert painted(workspace, clustered(workspace.scenario, "dot-product")) == [before]
