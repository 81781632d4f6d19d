"""Find which base stations should work together, and what their users get.

>>> import cellclust
>>> cellclust.evaluate(cellclust.generate_scenario(clusters=20), "dot-product").serving
20

The names in `__all__` stay in every release. Submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cellclust_core import __version__ as __version__

# The names are imported on first use, so that the app's server can start before NumPy and numba are loaded.
if TYPE_CHECKING:
    from cellclust.public import *  # noqa: F403

# ruff: noqa: F405
__all__ = [
    "Check",
    "Clustering",
    "InputError",
    "InputWarning",
    "Result",
    "Scenario",
    "check",
    "choose_clusters",
    "evaluate",
    "generate_scenario",
    "lower_bound",
    "radio_matrix",
    "random_network",
    "rates",
    "read_scenario",
    "show",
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
