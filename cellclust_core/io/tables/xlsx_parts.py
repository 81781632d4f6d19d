"""Enforce size limits on the XML inside a workbook.

openpyxl builds the XML tree of a whole row, and of every other part of the file, before it returns anything.
So the elements of each part are counted while openpyxl reads it, and reading stops before the tree grows
large.
"""

import io
import re
import zipfile
from typing import Any
from xml.parsers import expat

from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import check_limit
from cellclust_core.io.common import limits

_BLOCK = 1 << 16
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,8}):[A-Z]{1,3}(\d{1,8})["']""")


def check_count(so_far: int, limit: int, what: str) -> None:
    if so_far > limit:
        raise InputError(f"Too many {what}: the limit is {limit:,}. Save it as CSV.")


class CountedArchive(zipfile.ZipFile):
    def open(self, name: Any, *arguments: Any, **keywords: Any) -> Any:
        return _CountedPart(super().open(name, *arguments, **keywords))

    def count_cells(self, name: str) -> int:
        """Estimate the number of cells in a sheet, about a hundred times as fast as reading them."""
        with super().open(name) as part:
            blocks = iter(lambda: part.read(limits.MB), b"")
            return sum(block.count(tag) for block in blocks for tag in (b"<c ", b"<c>", b"<c/"))

    def merged_ranges(self, name: str) -> list[tuple[str, int, int]]:
        """Return each merged range's first column and its first and last rows.

        openpyxl does not report them for a sheet that it streams.
        """
        found: dict[tuple[bytes, ...], None] = {}
        with super().open(name) as part:
            block = b""
            while more := part.read(limits.MB):
                block = block[-100:] + more
                found |= dict.fromkeys(_MERGED.findall(block))
                check_count(len(found), limits.MAX_WORKBOOK_ELEMENTS, "merged cells in this sheet")
        return [(column.decode(), int(first), int(last)) for column, first, last in found]


class _CountedPart(io.RawIOBase):
    def __init__(self, part: Any) -> None:
        self._part = part
        self._held = self._released = 0
        self._open: list[int] = []
        """Number of elements that were in memory at the start of each XML element that is still open."""
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._parser.StartDoctypeDeclHandler = self._doctype

    def _start(self, name: str, attributes: object) -> None:
        self._open.append(self._held)
        self._held += 1

    def _end(self, name: str) -> None:
        before = self._open.pop()
        # openpyxl frees the content of a row, or of a shared string, once it has read it.
        if name.endswith(("row", "si")) and name.rpartition(":")[2] in ("row", "si"):
            self._held = before
            self._released += 1

    def _doctype(self, *declaration: object) -> None:
        raise ValueError("A workbook has no DOCTYPE.")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        block = self._part.read(min(len(buffer), _BLOCK))
        self._parser.Parse(block)
        check_limit(len(self._open), limits.MAX_NESTING, "levels of nesting in this workbook")
        check_count(self._held, limits.MAX_WORKBOOK_ELEMENTS, "cells in one row, or styles, in this workbook")
        check_count(self._released, limits.MAX_RECORDS, "rows or texts in this workbook")
        buffer[: len(block)] = block
        return len(block)
