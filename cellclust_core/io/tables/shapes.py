"""Read a shapefile of points as a table, with its attributes and its projection."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import check_limit
from cellclust_core.common.notes import Note, damage_reported
from cellclust_core.io.common import limits
from cellclust_core.io.tables.decoding import is_encoding, to_utf8
from cellclust_core.io.tables.opening import Opening
from cellclust_core.io.tables.records import GEOMETRY, Record, table_of_records, wkt_point
from cellclust_core.io.tables.table import Table, cell_text

_LONGEST_PROJECTION = 10_000
_SHORTEST_POINT_BYTES = 16


def read_shapefile(files: dict[str, bytes], opening: Opening) -> Table:
    """Read a shapefile from the contents of its files, which are keyed by extension, such as ".shp"."""
    import shapefile

    # pyshp warns about padding and lengths that it can handle. It raises an error for real faults.
    warnings.filterwarnings("ignore", module="shapefile")
    check_limit(len(files[".shp"]) // _SHORTEST_POINT_BYTES, limits.MAX_RECORD_VALUES, "points", limits.TRIM)
    with damage_reported("shapefile"), ExitStack() as stack:
        # pyshp gets only streams, never names, because it would download a name that is a URL.
        streams: dict[str, Any] = {
            end[1:]: stack.enter_context(io.BytesIO(files[end]))
            for end in (".shp", ".shx", ".dbf")
            if end in files
        }
        # Latin-1 keeps every byte, so that the text can be decoded once its encoding is known.
        reader = shapefile.Reader(**streams, encoding="latin-1")
        if "POINT" not in reader.shapeTypeName:
            raise InputError(
                f"This shapefile contains shapes of the type {reader.shapeTypeName}, not points. Export "
                "their centres as points."
            )
        if ".dbf" in files:
            check_limit(reader.numRecords, limits.MAX_RECORDS, "records", limits.TRIM)
        table = table_of_records(_records(reader, ".dbf" in files), features=True)
    projection = files.get(".prj", b"")[:_LONGEST_PROJECTION].decode("utf-8-sig", "replace").strip()
    if not projection:
        opening.notes.append(Note("The shapefile has no .prj file to name its projection.", ("crs",)))
    encoding = opening.options.encoding or _declared_encoding(files.get(".cpg", b""))
    return replace(_decoded(table, encoding, opening.notes), crs=projection or None)


def _records(reader: Any, described: bool) -> Iterator[Record]:
    names = [field[0] for field in reader.fields[1:]] if described else []
    shapes = reader.iterShapes()
    pairs = (
        zip(shapes, reader.iterRecords(deleted_as_None=True), strict=True)
        if described
        else ((shape, ()) for shape in shapes)
    )
    for number, (shape, values) in enumerate(pairs, 1):
        if values is not None:
            own = dict(zip(names, map(cell_text, values), strict=True))
            for point in shape.points or [None]:
                yield number, own | {GEOMETRY: wkt_point(point[:2]) if point else "no geometry"}


def _declared_encoding(cpg: bytes) -> str | None:
    """Return Python's name for the encoding in a .cpg file, or None if it is unknown.

    ArcGIS writes "1252" or "ANSI 1252" for cp1252, and "88591" for iso8859-1.
    """
    name = re.sub(r"(?i)^(ansi|oem) *", "", cpg[:40].decode("ascii", "ignore").strip())
    name = re.sub(r"^8859-?", "iso8859-", name)
    name = "utf-8" if name == "65001" else f"cp{name}" if name.isdigit() else name
    return name if is_encoding(name) else None


def _decoded(table: Table, encoding: str | None, notes: list[Note]) -> Table:
    foreign = pc.invert(pc.string_is_ascii(table.cells))
    texts = [*table.names, *table.cells.filter(foreign).to_pylist()]
    raw = "\n".join(text.replace("\n", " ") for text in texts).encode("latin-1", "replace")
    texts = to_utf8(raw, encoding, notes).decode().split("\n")
    width = len(table.names)
    if len(texts) != width + (pc.sum(foreign).as_py() or 0):
        raise InputError(f"The text in this shapefile is not {encoding}.")
    cells = pc.replace_with_mask(table.cells, foreign, pa.array(texts[width:], pa.string()))
    return replace(table, cells=cells, names=tuple(texts[:width]))
