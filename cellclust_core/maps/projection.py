"""Conversion between latitude and longitude (WGS 84) and metres east and north of an origin.

The projection is azimuthal equidistant: a point lies at its geodesic distance and bearing from the origin.
"""

import functools
from typing import TYPE_CHECKING

import numpy as np

from cellclust_core.common.arrays import Floats

if TYPE_CHECKING:
    from pyproj import Geod

Origin = tuple[float, float]
"""A location as (latitude, longitude), in degrees."""

MAX_RADIUS_M = 500_000.0
"""The limit on the distance from the origin. There, the projection stretches a link by up to 0.1%."""
EARTH_RADIUS_M = 6_371_009.0
_MERCATOR_LIMIT_DEG = 85.05
_DEGREE = 7
_WORST_FIT = 1e-7
"""The largest allowed error of `mercator_fit`, as a fraction of the world's width: 4 m at the equator."""


@functools.cache
def _ellipsoid() -> "Geod":
    from pyproj import Geod

    return Geod(ellps="WGS84")


def to_metres(origin: Origin, lat_lon: Floats) -> Floats:
    """Convert an (n, 2) array of latitudes and longitudes to metres east and north of `origin`."""
    lat, lon = np.asarray(lat_lon, dtype=float).reshape(-1, 2).T
    bearing, _, distance = _ellipsoid().inv(
        np.full_like(lon, origin[1]), np.full_like(lat, origin[0]), lon, lat
    )
    angle = np.radians(bearing)
    return np.column_stack([distance * np.sin(angle), distance * np.cos(angle)])


def to_lat_lon(origin: Origin, xy: Floats) -> Floats:
    """Convert an (n, 2) array of metres east and north of `origin` to latitudes and longitudes."""
    x, y = np.asarray(xy, dtype=float).reshape(-1, 2).T
    lon, lat, _ = _ellipsoid().fwd(
        np.full_like(x, origin[1]), np.full_like(y, origin[0]), np.degrees(np.arctan2(x, y)), np.hypot(x, y)
    )
    return np.column_stack([lat, lon])


def _directions(lat_lon: Floats) -> Floats:
    lat, lon = np.radians(lat_lon).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def centre(lat_lon: Floats) -> Origin:
    """Return the middle of the points' extent, even if they straddle the 180th meridian or a pole."""
    directions = _directions(lat_lon)
    x, y, z = directions.min(axis=0) + directions.max(axis=0)
    return round(float(np.degrees(np.arctan2(z, np.hypot(x, y)))), 6), round(
        float(np.degrees(np.arctan2(y, x))), 6
    )


def distances_m(origin: Origin, lat_lon: Floats) -> Floats:
    """Return the great-circle distances from `origin`.

    They are within 0.6% of the geodesic distances, and fast enough for millions of points.
    """
    chords = np.linalg.norm(_directions(lat_lon) - _directions(np.array([origin])), axis=1)
    return 2 * EARTH_RADIUS_M * np.arcsin(np.minimum(chords / 2, 1.0))


def to_mercator(lat_lon: Floats) -> Floats:
    """Convert latitudes and longitudes to Web Mercator, as street map tiles use it.

    The world is a unit square with (0, 0) in the north-west.
    """
    lat, lon = np.radians(lat_lon).T
    return np.column_stack([0.5 + lon / (2 * np.pi), 0.5 - np.arcsinh(np.tan(lat)) / (2 * np.pi)])


@functools.lru_cache(maxsize=16)
def mercator_fit(origin: Origin, frame: tuple[float, float, float, float]) -> Floats | None:
    """Approximate `to_mercator` over a frame by two polynomials, so that the browser needs no geodesy.

    Entry [axis, i, j] multiplies a^i b^j, where a and b run from -1 to 1 across the frame. East of the 180th
    meridian, the first axis continues past 1. Return None if the frame is too near a pole for a good fit.
    """
    nodes = 1.05 * np.cos(np.linspace(0, np.pi, 2 * _DEGREE + 1))
    a, b = (part.ravel() for part in np.meshgrid(nodes, nodes))
    low, high = np.array(frame[:2]), np.array(frame[2:])
    lat_lon = to_lat_lon(origin, (low + high + np.column_stack([a, b]) * (high - low)) / 2)
    if np.abs(lat_lon[:, 0]).max() > _MERCATOR_LIMIT_DEG:
        return None
    lat_lon[:, 1] = origin[1] + (lat_lon[:, 1] - origin[1] + 180) % 360 - 180
    terms, exact = np.polynomial.polynomial.polyvander2d(a, b, [_DEGREE] * 2), to_mercator(lat_lon)
    fit = np.linalg.lstsq(terms, exact)[0]
    if np.abs(terms @ fit - exact).max() > _WORST_FIT:
        return None
    return np.ascontiguousarray(fit.T).reshape(2, _DEGREE + 1, _DEGREE + 1)
