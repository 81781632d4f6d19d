"""Decide what two columns of numbers mean: degrees or metres, and in which order."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from cellclust_core.common.arrays import Floats
from cellclust_core.io.common import vocabulary
from cellclust_core.io.common.notes import ChoiceError, Note, names_of, quoted
from cellclust_core.io.common.options import ReadOptions
from cellclust_core.io.common.vocabulary import words
from cellclust_core.io.positions.columns import PositionColumns
from cellclust_core.io.tables.angles import EAST_WEST, NORTH_SOUTH, degrees, lettered
from cellclust_core.io.tables.numerals import matches, numbers
from cellclust_core.io.tables.table import Cells, Table

if TYPE_CHECKING:
    from pyproj import CRS


@dataclass(frozen=True, eq=False)
class _Columns:
    """What is known of the two coordinates before their meaning is settled."""

    style: str
    names: tuple[str, ...]
    cells: tuple[Cells, Cells]
    sample: Floats
    """(n, 2), read as angles, and finite."""

    @property
    def title(self) -> str:
        return names_of(self.names)

    @property
    def words(self) -> list[str]:
        return [word for name in self.names for word in words(name)]


def coordinates(
    table: Table, where: PositionColumns, options: ReadOptions, notes: list[Note]
) -> tuple[Floats, bool]:
    """(n, 2) latitude and longitude and True, or x and y in metres and False. NaN where unreadable."""
    first, second = where.cells(table)
    angles = np.column_stack([degrees(first), degrees(second)])
    readable = np.flatnonzero(np.isfinite(angles).all(axis=1))
    if len(readable) == 0:
        return angles, False
    some = readable[:: max(1, len(readable) // 2000)]
    sample = angles[some].clip(-1e15, 1e15)  # So that no statistic of it overflows.
    columns = _Columns(where.style, where.names(table), (first.take(some), second.take(some)), sample)
    crs = options.crs or _declared_crs(table, where)
    system = _system(crs) if crs else None
    if system.is_geographic if system else _in_degrees(columns, options, notes):
        lat_lon = angles if _latitude_first(columns, options, notes) != options.swap else angles[:, ::-1]
        _check_order(lat_lon[some].clip(-1e15, 1e15), columns)
        return (_to_wgs84(lat_lon[:, ::-1], system, notes) if system else lat_lon), True
    xy = numbers(pa.concat_arrays([first, second]), options.decimal).reshape(2, -1).T
    if (where.style == "lat-lon") != options.swap:
        xy = xy[:, ::-1]
    if system:
        return _to_wgs84(xy, system, notes), True
    return np.clip(xy, -1e300, 1e300) * _metres_per_unit(columns, notes), False


def _declared_crs(table: Table, where: PositionColumns) -> str | None:
    if where.style not in ("geometry", "x-y"):
        return None
    srid = re.match(r"SRID=(\d+);", table.sample().block(where.first)[0].as_py(), re.IGNORECASE)
    crs = f"EPSG:{srid[1]}" if srid else table.crs
    return "EPSG:4326" if crs and crs.endswith("CRS84") else crs


def _system(name: str) -> "CRS":
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    # Only a code is passed on: PROJ's own notation can name files to open.
    code = re.fullmatch(r"(?i)(?:urn:ogc:def:crs:)?(?:EPSG:(?:[\d.]*:)?)?([0-9]{4,6})", name.strip())
    try:
        system = CRS.from_epsg(code[1]) if code else None
    except CRSError:
        system = None
    if system is None or not (system.is_projected or system.is_geographic):
        raise ChoiceError(f"{quoted(name)} is not a known map coordinate system, such as EPSG:25832.", "crs")
    return system


def _to_wgs84(xy: Floats, system: "CRS", notes: list[Note]) -> Floats:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    if system.to_epsg() == 4326:
        return xy[:, ::-1]
    try:
        lon, lat = Transformer.from_crs(system, 4326, always_xy=True).transform(*np.array(xy.T))
    except ProjError:
        raise ChoiceError(f"{system.name} cannot be converted to latitude and longitude.", "crs") from None
    notes.append(Note(f"Positions were converted from {system.name} to latitude and longitude."))
    return np.column_stack([lat, lon])


def _in_degrees(columns: _Columns, options: ReadOptions, notes: list[Note]) -> bool:
    if options.coordinates:
        return options.coordinates == "degrees"
    size = np.abs(columns.sample)
    fits = ((size.max(axis=1) <= 360) & (size.min(axis=1) <= 90)).mean() >= 0.5
    if columns.style == "lat-lon":
        if not fits and ((size % 1 == 0).all() or np.median(size.max(axis=1)) < 1000):
            raise ChoiceError(
                f"{columns.title} hold values such as {columns.sample[0, 0]:.10g}, "
                f"{columns.sample[0, 1]:.10g}, which "
                "are not degrees. They may be metres, or degrees that lost their decimal mark.",
                "coordinates",
                "crs",
            )
        if not fits:
            notes.append(
                Note(f"{columns.title} are too large for degrees, and were read as metres.", ("crs",))
            )
        return bool(fits)
    if not fits or any(word in vocabulary.METRES_PER_UNIT for word in columns.words) or "xy" in columns.words:
        return False
    marked = any(matches(cells, r"[°NSW]").any() for cells in columns.cells)
    usual = columns.style in ("geometry", "pair") or not vocabulary.DEGREES.isdisjoint(columns.words)
    if marked or (usual and (size % 1 != 0).any()):
        return True
    # Degrees have many decimals and huddle far from (0, 0); a small site in metres starts near it.
    low, high = np.percentile(columns.sample, [5, 95], axis=0)
    span, offset = (high - low).max(), np.abs(high + low).max() / 2
    precise = (np.abs(size.clip(max=1e9) * 100 - np.round(size.clip(max=1e9) * 100)) > 1e-6).mean() > 0.5
    if span < 1 < offset and precise and len(size) > 2:
        notes.append(
            Note(f"{columns.title} would span under a metre, so they were read as degrees.", ("coordinates",))
        )
        return True
    if (precise and span < offset) or (span < 1 and len(size) > 2 and (size % 1 != 0).any()):
        raise ChoiceError(f"{columns.title} could be degrees or metres.", "coordinates")
    notes.append(
        Note(f"{columns.title} were read as metres, though they would also fit degrees.", ("coordinates",))
    )
    return False


def _latitude_first(columns: _Columns, options: ReadOptions, notes: list[Note]) -> bool:
    """The order before any swap."""
    if columns.style in ("lat-lon", "x-y", "geometry"):
        return columns.style == "lat-lon"
    if lettered(columns.cells[0], NORTH_SOUTH) or lettered(columns.cells[0], EAST_WEST):
        return lettered(columns.cells[0], NORTH_SOUTH)
    if said := re.search("(lat).*(?:lon|lng)|(?:lon|lng).*lat", "".join(columns.words)):
        return bool(said[1])
    beyond = (np.abs(columns.sample) > 90).mean(axis=0) > 0.1
    if not beyond.any() and columns.style == "unnamed":
        raise ChoiceError(
            f"{columns.title} look like degrees, but nothing says which is the latitude.",
            "lat_column",
            "lon_column",
        )
    if not options.swap:
        order = "longitude, latitude" if beyond[0] else "latitude, longitude"
        notes.append(
            Note(f"The order in {columns.title} was taken to be {order}.", () if beyond.any() else ("swap",))
        )
    return not beyond[0]


def _check_order(lat_lon: Floats, columns: _Columns) -> None:
    beyond = (np.abs(lat_lon) > 90).mean(axis=0)
    if (
        beyond[0] > 0.1
        and beyond[1] == 0
        and np.median(np.abs(lat_lon[np.abs(lat_lon[:, 0]) > 90, 0])) <= 180
    ):
        example = lat_lon[np.abs(lat_lon[:, 0]) > 90][0, 0]
        if beyond[0] > 0.5 or len(lat_lon) > 20:
            raise ChoiceError(
                f"A latitude of {example:g} is impossible: latitude and longitude seem to be swapped "
                f"in {columns.title}.",
                "swap",
            )


def _metres_per_unit(columns: _Columns, notes: list[Note]) -> float:
    units = [word for word in columns.words if word in vocabulary.METRES_PER_UNIT]
    scales = {vocabulary.METRES_PER_UNIT[unit] for unit in units} or {1.0}
    if len(scales) > 1:
        raise ChoiceError(f"{columns.title} are in different units.", "x_column", "y_column")
    if scales != {1.0}:
        notes.append(Note(f"Positions were converted from {units[0]} to metres."))
    elif np.median(np.abs(columns.sample).max(axis=1)) > 100_000 and columns.style != "lat-lon":
        text = (
            "The positions look like a map grid, and were taken as true metres (Web Mercator and feet "
            "are not)."
        )
        notes.append(Note(text, ("crs",)))
    return scales.pop()
