"""Give each row of a merged range of cells the value that a spreadsheet shows for it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from cellclust_core.common.notes import Note, names_of
from cellclust_core.io.common import limits
from cellclust_core.io.tables.table import Table, filled
from cellclust_core.io.tables.xlsx_parts import check_count


class Merged(NamedTuple):
    """A merged range, by its first column (from 0) and its first and last rows (from 1)."""

    column: int
    first_row: int
    last_row: int


def is_unbroken(table: Table) -> bool:
    """Tell whether only empty rows are missing between the table's rows.

    If other rows were filtered out, one of them may have had the value that belongs to the rows below it.
    """
    steps = np.diff(table.numbers)
    if (steps < 1).any():
        return False
    above = np.flatnonzero(steps > 1)
    filled_before = np.append(0, filled(table.cells).cumsum())
    gap_starts, gap_ends = (table.starts + table.widths)[above], table.starts[above + 1]
    return bool((filled_before[gap_starts] == filled_before[gap_ends]).all())


def with_gaps_filled(table: Table, columns: Sequence[int], options: tuple[str, ...]) -> Table:
    """Copy each value in these columns to the empty cells below it, with a warning.

    Merged cells look like that once a sheet has been saved as CSV.
    """
    ranges = []
    for column in columns:
        firsts = table.numbers[filled(table.column(column))].tolist()
        lasts = [*(first - 1 for first in firsts[1:]), int(table.numbers[-1])]
        ranges += [Merged(column, *rows) for rows in zip(firsts, lasts, strict=True)]
    text = (
        f"Empty cells in {names_of(table.names[at] for at in columns)} were given the value above them, "
        "because they look like cells that were merged in a spreadsheet."
    )
    return replace(with_merged_cells(table, ranges), notes=(*table.notes, Note(text, options, doubt=True)))


def with_merged_cells(table: Table, ranges: Sequence[Merged]) -> Table:
    """Copy the top cell of each range to the rows below it.

    Ranges that start above the data are ignored.
    """
    column, first_row, last_row = np.array(ranges, np.int64).reshape(-1, 3).T
    top = np.searchsorted(table.numbers, first_row).clip(max=len(table) - 1)
    below = np.searchsorted(table.numbers, last_row, side="right") - top - 1
    used = (table.numbers[top] == first_row) & (below > 0) & (column < table.widths[top])
    if not used.any():
        return table
    column, top, below = column[used], top[used], below[used]
    check_count(int(below.sum()), limits.MAX_WORKBOOK_CELLS, "merged cells in this sheet")
    of_range = np.repeat(np.arange(len(top)), below)
    rows = top[of_range] + 1 + np.arange(len(of_range)) - (below.cumsum() - below)[of_range]

    # All rows share one array of cells, and a row may be too short. So each changed row is appended to that
    # array as a new copy.
    changed, place = np.unique(rows, return_inverse=True)
    width = max(int(table.widths[changed].max()), int(column.max()) + 1)
    check_count(len(changed) * width, limits.MAX_WORKBOOK_CELLS, "cells in this sheet")
    at, empty = np.arange(width), len(table.cells) - 1
    sources = np.where(at < table.widths[changed, None], table.starts[changed, None] + at, empty)
    sources[place, column[of_range]] = (table.starts[top] + column)[of_range]
    cells = pa.concat_arrays([table.cells, table.cells.take(np.append(sources.ravel(), empty))])
    starts, widths = table.starts.copy(), table.widths.copy()
    starts[changed], widths[changed] = len(table.cells) + width * np.arange(len(changed)), width
    names = names_of(table.names[at] for at in np.unique(column).tolist())
    note = Note(f"A merged cell in {names} applies to each of its rows.")
    return replace(table, cells=cells, starts=starts, widths=widths, notes=(*table.notes, note))
