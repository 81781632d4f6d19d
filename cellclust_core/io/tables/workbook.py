"""Read Excel workbooks (xlsx and xls)."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice, product
from typing import Any, NamedTuple

from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import check_limit
from cellclust_core.common.notes import damage_reported
from cellclust_core.io.common import limits
from cellclust_core.io.common.vocabulary import kind_of
from cellclust_core.io.tables.angles import is_pair, is_value
from cellclust_core.io.tables.header import with_header, with_numbered_columns
from cellclust_core.io.tables.hyperlinks import xlsx_hyperlinks
from cellclust_core.io.tables.merged_cells import Merged, with_merged_cells
from cellclust_core.io.tables.opening import Opening
from cellclust_core.io.tables.table import SAMPLE_ROWS, Hyperlinks, Table, blocks_of, cell_text, table_of
from cellclust_core.io.tables.xlsx_parts import CountedArchive, check_count

XLSX, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

Rows = Iterator[list[str]]


class _Sheet(NamedTuple):
    rows: Callable[[], Rows]
    merged: Callable[[], list[Merged]]
    hyperlinks: Callable[[], Hyperlinks]


Sheets = dict[str, _Sheet]


def read_workbook(data: bytes, opening: Opening, usable: Callable[[Table], bool]) -> Table:
    """Read one sheet of a workbook as a table with column names.

    `usable` tells whether a sheet's first rows contain positions or signals. It helps to choose the sheet.
    """
    limits.check_size(len(data), limits.MAX_WORKBOOK_BYTES, "This workbook")
    # openpyxl warns about styles and extensions that it drops, none of which contain data.
    warnings.filterwarnings("ignore", module="openpyxl")
    with damage_reported("workbook"):
        sheets = _xlsx(data) if data.startswith(XLSX) else _xls(data)
        if not sheets:
            raise InputError("This workbook has no sheet of cells.")
        if opening.as_grid:
            sheet = sheets[opening.pick("sheet", list(sheets), lambda: _first_wanted(sheets, opening))]
            return with_merged_cells(with_numbered_columns(_linked_grid(sheet)), sheet.merged())
        name = opening.pick("sheet", list(sheets), lambda: _likely(sheets, opening, usable))
        grid, merged = _table(sheets[name].rows()), sheets[name].merged()
    return with_merged_cells(with_header(grid, opening.options.header_row, ragged=True), merged)


def _first_wanted(sheets: Sheets, opening: Opening) -> list[str]:
    """Return the first sheet that the caller wants. As in `_likely`, sheets with numbers come first."""
    heads = {name: _linked_grid(sheet, SAMPLE_ROWS) for name, sheet in sheets.items()}
    used = {name: head for name, head in heads.items() if len(head)} or heads
    return [max(used, key=lambda name: (opening.is_wanted_sheet(used[name]), _has_data(used[name])))]


def _linked_grid(sheet: _Sheet, most_rows: int | None = None) -> Table:
    """Return a sheet's rows and hyperlinks. A linked cell that has no text shows its target."""
    hyperlinks = sheet.hyperlinks()

    def rows() -> Rows:
        for number, row in enumerate(islice(sheet.rows(), most_rows), 1):
            yield [cell or hyperlinks.get((number, column), "") for column, cell in enumerate(row)]

    return replace(_table(rows()), hyperlinks=hyperlinks)


def _likely(sheets: Sheets, opening: Opening, usable: Callable[[Table], bool]) -> list[str]:
    """Return the names of the sheets that probably contain the data.

    These are the sheets with positions or signals, or else those with numbers, or else the first sheet. If
    exactly one of them is named for the file's role, only that one is returned.
    """
    with_data, good = [], []
    for name, sheet in sheets.items():
        head = _table(islice(sheet.rows(), SAMPLE_ROWS))
        if _has_data(head):
            with_data.append(name)
            with suppress(InputError):
                if usable(with_header(head, opening.options.header_row, ragged=True)):
                    good.append(name)
    # The users' sheet may just lack known column names. The stations' sheet must not be read in its place.
    own = [name for name in with_data if opening.role and kind_of(name) == opening.role]
    good = [name for name in good if not own or kind_of(name) in (None, opening.role)]
    likely = good or with_data or list(sheets)[:1]
    named = [name for name in likely if name in own]
    return named if len(named) == 1 else likely


def _table(rows: Rows) -> Table:
    def checked() -> Iterator[tuple[int, list[str]]]:
        n_cells = 0
        for number, row in enumerate(rows, 1):
            n_cells += len(row) + 1
            check_count(n_cells, limits.MAX_WORKBOOK_CELLS, "cells in this sheet")
            check_count(number, limits.MAX_RECORDS, "rows in this sheet")
            yield number, row

    return table_of(blocks_of(checked()))


def _has_data(head: Table) -> bool:
    values = is_value(head.cells).cumsum()
    in_row = values[head.starts + head.widths - 1] - values[head.starts] + is_value(head.column(0))
    return bool((in_row > 1).any() or is_pair(head.cells).any())


def _text(value: Any, number_format: str | None = None) -> str:
    text = cell_text(value)
    padded = type(value) in (int, float) and number_format and re.fullmatch("0{2,30}", number_format)
    return text.zfill(len(number_format or "")) if padded and value % 1 == 0 else text


def _xlsx(data: bytes) -> Sheets:
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.utils import column_index_from_string

    def rows(sheet: Any) -> Rows:
        n_cells = archive.count_cells(sheet._worksheet_path)
        check_count(n_cells, limits.MAX_WORKBOOK_CELLS, "cells in this sheet")
        # The size that a sheet declares is often wrong.
        sheet.reset_dimensions()
        for row in sheet.iter_rows():
            yield ["" if cell.value is None else _text(cell.value, cell.number_format) for cell in row]

    def merged(sheet: Any) -> list[Merged]:
        ranges = archive.merged_ranges(sheet._worksheet_path)
        return [Merged(column_index_from_string(column) - 1, first, last) for column, first, last in ranges]

    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    reader.archive = archive = CountedArchive(io.BytesIO(data))
    # Skip the theme and the charts, which would load pictures too. They contain no data.
    reader.read_chartsheet = reader.read_theme = lambda *part: None
    reader.read()
    check_limit(len(reader.wb.worksheets), limits.MAX_ARCHIVE_MEMBERS, "sheets")
    return {
        sheet.title: _Sheet(
            partial(rows, sheet),
            partial(merged, sheet),
            partial(xlsx_hyperlinks, archive, sheet._worksheet_path),
        )
        for sheet in reader.wb.worksheets
    }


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

    def merged(name: str) -> list[Merged]:
        return [Merged(left, top + 1, end) for top, end, left, _ in book.sheet_by_name(name).merged_cells]

    def hyperlinks(name: str) -> Hyperlinks:
        links = [link for link in book.sheet_by_name(name).hyperlink_list if link.type == "url"]
        ranges = [(range(k.frowx + 1, k.lrowx + 2), range(k.fcolx, k.lcolx + 1)) for k in links]
        n_cells = sum(len(numbers) * len(columns) for numbers, columns in ranges)
        check_count(n_cells, limits.MAX_WORKBOOK_ELEMENTS, "hyperlinks in this sheet")
        return {
            cell: link.url_or_path
            for link, cells in zip(links, ranges, strict=True)
            for cell in product(*cells)
        }

    return {
        name: _Sheet(partial(rows, name), partial(merged, name), partial(hyperlinks, name))
        for name in book.sheet_names()
    }
