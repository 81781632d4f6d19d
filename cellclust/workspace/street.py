"""The source of the street map's tiles, which is a setting of the server. Only the browser fetches tiles."""

import os
from urllib.parse import urlsplit

from cellclust_core.maps.frames import Bounds
from cellclust_core.maps.projection import Origin, mercator_fit

URL_VARIABLE, CREDIT_VARIABLE = "CELLCLUST_TILE_URL", "CELLCLUST_TILE_CREDIT"
DEFAULT_URL = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_DEFAULT_CREDIT = {
    "credit": "© OpenStreetMap contributors",
    "link": "https://www.openstreetmap.org/copyright",
}


def street_source(origin: Origin, frame: Bounds) -> dict[str, str] | None:
    """Return the tiles' URL `template`, its `host` and the `credit` to show, or else a `problem`.

    Return None if the server's setting is empty, which turns the street map off.
    """
    template = os.environ.get(URL_VARIABLE, DEFAULT_URL).strip()
    if not template:
        return None
    try:
        address = urlsplit(template)
        host = address.hostname if address.scheme in ("http", "https") else None
    except ValueError:
        host = None
    filled = template.replace("{z}", "").replace("{x}", "").replace("{y}", "")
    if not host or "{" in filled or not all(f"{{{name}}}" in template for name in "zxy"):
        needs = "an http or https URL with {z}, {x} and {y}, and no other braces"
        return {"problem": f"No street map: the server's {URL_VARIABLE} must be {needs}."}
    if mercator_fit(origin, frame) is None:
        return {"problem": "No street map fits so wide an area, or one so near a pole."}
    credit = os.environ.get(CREDIT_VARIABLE, "").strip()
    return {"template": template, "host": host} | ({"credit": credit} if credit else _DEFAULT_CREDIT)
