"""Random bits that depend only on a seed and a position, so that moving a point affects no other point."""

import numpy as np

from cellclust_core.common.arrays import Floats

SHADOW_CELL_M = 10.0
"""The side, in metres, of the squares within which a station's shadowing is constant."""


def scramble(keys: np.ndarray) -> np.ndarray:
    """Hash each 64-bit key with the finaliser of SplitMix64.

    NumPy's generators cannot draw one number per key in a single call.
    """
    keys = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return keys ^ (keys >> np.uint64(31))


def place_keys(xy: Floats, salt: int) -> np.ndarray:
    x, y = np.round(xy * 1000).astype(np.int64).view(np.uint64).T
    return scramble(scramble(scramble(np.full_like(x, int(salt) % 2**64) + np.uint64(1)) + x) + y)
