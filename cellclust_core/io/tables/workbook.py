"""Excel workbooks, xlsx and xls."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import check_limit
from cellclust_core.io.common import limits
from cellclust_core.io.common.notes import ChoiceError, Note, damage_reported, names_of, quoted
from cellclust_core.io.common.vocabulary import kind_of
from cellclust_core.io.tables.angles import is_pair, is_value
from cellclust_core.io.tables.table import SAMPLE_ROWS, Table, blocks_of, index_of, table_of

XLSX, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

Rows = Iterator[list[str]]
Sheets = dict[str, Callable[[], Rows]]


class SheetError(ChoiceError):
    def __init__(self, message: str, sheets: tuple[str, ...]) -> None:
        super().__init__(message, "sheet")
        self.sheets = sheets


def read_workbook(data: bytes, sheet: str | None, role: str | None) -> Table:
    """The rows of one sheet: the one asked for, the only one with data, or the one named for `role`."""
    limits.check_size(len(data), limits.MAX_WORKBOOK_BYTES, "This workbook")
    # openpyxl warns of styles and extensions that it drops, none of which hold data.
    warnings.filterwarnings("ignore", module="openpyxl")
    with damage_reported("workbook"):
        sheets = _xlsx(data) if data.startswith(XLSX) else _xls(data)
        names = tuple(sheets)
        name = _choose(sheets, sheet, role)
        table = _table(sheets[name]())
    notes = []
    if sheet is None and len(names) > 1:
        notes.append(Note(f"Read only the sheet {quoted(name)}, of {names_of(names)}.", ("sheet",)))
    return replace(table, sheets=names, notes=tuple(notes))


def _table(rows: Rows) -> Table:
    def checked() -> Iterator[tuple[int, list[str]]]:
        n_cells = 0
        for number, row in enumerate(rows, 1):
            n_cells += len(row) + 1
            check_limit(n_cells, limits.MAX_WORKBOOK_CELLS, "cells in this sheet", "Save it as CSV.")
            yield number, row

    return table_of(blocks_of(checked()))


def _choose(sheets: Sheets, wanted: str | None, role: str | None) -> str:
    names = tuple(sheets)
    if not names:
        raise InputError("This workbook has no sheet of cells.")
    if wanted is not None:
        index = index_of(wanted, names)
        if index is None:
            raise SheetError(f"There is no sheet {quoted(wanted)}. The sheets are {names_of(names)}.", names)
        return names[index]
    useful = [name for name in names if len(names) == 1 or _holds_data(sheets[name]())] or [names[0]]
    named = [name for name in useful if role and kind_of(name) == role]
    if len(useful) > 1 and len(named) != 1:
        raise SheetError(f"Several sheets hold data: {names_of(useful)}.", names)
    return (named or useful)[0]


def _holds_data(rows: Rows) -> bool:
    head = _table(islice(rows, SAMPLE_ROWS))
    values = is_value(head.cells).cumsum()
    in_row = values[head.starts + head.widths - 1] - values[head.starts] + is_value(head.column(0))
    return bool((in_row > 1).any() or is_pair(head.cells).any())


def _text(value: Any, number_format: str | None = None) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        value = int(value)
    if type(value) is int and number_format and re.fullmatch("0{2,30}", number_format):
        return str(value).zfill(len(number_format))
    return "" if value is None else str(value)


def _xlsx(data: bytes) -> Sheets:
    import openpyxl

    def rows(sheet: Any) -> Rows:
        # The size that a sheet declares is often wrong.
        sheet.reset_dimensions()
        for row in sheet.iter_rows():
            yield ["" if cell.value is None else _text(cell.value, cell.number_format) for cell in row]

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    return {sheet.title: partial(rows, sheet) for sheet in book.worksheets}


def _xls(data: bytes) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
    )

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_900_000:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _text(cell.value, style and style.format_str)

    def rows(name: str) -> Rows:
        yield from ([text(cell) for cell in row] for row in book.sheet_by_name(name).get_rows())

    return {name: partial(rows, name) for name in book.sheet_names()}
