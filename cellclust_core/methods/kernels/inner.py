"""Helpers for writing the larger compiled kernels."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

from cellclust_core.common.arrays import inner

Records = Any
"""A structured array. Inside a kernel, an element's fields are attributes."""

# numba compiles a function anew for each integer type and each literal that it is called with.
flag = cast(Callable[[bool], bool], np.bool_)


@inner
def below(rng: np.random.Generator, count: int) -> int:
    """Return a random whole number from 0 to `count` - 1."""
    return int(rng.random() * count)
