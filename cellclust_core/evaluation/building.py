"""Measures of how hard a clustering is to build, other than its number of station pairs."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.maps.cells import headings

_ALL_PAIRS_UP_TO = 500


class Building(NamedTuple):
    masts: int
    """The number of positions that have more than one station."""
    split_masts: int
    """The number of masts whose stations are in more than one cluster."""
    widest_km: float
    """The longest distance between two stations of one cluster."""

    @classmethod
    def of(cls, station_xy: Floats, labels: Ints) -> "Building":
        places, on = np.unique(station_xy, axis=0, return_inverse=True)[1].ravel(), labels >= 0
        cluster, place = np.unique([labels[on], places[on]], axis=1)
        where = np.empty((places.max() + 1, 2))
        where[places] = station_xy
        clusters = np.split(where[place], np.flatnonzero(np.diff(cluster)) + 1)
        masts, split = (int(np.count_nonzero(np.bincount(each) > 1)) for each in (places, place))
        return cls(masts, split, max(map(_width_m, clusters)) / 1000)


def _width_m(xy: Floats) -> float:
    if len(xy) > _ALL_PAIRS_UP_TO:
        xy = xy[[np.argmax(xy @ way) for way in headings(np.arange(360.0))]]
    return float(pdist(xy).max(initial=0.0))
