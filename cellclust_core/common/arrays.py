"""Array type names, and the decorator for compiled loops."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

F = TypeVar("F", bound=Callable[..., Any])

KERNEL_FOLDERS = ("common", "model", "scoring", "methods")
"""The folders that contain the kernels and everything that a kernel can import."""


def _fingerprint() -> str:
    package = Path(__file__).parents[1]
    files = sorted(file for folder in KERNEL_FOLDERS for file in (package / folder).rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:10]


_SOURCES = _fingerprint()


def kernel(function: F) -> F:
    """Compile `function` with numba, cached on disk where some cache folder is writable.

    Kernels release the GIL and are never `parallel`: each visitor of the app is a thread, and numba's
    default threading layer aborts the process when two threads enter it.
    """
    # A cached kernel includes the code that it calls, but numba looks for changes only in the kernel's own
    # file. Numba names cache files after the function, so a hash of all the sources in the name makes it
    # compile again after any change.
    function.__qualname__ += f"_{_SOURCES}"
    try:
        return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:
        return cast(F, numba.njit(nogil=True, error_model="numpy")(function))
