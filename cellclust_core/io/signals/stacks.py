"""Get a matrix from an array with three dimensions: a stack of random drops, or a radio map."""

from dataclasses import replace

import numpy as np

from cellclust_core.common import limits
from cellclust_core.common.notes import ChoiceError, Note
from cellclust_core.io.common.options import ReadOptions
from cellclust_core.io.tables.arrays import Array

_SAMPLE_SIDE = 64
_SMALLEST_MAP = 8
_SMOOTH = 0.7
"""The least correlation between the levels of neighbouring pixels in a radio map."""


def as_matrix(array: Array, options: ReadOptions) -> tuple[Array, ReadOptions]:
    """Return the matrix to read.

    For a radio map, the options gain the orientation that it implies.
    """
    values = array.values
    if not isinstance(values, np.ndarray) or values.ndim == 2:
        if options.stack or options.drop:
            raise ChoiceError("This array has two dimensions, so it is not a stack.", "stack", "drop")
        return array, options
    drops = "drops-last" if array.from_matlab else "drops-first"
    stack = options.stack or ("radio-map" if not options.drop and _is_smooth(values) else drops)
    shape = " x ".join(f"{side:,}" for side in values.shape)
    if stack == "radio-map":
        if options.drop or options.orientation == "users-in-rows":
            raise ChoiceError(
                "A radio map has the stations first, and it has no drops.", "stack", "orientation", "drop"
            )
        matrix, options = values.reshape(len(values), -1), replace(options, orientation="stations-in-rows")
        limits.check_limit(matrix.shape[1], limits.MAX_USERS, "pixels in this radio map")
        text = f"This {shape} array was read as a radio map for each station. Each pixel is a user."
    else:
        axis, end = (0, "first") if stack == "drops-first" else (2, "last")
        count, number = values.shape[axis], options.drop or 1
        if number > count:
            raise ChoiceError(f"There is no drop {number:,}: this {shape} array has {count:,}.", "drop")
        matrix = values.take(number - 1, axis)
        text = (
            f"This {shape} array was read as {count:,} random drops along its {end} dimension, and drop "
            f"{number:,} is used. If that dimension is antennas or time, average the power over it first."
        )
    note = Note(text, ("stack", "drop"), doubt=options.stack is None)
    return replace(array, values=matrix, notes=(*array.notes, note)), options


def _is_smooth(values: np.ndarray) -> bool:
    """Tell whether the levels change gradually along both of the last two dimensions, as on a map."""
    if min(values.shape[1:]) < _SMALLEST_MAP:
        return False
    rows, columns = (
        slice(max(0, (n - _SAMPLE_SIDE) // 2), (n + _SAMPLE_SIDE) // 2) for n in values.shape[1:]
    )
    with np.errstate(all="ignore"):
        sample = np.abs(values[:_SAMPLE_SIDE, rows, columns].astype(complex))
        levels = np.log(sample)
        for before, after in ((levels[:, :-1], levels[:, 1:]), (levels[:, :, :-1], levels[:, :, 1:])):
            known = np.isfinite(before + after)
            if known.sum() < 2 or not np.corrcoef(before[known], after[known])[0, 1] > _SMOOTH:
                return False
    return True
