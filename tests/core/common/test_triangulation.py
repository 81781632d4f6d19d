import numpy as np
import pytest
from scipy.spatial import Delaunay

from cellclust_core import random_network
from cellclust_core.common.triangulation import triangulate
from cellclust_core.model.layouts import LAYOUTS

SQUARE = 4.0 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])


def sites_of(layout, count):
    xy = np.vstack(random_network(count, count, layout=layout)) / 1000 - 0.5
    return np.vstack([xy + np.random.default_rng(0).uniform(-1e-4, 1e-4, xy.shape), SQUARE])


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("count", [3, 60, 1500])
def test_the_triangles_are_those_of_qhull(layout, count):
    sites = sites_of(layout, count)
    ours, theirs = triangulate(sites)[0], Delaunay(sites).simplices
    assert set(map(frozenset, ours.tolist())) == set(map(frozenset, theirs.tolist()))


def test_corners_run_anticlockwise_and_neighbours_share_the_opposite_edge():
    sites = sites_of("hotspots", 200)
    triangles, across = triangulate(sites)
    b, c = (sites[triangles[:, corner]] - sites[triangles[:, 0]] for corner in (1, 2))
    assert (b[:, 0] * c[:, 1] > b[:, 1] * c[:, 0]).all()
    assert np.count_nonzero(across < 0) == 4
    for row, corner in np.argwhere(across >= 0):
        neighbour = across[row, corner]
        assert set(triangles[row]) - set(triangles[neighbour]) == {triangles[row, corner]}
        assert row in across[neighbour]
