"""Between latitude and longitude (WGS 84) and metres east and north of an origin.

The projection is azimuthal equidistant: a point lies at its geodesic distance and bearing from the origin.
"""

import functools
from typing import TYPE_CHECKING

import numpy as np

from cellclust_core.common.arrays import Floats

if TYPE_CHECKING:
    from pyproj import Geod

Origin = tuple[float, float]
"""Latitude and longitude."""

MAX_RADIUS_M = 500_000.0
"""This far from the origin, the projection stretches a link by up to 0.1%."""
EARTH_RADIUS_M = 6_371_009.0


@functools.cache
def _ellipsoid() -> "Geod":
    from pyproj import Geod

    return Geod(ellps="WGS84")


def to_metres(origin: Origin, lat_lon: Floats) -> Floats:
    """(n, 2) metres east and north, from (n, 2) degrees of latitude and longitude."""
    lat, lon = np.asarray(lat_lon, dtype=float).reshape(-1, 2).T
    bearing, _, distance = _ellipsoid().inv(
        np.full_like(lon, origin[1]), np.full_like(lat, origin[0]), lon, lat
    )
    angle = np.radians(bearing)
    return np.column_stack([distance * np.sin(angle), distance * np.cos(angle)])


def to_lat_lon(origin: Origin, xy: Floats) -> Floats:
    """(n, 2) degrees of latitude and longitude, from (n, 2) metres east and north."""
    x, y = np.asarray(xy, dtype=float).reshape(-1, 2).T
    lon, lat, _ = _ellipsoid().fwd(
        np.full_like(x, origin[1]), np.full_like(y, origin[0]), np.degrees(np.arctan2(x, y)), np.hypot(x, y)
    )
    return np.column_stack([lat, lon])


def _directions(lat_lon: Floats) -> Floats:
    lat, lon = np.radians(lat_lon).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def centre(lat_lon: Floats) -> Origin:
    """The middle of the points' extent, also where they straddle the 180th meridian or a pole."""
    directions = _directions(lat_lon)
    x, y, z = directions.min(axis=0) + directions.max(axis=0)
    return round(float(np.degrees(np.arctan2(z, np.hypot(x, y)))), 6), round(
        float(np.degrees(np.arctan2(y, x))), 6
    )


def distances_m(origin: Origin, lat_lon: Floats) -> Floats:
    """Great-circle distances: within 0.6% of the geodesic, and quick enough for millions of points."""
    chords = np.linalg.norm(_directions(lat_lon) - _directions(np.array([origin])), axis=1)
    return 2 * EARTH_RADIUS_M * np.arcsin(np.minimum(chords / 2, 1.0))
