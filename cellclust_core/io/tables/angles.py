"""Parse the coordinates in one cell: degrees, minutes and seconds, pairs, and WKT or GeoJSON points."""

import numpy as np
import pyarrow.compute as pc

from cellclust_core.common.arrays import Flags, Floats
from cellclust_core.io.tables.numerals import matches, numbers
from cellclust_core.io.tables.table import Cells, filled

_PART = r"\d{1,3}(?:[.,]\d+)?"
# The hemisphere's letter comes first, last, or in place of the degree sign (52N13'47").
_ANGLE = (
    rf"^(?P<first>[NSEW])? *(?P<sign>[-+])? *(?P<degrees>{_PART})"
    rf"(?:(?: *(?:°|d|deg|:|-|(?P<middle>[NSEW])) *| +)(?P<minutes>{_PART})"
    rf"(?:(?: *['m:-] *| +)(?P<seconds>{_PART}) *(?:\"|''|s)?| *['m])?| *°)? *(?P<last>[NSEWnew])?$"
)
_SIGNS = (("[−–]", "-"), ("[º˚]", "°"), ("[′’‘´`]", "'"), ("[″”“]", '"'), ("\xa0", " "))
# Official registers also write the digits without separators: 0083233E and 08E3233 are 8°32'33"E.
_PACKED = (
    (r"^(\d{2,3})(\d\d)(\d\d(?:[.,]\d+)?) *([NSEW])$", r"\1 \2 \3 \4"),
    (r"^(\d{1,3})([NSEW])(\d\d)(\d\d(?:[.,]\d+)?)$", r"\1 \3 \4 \2"),
)
_NUMBER = r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
_GEOMETRIES = (
    rf"(?i)^(?:SRID=\d+; *)?(?:MULTI)?POINT *(?:ZM|Z|M)? *\(+ *"
    rf"(?P<a>{_NUMBER}) +(?P<b>{_NUMBER})(?: +{_NUMBER})* *\)+$",
    rf"^\{{.*coordinates[\"']\s*:\s*\[\s*\"?(?P<a>{_NUMBER})\"?\s*,"
    rf"\s*\"?(?P<b>{_NUMBER})\"?\s*(?:,[^,\]]*)?\]",
)
_OPEN, _CLOSE = r"^[(\[]? *", r" *[)\]]?$"
_PAIRS = (
    rf"{_OPEN}(?P<a>[-+]?\d+\.\d+)°? *[,;/ ] *(?P<b>[-+]?\d+(?:\.\d+)?)°?(?:, *{_NUMBER})?{_CLOSE}",
    rf"{_OPEN}(?P<a>[-+]?\d+(?:,\d+)?) *(?:[;/]|, ) *(?P<b>[-+]?\d+(?:[.,]\d+)?){_CLOSE}",
    rf"{_OPEN}(?P<a>[-+]?\d+,\d+) +(?P<b>[-+]?\d+,\d+){_CLOSE}",
    rf"{_OPEN}(?P<a>\d[^NSEW]*[NSEW])[,;/ ]*(?P<b>\d[^NSEW]*[NSEW]){_CLOSE}",
    rf"{_OPEN}(?P<a>[NSEW] *\d[^NSEW]*?)[,;/ ]*(?P<b>[NSEW] *\d[^NSEW]*){_CLOSE}",
    rf"{_OPEN}(?P<a>[-+]?\d+°[^;]*?) *(?:;|, | ) *(?P<b>[-+]?\d+°.*?){_CLOSE}",
    r"\n\((?P<a>[-+]?\d+\.\d+), *(?P<b>[-+]?\d+\.\d+)\)$",  # A pair on the line below a street address.
)

NORTH_SOUTH, EAST_WEST = "[NSn]", "[EWew]"


def _plain_signs(cells: Cells) -> Cells:
    for pattern, replacement in (*_SIGNS, *_PACKED):
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    return cells


def degrees(cells: Cells) -> Floats:
    """Return each cell's angle in decimal degrees, or NaN if it has none."""
    values = numbers(cells, "either")
    if (np.abs(values) > 1e9).any():
        values[matches(cells, r"^\d{1,3}E\d{4}$")] = np.nan  # This E means east, and is not an exponent.
    rest = np.flatnonzero(np.isnan(values) & filled(cells))
    if len(rest) == 0:
        return values
    texts = _plain_signs(cells.take(rest))
    fits = matches(texts, _ANGLE)
    parts = pc.extract_regex(texts.filter(fits), _ANGLE)
    whole, minutes, seconds = (
        numbers(parts.field(name), "either") for name in ("degrees", "minutes", "seconds")
    )
    letters = pc.binary_join_element_wise(*(parts.field(name) for name in ("first", "middle", "last")), "")
    # Only the last part may have a fraction.
    sound = (np.isnan(minutes) | (whole % 1 == 0)) & (np.isnan(seconds) | (minutes % 1 == 0))
    sound &= ~(minutes >= 60) & ~(seconds > 60) & ~matches(letters, "..")
    size = whole + np.nan_to_num(minutes) / 60 + np.nan_to_num(seconds) / 3600
    negative = matches(letters, "[SWw]") | matches(parts.field("sign"), "-")
    values[rest[fits]] = np.where(sound, np.where(negative, -size, size), np.nan)
    return values


def lettered(cells: Cells, letters: str) -> bool:
    """Tell whether most filled cells name a hemisphere with one of `letters`."""
    pattern = rf"^{letters} *\d|\d.*{letters}$|^\d+{letters}(\d+['′]|\d{{4}})"
    return bool(matches(cells, pattern).sum() > filled(cells).sum() / 2)


def is_geometry(cells: Cells) -> Flags:
    return np.logical_or.reduce([matches(cells, pattern) for pattern in _GEOMETRIES])


def halves(cells: Cells) -> tuple[Cells, Cells]:
    """Split each cell into its two coordinates, in the order written.

    Both are empty if it has no pair.
    """
    texts = _plain_signs(cells)
    first = second = pc.if_else(False, cells, None)
    for pattern in (*_GEOMETRIES, *_PAIRS):
        if first.null_count:
            found = pc.extract_regex(texts, pattern).flatten()
            first, second = pc.coalesce(first, found[0]), pc.coalesce(second, found[1])
    return first.fill_null(""), second.fill_null("")


def is_pair(cells: Cells) -> Flags:
    first, second = halves(cells)
    return ~np.isnan(degrees(first) + np.abs(np.clip(degrees(second), -1, 1)))


def is_value(cells: Cells) -> Flags:
    """Return a mask of the cells that contain a number, an angle or a point, and not a name."""
    return ~np.isnan(degrees(cells)) | is_pair(cells)
