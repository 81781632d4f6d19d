"""Offline descriptions of a location on Earth, relative to the cities that name the world's time zones."""

import functools
import re
from importlib import resources

import numpy as np

from cellclust_core.common.arrays import Floats
from cellclust_core.maps.projection import Origin, distances_m, to_metres

_CITY_KM = 25
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def _rows(name: str) -> list[list[str]]:
    text = resources.files("tzdata.zoneinfo").joinpath(name).read_text("utf-8")
    return [line.split("\t") for line in text.splitlines() if line and not line.startswith("#")]


def _angle(text: str, digits: int) -> float:
    """Convert an ISO 6709 angle, such as ±DDMM or ±DDDMMSS, to degrees. Seconds are ignored."""
    size = int(text[1 : 1 + digits]) + int(text[1 + digits : 3 + digits]) / 60
    return -size if text[0] == "-" else size


@functools.cache
def _cities() -> tuple[list[str], Floats]:
    countries = {row[0]: row[1] for row in _rows("iso3166.tab")}
    names, places = [], []
    for country, position, zone, *_ in _rows("zone.tab"):
        lat, lon = re.findall(r"[-+]\d+", position)
        names.append(f"{zone.rpartition('/')[2].replace('_', ' ')}, {countries.get(country, country)}")
        places.append((_angle(lat, 2), _angle(lon, 3)))
    return names, np.array(places)


def _nearest_city(point: Origin) -> tuple[str, str]:
    """Return the nearest city's name, and a phrase such as "about 180 km north of".

    The phrase is empty for a point within the city.
    """
    names, places = _cities()
    km = distances_m(point, places) / 1000
    nearest = int(km.argmin())
    if km[nearest] < _CITY_KM:
        return names[nearest], ""
    east, north = to_metres(tuple(places[nearest]), np.array([point]))[0]
    way = _COMPASS[round(np.degrees(np.arctan2(east, north)) / 45) % 8]
    return names[nearest], f"about {round(km[nearest], -1):,.0f} km {way} of"


@functools.lru_cache(maxsize=64)
def place_name(point: Origin) -> str:
    """Return a name such as "Paris, France" or "about 180 km north of Halifax, Canada"."""
    city, way = _nearest_city(point)
    return f"{way} {city}".strip()


def in_words(point: Origin) -> str:
    """Return a description such as "37.81° S, 144.96° E, near Melbourne, Australia"."""
    lat, lon = point
    city, way = _nearest_city(point)
    angles = f"{abs(lat):.2f}° {'S' if lat < 0 else 'N'}, {abs(lon):.2f}° {'W' if lon < 0 else 'E'}"
    return f"{angles}, {way or 'near'} {city}"
