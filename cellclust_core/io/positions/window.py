"""Crop points to a square window, and suggest a window where they are densest."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cellclust_core.common.arrays import Flags, Floats
from cellclust_core.common.checks import number
from cellclust_core.common.limits import MAX_COORDINATE_M
from cellclust_core.maps.projection import distances_m, to_metres

METRES_PER_DEGREE = 111_200.0
_SIDES_M = (20_000.0, 10_000.0, 5000.0, 2000.0, 1000.0, 500.0)
_COMFORTABLE_POINTS = 1000
_BLOCK = 200_000


@dataclass(frozen=True)
class Window:
    centre: tuple[float, float]
    """Centre of the window in the points' own coordinates: latitude and longitude, or x and y."""
    side_m: float

    def contains(self, values: Floats, geographic: bool) -> Flags:
        half = number(self.side_m, "The window's side in metres", 1, MAX_COORDINATE_M) / 2
        if geographic:
            number(self.centre[0], "The window's latitude", -90, 90)
            number(self.centre[1], "The window's longitude", -180, 180)
            return _by_blocks(values, lambda block: self._contains_degrees(block, half))
        for value in self.centre:
            number(value, "The window's centre", -MAX_COORDINATE_M, MAX_COORDINATE_M)
        return _by_blocks(values, lambda block: np.all(np.abs(block - self.centre) <= half, axis=1))

    def _contains_degrees(self, lat_lon: Floats, half: float) -> Flags:
        """Return a mask of the points in the window, given their latitude and longitude.

        Projection is slow, so only the points that may be near an edge are projected.
        """
        distance = np.abs(lat_lon[:, 0] - self.centre[0]) * METRES_PER_DEGREE
        near = distance <= 1.5 * half
        distance[near] = distances_m(self.centre, lat_lon[near])
        inside = distance <= 1.5 * half
        edge = inside & (distance > 0.99 * half)
        inside[edge] = (np.abs(to_metres(self.centre, lat_lon[edge])) <= half).all(axis=1)
        return inside


def _by_blocks(values: Floats, function: Callable[[Floats], ArrayLike]) -> np.ndarray:
    """Apply `function` to blocks of points, so that temporary arrays stay small for millions of points."""
    starts = range(0, max(len(values), 1), _BLOCK)
    return np.concatenate([function(values[start : start + _BLOCK]) for start in starts])


def _squares(values: Floats, geographic: bool) -> np.ndarray:
    """Return, for each point, a number that identifies the 2 km square in which it lies."""
    if geographic:
        values = METRES_PER_DEGREE * np.column_stack(
            [values[:, 0], values[:, 1] * np.cos(np.radians(values[:, 0].round()))]
        )
    row, column = np.floor(values / 2000).astype(np.int64).T
    return row * 2**24 + column


def densest_window(values: Floats, geographic: bool) -> Window:
    """Return a window around the 2 km square that has the most points.

    Its side is the largest of `_SIDES_M` that leaves few enough points for a quick comparison, or else the
    smallest.
    """
    squares = _by_blocks(values, lambda block: _squares(block, geographic))
    keys, counts = np.unique(squares, return_counts=True)
    busiest = squares == keys[counts.argmax()]
    del squares, keys, counts
    first, second = (float(np.median(axis[busiest]).round(4 if geographic else 0)) for axis in values.T)
    for side in _SIDES_M:
        window = Window((first, second), side)
        if np.count_nonzero(window.contains(values, geographic)) <= _COMFORTABLE_POINTS:
            break
    return window
