"""Undo gzip, bzip2, xz and zip, within limits."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable
from typing import Any

from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import check_limit
from cellclust_core.io.common import limits
from cellclust_core.io.common.notes import damage_reported, names_of

_ZIP = b"PK\x03\x04"
_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".geojson", ".json", ".gz")

Opener = Callable[[], Any]


def unpacked(data: bytes, max_bytes: int) -> bytes:
    """The file inside `data`, or `data` itself. A workbook stays packed, but its size is checked."""
    limits.check_size(len(data), max_bytes, "This file")
    with damage_reported("compressed file"):
        for _ in range(limits.MAX_PACKING_DEPTH):
            opener = _opener(data)
            if opener is None:
                return data
            data = _read(opener, max_bytes)
        if _opener(data) is not None:
            raise InputError(
                f"This file is packed more than {limits.MAX_PACKING_DEPTH} times over. Unpack it."
            )
    return data


def _opener(data: bytes) -> Opener | None:
    if data.startswith(b"\x1f\x8b"):
        return lambda: gzip.open(io.BytesIO(data))
    if data.startswith(b"BZh") and data[4:10] == b"1AY&SY":
        return lambda: bz2.open(io.BytesIO(data))
    if data.startswith(b"\xfd7zXZ\x00"):
        return lambda: lzma.open(io.BytesIO(data))
    return _member(data) if data.startswith(_ZIP) else None


def _member(data: bytes) -> Opener | None:
    check_limit(data.count(b"PK\x01\x02"), limits.MAX_ARCHIVE_MEMBERS, "files in this archive")
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
    if "xl/workbook.xml" in names:
        # zipfile never unpacks more than a member's declared size.
        size = sum(member.file_size for member in archive.infolist())
        limits.check_size(size, limits.MAX_WORKBOOK_BYTES, "Unpacked, this workbook")
        return None
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError("This kind of office document cannot be read. Save it as xlsx or CSV.")
    tables = [name for name in names if name.lower().endswith(_TABLES)] if len(names) > 1 else names
    if len(tables) != 1:
        raise InputError(f"This archive holds {names_of(names) or 'nothing'}. Unpack it and give one table.")
    return lambda: archive.open(tables[0])


def _read(opener: Opener, max_bytes: int) -> bytes:
    # A first pass keeps nothing, so a small file that unpacks to a huge one costs no memory.
    size = 0
    with opener() as file:
        while block := file.read(limits.MB):
            size += len(block)
            limits.check_size(size, max_bytes, "Unpacked, this file")
    with opener() as file:
        return file.read(size)
