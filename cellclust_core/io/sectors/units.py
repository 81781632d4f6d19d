"""Guess the unit of a column from its values, if its name does not give one."""

from typing import NamedTuple

import numpy as np

from cellclust_core.common.arrays import Floats

_TALL_M, _ALTITUDE_M = 100.0, 200.0
"""Thresholds for a network's median antenna height.

Few exceed the first, and none exceeds the second.
"""


class Guess(NamedTuple):
    unit: str | None
    """The guessed unit, or None if the values are ambiguous.

    `doubt` then gives the reason.
    """
    doubt: str = ""


def guess_unit(quantity: str, name: str, values: Floats, named: str | None) -> Guess:
    """Guess the unit of a column.

    `named` is the unit that its name gives, if any.

    `values` must be finite and not empty. A height or a tilt is checked even if the name gives a unit.
    """
    if quantity == "height":
        return _height(values, named)
    if quantity == "tilt":
        return _tilt(values, named)
    if named:
        return Guess(named)
    if quantity == "frequency":
        return _frequency(values, name)
    return _power(values) if quantity == "power" else _azimuth(values)


def _azimuth(values: Floats) -> Guess:
    if np.abs(values).max() <= 2 * np.pi + 0.01 and values.any():
        return Guess(None, "They may be radians, or the numbers of sectors")
    return Guess("degrees")


def _height(values: Floats, named: str | None) -> Guess:
    median = float(np.median(values)) * (0.3048 if named == "ft" else 1)
    if median > _ALTITUDE_M or values.min() > (_TALL_M / 0.3048 if named == "ft" else _TALL_M):
        return Guess(None, "That looks like an altitude above the sea, not a height above the ground")
    if median > _TALL_M and not named:
        return Guess(None, "They may be feet, or an altitude above the sea")
    return Guess(named or "m")


def _power(values: Floats) -> Guess:
    """Accept powers as dBm only if they cannot easily be in another unit.

    Radios have round powers in watts, which are 43, 46 and 49 dBm. So multiples of ten may be watts or dBm.
    """
    median = np.median(values)
    if median > 70 or values.max() > 90:
        return Guess(None, "They may be watts, milliwatts or tenths of a dBm")
    if median < 33:
        return Guess(None, "They may be dBm, dBW or watts")
    if not (values % 10).any():
        return Guess(None, "They may be dBm or watts")
    return Guess("dbm")


def _tilt(values: Floats, named: str | None) -> Guess:
    """Guess which sign of a tilt means down.

    Nearly all antennas point down, so it is the commoner sign.
    """
    down, up = int((values > 0).sum()), int((values < 0).sum())
    if np.median(np.abs(values)) >= 20:
        return Guess(None, "They may be tenths of a degree")
    usual = "down" if down >= 3 * up else "up" if up >= 3 * down else None
    if not down + up or (named and usual in (named, None)):
        return Guess(named or "down")
    if named or not usual:
        return Guess(None, "Either sign may mean down")
    return Guess(usual)


def _frequency(values: Floats, name: str) -> Guess:
    median, whole = np.median(values), not (values % 1).any()
    if median >= 1e8:
        return Guess("hz")
    if median >= 1e5:
        # The channel numbers of 5G below 7 GHz end at 875,000.
        return Guess("khz") if values.max() > 9e5 else Guess(None, "They may be kHz or 5G channel numbers")
    if median >= 300:
        return Guess("mhz")
    if whole and "band" in name:
        return Guess("band")
    return Guess("ghz") if median < 100 and not whole else Guess(None, "They may be GHz or band numbers")
