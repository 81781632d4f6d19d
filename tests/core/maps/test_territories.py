import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from cellclust_core import random_network, signal_matrix, sinr, solve
from cellclust_core.maps.coverage import sinr_grid
from cellclust_core.maps.territories import frame_around, neighbours, outlines, territories
from cellclust_core.model.layouts import LAYOUTS
from cellclust_core.model.network import Network
from cellclust_core.model.signal import SignalModel

SQUARE = (0, 0, 1000, 1000)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("method", ["dot-product", "spectral"])
def test_each_point_lies_in_its_own_territory_and_none_overlap(layout, method):
    stations, users = random_network(60, 150, layout=layout)
    result = solve(signal_matrix(stations, users), 15, method, restarts=1)
    shapes = territories(Network.of(stations, users), result.station_labels, result.user_labels, 200, SQUARE)
    for xy, labels in ((stations, result.station_labels), (users, result.user_labels)):
        for place, label in zip(xy, labels, strict=True):
            holders = [name for name, shape in shapes.items() if shapely.intersects_xy(shape, *place)]
            assert label < 0 or holders == [label]
    assert sum(s.area for s in shapes.values()) == pytest.approx(
        shapely.union_all(list(shapes.values())).area
    )


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4), st.integers(0, 2)), min_size=1, max_size=30))
def test_coincident_collinear_and_lattice_points_fill_the_square(points):
    xy, labels = np.array(points)[:, :2] * 250.0, np.array(points)[:, 2]
    shapes = territories(Network.of(xy, xy), labels, labels, 5000, SQUARE)
    assert all(shape.is_valid for shape in shapes.values())
    assert sum(shape.area for shape in shapes.values()) == pytest.approx(1e6)


def test_a_territory_ends_where_its_stations_cannot_be_heard():
    network = Network.of(np.array([[500.0, 500], [100, 100]]), np.array([[510.0, 500]]))
    shapes = territories(network, np.array([0, -1]), np.array([0]), 200, SQUARE)
    assert shapes[0].area == pytest.approx(np.pi * 200**2, rel=0.02)


def test_an_enclave_is_a_hole_and_a_neighbour():
    xy = np.array([[500.0, 500], [300, 500], [700, 500], [500, 300], [500, 700]])
    shapes = territories(Network.of(xy, xy[:0]), np.array([1, 0, 0, 0, 0]), np.array([], int), 2000, SQUARE)
    assert [shapely.LinearRing(ring).is_ccw for ring in outlines(shapes[0])] == [True, False]
    assert sorted(neighbours(shapes)[0]) == [0, 1]


def test_the_frame_grows_only_for_a_point_outside_it():
    inside, outside = (Network.of(np.array([[x, 5.0]]), np.empty((0, 2))) for x in (1000.0, 1500.0))
    assert frame_around(inside, SQUARE) == SQUARE
    west, south, east, north = frame_around(outside, SQUARE)
    assert west <= 0 and east >= 1500 and north - south == pytest.approx(east - west)


def test_the_sinr_layer_is_what_a_user_there_would_get():
    stations, labels, model = (
        np.array([[300.0, 500], [500, 500], [400, 450]]),
        np.array([0, 1, -1]),
        SignalModel(),
    )
    x, y, levels = sinr_grid(model, stations, labels, SQUARE)
    row, column = 62, 44
    W = signal_matrix(stations, [[x[column], y[row]]])
    assert W.nnz == 3
    assert levels[row, column] == pytest.approx(10 * np.log10(sinr(W, labels, [0], model.noise)[0]))
    assert np.isnan(levels[0, 0])
