"""The SINR that a user would get at each place on the map."""

import math

import numpy as np

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.weights import checked_weights
from cellclust_core.maps.frames import Bounds
from cellclust_core.methods.kernels.assignment import assign_users
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.experience import decibels, sinr

_FINEST = 120
_MOST_LINKS = 2_000_000


def sinr_grid(scenario: Scenario, station_labels: Ints, bounds: Bounds) -> tuple[Floats, Floats, Floats]:
    """Return x, y and a grid of the SINR in dB for an outdoor user that joins its strongest cluster.

    The grid has a row for each y, and NaN where the user is out of range. It is coarser if a user hears very
    many stations.
    """
    west, south, east, north = bounds
    heard = len(station_labels) * min(1.0, math.pi * scenario.reach_m**2 / ((east - west) * (north - south)))
    count = int(min(_FINEST, math.sqrt(_MOST_LINKS / max(heard, 1))))
    middles = (np.arange(count) + 0.5) / count
    x, y = west + middles * (east - west), south + middles * (north - south)
    W = checked_weights(scenario.probe(np.dstack(np.meshgrid(x, y)).reshape(-1, 2)))
    ratio = sinr(W, station_labels, assign_users(W, station_labels), scenario.noise)
    return x, y, decibels(ratio).reshape(count, count)
