"""The decorator for functions that only kernels call."""

from typing import cast

from numba.extending import register_jitable

from cellclust_core.arrays import F


def inner(function: F) -> F:
    """Compile `function` as part of the kernels that call it.

    It gets no wrapper for calls from Python and no cache file, which shortens the first run's wait.
    """
    return cast(F, register_jitable(error_model="numpy", no_cfunc_wrapper=True, _nrt=False)(function))
