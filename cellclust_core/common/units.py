"""Warnings for arguments that seem to be in the wrong unit.

Such values are legal, so they are not refused.
"""

import functools
import inspect
import warnings
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from scipy import sparse

from cellclust_core.common.checks import plain_array, positions
from cellclust_core.common.errors import InputError, InputWarning

F = TypeVar("F", bound=Callable[..., Any])

_LOSS_DB = (20, 300)
_LOOK = 4000

_DEGREES = (
    "station_xy and user_xy look like latitude and longitude, but are taken as metres, which puts every "
    "user next to every station. Project them first, with pyproj for example."
)
_LOSS = (
    "W looks like a path loss in dB, but is taken as linear power, which makes the weakest links the "
    "strongest. Pass 10 ** (-loss / 10), with 0 for no link."
)


def look_like_degrees(station_xy: Any, user_xy: Any) -> bool:
    """Return whether the positions look like latitudes and longitudes instead of metres.

    Positions in degrees lie close together and far from (0, 0), whereas a small site in metres starts near
    (0, 0).
    """
    points = np.vstack([positions(station_xy, "station_xy"), positions(user_xy, "user_xy")])
    if len(points) < 2:
        return False
    furthest, span = np.abs(points).max(axis=0), np.ptp(points, axis=0).max()
    fits = furthest.max() <= 360 and furthest.min() <= 90 and 0 < span <= 15
    # A few points can lie close together by chance, so the test is stricter for them.
    huddled = furthest.max() > span * max(4, 200 / len(points) ** 2)
    return bool(fits and huddled and (points * 2 % 1 != 0).any())


def looks_like_loss(W: Any) -> bool:
    """Return whether the values of W look like path losses in dB instead of linear powers.

    Losses in dB lie in a narrow band, whereas linear powers span many orders of magnitude.
    """
    values = W.tocsr().data if sparse.issparse(W) else plain_array(W, "W", 0)
    if values.dtype.kind not in "fiu":
        return False
    some = values.flat[:: values.size // _LOOK | 1]
    links = some[some != 0]
    if len(links) < 4 or not links.min() >= _LOSS_DB[0]:
        return False
    # Above the band, one value may stand for "no link".
    band = links[links <= _LOSS_DB[1]]
    return len(np.unique(band)) > 1 and len(np.unique(links[links > _LOSS_DB[1]])) <= 1


def _doubt(given: dict[str, Any]) -> str | None:
    try:
        if "W" in given:
            return _LOSS if looks_like_loss(given["W"]) else None
        return _DEGREES if look_like_degrees(given["station_xy"], given["user_xy"]) else None
    except (InputError, KeyError):
        return None  # The wrapped function reports the invalid argument itself.


def minding_units(function: F) -> F:
    """Wrap `function` so that it warns if `W`, `station_xy` or `user_xy` seems to be in the wrong unit.

    The library exports the wrapped function. Our own code calls the unwrapped one, so that a call warns only
    once, and at the caller's line.
    """
    names = list(inspect.signature(function).parameters)

    @functools.wraps(function)
    def exported(*arguments: Any, **keywords: Any) -> Any:
        if doubt := _doubt(dict(zip(names, arguments, strict=False)) | keywords):
            warnings.warn(doubt, InputWarning, stacklevel=2)
        return function(*arguments, **keywords)

    exported.__module__ = "cellclust_core"  # Pickle looks for the function in this module.
    return cast(F, exported)
