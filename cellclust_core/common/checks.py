"""Validation of simple arguments. Each function returns the value in the form that the library uses."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cellclust_core.common.arrays import Floats
from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import MAX_COORDINATE_M, MAX_SEED
from cellclust_core.common.notes import printable


def _span(low: float, high: float) -> str:
    return f"of at least {low:,.10g}" if high == math.inf else f"from {low:,.10g} to {high:,.10g}"


def _shown(value: object) -> str:
    return printable(str(value))


def whole_number(value: object, name: str, low: int = 0, high: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        advice = " Pass it as an int." if _is_whole_float(value) and low <= value <= high else ""  # type: ignore[operator]
        raise InputError(f"{name} must be a whole number {_span(low, high)}, not {_shown(value)}.{advice}")
    return int(value)


def _is_whole_float(value: object) -> bool:
    return isinstance(value, float | np.floating) and float(value).is_integer()


def cluster_count(value: Any, high: float = math.inf) -> int:
    """Validate the number of clusters, M, and return it as an int.

    A whole float such as 10.0 is accepted, because M often comes from a division.
    """
    return whole_number(
        int(value) if _is_whole_float(value) else value, "M (the number of clusters)", 1, high
    )


def checked_seed(value: object) -> int:
    if value is None or isinstance(value, np.random.Generator | np.random.RandomState):
        raise InputError(
            "seed must be a whole number, so that every result can be repeated. Leave it out for 0, or "
            "draw a fresh one with secrets.randbits(32)."
        )
    return whole_number(value, "seed", 0, MAX_SEED)


def checked_noise(value: object) -> float:
    if isinstance(value, Real) and value <= 0:
        raise InputError(
            f"noise must be above 0, not {_shown(value)}. It is linear power in the unit of W (not dBm). To "
            "leave noise out, pass a value far below the weakest link."
        )
    return number(value, "noise", 1e-300)


def number(value: object, name: str, low: float = 0.0, high: float = math.inf) -> float:
    if not isinstance(value, bool) and isinstance(value, Real) and abs(value) < 1e308:  # type: ignore[operator]
        result = float(value)
        if low <= result <= high:
            return result
    raise InputError(f"{name} must be a finite number {_span(low, high)}, not {_shown(value)}.")


def one_of(value: object, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r:.40}.")
    return value


def plain_array(values: Any, name: str, masked: float) -> np.ndarray:
    """Convert `values` to a NumPy array.

    The masked entries of a masked array get the value `masked`, and pandas' NA becomes NaN.
    """
    if isinstance(values, np.ma.MaskedArray) and values.dtype.kind in "fiub":
        return np.where(np.ma.getmaskarray(values), masked, np.asarray(values))
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{name} must be a matrix whose rows are equally long.") from error
    framed = array.dtype == object and array.ndim == 2 and hasattr(values, "dtypes")
    if framed and all(getattr(column, "kind", "O") in "fiub" for column in values.dtypes):
        return values.to_numpy(dtype=np.float64, na_value=np.nan)
    return array


def positions(xy: ArrayLike, name: str) -> Floats:
    """Validate `xy` and return it as an (n, 2) array of finite coordinates in metres."""
    given = plain_array(xy, name, np.nan)
    if given.dtype.kind == "c":
        raise InputError(f"{name} must be real numbers. For x + iy, pass np.column_stack([z.real, z.imag]).")
    try:
        points = given.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be numbers, one (x, y) pair a row.") from error
    if points.shape == (0,):
        points = points.reshape(0, 2)
    if points.ndim != 2 or points.shape[1] != 2:
        advice = ""
        if points.ndim == 2 and points.shape[1] == 3:
            advice = f" Positions lie on a plane: leave the heights out, with {name}[:, :2]."
        if points.ndim == 2 and points.shape[0] == 2:
            advice += " If its rows are x and y, pass its transpose."
        raise InputError(f"{name} must have the shape (n, 2), not {points.shape}.{advice}")
    usable = (np.abs(points) <= MAX_COORDINATE_M).all(axis=1)
    if not usable.all():
        row = int(np.argmin(usable))
        raise InputError(
            f"{name} must be finite and within {MAX_COORDINATE_M:,.0f} m of the origin, "
            f"but row {row} is {points[row].tolist()}."
        )
    return points
