"""GeoJSON points, and JSON lists of records, as a table. Rows are numbered as the features are."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import check_limit
from cellclust_core.io.common import limits
from cellclust_core.io.common.safe_json import parse_json
from cellclust_core.io.tables.header import unique_names
from cellclust_core.io.tables.table import Table, blocks_of, table_of

Record = tuple[int, dict[str, Any]]
_GEOMETRY = "geometry"
_GEOJSON = ("FeatureCollection", "Feature", "Point", "MultiPoint")
_NEXT_RECORD = re.compile(rb"\}[ \r]*\n\s*\{")


def read_json(text: bytes) -> Table:
    if text.lstrip().startswith(b"{") and _NEXT_RECORD.search(text):
        # One record a line. In a single document, a comma would stand between the braces.
        text = b"[" + _NEXT_RECORD.sub(b"},\n{", text) + b"]"
    # Numbers stay as written, like the cells of any other table.
    document = parse_json(text, parse_float=str, parse_int=str, parse_constant=str)
    kind = document.get("type") if isinstance(document, dict) else None
    if kind in _GEOJSON:
        items = document.get("features") if kind == "FeatureCollection" else [document]
    else:
        items = _only_list(document) if isinstance(document, dict) else document
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(
            "This JSON file is neither GeoJSON points, a list of records nor a Cellclust scenario."
        )
    if not items:
        raise InputError("This JSON file has no features.")
    features = kind in _GEOJSON or items[0].get("type") == "Feature"
    records = list(_features(items) if features else enumerate(map(_flat, items), 1))
    keys = list(dict.fromkeys(key for _, record in records for key in record))
    check_limit(len(keys), limits.MAX_COLUMNS, "different properties")
    check_limit(len(keys) * len(records), limits.MAX_JSON_VALUES, "values in this JSON file")
    rows = ((number, [_text(record.get(key)) for key in keys]) for number, record in records)
    table = table_of(blocks_of(rows))
    names = unique_names([key.encode(errors="replace").decode() for key in keys])
    return replace(
        table, names=names, geometry=keys.index(_GEOMETRY) if features else None, crs=_crs(document)
    )


def _only_list(document: dict[str, Any]) -> Any:
    """The records that a web service wraps in an object."""
    lists = [value for value in document.values() if isinstance(value, list) and value]
    lists = [value for value in lists if isinstance(value[0], dict)]
    return lists[0] if len(lists) == 1 else document.get("features")


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """A nested object gives columns such as "tags.operator". A GeoJSON geometry stays in one cell."""
    flat = {}
    for key, value in record.items():
        nested = isinstance(value, dict) and "coordinates" not in value
        flat.update(_flat(value, f"{prefix}{key[:80]}.") if nested else {prefix + key: value})
    return flat


def _text(value: Any) -> str:
    return "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _member(parent: Any, key: str) -> dict[str, Any]:
    value = parent.get(key) if isinstance(parent, dict) else None
    return value if isinstance(value, dict) else {}


def _features(features: list[dict[str, Any]]) -> Iterator[Record]:
    """A record for each point, with its position as WKT. Any other shape leaves just its type there."""
    n_values = 0
    for number, feature in enumerate(features, 1):
        geometry = feature if "coordinates" in feature else _member(feature, "geometry")
        kind, coordinates = geometry.get("type"), geometry.get("coordinates")
        own = ({"id": feature["id"]} if "id" in feature else {}) | _member(feature, "properties")
        several = kind == "MultiPoint" and isinstance(coordinates, list) and coordinates
        for point in several or [coordinates]:
            n_values += len(own)
            check_limit(n_values, limits.MAX_JSON_VALUES, "values in this JSON file")
            usable = kind in ("Point", "MultiPoint") and isinstance(point, list)
            shape = f"POINT ({' '.join(map(_text, point))})" if usable else kind or "no geometry"
            yield number, own | {_GEOMETRY: shape}


def _crs(document: Any) -> str | None:
    """The coordinate system that ArcGIS, or GeoJSON from before RFC 7946, may name."""
    reference = _member(document, "spatialReference")
    if code := reference.get("latestWkid", reference.get("wkid")):
        return f"EPSG:{code}"
    name = _member(_member(document, "crs"), "properties").get("name")
    return name if isinstance(name, str) else None
