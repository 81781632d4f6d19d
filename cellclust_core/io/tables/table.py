"""The table of text cells that the file readers produce.

A cell stays text until its column's meaning is known, so ids keep their leading zeros. All cells are stored
in one Arrow array, row after row, and each row is a start and a width in that array. Selecting rows therefore
copies no cells.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cellclust_core.common.arrays import Flags, Ints
from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import check_limit
from cellclust_core.common.notes import ChoiceError, Note, counted, listed, names_of, quoted
from cellclust_core.io.common import limits
from cellclust_core.io.common.formats import Format, format_of
from cellclust_core.io.common.vocabulary import folded

Cells: TypeAlias = pa.StringArray
Block = tuple[Cells, Ints, Ints]
"""A group of rows: their cells in row order, each row's width, and each row's number in the file."""
Hyperlinks: TypeAlias = dict[tuple[int, int], str]
"""The target of each linked cell, by its row number (from 1) and its column (from 0)."""

SAMPLE_ROWS = 200
_BLOCK_CELLS = 200_000
_PADDING = " \t\r\n\xa0\u2007\u202f\u3000\u200b\ufeff\x1a\0"


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of text cells.

    Rows may differ in length, and a selection of rows shares the original's cells.
    """

    cells: Cells
    """All cells, row after row.

    The last is empty, and is used for the cells that a short row lacks.
    """
    starts: Ints
    widths: Ints
    numbers: Ints
    """Each row's number in the file, from 1."""
    names: tuple[str, ...] = ()
    has_header: bool = True
    notes: tuple[Note, ...] = ()
    parts: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """Names of the file's parts, such as members and sheets, keyed by the option that selects one."""
    other_parts: tuple[str, tuple[str, ...]] = ("", ())
    """A sentence that names the file's other sheets or members, and the options that pick one."""
    crs: str | None = None
    """The coordinate system that the file declares, as a code, as WKT or as PROJJSON."""
    in_degrees: bool = False
    """Whether the format itself puts positions in degrees, as GeoJSON and KML do."""
    geometry: int | None = None
    """The column that the format itself declares to be the position."""
    own_names: tuple[str, ...] = ()
    """The original column names, if `without` has blanked some of `names`."""
    hyperlinks: Hyperlinks = field(default_factory=dict)
    """Read only for a workbook that is opened as a grid."""

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def titles(self) -> tuple[str, ...]:
        return self.own_names or self.names

    @property
    def format(self) -> Format | None:
        return format_of(self.titles)

    def without(self, columns: Collection[int]) -> "Table":
        """Return the table with these columns' names blanked, so that no role is found for them.

        The user can still select them by name.
        """
        names = tuple("" if at in columns else name for at, name in enumerate(self.names))
        return replace(self, names=names, own_names=self.titles) if columns else self

    def rows(self, which: Ints | Flags | slice) -> "Table":
        return replace(
            self, starts=self.starts[which], widths=self.widths[which], numbers=self.numbers[which]
        )

    def sample(self) -> "Table":
        """Return evenly spaced rows: at least `SAMPLE_ROWS` of them, or all rows of a smaller table."""
        return self.rows(slice(None, None, max(1, len(self) // SAMPLE_ROWS)))

    def block(self, columns: Sequence[int] | Ints) -> Cells:
        """Return the cells of these columns as one flat array, row after row."""
        at = np.asarray(columns, dtype=np.int32)
        return self.cells.take(
            np.where(at < self.widths[:, None], self.starts[:, None] + at, len(self.cells) - 1).ravel()
        )

    def column(self, index: int) -> Cells:
        return self.block([index])

    def row(self, index: int) -> list[str]:
        return self.cells.slice(self.starts[index], self.widths[index]).to_pylist()

    def find(self, name: str, option: str) -> int:
        """Return the index of the column with this name, or else with this number (from 1).

        If there is none, raise a ChoiceError that points to `option`.
        """
        index = index_of(name, self.titles)
        if index is None:
            raise ChoiceError(
                f"There is no column {quoted(name)}. The columns are {names_of(self.titles)}.", option
            )
        return index

    def left_out(self, which: Flags | Ints, why: str) -> Note:
        numbers = self.numbers[which]
        rows = "row" if len(numbers) == 1 else "rows"
        return Note(f"Left out {counted(len(numbers), 'row')} {why}: {rows} {listed(numbers, len(numbers))}.")


def index_of(name: str, names: Sequence[str]) -> int | None:
    if name in names:
        return names.index(name)
    plain = [folded(other) for other in names]
    if folded(name) in plain:
        return plain.index(folded(name))
    name = name.removeprefix("column ")
    return int(name) - 1 if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(names) else None


def distinct(cells: Cells) -> tuple[list[str], Ints]:
    """Return the different texts in order of appearance, and each cell's index into them."""
    encoded = cells.dictionary_encode()
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()


def filled(cells: Cells) -> Flags:
    return pc.binary_length(cells).to_numpy() > 0


def cell_text(value: Any) -> str:
    """Convert a typed value to text as a person would write it: 5.0 becomes "5", and None becomes ""."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        value = int(value)
    return "" if value is None else str(value)


def blocks_of(rows: Iterable[tuple[int, Sequence[str]]]) -> Iterator[Block]:
    """Group numbered rows into blocks, so that only one block at a time exists as Python objects."""
    batch: list[Sequence[str]] = []
    numbers: list[int] = []
    size = 0
    for number, row in chain(rows, [(0, ())]):
        if row:
            batch.append(row)
            numbers.append(number)
            size += len(row)
        if batch and (size >= _BLOCK_CELLS or number == 0):
            try:
                cells = pa.array(list(chain.from_iterable(batch)), pa.string())
            except UnicodeError:
                raise InputError("This file contains text that is not valid Unicode.") from None
            yield cells, np.array([len(row) for row in batch]), np.array(numbers)
            batch, numbers, size = [], [], 0


def table_of(blocks: Iterable[Block]) -> Table:
    """Build a table without column names from blocks, trimming the cells and dropping empty rows."""
    parts, rows, n_cells, n_bytes = [], [np.empty((3, 0), np.int32)], 0, 0
    for cells, widths, numbers in blocks:
        check_limit(int(widths.max()), limits.MAX_COLUMNS, "columns", limits.TRIM)
        check_limit(n_cells + len(cells), limits.MAX_CELLS, "cells", limits.TRIM)
        parts.append(pc.utf8_trim(cells, _PADDING))
        n_bytes += parts[-1].nbytes - 4 * len(cells)
        limits.check_size(n_bytes, limits.MAX_BYTES, "The text of this table")
        starts = np.cumsum(widths) - widths
        used = np.logical_or.reduceat(filled(parts[-1]), starts)
        rows.append(np.array([starts + n_cells, widths, numbers], np.int32)[:, used])
        n_cells += len(cells)
    return Table(pa.concat_arrays([*parts, pa.array([""])]), *np.hstack(rows))
