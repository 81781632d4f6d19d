"""Which users count as slow, in a comparison of before and after."""

import math

import numpy as np

from cellclust_core.common.arrays import Floats


def slow_limit(mbps: Floats) -> float:
    """Return the rate below which a user counts as slow: the median of `mbps`, rounded to one digit."""
    served = mbps[mbps > 0]
    if not len(served):
        return 1.0
    median = float(np.median(served))
    return round(median, -math.floor(math.log10(median)))
