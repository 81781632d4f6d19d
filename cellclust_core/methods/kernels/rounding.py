"""Rounding that stops the last bits of a value, which depend on the unit of W, from affecting a search."""

import numpy as np

from cellclust_core.common.arrays import Floats

_DROPPED_BITS = 22


def coarse(values: Floats) -> Floats:
    """Round non-negative `values` to 30 bits of mantissa, whatever their magnitude."""
    bits = values.view(np.uint64) + np.uint64(1 << (_DROPPED_BITS - 1))
    bits &= ~np.uint64((1 << _DROPPED_BITS) - 1)
    return bits.view(np.float64)
