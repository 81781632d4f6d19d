"""Clusters as areas on the map: a network's cells, and a label for each."""

import threading
import weakref
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.lazy import lazy
from cellclust_core.maps.cells import Cells, azimuths
from cellclust_core.maps.frames import Bounds
from cellclust_core.model.network import Network

Polygons = dict[int, shapely.Geometry]
"""The shape of each label that has any land."""

_CACHED_NETWORKS = 4
_PAIR_BASE = 2**31
"""Two labels a and b are coded as the single number a * _PAIR_BASE + b."""


@dataclass(frozen=True, eq=False)
class Territories:
    """The land of each cluster: every place whose nearest point is one of the cluster's members."""

    cells: Cells
    labels: Ints
    """The cluster of each point of `cells`."""

    @lazy
    def polygons(self) -> Polygons:
        """The territories as Shapely shapes. Exports need them; the browser draws from the cells."""
        return self.cells.polygons(self.labels)

    @lazy
    def _border_edges(self) -> tuple[Ints, Ints]:
        """The cell edges that separate two labels, and a number for each one's pair of labels."""
        if self.cells.diagram is None:
            return np.empty(0, int), np.empty(0, int)
        one, other = self.labels[self.cells.rows][self.cells.diagram.edges[0].T].astype(np.int64)
        edges = np.flatnonzero(one != other)
        return edges, (np.minimum(one, other) * _PAIR_BASE + np.maximum(one, other))[edges]

    @lazy
    def neighbours(self) -> Ints:
        """The pairs of labels whose cells meet, shaped (n, 2). They may meet just beyond the land."""
        return np.column_stack(np.divmod(np.unique(self._border_edges[1]), _PAIR_BASE))

    @lazy
    def border_lengths(self) -> Floats:
        """The length in metres of the border between each pair of `neighbours`."""
        edges, codes = self._border_edges
        if self.cells.diagram is None or self.cells.land.is_empty:
            return np.zeros(len(self.neighbours))
        _, start, end = self.cells.diagram.edges
        rows = np.searchsorted(self.neighbours @ [_PAIR_BASE, 1], codes)
        lengths = self.cells.lengths_on_land(start[edges], end[edges])
        return np.bincount(rows, lengths, len(self.neighbours)).astype(float)

    def border_edges(self) -> tuple[Floats, Ints]:
        """Return the ends of all border edges, shaped (n, 2, 2), and their rows in `neighbours`."""
        edges, codes = self._border_edges
        if self.cells.diagram is None:
            return np.empty((0, 2, 2)), codes
        _, start, end = self.cells.diagram.edges
        return np.stack([start[edges], end[edges]], axis=1), np.unique(codes, return_inverse=True)[1]

    def label_at(self, place: tuple[float, float]) -> int | None:
        point = self.cells.point_at(place)
        return None if point is None else int(self.labels[point])


_cache: "weakref.WeakKeyDictionary[Network, tuple[object, Cells]]" = weakref.WeakKeyDictionary()
_cache_lock = threading.Lock()


def territories(
    network: Network,
    station_labels: Ints,
    user_labels: Ints,
    reach_m: float,
    bounds: Bounds | None = None,
    users: Ints | None = None,
) -> Territories:
    """Return the territories of a clustering, as far as the stations that are on can reach.

    Users have cells too, so a territory shows the real assignment and may come in pieces. `users` limits the
    map to a sample of them. The cells are cached, since another clustering of the network usually follows.
    """
    sample = slice(None) if users is None else users
    labels = np.concatenate([station_labels, user_labels[sample]])
    inputs = ((labels >= 0).tobytes(), reach_m, bounds)
    cached_inputs, cells = _cache.get(network, (None, None))
    if cells is None or cached_inputs != inputs:
        xy = np.vstack([network.stations.xy, network.users.xy[sample]])
        on = network.stations.xy[station_labels >= 0]
        cells = Cells(xy, labels >= 0, on, reach_m, bounds, azimuths(network))
        with _cache_lock:
            for old in list(_cache)[: 1 - _CACHED_NETWORKS]:
                del _cache[old]
            _cache[network] = inputs, cells
    return Territories(cells, labels)


def _as_arrays(shapes: Polygons) -> tuple[Ints, np.ndarray]:
    return np.array(list(shapes), dtype=int), np.array(list(shapes.values()), dtype=object)


def outlines(shapes: Polygons) -> tuple[Floats, Ints]:
    """Return the corners of all closed rings, with a row of NaN after each ring, and the label of each row.

    Holes run the other way round, so a non-zero fill leaves them open.
    """
    names, areas = _as_arrays(shapes)
    parts, part_owner = shapely.get_parts(shapely.orient_polygons(areas), return_index=True)
    rings, ring_part = shapely.get_rings(parts, return_index=True)
    sizes = shapely.get_num_coordinates(rings)
    xy = np.insert(shapely.get_coordinates(rings), np.cumsum(sizes), np.nan, axis=0)
    return xy, np.repeat(names[part_owner[ring_part]], sizes + 1)


def roomiest(shapes: Polygons, avoid_xy: Floats) -> tuple[Ints, Floats, Floats]:
    """Find a position for each territory's number.

    Return the labels, the positions and their distances to the border in metres. Each position is chosen from
    a grid, to be far from the border and from the points in `avoid_xy`.
    """
    names, areas = _as_arrays(shapes)
    if not len(names):
        return names, np.empty((0, 2)), np.empty(0)
    boxes, count = shapely.bounds(areas), 6 if len(names) <= 100 else 3
    shares = (np.indices((count, count)).reshape(2, -1).T + 1) / (count + 1)
    grid = boxes[:, None, :2] + shares * (boxes[:, None, 2:] - boxes[:, None, :2])
    sure = shapely.get_coordinates(shapely.point_on_surface(areas))
    places = np.concatenate([grid, sure[:, None]], axis=1)
    inside = shapely.contains_xy(areas[:, None], places[..., 0], places[..., 1])
    step = float(np.median(boxes[:, 2:] - boxes[:, :2])) / 8
    room, clear = np.zeros((2, *inside.shape))
    room[inside] = KDTree(shapely.get_coordinates(shapely.segmentize(areas, step))).query(places[inside])[0]
    clear[inside] = KDTree(avoid_xy).query(places[inside])[0]
    best = np.arange(len(names)), (np.minimum(room, clear) + room / 3).argmax(axis=1)
    kept = room[best] > 0
    return names[kept], places[best][kept], room[best][kept]
