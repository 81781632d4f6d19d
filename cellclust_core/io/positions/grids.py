"""Look up map coordinate systems by EPSG code or by definition, and convert from them to degrees."""

import re
from typing import TYPE_CHECKING

import numpy as np

from cellclust_core.common.arrays import Floats
from cellclust_core.common.notes import ChoiceError, Note, printable, quoted

if TYPE_CHECKING:
    from pyproj import CRS

_CODE = re.compile(
    r"(?i)(?:(?:urn:ogc:def:crs:)?EPSG:(?:[\d.]*:)?|urn:ogc:def:crs:"
    r"|https?://(?:www\.)?opengis\.net/(?:def/crs/EPSG/[\d.]+/|gml/srs/epsg\.xml#))?([0-9]{4,6})"
)
_WKT = re.compile(r"(PROJCS|GEOGCS|COMPD_CS|PROJCRS|GEOGCRS)\s*\[")
_OWN_CODE = re.compile(r'(?:AUTHORITY|ID)\["EPSG", *"?(\d+)"?\]\s*\]$')
# PROJ's own notation, and these parts of WKT, can make PROJ open files, so they are never passed to it.
_NAMES_FILES = re.compile(r"(?i)=|EXTENSION|FILE|MODEL|REMARK")
_MARGIN_DEGREES = 10


def named_system(name: str) -> "CRS":
    """Return the coordinate system with this EPSG code, which may also be written as a URN or a URL."""
    code = _CODE.fullmatch("4326" if name.strip().endswith("CRS84") else name.strip())
    return _checked(f"EPSG:{code[1]}" if code else None, name)


def declared_system(text: str) -> "CRS":
    """Return the coordinate system that a file declares as a code, as WKT or as PROJJSON."""
    if not (_WKT.match(text) or text.startswith("{")):
        return named_system(text)
    if not _NAMES_FILES.search(text):
        return _checked(text, text)
    code = _OWN_CODE.search(text)
    return _checked(f"EPSG:{code[1]}" if code else None, text)


def _checked(definition: str | None, name: str) -> "CRS":
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        system = CRS(definition) if definition else None
    except CRSError:
        system = None
    if system is None or not (system.is_projected or system.is_geographic):
        raise ChoiceError(f"{quoted(name)} is not a known map coordinate system, such as EPSG:25832.", "crs")
    return system


def to_wgs84(xy: Floats, system: "CRS", notes: list[Note]) -> Floats:
    """Convert east and north, in the system's own unit, to WGS 84 latitude and longitude."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    if system.equals("EPSG:4326", ignore_axis_order=True):
        return xy[:, ::-1]
    name = "the file's own map grid" if system.name == "unknown" else printable(system.name, 80)
    try:
        lon, lat = Transformer.from_crs(system, 4326, always_xy=True).transform(*np.array(xy.T))
    except ProjError:
        raise ChoiceError(f"{name} cannot be converted to latitude and longitude.", "crs") from None
    notes.append(Note(f"Positions were converted from {name} to latitude and longitude."))
    if (area := system.area_of_use) and (known := np.isfinite(lat + lon)).any():
        width = (area.east - area.west) % 360 or 360
        inside = (lon[known] - area.west + _MARGIN_DEGREES) % 360 <= width + 2 * _MARGIN_DEGREES
        inside &= (lat[known] >= area.south - _MARGIN_DEGREES) & (lat[known] <= area.north + _MARGIN_DEGREES)
        if inside.mean() < 0.5:
            text = f"They lie far from where {name} is used. The grid, the unit or the order may be wrong."
            notes.append(Note(text, ("crs", "swap")))
    return np.column_stack([lat, lon])
