"""Helpers for writing the larger compiled kernels."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba.extending import register_jitable

from cellclust_core.common.arrays import F

Records = Any
"""A structured array. Inside a kernel, an element's fields are attributes."""

# numba compiles a function anew for each integer type and each literal that it is called with.
i64 = cast(Callable[[Any], int], np.int64)
flag = cast(Callable[[bool], bool], np.bool_)


def inner(function: F) -> F:
    """Compile `function`, which may not allocate, as part of the kernels that call it.

    It gets no wrapper for calls from Python and no cache file, which shortens the first run's wait.
    """
    return cast(F, register_jitable(error_model="numpy", no_cfunc_wrapper=True, _nrt=False)(function))


@inner
def below(rng: np.random.Generator, count: int) -> int:
    """Return a random whole number from 0 to `count` - 1."""
    return int(rng.random() * count)
