"""Cluster base stations and users so that the clusters interfere as little as possible.

The names in `__all__` stay in every release, here and in `cellclust`. Submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

# The names are imported on first use, so that the app's server can start before NumPy and numba are loaded.
if TYPE_CHECKING:
    from cellclust_core.public import *  # noqa: F403

__version__ = "0.3.0"

# ruff: noqa: F405
__all__ = [
    "Clustering",
    "InputError",
    "InputWarning",
    "choose_clusters",
    "lower_bound",
    "radio_matrix",
    "random_network",
    "rates",
    "signal_matrix",
    "simulate",
    "sinr",
    "solve",
    "tinf",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    public = import_module(f"{__name__}.public")
    globals().update({each: getattr(public, each) for each in __all__})
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
