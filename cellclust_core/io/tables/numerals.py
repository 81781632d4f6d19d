"""Parse numbers as people write them: with decimal commas, grouped thousands, other minus signs or units."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cellclust_core.common.arrays import Flags, Floats
from cellclust_core.common.notes import ChoiceError, quoted
from cellclust_core.io.tables.table import Cells

_LOOK = 100_000
_TIDYING = (
    (r"[−–‐‑]", "-"),
    (r"^'|^\+|\s*(?i:dbm|db|m|°)$", ""),
    (r"^\(([\d., ]+)\)$|^([\d., ]+)-$", r"-\1\2"),
)


def matches(cells: Cells, pattern: str) -> Flags:
    return pc.match_substring_regex(cells, pattern).to_numpy(zero_copy_only=False)


def _cast(cells: Cells) -> Floats:
    return np.array(pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False))


def _reading(cells: Cells, decimal: str, group: str) -> Floats:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{group}]\d{{3}})+|[1-9]\d{{0,2}}([ '’]\d{{3}})+)"
    fits = matches(
        cells, rf"^-?(({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?|(?i:inf|infinity))$"
    )
    bare = pc.replace_substring(
        pc.replace_substring_regex(cells.filter(fits), f"[{group} '’]", ""), decimal, "."
    )
    values = np.full(len(cells), np.nan)
    values[fits] = _cast(bare)
    return values


def _check_points(cells: Cells, values: Floats) -> None:
    """Raise ChoiceError if the points in the numbers may be thousands separators.

    Among values such as 513 and 870, the text 2.018 is as likely to mean two thousand as two.
    """
    cells, size = cells[:_LOOK], np.abs(values[:_LOOK])
    pointed = matches(cells, r"\.")
    grouped = pointed.any() and matches(cells, r"^-?[1-9]\d{0,2}\.\d{3}$")[pointed].all()
    whole = size[~pointed & (size > 0)]
    if grouped and len(whole) and size[pointed].max() < whole.max() < 1000:
        at = int(pointed.argmax())
        raise _two_readings(cells[at].as_py(), values[at], 1000 * values[at])


def _two_readings(text: str, one: float, other: float) -> ChoiceError:
    return ChoiceError(
        f"{quoted(text)} could mean {one:g} or {other:g}, and the other numbers do not show which.", "decimal"
    )


def numbers(cells: Cells, decimal: str | None = None) -> Floats:
    """Return the number in each cell, or NaN if it has none.

    A text such as 1,234 is ambiguous. `decimal` names the decimal mark: "point", "comma", or "either" if no
    number reaches a thousand. Without `decimal`, the other cells decide. If they cannot, ChoiceError is
    raised.
    """
    if decimal != "comma":
        try:
            plain = _cast(pc.if_else(pc.equal(cells, ""), None, cells))
        except pa.ArrowInvalid:
            pass
        else:
            if decimal is None:
                _check_points(cells, plain)
            return plain
    encoded = cells.dictionary_encode()
    texts = pc.utf8_normalize(encoded.dictionary, "NFKD")
    for pattern, replacement in _TIDYING:
        texts = pc.replace_substring_regex(texts, pattern, replacement)
    point, comma = _reading(texts, ".", ","), _reading(texts, ",", ".")
    only_point, only_comma = np.isnan(comma) & ~np.isnan(point), np.isnan(point) & ~np.isnan(comma)
    twofold = (point != comma) & ~np.isnan(point) & ~np.isnan(comma)
    values = np.where(only_comma, comma, point)
    if decimal == "either":
        values = np.where(twofold & (np.abs(comma) < np.abs(point)), comma, values)
    elif decimal == "comma" or (decimal is None and only_comma.any() and not only_point.any()):
        values = np.where(twofold, comma, values)
    elif decimal is None and (only_comma.any() or not only_point.any()):
        doubtful = twofold if only_comma.any() else twofold & matches(texts, ",")
        if doubtful.any():
            at = int(doubtful.argmax())
            raise _two_readings(texts[at].as_py(), point[at], comma[at])
    return values[encoded.indices.to_numpy()]
