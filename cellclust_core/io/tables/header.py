"""Find where a table's data starts and ends, and name its columns.

A file may have titles above its header, units below it, and totals at the end. To find the header, the later
rows of a sample show which columns contain values (numbers, angles or points). The header is an earlier row
that has words in those columns, preferably known column names.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cellclust_core.common.arrays import Flags
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import ChoiceError, Note, counted, listed
from cellclust_core.io.common import vocabulary
from cellclust_core.io.common.formats import FORMATS, Format
from cellclust_core.io.common.vocabulary import folded, is_known, match
from cellclust_core.io.tables.angles import is_value
from cellclust_core.io.tables.numerals import matches, numbers
from cellclust_core.io.tables.table import SAMPLE_ROWS, Table, distinct, filled

_WIDEST_LOOK = 600
_UNITS = vocabulary.QUALIFIERS | vocabulary.DBM | vocabulary.LINEAR


def unique_names(names: Sequence[str]) -> tuple[str, ...]:
    seen: Counter[str] = Counter()
    unique = []
    for number, name in enumerate(names, 1):
        name = " ".join(name.split()) or f"column {number}"
        seen[name] += 1
        unique.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return tuple(unique)


def with_numbered_columns(grid: Table) -> Table:
    """Return every row of `grid` as data."""
    if len(grid) == 0:
        raise InputError("This file is empty.")
    return replace(grid, names=unique_names([""] * int(grid.widths.max())), has_header=False)


def with_header(grid: Table, header_row: int | None, *, ragged: bool = False) -> Table:
    """Return the data rows of `grid`, with column names from its header.

    `header_row` is the header's row number, 0 for no header, or None to detect it. In a `ragged` grid, such
    as a workbook's sheet, the lengths of the rows are not checked.
    """
    if len(grid) == 0:
        raise InputError("This file is empty.")
    notes = list(grid.notes)
    if header_row is None:
        header, start = _find(grid)
    elif header_row == 0:
        header, start = None, 0
    elif header_row in grid.numbers:
        header = int(np.argmax(grid.numbers == header_row))
        start = header + 1
    else:
        raise ChoiceError(
            f"Row {header_row:,} is empty or past the end, so it cannot be the header.", "header_row"
        )
    names = [] if header is None else grid.row(header)
    if header is not None and start < len(grid) and _is_units(grid.row(start)):
        for column, unit in enumerate(grid.row(start)[: len(names)]):
            names[column] += f" ({unit.strip('()[]')})" if match(unit, _UNITS) else ""
        notes.append(grid.left_out(np.array([start]), "of units or dashes under the header"))
        start += 1
    if above := start if header is None else header:
        notes.append(replace(grid.left_out(np.arange(above), "above the table"), options=("header_row",)))
    body = grid.rows(slice(start, None))
    if len(body) == 0:
        raise InputError("This file has a header but no rows of data.")
    if len(body) > 1 and any(match(cell, vocabulary.TOTAL) == 2 for cell in body.row(-1)[:_WIDEST_LOOK]):
        notes.append(body.left_out(np.array([-1]), "of totals"))
        body = body.rows(slice(-1))
    if ragged:
        width = max(len(names), int(body.widths.max()))
    else:
        width = len(names) or int(np.bincount(body.widths).argmax())
        body = _aligned(body, width, notes)
    if header is None and (entry := _headerless_format(body, width)):
        names = entry.header[:width]
        notes.append(Note(f"The file has no header, but has the columns of {entry.name}."))
    elif header is None and header_row is None:
        notes.append(Note("The file has no header, so its columns are numbered.", ("header_row",)))
    full = unique_names(names + [""] * (width - len(names)))
    return replace(body, names=full, has_header=bool(names), notes=tuple(notes))


def _find(grid: Table) -> tuple[int | None, int]:
    """Return the index of the header row (None if there is none), and of the row where the data starts.

    A header has words above the columns that contain values.
    """
    head = grid.rows(slice(SAMPLE_ROWS))
    width = min(int(head.widths.max()), _WIDEST_LOOK)
    cells = head.block(range(width))
    texts, which = distinct(cells)
    value = is_value(cells).reshape(-1, width)
    word = (
        np.array([folded(text) not in vocabulary.MISSING for text in texts])[which].reshape(-1, width)
        & ~value
    )
    # The later rows show which columns contain values, because titles and headers come first.
    late = slice(len(head) // 2, None)
    valued = value[late].any(axis=0) & (value[late].sum(axis=0) >= word[late].sum(axis=0))
    if not valued.any():
        header = int(np.argmax([sum(map(is_known, head.row(row)[:width])) for row in range(len(head))]))
        return header, header + 1
    values, words = value[:, valued].sum(axis=1), word[:, valued].sum(axis=1)
    start = int(np.argmax((values > np.median(values[late]) / 2) & (values >= words)))
    spanning = (value | word).sum(axis=1)

    def merit(row: int) -> tuple[int, int]:
        names = head.row(row)[:width]
        return (0, 0) if _is_units(names) else (sum(map(is_known, names)), len(set(names) - {""}))

    # A title such as "Rows: 24" above a narrow table can look like data, so a later row of known names wins.
    named = [
        row for row in range(min(len(head) - 1, 30)) if not values[row] and words[row] and merit(row)[0] > 1
    ]
    above = [row for row in range(start) if words[row] + values[row] > valued.sum() / 2 and words[row]]
    above = [row for row in above if spanning[row] > 1 or np.median(spanning[late]) == 1]
    if above or (named and (values[: named[0]] < np.median(values[named[0] + 1 :])).all()):
        header = max(above + named[:1], key=merit)
        return header, header + 1
    if _is_numbered_header(head.rows(slice(start, None)), valued):
        return start, start + 1
    # A row of a sparse matrix has few values, but unlike a title it has no words in their place.
    while (
        start
        and values[start - 1]
        and not words[start - 1]
        and head.widths[start - 1] == head.widths[start] > 3
    ):
        start -= 1
    return None, start


def _is_units(row: list[str]) -> bool:
    parts = [vocabulary.words(cell) for cell in row[:_WIDEST_LOOK] if cell]
    if not any(parts):
        return True
    units = sum(_UNITS.issuperset(words) for words in parts)
    plain = not any(word.isdigit() and word != "84" for words in parts for word in words)
    return plain and units >= len(parts) / 2 and any(words and _UNITS.issuperset(words) for words in parts)


def _is_numbered_header(rows: Table, valued: Flags) -> bool:
    """Tell whether the first row is a header of whole-number ids, as pandas writes above a matrix."""
    corner, *ids = rows.row(0)[: len(valued)]
    if len(rows) < 2 or not ids or len(set(ids)) < len(ids) or not all(name.isdecimal() for name in ids):
        return False
    if len(ids) > 1 and (not corner or is_known(corner)) and corner not in rows.column(0).to_pylist()[1:]:
        return not corner or len(ids) > 2 or bool(matches(rows.column(1)[1:], r"[-.,]").all())
    below = numbers(rows.rows(slice(1, None)).block(range(1, len(ids) + 1)), "either").reshape(-1, len(ids))
    below = np.nan_to_num(below, posinf=0)
    unlike = ((below < 0) | (below % 1 != 0)).any(axis=0).mean() > 0.25
    return bool(unlike and (len(ids) > 3 or [corner, *ids] == [str(n) for n in range(len(ids) + 1)]))


def _aligned(body: Table, width: int, notes: list[Note]) -> Table:
    """Remove the rows that are longer than the header, because their cells may be in the wrong columns.

    Raise ChoiceError if most rows are too long, and add a note about rows that are too short.
    """
    long = np.flatnonzero(body.widths > width)
    over = np.zeros(len(body), bool)
    if len(long):
        so_far = np.cumsum(filled(body.cells), dtype=np.int32)
        starts = body.starts[long]
        over[long] = so_far[starts + body.widths[long] - 1] > so_far[starts + width - 1]
    if over.mean() > 0.5:
        first = int(over.argmax())
        raise ChoiceError(
            f"The header has {counted(width, 'cell')}, but row {body.numbers[first]} has "
            f"{body.widths[first]}, and most "
            "rows are too long. A name may be missing, or commas may serve as both separator and "
            "decimal mark.",
            "separator",
            "header_row",
        )
    if over.any():
        notes.append(body.left_out(over, f"with more than the table's {counted(width, 'column')}"))
    short = body.numbers[body.widths < min(width, np.median(body.widths))]
    if len(short):
        notes.append(Note(f"Some rows end early, and may be cut short: {listed(short, len(short))}."))
    return body.rows(~over) if over.any() else body


def _headerless_format(body: Table, width: int) -> Format | None:
    def looks(entry: Format, names: str) -> bool:
        columns = [entry.header.index(name) for name in names.split("|")]
        fitting = matches(body.sample().block(columns), f"(?i)^({entry.looks[names]})$")
        return bool(fitting.reshape(-1, len(columns)).any(axis=1).mean() > 0.5)

    wide = (entry for entry in FORMATS if entry.header and 0 <= len(entry.header) - width <= entry.optional)
    return next((entry for entry in wide if all(looks(entry, names) for names in entry.looks)), None)
