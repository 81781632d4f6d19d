"""Unpack gzip, bzip2, xz and zip files, within the size limits."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import check_limit
from cellclust_core.common.notes import damage_reported, names_of
from cellclust_core.io.common import limits
from cellclust_core.io.tables.opening import Opening

_ZIP = b"PK\x03\x04"
_LIKELIEST_FIRST = (
    (".csv", ".tsv", ".xlsx", ".xls", ".geojson", ".json", ".gz"),
    ("doc.kml",),
    (".shp", ".gpkg", ".kml", ".kmz", ".mat", ".npy", ".npz", ".zip", ".bz2", ".xz"),
)
_BESIDE_A_SHAPEFILE = (".shx", ".dbf", ".prj", ".cpg")
_NO_DATA = (*_BESIDE_A_SHAPEFILE, ".sbn", ".sbx", ".qix", ".qmd", ".shp.xml", ".png", ".jpg", ".gif", ".pdf")

Opener = Callable[[], Any]


@dataclass(frozen=True)
class Bundle:
    """Files that are read together."""

    kind: str
    """The kind of bundle: "shapefile" (files keyed by extension) or "npz" (files keyed by array name)."""
    files: dict[str, bytes]


def unpacked(data: bytes, opening: Opening) -> bytes | Bundle:
    """Return the unpacked content of `data`, or `data` itself if it is not packed.

    A workbook stays packed, but its unpacked size is checked.
    """
    opening.admit(len(data), "This file")
    with damage_reported("compressed file"):
        for depth in range(limits.MAX_PACKING_DEPTH + 1):
            inside = _inside(data, opening)
            if inside is None:
                return data
            if isinstance(inside, Bundle):
                return inside
            if depth < limits.MAX_PACKING_DEPTH:
                data = _read(inside, opening)
    raise InputError(f"This file is packed more than {limits.MAX_PACKING_DEPTH} times over. Unpack it.")


def _inside(data: bytes, opening: Opening) -> Opener | Bundle | None:
    if data.startswith(b"\x1f\x8b"):
        return lambda: gzip.open(io.BytesIO(data))
    if data.startswith(b"BZh") and data[4:10] == b"1AY&SY":
        return lambda: bz2.open(io.BytesIO(data))
    if data.startswith(b"\xfd7zXZ\x00"):
        return lambda: lzma.open(io.BytesIO(data))
    return _in_archive(data, opening) if data.startswith(_ZIP) else None


def _in_archive(data: bytes, opening: Opening) -> Opener | Bundle | None:
    check_limit(data.count(b"PK\x01\x02"), limits.MAX_ARCHIVE_MEMBERS, "files in this archive")
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = [
        name
        for name in dict.fromkeys(archive.namelist())
        if not name.endswith("/") and "__MACOSX" not in name
    ]
    if "xl/workbook.xml" in names:
        size = sum(member.file_size for member in archive.infolist())
        opening.admit(size, "Unpacked, this workbook", limits.MAX_WORKBOOK_BYTES)
        return None
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError("This kind of office document cannot be read. Save it as xlsx or CSV.")
    picking = "member" not in opening.parts
    if names and all(name.endswith(".npy") for name in names) and not (picking and opening.options.member):
        return _bundle("npz", archive, {name.removesuffix(".npy"): name for name in names}, opening)
    name = _member(names, opening)
    if not name.lower().endswith(".shp"):
        return partial(archive.open, name)
    by_lower_case, stem = {other.lower(): other for other in names}, name.lower().removesuffix(".shp")
    beside = {end: by_lower_case[stem + end] for end in _BESIDE_A_SHAPEFILE if stem + end in by_lower_case}
    return _bundle("shapefile", archive, {".shp": name, **beside}, opening)


def _member(names: list[str], opening: Opening) -> str:
    if not names:
        raise InputError("This archive is empty.")
    names = [name for name in names if not name.lower().endswith(_NO_DATA)] or names
    groups = ([name for name in names if name.lower().endswith(ends)] for ends in _LIKELIEST_FIRST)
    likely = next(filter(None, groups), names)
    if "member" in opening.parts or (len(names) == 1 and opening.options.member is None):
        # The `member` option can select in only one archive. Either the outer archive has used it, or it is
        # left for an inner one.
        if len(likely) > 1:
            raise InputError(
                f"The archive in this archive contains {names_of(likely)}. Unpack the outer one."
            )
        return likely[0]
    if len(names) == 1 and names[0].lower().endswith((".zip", ".kmz")):
        return names[0]
    return opening.pick("member", names, lambda: likely)


def _bundle(kind: str, archive: zipfile.ZipFile, members: dict[str, str], opening: Opening) -> Bundle:
    sizes = {name: archive.getinfo(name).file_size for name in members.values()}
    opening.admit(sum(sizes.values()), "Unpacked, this file")
    return Bundle(kind, {key: archive.open(name).read(sizes[name]) for key, name in members.items()})


def _read(opener: Opener, opening: Opening) -> bytes:
    # The first pass only measures the size, so a small file that unpacks to a huge one uses no memory.
    size = 0
    with opener() as file:
        while block := file.read(limits.MB):
            size += len(block)
            limits.check_size(size, opening.max_bytes, "Unpacked, this file")
    opening.admit(size, "Unpacked, this file")
    with opener() as file:
        return file.read(size)
