"""The rectangle that a map shows."""

import numpy as np

from cellclust_core.common.arrays import Floats
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario

Bounds = tuple[float, float, float, float]
"""A rectangle as (west, south, east, north), in metres."""

_SMALLEST_EXTENT_M = 60.0
_LONGEST_SHAPE = 4


def extent_and_margin(xy: Floats) -> tuple[float, float]:
    """Return the longer side of the points' bounding box, and a margin of about one gap between points."""
    extent = max(float(np.ptp(xy, axis=0).max()) if len(xy) else 0.0, _SMALLEST_EXTENT_M)
    return extent, extent * float(np.clip(1.2 / np.sqrt(len(xy) + 1), 0.03, 0.3))


def frame_around(network: Network, preferred: Bounds | None = None) -> Bounds:
    """Return a rectangle that contains every point, which is `preferred` if that is large enough.

    Without `preferred`, the rectangle also leaves room for the territories around the points.
    """
    xy = np.vstack([network.stations.xy, network.users.xy])
    extent, margin = extent_and_margin(xy)
    if preferred is not None:
        if ((xy >= preferred[:2]) & (xy <= preferred[2:])).all():
            return preferred
        xy = np.vstack([xy, preferred[:2], preferred[2:]])
        extent = float(np.ptp(xy, axis=0).max())
        margin = 0.03 * extent
    middle, sides = (
        ((xy.min(axis=0) + xy.max(axis=0)) / 2, np.ptp(xy, axis=0)) if len(xy) else np.zeros((2, 2))
    )
    half = np.maximum(sides, extent / _LONGEST_SHAPE if len(xy) > 2 else extent) / 2 + 1.02 * margin
    west, south, east, north = np.append(middle - half, middle + half).tolist()
    return (west, south, east, north)


def frame_of(scenario: Scenario) -> Bounds:
    """Return the rectangle that a map of the scenario shows at first."""
    if not isinstance(scenario.network, Network):
        return (0.0, 0.0, scenario.settings.side, scenario.settings.side)
    return frame_around(scenario.network, scenario.square)


def edge_of(scenario: Scenario, frame: Bounds) -> Bounds | None:
    """Return where the territories end: at the frame of a generated network, and None for real data."""
    return None if scenario.square is None else frame
