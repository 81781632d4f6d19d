"""Read GeoJSON points or JSON records as a table.

Each row has the number of its feature or record.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from cellclust_core.common.errors import InputError
from cellclust_core.io.common import vocabulary
from cellclust_core.io.common.safe_json import parse_json
from cellclust_core.io.common.vocabulary import kind_of, match
from cellclust_core.io.tables.records import GEOMETRY, Record, table_of_records, wkt_point
from cellclust_core.io.tables.table import Table

_GEOJSON = ("FeatureCollection", "Feature", "Point", "MultiPoint", "GeometryCollection")
_NEXT_RECORD = re.compile(rb"\}[ \r]*\n\s*\{")
_AXES = ((vocabulary.LATITUDE, vocabulary.LONGITUDE), (vocabulary.X, vocabulary.Y))


def read_json(text: bytes) -> Table:
    if text.lstrip().startswith(b"{") and _NEXT_RECORD.search(text):
        # The file has one record on each line. A single document would have a comma between the braces.
        text = b"[" + _NEXT_RECORD.sub(b"},\n{", text) + b"]"
    # Numbers stay as written, like the cells of any other table.
    document = parse_json(text, parse_float=str, parse_int=str, parse_constant=str)
    kind = document.get("type") if isinstance(document, dict) else None
    if kind in _GEOJSON:
        items = document.get("features") if kind == "FeatureCollection" else [document]
    else:
        items = _unwrapped(document) if isinstance(document, dict) else document
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(
            "This JSON file is neither GeoJSON points, one collection of records nor a Cellclust scenario."
        )
    if not items:
        raise InputError("This JSON file has no features.")
    features = kind in _GEOJSON or items[0].get("type") == "Feature"
    records = _features(items) if features else site_records(items)
    crs = _crs(document)
    return replace(table_of_records(records, features=features), crs=crs, in_degrees=features and not crs)


def _unwrapped(document: dict[str, Any]) -> Any:
    """Return the list of records in a JSON object, or None if none is found.

    The records may be a list in the object, its columns, its values keyed by id, or the values of an object
    inside it.
    """
    lists = {key: value for key, value in document.items() if isinstance(value, list) and value}
    lists = {key: value for key, value in lists.items() if isinstance(value[0], dict)}
    if len(lists) == 1 or "features" in document:
        return next(iter(lists.values())) if len(lists) == 1 else document["features"]
    if _has_axes(document):
        return _by_column(document)
    inner = {key: value for key, value in document.items() if _is_keyed(value) and not _has_axes(value)}
    # Records keyed by id all have the same few fields, whereas groups of records each have different keys.
    if _is_keyed(document) and (not inner or len(inner) < len(document) / 2 or _same_fields(document)):
        return _by_id(document)
    groups = lists | {key: _by_id(value) for key, value in inner.items()}
    if len(groups) == 2 and set(map(kind_of, groups)) == {"station", "user"}:
        every = ((key, record) for key, records in groups.items() for record in records)
        return [
            {"kind": kind_of(key)} | record if isinstance(record, dict) else None for key, record in every
        ]
    return next(iter(groups.values())) if len(groups) == 1 else None


def _is_keyed(value: Any) -> bool:
    return isinstance(value, dict) and bool(value) and all(isinstance(one, dict) for one in value.values())


def _same_fields(document: dict[str, Any]) -> bool:
    first, *others = document.values()
    named = not any(letter.isdigit() for key in first for letter in key)
    return bool(others) and named and all(first.keys() == other.keys() for other in others)


def _has_axes(document: dict[str, Any]) -> bool:
    keys = list(document)[:50]
    return any(
        all(any(match(key, axis) == 2 for key in keys) for axis in pair) for pair in _AXES
    ) and not any(isinstance(value, dict) and _has_axes(value) for value in list(document.values())[:1])


def _by_id(document: dict[str, Any]) -> list[dict[str, Any]]:
    """Convert records that are keyed by id to a list of records that contain their ids.

    A record's nested collections by id are dropped, except for its antennas, because each would add new
    columns.
    """
    return [
        {"key" if "id" in record else "id": key}
        | {name: value for name, value in record.items() if not _is_keyed(value) or _antennas(name, value)}
        for key, record in document.items()
    ]


def _by_column(document: dict[str, Any]) -> list[dict[str, Any]] | None:
    """Convert columns to records.

    Each column is a list or an object keyed by row, as pandas writes them.
    """
    rows: dict[Any, dict[str, Any]] = {}
    if len({len(column) for column in document.values() if isinstance(column, list)}) > 1:
        return None
    for name, column in document.items():
        if isinstance(column, dict | list):
            for row, value in column.items() if isinstance(column, dict) else enumerate(column):
                rows.setdefault(row, {})[name] = value
    return list(rows.values()) or [document]


def _antennas(name: str, value: Any) -> dict[str, Any]:
    """Return the antennas in a record's field, keyed by name or number.

    Other fields give an empty dict.
    """
    members = {str(n): one for n, one in enumerate(value, 1)} if isinstance(value, list) else value
    return members if _is_keyed(members) and is_antennas(name, next(iter(members.values()))) else {}


def is_antennas(name: str, fields: Iterable[str]) -> bool:
    """Tell whether a collection with these fields is a site's antennas, and not the cells a phone heard."""
    named = match(name, vocabulary.ANTENNAS) == 2
    return named and any(match(field, vocabulary.OF_AN_ANTENNA) for field in fields)


def site_records(items: Iterable[dict[str, Any]]) -> Iterator[Record]:
    """Yield a flat record for each item, or for each antenna of a site that has antennas."""
    for number, item in enumerate(items, 1):
        name = next((name for name, value in item.items() if _antennas(name, value)), None)
        site = _flat({key: value for key, value in item.items() if key != name})
        if name is None:
            yield number, site
            continue
        title = next((site[key] for key in site if match(key, vocabulary.ID | vocabulary.NAME) == 2), number)
        members = _antennas(name, item[name])
        for key, antenna in members.items():
            own = {f"antenna.{field}" if field in site else field: v for field, v in _flat(antenna).items()}
            yield number, site | own | {"antenna id": f"{title}-{key}" if len(members) > 1 else title}


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Flatten nested objects into keys such as "tags.operator".

    A GeoJSON geometry stays one value.
    """
    flat = {}
    for key, value in record.items():
        nested = isinstance(value, dict) and "coordinates" not in value
        flat.update(_flat(value, f"{prefix}{key[:80]}.") if nested else {prefix + key: value})
    return flat


def _member(parent: Any, key: str) -> dict[str, Any]:
    value = parent.get(key) if isinstance(parent, dict) else None
    return value if isinstance(value, dict) else {}


def _features(features: list[dict[str, Any]]) -> Iterator[Record]:
    """Yield a record for each point, with its position as WKT.

    A feature of any other shape gives a record with only the shape's type in place of a position.
    """
    for number, feature in enumerate(features, 1):
        bare = "coordinates" in feature or "geometries" in feature
        geometry = feature if bare else _member(feature, "geometry")
        own = ({"id": feature["id"]} if "id" in feature else {}) | _member(feature, "properties")
        for shape in [*map(wkt_point, _points(geometry))] or [geometry.get("type") or "no geometry"]:
            yield number, own | {GEOMETRY: shape}


def _points(geometry: Any) -> list[list[Any]]:
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    parts = kind and geometry.get("geometries" if kind == "GeometryCollection" else "coordinates")
    if not isinstance(parts, list):
        return []
    if kind == "GeometryCollection":
        return [point for part in parts for point in _points(part)]
    found = [parts] if kind == "Point" else parts if kind == "MultiPoint" else []
    return [point for point in found if isinstance(point, list)]


def _crs(document: Any) -> str | None:
    """Return the coordinate system named by ArcGIS JSON or by GeoJSON from before RFC 7946, or None."""
    reference = _member(document, "spatialReference")
    if code := reference.get("latestWkid", reference.get("wkid")):
        return f"EPSG:{code}"
    name = _member(_member(document, "crs"), "properties").get("name")
    return name if isinstance(name, str) else None
