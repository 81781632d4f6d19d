"""Array type names, and the decorators and helpers for compiled loops."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Records = Any
"""A structured array. Inside a kernel, an element's fields are attributes."""

F = TypeVar("F", bound=Callable[..., Any])

# numba compiles a function anew for each integer type and each literal that it is called with.
i64 = cast(Callable[[Any], int], np.int64)
flag = cast(Callable[[bool], bool], np.bool_)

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
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(F, numba.njit(**options)(function))


def inner(function: F) -> F:
    """Compile `function`, which may not allocate, as part of the kernels that call it.

    It gets no wrapper for calls from Python and no cache file, which shortens the first run's wait.
    """
    return cast(F, register_jitable(error_model="numpy", no_cfunc_wrapper=True, _nrt=False)(function))


@inner
def below(rng: np.random.Generator, count: int) -> int:
    """Return a random whole number from 0 to `count` - 1."""
    return int(rng.random() * count)


def awaits_caching(compiled: Any) -> bool:
    """Tell whether a kernel has a cache folder, but no file in it yet."""
    folder = compiled.stats.cache_path
    return folder is not None and not any(Path(folder).glob(f"*.{compiled.__qualname__}-*.nbi"))
