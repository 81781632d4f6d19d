"""Read a layer of a GeoPackage as a table.

A GeoPackage is an SQLite database, in which each geometry is WKB after a short header. The database is opened
in memory. The work that its queries may do is limited, because a view in it can run forever.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import damage_reported, quoted
from cellclust_core.io.common import limits
from cellclust_core.io.common.vocabulary import kind_of
from cellclust_core.io.tables.decoding import FORMATS
from cellclust_core.io.tables.opening import Opening
from cellclust_core.io.tables.records import GEOMETRY, Record, table_of_records, wkt_point
from cellclust_core.io.tables.table import Table, cell_text

SQLITE = b"SQLite format 3\0"

_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_STEPS_PER_BYTE, _STEPS_PER_CALL = 20, 10_000
_LONGEST_DEFINITION = 10_000
_NEEDED = {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"}
_LAYERS = """
    SELECT c.table_name, g.column_name, upper(g.geometry_type_name), g.srs_id
    FROM gpkg_contents c LEFT JOIN gpkg_geometry_columns g USING (table_name)
    WHERE c.data_type IN ('features', 'attributes') AND c.table_name != 'layer_styles' LIMIT ?"""


def read_geopackage(data: bytes, opening: Opening) -> Table:
    with damage_reported("GeoPackage"), closing(_connect(data)) as database:
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
        if "gpkg_contents" not in tables:
            raise InputError(f"This is an SQLite database, but not a GeoPackage. {FORMATS}")
        found = database.execute(_LAYERS, [limits.MAX_ARCHIVE_MEMBERS]) if tables >= _NEEDED else ()
        layers = {str(name): rest for name, *rest in found}
        if not layers:
            raise InputError("This GeoPackage has no layer of points. Pictures and tiles cannot be read.")
        name = opening.pick("layer", list(layers), lambda: _likely(layers, opening.role))
        geometry, shape, system = layers[name]
        if geometry and shape not in ("POINT", "MULTIPOINT", "GEOMETRY", "GEOMETRYCOLLECTION"):
            raise InputError(
                f"The layer {quoted(name)} contains shapes of the type {quoted(str(shape))}, not points. "
                "Export their centres as points."
            )
        table = table_of_records(_records(database, name, geometry, opening), features=bool(geometry))
        if not geometry:
            return table
        # The system id 0 means degrees on an unknown datum, and -1 means a plane.
        return replace(table, crs=_system(database, system), in_degrees=system == 0)


def _connect(data: bytes) -> sqlite3.Connection:
    database = sqlite3.connect(":memory:")
    # QGIS marks a file as using a write-ahead log, which a database in memory cannot have.
    database.deserialize(data[:18] + b"\1\1" + data[20:])
    database.text_factory = lambda text: text.decode(errors="replace")
    database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, max(len(data), limits.MB))
    database.execute("PRAGMA trusted_schema = OFF")
    calls = iter(range(100 + _STEPS_PER_BYTE * len(data) // _STEPS_PER_CALL))
    database.set_progress_handler(lambda: next(calls, None) is None, _STEPS_PER_CALL)
    return database


def _likely(layers: dict[str, list[Any]], role: str | None) -> list[str]:
    """Return the layers of points, or the only one among them that is named for the role."""
    points = [name for name, (_, shape, _) in layers.items() if shape in ("POINT", "MULTIPOINT")]
    named = [name for name in points if role and kind_of(name) == role]
    return named if len(named) == 1 else points


def _records(
    database: sqlite3.Connection, layer: str, geometry: str | None, opening: Opening
) -> Iterator[Record]:
    columns = database.execute("SELECT name, pk FROM pragma_table_info(?)", [layer]).fetchall()
    rows = database.execute('SELECT * FROM "{}"'.format(layer.replace('"', '""')))
    names, size = [column[0] for column in rows.description], 0
    # The key "fid" is a row number that the GIS added, and would be taken for the id in place of a name.
    hidden = {geometry, *(name for name, is_key in columns if is_key and name.lower() == "fid")}
    for number, row in enumerate(rows, 1):
        values = dict(zip(names, row, strict=True))
        own = {
            name: "" if isinstance(value, bytes) else cell_text(value)
            for name, value in values.items()
            if name not in hidden
        }
        size += sum(map(len, own.values()))
        limits.check_size(size, opening.max_bytes, "Unpacked, this file")
        if geometry is None:
            yield number, own
        else:
            yield from ((number, own | {GEOMETRY: shape}) for shape in _shapes(values[geometry]))


def _shapes(blob: bytes | None) -> list[str]:
    """Return each point of a geometry as WKT, or else the type of the geometry."""
    import shapely

    if blob is None:
        return ["no geometry"]
    shape = shapely.from_wkb(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :])
    points = [part for part in shapely.get_parts(shape) if part.geom_type == "Point" and not part.is_empty]
    return [wkt_point((point.x, point.y)) for point in points] or [shape.geom_type]


def _system(database: sqlite3.Connection, number: int) -> str | None:
    """Return the coordinate system as an EPSG code or as WKT, or None if it is not a map's."""
    query = "SELECT organization, organization_coordsys_id, definition FROM gpkg_spatial_ref_sys"
    row = database.execute(f"{query} WHERE srs_id = ? AND srs_id > 0", [number]).fetchone()
    if row is None:
        return None
    organization, code, definition = map(str, row)
    if organization.upper() == "EPSG":
        return f"EPSG:{code}"
    is_local = definition.startswith(("undefined", "LOCAL_CS", "ENGCRS"))
    return None if is_local else definition[:_LONGEST_DEFINITION]
