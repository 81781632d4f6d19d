"""Read a Parquet file as a table, including the points and the coordinate system of GeoParquet.

Nested columns are read as in JSON: a struct gives columns such as "owner.operator", and a site's list of
antennas gives a row for each. Any other list is an empty column, so that it is reported as not used.
"""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cellclust_core.common.limits import check_limit
from cellclust_core.common.notes import damage_reported
from cellclust_core.io.common import limits
from cellclust_core.io.tables.geojson import is_antennas, site_records
from cellclust_core.io.tables.header import unique_names
from cellclust_core.io.tables.opening import Opening
from cellclust_core.io.tables.records import table_of_records
from cellclust_core.io.tables.table import Block, Cells, Table, table_of

PARQUET = b"PAR1"
_BLOCK_CELLS = 200_000
_MAP_SYSTEMS = ("ProjectedCRS", "GeographicCRS", "BoundCRS", "CompoundCRS")


def read_parquet(data: bytes, opening: Opening) -> Table:
    from pyarrow.parquet import ParquetFile

    with damage_reported("Parquet file"):
        head = ParquetFile(pa.BufferReader(data))
        schema, about = head.schema_arrow, head.metadata
        check_limit(about.num_rows, limits.MAX_ROWS, "rows", limits.TRIM)
        groups = [about.row_group(at) for at in range(about.num_row_groups)]
        values = sum(group.column(at).num_values for group in groups for at in range(about.num_columns))
        check_limit(max(values, about.num_rows * about.num_columns), limits.MAX_CELLS, "cells", limits.TRIM)
        opening.admit(sum(group.total_byte_size for group in groups), "Unpacked, this file")
        geo = json.loads((schema.metadata or {}).get(b"geo", "{}"))
        shapes = geo.get("primary_column")
        antennas = next((field.name for field in schema if _lists_antennas(field)), None)
        if antennas:
            check_limit(values, limits.MAX_RECORD_VALUES, "values in this file", limits.TRIM)
        # Texts stay dictionary-encoded until their size is known, because a few bytes can expand to
        # gigabytes.
        leaves = [head.schema.column(at).path for at in range(about.num_columns)]
        file = ParquetFile(pa.BufferReader(data), read_dictionary=leaves)

        def batches() -> Iterator[pa.RecordBatch]:
            text_bytes = 0
            for batch in file.iter_batches(max(1, _BLOCK_CELLS * about.num_rows // max(values, 1))):
                text_bytes += sum(map(_text_bytes, batch.columns))
                limits.check_size(text_bytes, opening.max_bytes, "Unpacked, this file")
                yield batch

        if antennas and about.num_rows:
            sites = (site for batch in batches() for site in _sites(batch, shapes, antennas))
            table = table_of_records(site_records(sites), features=False)
        else:
            blank = pa.RecordBatch.from_pylist([], schema)
            names = unique_names([name for name, _ in _columns(blank, shapes)])
            table = replace(table_of(_blocks(batches(), shapes)), names=names)
        if shapes not in table.names:
            return table
        column = geo["columns"][shapes]
        return replace(
            table,
            geometry=table.names.index(shapes),
            crs=_system(column.get("crs")),
            in_degrees="crs" not in column,
        )


def _system(crs: Any) -> str | None:
    """Return the coordinate system as a code, or else as the PROJJSON or WKT that describes it."""
    if not isinstance(crs, dict):
        return crs if isinstance(crs, str) else None
    code = crs.get("id") or {}
    if code.get("authority") in ("EPSG", "OGC"):
        return f"{code['authority']}:{code['code']}"
    described = {key: value for key, value in crs.items() if key != "remarks"}
    return json.dumps(described) if crs.get("type") in _MAP_SYSTEMS else None


def _lists_antennas(field: pa.Field) -> bool:
    is_list = pa.types.is_list(field.type) or pa.types.is_large_list(field.type)
    member = field.type.value_type if is_list else pa.null()
    return pa.types.is_struct(member) and is_antennas(field.name, [each.name for each in member])


def _blocks(batches: Iterator[pa.RecordBatch], shapes: str | None) -> Iterator[Block]:
    done = 0
    for batch in batches:
        columns = [cells for _, cells in _columns(batch, shapes)]
        by_row = np.arange(len(columns) * len(batch)).reshape(len(columns), -1).T.ravel()
        widths, numbers = np.full(len(batch), len(columns)), done + 1 + np.arange(len(batch))
        yield pa.concat_arrays(columns).take(by_row), widths, numbers
        done += len(batch)


def _sites(batch: pa.RecordBatch, shapes: str | None, antennas: str) -> Iterator[dict[str, Any]]:
    """Yield each row as a record of texts, with its antennas as a list of such records."""
    lists = batch.column(antennas)
    members = iter(pa.table(dict(_flattened("", lists.flatten()))).to_pylist())
    counts = pc.list_value_length(lists).fill_null(0).to_pylist()
    columns = {name: cells for name, cells in _columns(batch, shapes) if name != antennas}
    for site, count in zip(pa.table(columns).to_pylist(), counts, strict=True):
        yield site | ({antennas: [next(members) for _ in range(count)]} if count else {})


def _columns(batch: pa.RecordBatch, shapes: str | None) -> Iterator[tuple[str, Cells]]:
    for name, column in zip(batch.schema.names, batch.columns, strict=True):
        yield from [(name, _points(column))] if name == shapes else _flattened(name, column)


def _flattened(name: str, column: pa.Array) -> Iterator[tuple[str, Cells]]:
    if not pa.types.is_struct(column.type):
        yield name, _cells(column)
        return
    for field, values in zip(column.type, column.flatten(), strict=True):
        yield from _flattened(f"{name}.{field.name}" if name else field.name, values)


def _text_bytes(column: pa.Array) -> int:
    if pa.types.is_struct(column.type):
        return sum(map(_text_bytes, column.flatten()))
    if pa.types.is_list(column.type) or pa.types.is_large_list(column.type):
        return _text_bytes(column.flatten())
    if not pa.types.is_dictionary(column.type) or pa.types.is_primitive(column.type.value_type):
        return 0
    return pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0


def _points(column: pa.Array) -> Cells:
    """Return WKT for a column of WKB, or for GeoParquet's point encoding, which is a struct of x and y."""
    import shapely

    column = column.storage if isinstance(column, pa.ExtensionArray) else column
    if pa.types.is_struct(column.type):
        x, y = (pc.struct_field(column, axis).cast(pa.string()) for axis in "xy")
        return _cells(pc.binary_join_element_wise("POINT (", x, " ", y, ")", ""))
    if pa.types.is_nested(column.type):
        return pa.array(["not a single point"] * len(column), pa.string())
    texts = shapely.to_wkt(shapely.from_wkb(column.to_pylist()), rounding_precision=-1)
    return _cells(pa.array(texts, pa.string()))


def _cells(column: pa.Array) -> Cells:
    try:
        return pc.fill_null(column.cast(pa.string()), "")
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # Lists, and bytes that are not text.
        return pa.array([""] * len(column), pa.string())
