"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import check_limit
from cellclust_core.io.common import limits
from cellclust_core.io.common.options import SEPARATORS
from cellclust_core.io.common.vocabulary import is_known
from cellclust_core.io.tables.table import SAMPLE_ROWS, Block, Table, blocks_of, table_of

_EXCEL_HINT = re.compile(rb'"?sep=([\t;|, ])"?[;,]*(?=\n)', re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?\d+([.,]\d*)?([eE][-+]?\d+)?")


def read_delimited(text: bytes, separator: str | None) -> Table:
    """The rows of UTF-8 `text`."""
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
    return table_of(blocks_of(_records(text, mark)) if quotes else _split(text, mark))


def _pieces(text: bytes) -> Iterator[str]:
    """Runs of whole lines, each without its last line end."""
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
    """Without quotation marks a separator always separates, and millions of rows need no Python objects."""
    done = 0
    for piece in _pieces(text):
        rows = pc.split_pattern(pc.split_pattern(pa.array([piece]), "\n").flatten(), mark)
        yield rows.flatten(), pc.list_value_length(rows).to_numpy(), done + 1 + np.arange(len(rows))
        done += len(rows)


def _records(text: bytes, mark: str) -> Iterator[tuple[int, list[str]]]:
    """Each record, with the line that it starts on."""
    lines: list[str] = []

    def feed() -> Iterator[str]:
        for piece in _pieces(text):
            for line in io.StringIO(piece + "\n"):
                # numpy.savetxt puts "# " before its header, which is no column of its own.
                lines.append(" ".join(line.removeprefix("# ").split()) + "\n" if mark == " " else line)
                yield lines[-1]

    number = 1
    try:
        for record in csv.reader(feed(), delimiter=mark, skipinitialspace=True):
            if len(lines) > 1:
                # A stray quotation mark would swallow the rows after it, so here the rules apply in full.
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
    """The one that brings out known column names, else the one that gives rows of equal length.

    Among equals the comma comes late, since it also turns up in decimals and addresses.
    """
    head = next(_pieces(text.lstrip()), "").encode()

    def merit(mark: str) -> tuple[bool, int, int]:
        rows: list[list[str]] = []
        with suppress(InputError):
            rows.extend(row for _, row in islice(_records(head, mark), SAMPLE_ROWS) if any(row))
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
