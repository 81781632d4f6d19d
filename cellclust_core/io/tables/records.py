"""Build a table from records with named values, as found in JSON, KML and shapefiles."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import check_limit
from cellclust_core.io.common import limits
from cellclust_core.io.tables.header import unique_names
from cellclust_core.io.tables.table import Table, blocks_of, table_of

Record = tuple[int, dict[str, Any]]
"""A record's number in the file, and its values keyed by name."""
GEOMETRY = "geometry"


def wkt_point(coordinates: Sequence[Any]) -> str:
    return f"POINT ({' '.join(map(_text, coordinates))})"


def table_of_records(records: Iterable[Record], *, features: bool) -> Table:
    """Build a table with a row for each record and a column for each key.

    With `features`, the records are map features. Each has a WKT point, or else its type of shape, under the
    key `GEOMETRY`.
    """
    kept: list[Record] = []
    keys: dict[str, Any] = {}
    for number, record in records:
        kept.append((number, record))
        keys |= record
        check_limit(len(kept), limits.MAX_RECORDS, "records", limits.TRIM)
        check_limit(len(keys), limits.MAX_COLUMNS, "different properties", limits.TRIM)
        check_limit(len(keys) * len(kept), limits.MAX_RECORD_VALUES, "values in this file", limits.TRIM)
    if not kept:
        raise InputError("This file has no features.")
    table = table_of(blocks_of((number, [_text(record.get(key)) for key in keys]) for number, record in kept))
    names = unique_names([key.encode(errors="replace").decode() for key in keys])
    return replace(table, names=names, geometry=list(keys).index(GEOMETRY) if features else None)


def _text(value: Any) -> str:
    return "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
