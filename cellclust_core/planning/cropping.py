"""Decide whether a list of sites needs cropping for a quick first result, and to which square."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from cellclust_core.common.arrays import Flags, Floats
from cellclust_core.io.positions.assemble import radius_m
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.positions.window import Window, densest_window
from cellclust_core.maps.projection import MAX_RADIUS_M, centre, to_metres
from cellclust_core.model.sites import spacing_m

QUICK_STATIONS = 1000
"""Largest number of stations for which every method finishes within seconds."""
_WIDEST_M = 1.3 * MAX_RADIUS_M
_APART_M, _APART_SPACINGS = 20_000.0, 4
"""A gap separates two networks if it is wider than both this distance and this many site spacings."""
_MAIN_SHARE = 0.8


def needed_crop(points: Positions) -> tuple[Window, str] | None:
    """Return the window to crop to and the reason for it, or None if no crop is needed."""
    values, geographic = points.values, points.geographic
    too_wide = geographic and radius_m(values) > MAX_RADIUS_M
    busiest = densest_window(values, geographic).centre
    xy = to_metres(busiest, values) if geographic else values - busiest
    main = _main_group(xy)
    if not main.all() and (too_wide or main.mean() >= _MAIN_SHARE):
        window = _around(values[main], geographic)
        count = window.contains(values, geographic).sum()
        if count < len(values) and count <= QUICK_STATIONS and window.side_m <= _WIDEST_M:
            return window, "the rest lie far away"
    if len(values) <= QUICK_STATIONS and not too_wide:
        return None
    side = _WIDEST_M
    if len(values) > QUICK_STATIONS:
        side = min(side, 2 * np.partition(np.abs(xy).max(axis=1), QUICK_STATIONS)[QUICK_STATIONS])
    step = 100 if side > 1000 else 1
    why = "a flat map cannot cover more" if side == _WIDEST_M else "more would be slow"
    return Window(busiest, max(1.0, step * (math.ceil(side / step) - 1.0))), why


def _main_group(xy: Floats) -> Flags:
    """Return a mask of the largest group of stations that no wide gap divides.

    Points are replaced by the grid squares that contain them, which limits the number of pairs to compare.
    """
    square_m = max(_APART_M, _APART_SPACINGS * spacing_m(xy, 0.9)) / 3
    squares, of_point = np.unique(np.floor(xy / square_m), axis=0, return_inverse=True)
    pairs = KDTree(squares).query_pairs(3, output_type="ndarray")
    near = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(squares),) * 2)
    groups = connected_components(near, directed=False)[1][of_point.ravel()]
    return groups == np.bincount(groups).argmax()


def _around(values: Floats, geographic: bool) -> Window:
    middle = centre(values) if geographic else (values.min(axis=0) + values.max(axis=0)) / 2
    first, second = np.round(middle, 4 if geographic else 0).tolist()
    xy = to_metres((first, second), values) if geographic else values - (first, second)
    return Window((first, second), 1000.0 * math.ceil(2.1 * np.abs(xy).max() / 1000 + 0.1))
