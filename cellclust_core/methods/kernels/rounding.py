"""Rounding that hides the last bits, which differ with the unit of W, from the decisions of a search."""

import numpy as np

from cellclust_core.common.arrays import Floats

_DROPPED_BITS = 22


def coarse(values: Floats) -> Floats:
    """Non-negative `values` to 30 significant bits, whatever their size."""
    bits = values.view(np.uint64) + np.uint64(1 << (_DROPPED_BITS - 1))
    bits &= ~np.uint64((1 << _DROPPED_BITS) - 1)
    return bits.view(np.float64)
