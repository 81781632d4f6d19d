"""Find angles that are split over neighbouring columns: degrees, minutes, seconds and hemisphere."""

import numpy as np

from cellclust_core.io.common import vocabulary
from cellclust_core.io.common.vocabulary import match
from cellclust_core.io.tables.numerals import matches, numbers
from cellclust_core.io.tables.table import Table, filled

Columns = tuple[int, ...]
_LETTERS = ("^[NS]$", "^[EWO]$")
"""Patterns for the hemisphere letters of a latitude and a longitude.

O means east in German and west in French. It is included so that such an angle is rejected and not misread.
"""
_WIDEST_LOOK = 200


def _mostly(sample: Table, at: int, pattern: str) -> bool:
    if not 0 <= at < len(sample.names):
        return False
    cells = sample.column(at)
    return bool(matches(cells, pattern).sum() > 0.9 * filled(cells).sum())


def _whole(sample: Table, at: int) -> bool:
    return _mostly(sample, at, r"^[-+−]?\d{1,3}([.,]0*)?°?$")


def _sixtieths(sample: Table, at: int) -> bool:
    if not _mostly(sample, at, r"^\d\d?([.,]\d*)?$"):
        return False
    named = match(sample.names[at], vocabulary.MINUTES | vocabulary.SECONDS | {"m", "s"})
    unnamed = not sample.has_header or sample.names[at] == f"column {at + 1}"
    angle = match(sample.names[at], vocabulary.LATITUDE | vocabulary.LONGITUDE)
    small = np.nan_to_num(numbers(sample.column(at), "either")) <= 60
    return bool((named or unnamed or angle) and small.mean() > 0.9)


def _numbers_from(sample: Table, start: int, other: int) -> Columns:
    """Return the column `start` and the columns of minutes and seconds after it, stopping before `other`.

    Minutes or seconds can only follow a whole number.
    """
    run = [start]
    while (
        len(run) < 3 and run[-1] + 1 != other and _whole(sample, run[-1]) and _sixtieths(sample, run[-1] + 1)
    ):
        run.append(run[-1] + 1)
    return tuple(run)


def completed(sample: Table, lat: int, lon: int) -> tuple[Columns, Columns]:
    """Return all columns of the latitude and the longitude whose degrees are in `lat` and `lon`.

    Neighbouring columns of minutes, seconds or hemispheres are added only if both coordinates have them.
    """
    first, second = _numbers_from(sample, lat, lon), _numbers_from(sample, lon, lat)
    length = min(len(first), len(second))
    first, second = first[:length], second[:length]
    for step in (length, -1):
        if all(_mostly(sample, at + step, letters) for at, letters in zip((lat, lon), _LETTERS, strict=True)):
            return (*first, lat + step), (*second, lon + step)
    return first, second


def before_hemispheres(sample: Table) -> tuple[Columns, Columns] | None:
    """Find a split latitude and longitude by their hemisphere columns, whatever the columns are called.

    There must be exactly one column of N or S and one of E or W, each after its degrees, minutes and seconds.
    """
    width = min(len(sample.names), _WIDEST_LOOK)
    lat, lon = ([at for at in range(width) if _mostly(sample, at, letters)] for letters in _LETTERS)
    if len(lat) != 1 or len(lon) != 1:
        return None
    # If one coordinate directly follows the other, the gap between the letters gives the number of parts.
    length = abs(lon[0] - lat[0]) - 1
    if not 1 <= length <= min(3, *lat, *lon):
        return None
    found = completed(sample, lat[0] - length, lon[0] - length)
    return found if (found[0][-1], found[1][-1]) == (*lat, *lon) else None
