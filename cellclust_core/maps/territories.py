"""Clusters as areas on the map."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from cellclust_core.common.arrays import Flags, Floats, Ints
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario

Bounds = tuple[float, float, float, float]
"""West, south, east and north, in metres."""
Territories = dict[int, shapely.Geometry]

_SMALLEST_FRAME_M = 100.0
_GRID = 40


def frame_around(network: Network, preferred: Bounds | None = None) -> Bounds:
    """A square that holds every point: `preferred`, if that does."""
    xy = np.vstack([network.stations.xy, network.users.xy])
    if preferred is not None:
        if ((xy >= preferred[:2]) & (xy <= preferred[2:])).all():
            return preferred
        xy = np.vstack([xy, preferred[:2], preferred[2:]])
    low, high = (xy.min(axis=0), xy.max(axis=0)) if len(xy) else (np.zeros(2), np.zeros(2))
    half = max(1.06 * float((high - low).max()), _SMALLEST_FRAME_M) / 2
    x, y = ((low + high) / 2).tolist()
    return (x - half, y - half, x + half, y + half)


def edge_of(scenario: Scenario, frame: Bounds) -> Bounds | None:
    """The `bounds` of a scenario's territories. A generated world ends at its square; real data does not."""
    return None if scenario.square is None else frame


class Cells:
    """The Voronoi cells of some points, from which territories for any labels of those points are made.

    `shown` says which of `xy` have a cell. Territories end at `bounds`, and `reach_m` from `station_xy`.
    """

    def __init__(self, xy: Floats, shown: Flags, station_xy: Floats, reach_m: float, bounds: Bounds) -> None:
        box, grain = shapely.box(*bounds), (bounds[2] - bounds[0]) * 1e-7
        # A Voronoi diagram fails on coincident points, so the first at each place speaks for it.
        grid = np.round(xy[shown] / grain)
        places, first = np.unique(grid[:, 0] + 1j * grid[:, 1], return_index=True)
        self._owners = np.flatnonzero(shown)[first]
        sites = shapely.multipoints(np.column_stack([places.real, places.imag]) * grain)
        self._cells = np.full(len(first), box) if len(first) < 2 else _voronoi(sites, box, grain)
        self._area = _covered(station_xy, reach_m, box)
        shapely.prepare(self._area)
        self._last: dict[bytes, shapely.Geometry] = {}

    def territories(self, labels: Ints) -> Territories:
        """Each label's area. A cluster that is as it was in the last call is not computed again."""
        own = labels[self._owners]
        order = np.argsort(own, kind="stable")
        names, starts = np.unique(own[order], return_index=True)
        shapes, last, self._last = {}, self._last, {}
        for name, members in zip(names.tolist(), np.split(order, starts[1:]), strict=False):
            key = members.tobytes()
            if name >= 0:
                shapes[name] = self._last[key] = last[key] if key in last else self._joined(members)
        return {name: shape for name, shape in shapes.items() if not shape.is_empty}

    def _joined(self, members: Ints) -> shapely.Geometry:
        cells = self._cells[members]
        try:
            shape = shapely.coverage_union_all(cells)
        except shapely.errors.GEOSException:
            shape = None
        if shape is None or not shape.is_valid:
            # Points on a lattice give cells whose corners differ by rounding.
            shape = shapely.union_all(shapely.make_valid(cells))
        return shape if self._area.contains(shape) else shape & self._area


def _voronoi(sites: shapely.Geometry, box: shapely.Geometry, grain: float) -> np.ndarray:
    try:
        return shapely.get_parts(shapely.voronoi_polygons(sites, extend_to=box, ordered=True))
    except shapely.errors.GEOSException:
        # Many points on one circle can defeat GEOS. A shake too small to see sets them apart.
        xy = shapely.get_coordinates(sites)
        shaken = shapely.multipoints(xy + np.random.default_rng(0).uniform(-0.4, 0.4, xy.shape) * grain)
        return shapely.get_parts(shapely.voronoi_polygons(shaken, extend_to=box, ordered=True))


def _covered(station_xy: Floats, reach_m: float, box: shapely.Geometry) -> shapely.Geometry:
    """The part of `box` that is in reach of a station."""
    # Often that is all of it, which a grid shows much sooner than a union of discs.
    west, south, east, north = box.bounds
    x, y = np.meshgrid(np.linspace(west, east, _GRID + 1), np.linspace(south, north, _GRID + 1))
    slack = np.hypot(east - west, north - south) / _GRID / 2
    if KDTree(station_xy).query(np.column_stack([x.ravel(), y.ravel()]))[0].max() + slack <= reach_m:
        return box
    return shapely.union_all(shapely.buffer(shapely.points(station_xy), reach_m * 1.01, quad_segs=6)) & box


def territories(
    network: Network, station_labels: Ints, user_labels: Ints, reach_m: float, bounds: Bounds | None = None
) -> Territories:
    """The area nearer to a member of each cluster than to any other point, in reach of a station that is on.

    Users count as well as stations, so a territory shows the real assignment and may come in pieces.
    """
    labels = np.concatenate([station_labels, user_labels])
    xy = np.vstack([network.stations.xy, network.users.xy])
    on = network.stations.xy[station_labels >= 0]
    return Cells(xy, labels >= 0, on, reach_m, bounds or frame_around(network)).territories(labels)


def neighbours(shapes: Territories) -> Ints:
    """The pairs of labels, shaped (n, 2), whose territories touch."""
    names, areas = np.array(list(shapes), dtype=int), np.array(list(shapes.values()), dtype=object)
    pairs = shapely.STRtree(areas).query(areas, predicate="intersects").T
    return names[pairs[pairs[:, 0] < pairs[:, 1]]]


def outlines(shape: shapely.Geometry) -> list[Floats]:
    """A territory's closed rings. Holes run the other way round, so a non-zero fill leaves them open."""
    parts = shapely.get_parts(shapely.get_parts(shapely.orient_polygons(shape)))
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]
