"""Checks of plain arguments. Each returns the value in the form the library works with."""

import math
from collections.abc import Collection
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from cellclust_core.common.arrays import Floats
from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import MAX_COORDINATE_M


def _span(low: float, high: float) -> str:
    return f"of at least {low:,.10g}" if high == math.inf else f"from {low:,.10g} to {high:,.10g}"


def whole_number(value: object, name: str, low: int = 0, high: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number {_span(low, high)}, not {value!s:.40}.")
    return int(value)


def number(value: object, name: str, low: float = 0.0, high: float = math.inf) -> float:
    if not isinstance(value, bool) and isinstance(value, Real) and abs(value) < 1e308:  # type: ignore[operator]
        result = float(value)
        if low <= result <= high:
            return result
    raise InputError(f"{name} must be a finite number {_span(low, high)}, not {value!s:.40}.")


def one_of(value: object, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r:.40}.")
    return value


def positions(xy: ArrayLike, name: str) -> Floats:
    """`xy` as an (n, 2) array of finite metres."""
    try:
        points = np.asarray(xy, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be numbers, one (x, y) pair a row.") from error
    if points.shape == (0,):
        points = points.reshape(0, 2)
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError(f"{name} must have the shape (n, 2), not {points.shape}.")
    usable = (np.abs(points) <= MAX_COORDINATE_M).all(axis=1)
    if not usable.all():
        row = int(np.argmin(usable))
        raise InputError(
            f"{name} must be finite and within {MAX_COORDINATE_M:,.0f} m of the origin, "
            f"but row {row} is {points[row].tolist()}."
        )
    return points
