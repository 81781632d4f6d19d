"""Crop points to a square, and suggest a square worth cropping to."""

from dataclasses import dataclass

import numpy as np

from cellclust_core.common.arrays import Flags, Floats
from cellclust_core.common.checks import number
from cellclust_core.common.limits import MAX_COORDINATE_M
from cellclust_core.maps.projection import distances_m, to_metres

_METRES_PER_DEGREE = 111_200.0
_SIDES_M = (20_000.0, 10_000.0, 5000.0, 2000.0, 1000.0, 500.0)
_COMFORTABLE_POINTS = 1000


@dataclass(frozen=True)
class Window:
    centre: tuple[float, float]
    """In the points' own terms: latitude and longitude, or x and y."""
    side_m: float

    def holds(self, values: Floats, geographic: bool) -> Flags:
        half = number(self.side_m, "The window's side in metres", 1, MAX_COORDINATE_M) / 2
        if not geographic:
            centre = [
                number(value, "The window's centre", -MAX_COORDINATE_M, MAX_COORDINATE_M)
                for value in self.centre
            ]
            return np.asarray((np.abs(values - centre) <= half).all(axis=1))
        number(self.centre[0], "The window's latitude", -90, 90)
        number(self.centre[1], "The window's longitude", -180, 180)
        inside = np.abs(values[:, 0] - self.centre[0]) * _METRES_PER_DEGREE <= 1.5 * half
        inside[inside] = distances_m(self.centre, values[inside]) <= 1.5 * half
        inside[inside] = (np.abs(to_metres(self.centre, values[inside])) <= half).all(axis=1)
        return inside


def densest_window(values: Floats, geographic: bool) -> Window:
    """The largest window round the busiest 2 km square whose points are still quick to compare."""
    metres = values
    if geographic:
        metres = _METRES_PER_DEGREE * np.column_stack(
            [values[:, 0], values[:, 1] * np.cos(np.radians(values[:, 0].round()))]
        )
    row, column = np.floor(metres / 2000).astype(np.int64).T
    squares = row * 2**24 + column
    keys, counts = np.unique(squares, return_counts=True)
    first, second = (
        np.median(values[squares == keys[counts.argmax()]], axis=0).round(4 if geographic else 0).tolist()
    )
    for side in _SIDES_M:
        window = Window((first, second), side)
        values = values[window.holds(values, geographic)]
        if len(values) <= _COMFORTABLE_POINTS:
            break
    return window
