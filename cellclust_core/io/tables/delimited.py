"""Read CSV and other text files whose cells are divided by a separator."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import check_limit
from cellclust_core.common.notes import Note, listed
from cellclust_core.io.common import limits
from cellclust_core.io.common.options import SEPARATORS
from cellclust_core.io.common.vocabulary import is_known
from cellclust_core.io.tables.table import SAMPLE_ROWS, Block, Table, blocks_of, table_of

_EXCEL_HINT = re.compile(rb'"?sep=([\t;|, ])"?[;,]*(?=\n)', re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?\d+([.,]\d*)?([eE][-+]?\d+)?")


def read_delimited(text: bytes, separator: str | None) -> Table:
    """Split UTF-8 text into a table without column names.

    A missing `separator` is detected.
    """
    text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    n_rows = text.count(b"\n")
    check_limit(n_rows, limits.MAX_ROWS, "rows", limits.TRIM)
    hint = _EXCEL_HINT.match(text)
    if hint:
        text = text[hint.end() :]
    mark = SEPARATORS[separator] if separator else hint[1].decode() if hint else _separator(text)
    if mark != " ":
        check_limit(text.count(mark.encode()) + n_rows, limits.MAX_CELLS, "cells", limits.TRIM)
    quotes = mark == " " or b'"' in text
    strays: list[int] = []
    table = table_of(blocks_of(_records(text, mark, strays)) if quotes else _split(text, mark))
    said = (
        f"Lines with a quotation mark that is not closed, read as plain text: {listed(strays, len(strays))}."
    )
    return replace(table, notes=(Note(said),)) if strays else table


def _pieces(text: bytes) -> Iterator[str]:
    """Yield the text in pieces of whole lines, each without the line break that divides it from the next."""
    start = 0
    while start < len(text):
        stop = start + limits.MAX_LINE_BYTES
        end = text.rfind(b"\n", start, stop) if stop < len(text) else len(text)
        if end < 0:
            line = text.count(b"\n", 0, start) + 1
            limits.check_size(len(text), limits.MAX_LINE_BYTES - 1, f"Line {line:,}")
        yield text[start:end].decode()
        start = end + 1


def _split(text: bytes, mark: str) -> Iterator[Block]:
    """Yield blocks of cells from text that has no quotation marks.

    Every separator then ends a cell, so millions of rows can be split without creating Python objects for
    them.
    """
    done = 0
    for piece in _pieces(text):
        rows = pc.split_pattern(pc.split_pattern(pa.array([piece]), "\n").flatten(), mark)
        yield rows.flatten(), pc.list_value_length(rows).to_numpy(), done + 1 + np.arange(len(rows))
        done += len(rows)


def _has_stray_quote(lines: list[str], at: int, mark: str) -> bool:
    """Tell whether a line has an opening quotation mark that is only plain text.

    Programs that never quote a cell write such lines. The line then has as many separators as its neighbours,
    and the next line does not close the quotation. A cell that really spans several lines leaves those lines
    with fewer separators.
    """
    line = lines[at]
    if line.count('"') % 2 == 0 or not re.search(rf'(^|{re.escape(mark)}) *"[^"]*$', line):
        return False
    others = [other for other in (*lines[max(0, at - 1) : at], *lines[at + 1 : at + 2]) if other]
    alike = all(other.count(mark) == line.count(mark) > 1 for other in others)
    closed = at + 1 < len(lines) and re.match(rf'[^"]*(?<!{re.escape(mark)})"[^"]*$', lines[at + 1])
    return bool(others) and alike and not closed


def _records(text: bytes, mark: str, strays: list[int]) -> Iterator[tuple[int, list[str]]]:
    """Yield each record with the number of the line on which it starts.

    The numbers of lines with a stray quotation mark are appended to `strays`.
    """
    lines: list[str] = []

    def feed() -> Iterator[str]:
        for piece in _pieces(text):
            every = piece.split("\n")
            for at, line in enumerate(every):
                if mark == " ":
                    # numpy.savetxt puts "# " before its header, which is no column of its own.
                    line = " ".join(line.removeprefix("# ").split())
                elif not lines and _has_stray_quote(every, at, mark):
                    strays.append(number)
                    before, _, rest = line.rpartition('"')
                    cell, separator, after = rest.partition(mark)
                    line = f'{before}"""{cell}"{separator}{after}'
                lines.append(line + "\n")
                yield lines[-1]

    number = 1
    try:
        for record in csv.reader(feed(), delimiter=mark, skipinitialspace=True):
            if len(lines) > 1:
                # A stray quotation mark would pull the following rows into one cell. So a record of several
                # lines must follow the CSV rules strictly.
                next(csv.reader(lines, delimiter=mark, skipinitialspace=True, strict=True))
            yield number, record
            number += len(lines)
            lines.clear()
    except csv.Error:
        raise InputError(
            f"Line {number:,} has a quotation mark that is never closed, "
            f"or a cell of over {csv.field_size_limit():,} characters."
        ) from None


def _separator(text: bytes) -> str:
    """Detect the separator: the one that reveals known column names, or else gives rows of equal length.

    In a tie, a tab, a semicolon or a bar wins over the comma, which also occurs in decimals and street
    addresses.
    """
    head = next(_pieces(text.lstrip()), "").encode()
    # Neither the semicolon of "&amp;" nor the bars in Outlook's Safe Links separate cells.
    head = re.sub(rb"[?&]data=\d\d\|[^&\s,;]*", b"", head.replace(b"&amp;", b"&"))

    def merit(mark: str) -> tuple[bool, int, int]:
        rows: list[list[str]] = []
        with suppress(InputError):
            rows.extend(row for _, row in islice(_records(head, mark, []), SAMPLE_ROWS) if any(row))
        split = [row for row in rows if len(row) > 1]
        if not split:
            return False, 0, 0
        width, count = Counter(map(len, split)).most_common(1)[0]
        usual = [row[:50] for row in split if len(row) == width]
        last = usual[-1]
        if mark == " " and (
            sum(bool(_NUMBER.fullmatch(cell)) for cell in last) < 2
            or any(re.search(r",\D|\D,|,$", cell) for cell in last)
        ):
            return False, 0, 0
        headers = [row[:50] for row in split[:30] if len(row) == width or (mark != " " and len(row) > width)]
        known = max((sum(map(is_known, row)) for row in headers), default=0)
        return len(split) >= len(rows) / 3, min(known, 2), count

    merits = {mark: merit(mark) for mark in SEPARATORS.values()}
    if any(merits[mark][0] for mark in "\t;|"):
        del merits[" "]
    best = max(merits, key=merits.__getitem__)
    return best if merits[best][0] else ","
