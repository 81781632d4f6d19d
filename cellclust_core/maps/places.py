"""Say where on Earth a point lies, offline, by the cities that name the world's time zones."""

import functools
import re
from importlib import resources

import numpy as np

from cellclust_core.common.arrays import Floats
from cellclust_core.maps.projection import Origin, distances_m


def _rows(name: str) -> list[list[str]]:
    text = resources.files("tzdata.zoneinfo").joinpath(name).read_text("utf-8")
    return [line.split("\t") for line in text.splitlines() if line and not line.startswith("#")]


def _angle(text: str, digits: int) -> float:
    """From ISO 6709's ±DDMM or ±DDDMMSS."""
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


def in_words(point: Origin) -> str:
    """Such as "37.81° S, 144.96° E, near Melbourne, Australia"."""
    lat, lon = point
    names, places = _cities()
    km = distances_m(point, places) / 1000
    nearest = int(km.argmin())
    how_far = "near" if km[nearest] < 25 else f"about {round(km[nearest], -1):,.0f} km from"
    return (
        f"{abs(lat):.2f}° {'S' if lat < 0 else 'N'}, {abs(lon):.2f}° {'W' if lon < 0 else 'E'}, {how_far} "
        f"{names[nearest]}"
    )
