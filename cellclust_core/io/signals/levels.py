"""Convert the cells of a signal matrix to linear power.

Unless the options give them, the unit and the marker for "not heard" are inferred. The unit comes from the
column's name and the range of the values. In decibels, a marker is a value such as 100 that lies far from the
real levels, or is far more common than they are.
"""

import re
from collections.abc import Callable, Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cellclust_core.common.arrays import Flags, Floats
from cellclust_core.common.notes import ChoiceError, Note, counted, names_of, quoted
from cellclust_core.io.common.options import ReadOptions
from cellclust_core.io.common.vocabulary import DBM, LINEAR, LOSS, MISSING, folded, match, words
from cellclust_core.io.tables.numerals import numbers
from cellclust_core.io.tables.table import Cells, distinct, filled

STRONGEST_DBM = 60.0
WEAKEST_DBM = -200.0
"""Limit of real levels.

No receiver reports so little power, so such a value means "not heard".
"""
_STRONGEST_GAIN_DB = 150.0
"""Highest accepted gain.

A gain over the noise can be far higher than a power in dBm.
"""
_LEAST_LOSS_DB, _MOST_LOSS_DB = 30.0, 400.0
_TINY_POWER = 0.01
"""Threshold for linear power: positive values that are all below it cannot be decibels."""
FEWEST_TO_JUDGE = 8
"""Smallest number of levels that are unlikely to be all alike by chance."""
_ENDS_IN_DB = re.compile(r"(dBm?|(?i:[\W_]dbm?))\W*$")

Locate = Callable[[int], str]
"""A function that takes a cell's index and describes its row and column, for an error message."""


def named_unit(names: Iterable[str]) -> str | None:
    """Return the unit that the first informative name implies, or None.

    It is a value of the `unit` option, "gain-db", or "db" for other decibels.
    """
    for name in names:
        if ending := _ENDS_IN_DB.search(name[-80:]):
            rest = words(name[-80:][: ending.start()])
            if "pl" in rest or "loss" in "".join(rest):
                return "loss-db"
            if not {"gain", "gains", "snr"}.isdisjoint(rest):
                return "gain-db"
        for unit, group in (("loss-db", LOSS), ("linear", LINEAR), ("dbm", DBM)):
            if match(name, group):
                return unit
        if ending:
            return "db"
    return None


def linear_power(
    given: Cells | Floats, options: ReadOptions, named_unit: str | None, locate: Locate, notes: list[Note]
) -> tuple[Floats, str]:
    """Return each cell's linear power, which is 0 for "not heard", and the unit that the cells were in."""
    if isinstance(given, np.ndarray):
        values = given.copy()
        cells = pa.array(["", "NaN"]).take(np.isnan(values).astype(np.int8))
    else:
        values, cells = numbers(given, options.decimal), given
    wordy = np.isnan(values) & filled(cells)
    marker = None if options.not_heard is None else folded(options.not_heard)
    if marker not in (None, "none"):
        marked = (values == numbers(pa.array([marker]), "either")[0]) | _containing(cells, wordy, {marker})
        if marker and not marked.any():
            raise ChoiceError(f"No signal is {quoted(options.not_heard or '')}.", "not_heard")
        values[marked], wordy[marked] = np.nan, False
    levels, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    unit = options.unit or _unit(levels, counts, named_unit, notes)

    def refuse(faulty: Flags, what: str, *resolved_by: str) -> None:
        if faulty.any():
            at = int(faulty.argmax())
            text = cells[at].as_py() or f"{given[at]:g}"
            raise ChoiceError(f"{locate(at)} contains {quoted(text)}, {what}.", *resolved_by)

    if unit == "linear":
        refuse(_containing(cells, wordy, {"nan"}), "a NaN weight", "not_heard")
    refuse(wordy & ~_containing(cells, wordy, MISSING), "which is not a number", "not_heard", "leave_out")
    if wordy.any():
        notes.append(Note(f"{names_of(distinct(cells.filter(wordy))[0])} was read as not heard."))
    if unit == "linear":
        refuse(np.isinf(values), "an infinite weight", "not_heard")
        refuse(values < 0, "a negative weight, which linear power cannot be", "unit", "not_heard")
        return np.nan_to_num(values, copy=False), unit
    sign = -1 if unit == "loss-db" else 1
    values *= sign
    if marker is None:
        for level in _markers((sign * levels)[::sign], counts[::sign], sign, notes):
            values[values == level] = np.nan
    refuse(values == np.inf, "an infinite weight", "not_heard")
    strongest = _STRONGEST_GAIN_DB if named_unit == "gain-db" else STRONGEST_DBM
    refuse(values > strongest, "too strong for a signal in dB", "not_heard", "unit", "leave_out")
    if never_varies(values):
        level = sign * np.nanmax(values) + 0
        text = (
            f"Every signal is about {level:.3g}. A level that never varies is unlikely to be a measurement."
        )
        notes.append(Note(text, ("unit", "not_heard"), doubt=True))
    return np.nan_to_num(10 ** (values / 10), copy=False), unit


def never_varies(decibels: Floats) -> bool:
    known = np.isfinite(decibels)
    spread = decibels.max(where=known, initial=-np.inf) - decibels.min(where=known, initial=np.inf)
    return bool(known.sum() >= FEWEST_TO_JUDGE and spread < 0.5)


def _containing(cells: Cells, among: Flags, words: set[str] | frozenset[str]) -> Flags:
    found = [text for text in distinct(cells.filter(among))[0] if folded(text) in words]
    return pc.is_in(cells, pa.array(found, pa.string())).to_numpy(zero_copy_only=False)


def _unit(levels: Floats, counts: np.ndarray, named: str | None, notes: list[Note]) -> str:
    negative, positive = (levels < 0).sum(), (levels > 0).sum()
    above_zero = levels[levels > 0]
    # The highest value may be a marker for a blocked link, such as 300 or 9999.
    like_a_loss = positive > 2 and above_zero[0] >= _LEAST_LOSS_DB and above_zero[-2] <= _MOST_LOSS_DB
    if negative and negative >= positive and levels[0] < -10 and named != "linear":
        unit = "dbm"
    elif named in ("linear", "loss-db"):
        unit = named
    elif positive and not negative and levels[-1] < _TINY_POWER:
        unit = "linear"
    elif named in ("gain-db", "db") and positive and above_zero[0] < _LEAST_LOSS_DB:
        unit = "dbm"
    elif positive and (named == "dbm" or (levels[levels > 0][0] >= 10 and levels[-1] <= 255)):
        raise ChoiceError(
            f"The signals run from {levels[0]:g} to {levels[-1]:g}. "
            "They could be linear power, or decibels without their minus sign (a loss).",
            "unit",
        )
    else:
        unit = "loss-db" if like_a_loss and named == "db" else "linear"
        if like_a_loss:
            read, other = ("linear power", "a path loss in dB")[:: 1 if unit == "linear" else -1]
            text = (
                f"The signals all lie between {above_zero[0]:.4g} and {above_zero[-1]:.4g}. They were read "
                f"as {read}, but they may be {other}."
            )
            notes.append(Note(text, ("unit",), doubt=True))
            return unit
    decibels = "dB" if named == "gain-db" else "dBm"
    told = {"dbm": decibels, "linear": "linear power", "loss-db": "path loss in dB"}[unit]
    notes.append(Note(f"The signals were read as {told}.", ("unit",)))
    return unit


def _markers(levels: Floats, counts: np.ndarray, sign: int, notes: list[Note]) -> list[float]:
    """Return the levels that are markers for "not heard", and not measurements.

    `levels` are the different values in rising order, and `counts` says how often each occurs. `sign` is -1
    if they are negated path losses.
    """
    if len(levels) < 2:
        return []
    # Modems write -1 for a level that they do not know. It is a real level only if others come near it.
    minus_one = sign == 1 and not ((levels > -30) & (levels < 0) & (levels != -1)).any()
    high = np.flatnonzero(levels >= (-1 if minus_one else 0))
    found = [0] if levels[0] <= WEAKEST_DBM and levels[1] - levels[0] > 20 else []
    if len(high) and high[0] > 0:
        # A marker is a value that lies well above the signals, or is far more common than they are.
        top = int(high[counts[high].argmax()])
        apart = levels[top] - levels[top - 1] >= 15 and top == len(levels) - 1
        if len(high) <= 3 and levels[high[0]] - levels[high[0] - 1] >= 15:
            found += high.tolist()  # Merged surveys may each have their own marker.
        elif apart or levels[top] > STRONGEST_DBM or counts[top] > 2 * np.delete(counts, top).max():
            found.append(top)
    if not found and counts[0] >= counts.sum() / 10 and counts[0] > counts[1:].max():
        if counts[0] >= 5 * counts[1:].max():
            found.append(0)
        elif counts[0] > 2:
            text = (
                f"The weakest level, {sign * levels[0]:g}, is also the commonest. It was read as a real "
                "signal."
            )
            notes.append(Note(text, ("not_heard",)))
    for at in found:
        text = f"{sign * levels[at] + 0:g} was read as not heard ({counted(int(counts[at]), 'cell')})."
        notes.append(Note(text, ("not_heard",)))
    return [float(levels[at]) for at in found]
