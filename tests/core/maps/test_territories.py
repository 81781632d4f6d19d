import itertools

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

from cellclust_core import random_network, signal_matrix, sinr, solve
from cellclust_core.maps.coverage import sinr_grid
from cellclust_core.maps.frames import frame_around
from cellclust_core.maps.territories import outlines, roomiest, territories
from cellclust_core.model.layouts import LAYOUTS
from cellclust_core.model.network import Network
from cellclust_core.model.sectors import Sectors
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

SQUARE, WIDE = (0, 0, 1000, 1000), (-1000, -1000, 2000, 2000)


def polygons(*arguments):
    return territories(*arguments).polygons


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("method", ["dot-product", "spectral"])
def test_each_point_lies_in_its_own_territory_and_none_overlap(layout, method):
    stations, users = random_network(60, 150, layout=layout)
    result = solve(signal_matrix(stations, users), 15, method, restarts=1)
    shapes = polygons(Network.of(stations, users), result.station_labels, result.user_labels, 200, SQUARE)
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
    shapes = polygons(Network.of(xy, xy), labels, labels, 5000, SQUARE)
    assert all(shape.is_valid for shape in shapes.values())
    assert sum(shape.area for shape in shapes.values()) == pytest.approx(1e6)


def test_a_territory_ends_where_its_stations_cannot_be_heard():
    network = Network.of(np.array([[500.0, 500], [100, 100]]), np.array([[510.0, 500]]))
    shapes = polygons(network, np.array([0, -1]), np.array([0]), 200, SQUARE)
    assert shapes[0].area == pytest.approx(np.pi * 200**2, rel=0.02)


def test_an_enclave_is_a_hole_and_a_neighbour():
    xy = np.array([[500.0, 500], [300, 500], [700, 500], [500, 300], [500, 700]])
    areas = territories(Network.of(xy, xy[:0]), np.array([1, 0, 0, 0, 0]), np.array([], int), 2000, SQUARE)
    corners, labels = outlines(areas.polygons)
    own = corners[labels == 0]
    rings = np.split(own, np.flatnonzero(np.isnan(own[:, 0])) + 1)[:-1]
    assert [shapely.LinearRing(ring[:-1]).is_ccw for ring in rings] == [True, False]
    assert areas.neighbours.tolist() == [[0, 1]]


def test_the_frame_grows_only_for_a_point_outside_it():
    inside, outside = (Network.of(np.array([[x, 5.0]]), np.empty((0, 2))) for x in (1000.0, 1500.0))
    assert frame_around(inside, SQUARE) == SQUARE
    west, south, east, north = frame_around(outside, SQUARE)
    assert (west, south, east, north) == pytest.approx((-46, -46, 1546, 1046), abs=0.5)


@pytest.mark.parametrize("model", ["paper", "urban-macro"])
def test_the_sinr_layer_is_what_a_user_there_would_get(model):
    stations, labels = np.array([[300.0, 500], [500, 500], [400, 450]]), np.array([0, 1, -1])
    settings, sectors = Settings(model=model), Sectors.of(3, azimuth_deg=[90, 270, 0])
    x, y, levels = sinr_grid(Scenario(settings, Network.of(stations, stations, sectors)), labels, SQUARE)
    row, column = 62, 44
    there = Scenario(settings, Network.of(stations, np.array([[x[column], y[row]]]), sectors))
    W = there.signal()
    assert W.nnz == 3
    best = max(sinr(W, labels, [cluster], there.noise)[0] for cluster in (0, 1))
    assert levels[row, column] == pytest.approx(10 * np.log10(best))
    assert np.isnan(levels[0, 0]) == (model == "paper")


@pytest.mark.parametrize("layout", ["uniform", "hexagonal", "hotspots", "highway"])
@pytest.mark.parametrize("reach", [90, 190, 230, 5000])
def test_territories_and_their_neighbours_are_those_of_an_independent_diagram(layout, reach):
    stations, users = random_network(60, 150, layout=layout)
    labels = np.random.default_rng(0).integers(0, 7, 210)
    shapes = polygons(Network.of(stations, users), labels[:60], labels[60:], reach, SQUARE)
    box, sites = shapely.box(*SQUARE), shapely.multipoints(np.vstack([stations, users]))
    cells = shapely.get_parts(shapely.voronoi_polygons(sites, extend_to=box, ordered=True))
    heard = shapely.union_all(shapely.buffer(shapely.points(stations), reach * 1.01, quad_segs=6)) & box
    for label in range(7):
        expected = shapely.union_all(cells[labels == label]) & heard
        assert shapes[label].is_valid and (shapes[label] ^ expected).area < 2e-4 * expected.area


@pytest.mark.parametrize("bounds", [SQUARE, None])
def test_neighbours_are_the_territories_that_touch_and_those_whose_cells_meet_beyond_the_land(bounds):
    stations, users = random_network(60, 150)
    result = solve(signal_matrix(stations, users, dist_max=120), 25)
    network, labels = Network.of(stations, users), (result.station_labels, result.user_labels)
    touching, meeting = (
        {(a, b) for a in shapes for b in shapes if a < b and shapes[a].distance(shapes[b]) < 1e-6}
        for shapes in (polygons(network, *labels, 120, bounds), polygons(network, *labels, 1e5, WIDE))
    )
    assert (
        touching <= set(map(tuple, territories(network, *labels, 120, bounds).neighbours.tolist())) <= meeting
    )


def test_a_place_belongs_to_the_territory_that_contains_it():
    stations, users = random_network(30, 60)
    labels = np.random.default_rng(0).integers(0, 5, 90)
    areas = territories(Network.of(stations, users), labels[:30], labels[30:], 120, SQUARE)
    found = []
    for place in np.random.default_rng(1).uniform(-50, 1050, (200, 2)):
        containing = [label for label, shape in areas.polygons.items() if shapely.contains_xy(shape, *place)]
        found.append(areas.label_at(tuple(place)))
        assert [found[-1]] == (containing or [None])
    assert set(found) == {None, *range(5)}


@pytest.mark.parametrize("count", [1, 3, 60, 900])
@pytest.mark.parametrize("reach", [200, 50_000])
def test_on_real_data_territories_end_in_a_curve_inside_the_frame(count, reach):
    stations = random_network(count, 1)[0]
    network, labels = Network.of(stations, stations + 3), np.arange(count) % 4
    land = shapely.union_all(list(polygons(network, labels, labels, reach).values()))
    assert shapely.box(*frame_around(network)).contains_properly(land)
    assert shapely.contains_xy(land, *stations.T).all()
    for part in shapely.get_parts(land):
        sides = np.hypot(*np.diff(shapely.get_coordinates(part.exterior.simplify(1e-6)), axis=0).T)
        assert sides.max() < 0.06 * (frame_around(network)[2] - frame_around(network)[0])


def test_each_sector_of_a_mast_has_the_land_that_it_faces():
    bearings = np.array([10.0, 130, 250])
    network = Network.of(np.full((3, 2), 500.0), np.empty((0, 2)), Sectors.of(3, azimuth_deg=bearings))
    shapes = polygons(network, np.arange(3), np.array([], int), 300, SQUARE)
    for label, turn in itertools.product(range(3), (-55, 0, 55)):
        angle = np.radians(bearings[label] + turn)
        assert shapely.contains_xy(shapes[label], 500 + 200 * np.sin(angle), 500 + 200 * np.cos(angle))


def test_a_number_goes_inside_its_territory_and_knows_its_room():
    stations, users = random_network(100, 200)
    result = solve(signal_matrix(stations, users), 20)
    shapes = polygons(Network.of(stations, users), result.station_labels, result.user_labels, 200, SQUARE)
    labels, places, rooms = roomiest(shapes, stations)
    assert labels.tolist() == list(range(20))
    for label, place, room in zip(labels, shapely.points(places), rooms, strict=True):
        assert shapes[label].contains(place)
        assert room == pytest.approx(shapes[label].boundary.distance(place), abs=8)
    assert np.median(KDTree(stations).query(places)[0]) > 30


def awkward(kind, rng):
    turn, middle = np.linspace(0, 2 * np.pi, 90, endpoint=False), np.full((90, 2), 500.0)
    return {
        "circle": middle + 400 * np.column_stack([np.cos(turn), np.sin(turn)]),
        "line": np.linspace([0, 0], [1000, 1000], 90),
        "edge": np.linspace([0, 0], [1000, 0], 90),
        "heap": middle + rng.normal(0, 0.002, (90, 2)),
        "heaps": np.repeat(rng.uniform(0, 1000, (9, 2)), 10, axis=0) + rng.uniform(0, 0.003, (90, 2)),
    }[kind]


@pytest.mark.parametrize("kind", ["circle", "line", "edge", "heap", "heaps"])
@pytest.mark.parametrize("offset", [0, 5e6])
def test_awkward_points_share_out_the_whole_square_however_far_it_is_from_zero(kind, offset):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        xy, labels = awkward(kind, rng) + offset, rng.integers(0, 4, 90)
        network = Network.of(xy[:45], xy[45:])
        shapes = polygons(network, labels[:45], labels[45:], 5000, tuple(np.add(SQUARE, offset)))
        assert all(shape.is_valid for shape in shapes.values())
        assert sum(shape.area for shape in shapes.values()) == pytest.approx(1e6)
        rounded = polygons(network, labels[:45], labels[45:], 20)
        assert shapely.intersects_xy(shapely.union_all(list(rounded.values())), *xy[:45].T).all()
