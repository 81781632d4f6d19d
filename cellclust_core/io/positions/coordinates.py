"""Decide what two columns of numbers mean: degrees or metres, and in which order."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from cellclust_core.common.arrays import Floats
from cellclust_core.common.notes import ChoiceError, Note, names_of, printable, quoted
from cellclust_core.io.common import vocabulary
from cellclust_core.io.common.options import ReadOptions
from cellclust_core.io.common.vocabulary import words
from cellclust_core.io.positions.columns import PositionColumns
from cellclust_core.io.positions.grids import declared_system, named_system, to_wgs84
from cellclust_core.io.tables.angles import EAST_WEST, NORTH_SOUTH, degrees, lettered
from cellclust_core.io.tables.numerals import matches, numbers
from cellclust_core.io.tables.table import Cells, Table

if TYPE_CHECKING:
    from pyproj import CRS

_HEMISPHERES = (({"s", "south"}, {"n", "north"}), ({"w", "west"}, {"e", "east"}))


@dataclass(frozen=True, eq=False)
class _Columns:
    """The two coordinates of a table, before their unit and order are decided."""

    style: str
    names: tuple[str, ...]
    cells: tuple[Cells, Cells]
    sample: Floats
    """Finite sample of the coordinates, read as angles, of shape (n, 2)."""
    declared_degrees: bool

    @property
    def title(self) -> str:
        return names_of(self.names)

    @property
    def words(self) -> list[str]:
        return [word for name in self.names for word in words(name)]

    @property
    def units(self) -> list[str]:
        """The unit of length in each name that has one.

        The M of "Lat M" means minutes, and is ignored.
        """
        found = ([word for word in words(name) if word in vocabulary.METRES_PER_UNIT] for name in self.names)
        return [units[-1] for units in found if units and len(self.names) <= 2]

    @property
    def fit_degrees(self) -> bool:
        size = np.abs(self.sample)
        return bool(((size.max(axis=1) <= 360) & (size.min(axis=1) <= 90)).mean() >= 0.5)


def coordinates(
    table: Table, where: PositionColumns, options: ReadOptions, notes: list[Note]
) -> tuple[Floats, bool]:
    """Return the coordinates of each row, and whether they are geographic.

    The array has shape (n, 2). It contains latitude and longitude if the flag is True, and x and y in metres
    otherwise. Unreadable values are NaN.
    """
    first, second = where.cells(table)
    angles = np.column_stack([degrees(first), degrees(second)])
    readable = np.flatnonzero(np.isfinite(angles).all(axis=1))
    if len(readable) == 0:
        return angles, False
    some = readable[:: max(1, len(readable) // 2000)]
    sample = angles[some].clip(-1e15, 1e15)  # Clipping keeps statistics of the sample from overflowing.
    # A GeoJSON point is in degrees even if it is in a cell of another format, such as CSV.
    declared = where.style == "geometry" and (
        table.in_degrees or bool(matches(table.rows(some).block(where.first), r"^\{").any())
    )
    columns = _Columns(
        where.style, where.names(table), (first.take(some), second.take(some)), sample, declared
    )
    if len(where.first) > 1 and not table.has_header:
        notes.append(Note(f"{columns.title} were read as the parts of a latitude and a longitude."))
    system = _system_for(columns, table, where, options, notes)
    if system.is_geographic if system else _in_degrees(columns, options, notes):
        lat_lon = angles if _latitude_first(columns, options, notes) != options.swap else angles[:, ::-1]
        for axis, name in enumerate(
            columns.names if where.style == "lat-lon" and len(columns.names) == 2 else ()
        ):
            negative, positive = _HEMISPHERES[axis]
            if negative & set(words(name)) and not positive & set(words(name)) and sample[:, axis].min() >= 0:
                angles[:, axis] *= -1
                notes.append(
                    Note(f"{quoted(name)} counts to the {max(negative, key=len)}, so it was made negative.")
                )
        _check_order(lat_lon[some].clip(-1e15, 1e15), columns)
        return (to_wgs84(lat_lon[:, ::-1], system, notes) if system else lat_lon), True
    del angles
    xy = numbers(pa.concat_arrays([first, second]), options.decimal).reshape(2, -1).T.clip(-1e300, 1e300)
    xy *= _in_grid_units(columns, system, notes) if system else _in_metres(columns, notes)
    if (where.style == "lat-lon") != options.swap:
        xy = xy[:, ::-1]
    return (to_wgs84(xy, system, notes), True) if system else (xy, False)


def _system_for(
    columns: _Columns, table: Table, where: PositionColumns, options: ReadOptions, notes: list[Note]
) -> "CRS | None":
    """Return the coordinate system that the options give or the file declares, or None.

    A map grid is ignored if the columns are clearly degrees. A system in degrees is an error if the columns
    name a unit of length.
    """
    declared = None if options.crs else _declared_crs(table, where)
    system = named_system(options.crs) if options.crs else declared_system(declared) if declared else None
    if system is None:
        return None
    if system.is_geographic and columns.units:
        raise ChoiceError(
            f"{columns.title} are in {columns.units[0]}, but {quoted(system.name)} is in degrees.", "crs"
        )
    if system.is_projected and columns.style == "lat-lon" and columns.fit_degrees:
        # The grid may have been given for another file too, or for other columns of this file.
        text = f"{columns.title} are degrees already, so {quoted(system.name)} was not applied."
        notes.append(Note(text, ("x_column", "y_column")))
        return None
    return system


def _declared_crs(table: Table, where: PositionColumns) -> str | None:
    if where.style not in ("geometry", "x-y"):
        return None
    srid = re.match(r"SRID=(\d+);", table.sample().block(where.first)[0].as_py(), re.IGNORECASE)
    return f"EPSG:{srid[1]}" if srid else table.crs


def _in_degrees(columns: _Columns, options: ReadOptions, notes: list[Note]) -> bool:
    if options.coordinates:
        return options.coordinates == "degrees"
    size, fits = np.abs(columns.sample), columns.fit_degrees
    if columns.style == "lat-lon":
        if not fits and ((size % 1 == 0).all() or np.median(size.max(axis=1)) < 1000):
            raise ChoiceError(
                f"{columns.title} contain values such as {columns.sample[0, 0]:.10g}, "
                f"{columns.sample[0, 1]:.10g}, which "
                "are not degrees. They may be metres, or degrees that lost their decimal mark.",
                "coordinates",
                "crs",
            )
        if not fits:
            notes.append(
                Note(f"{columns.title} are too large for degrees, and were read as metres.", ("crs",))
            )
        return fits
    if not fits or columns.units or "xy" in columns.words:
        return False
    marked = any(matches(cells, r"[°NSW]").any() for cells in columns.cells)
    usual = columns.style in ("geometry", "pair") or not vocabulary.DEGREES.isdisjoint(columns.words)
    if marked or columns.declared_degrees or (usual and (size % 1 != 0).any()):
        return True
    # Degrees have many decimals and lie close together, far from (0, 0). A small site in metres starts near
    # (0, 0).
    low, high = np.percentile(columns.sample, [5, 95], axis=0)
    span, offset = (high - low).max(), np.abs(high + low).max() / 2
    precise = (np.abs(size.clip(max=1e9) * 100 - np.round(size.clip(max=1e9) * 100)) > 1e-6).mean() > 0.5
    if span < 1 < offset and precise and len(size) > 2:
        notes.append(
            Note(f"{columns.title} would span under a metre, so they were read as degrees.", ("coordinates",))
        )
        return True
    if precise and span < offset / 10 and len(size) > 2:
        text = f"{columns.title} have many decimals and lie close together, so they were read as degrees."
        notes.append(Note(text, ("coordinates",)))
        return True
    if (precise and span < offset) or (span < 1 and len(size) > 2 and (size % 1 != 0).any()):
        raise ChoiceError(f"{columns.title} could be degrees or metres.", "coordinates")
    notes.append(
        Note(f"{columns.title} were read as metres, though they would also fit degrees.", ("coordinates",))
    )
    return False


def _latitude_first(columns: _Columns, options: ReadOptions, notes: list[Note]) -> bool:
    """Tell whether the first coordinate is the latitude, before the `swap` option is applied."""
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


def _scales(columns: _Columns) -> Floats:
    """Return the metres per unit of each coordinate.

    If only one names a unit, it applies to both.
    """
    return np.array([vocabulary.METRES_PER_UNIT[unit] for unit in (columns.units[0], columns.units[-1])])


def _in_metres(columns: _Columns, notes: list[Note]) -> Floats | float:
    if columns.units and (_scales(columns) != 1).any():
        notes.append(
            Note(f"Positions were converted from {' and '.join(dict.fromkeys(columns.units))} to metres.")
        )
        return _scales(columns)
    if columns.declared_degrees and not columns.fit_degrees:
        notes.append(
            Note("The format calls for degrees, but these are too large and were read as metres.", ("crs",))
        )
    if np.median(np.abs(columns.sample).max(axis=1)) > 100_000 and columns.style != "lat-lon":
        text = (
            "The positions look like a map grid, and were taken as true metres (Web Mercator and feet "
            "are not)."
        )
        notes.append(Note(text, ("crs",)))
    return 1.0


def _in_grid_units(columns: _Columns, system: "CRS", notes: list[Note]) -> Floats | float:
    """Return the factors that convert the coordinates to the map grid's unit.

    If the header names no unit, the numbers are already in the grid's unit.
    """
    if not columns.units:
        return 1.0
    axis = system.axis_info[0]
    factors = _scales(columns) / axis.unit_conversion_factor
    # On a grid in US survey feet, "ft" means US survey feet.
    factors[np.abs(factors - 1) < 1e-4] = 1
    if (factors != 1).any():
        said = " and ".join(dict.fromkeys(columns.units))
        notes.append(
            Note(f"Positions were converted from {said} to the grid's unit, the {printable(axis.unit_name)}.")
        )
    return factors
