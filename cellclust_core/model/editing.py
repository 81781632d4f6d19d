"""Changes to a network by hand. Each gives a new network."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from cellclust_core.common.arrays import Floats
from cellclust_core.common.checks import positions
from cellclust_core.model.network import Network, Points

KINDS = {"stations": "S", "users": "U"}
"""A network's two sets of points, and the letter that starts the ids we give them."""


def nearest(xy: Floats, place: ArrayLike, within_m: float = np.inf) -> int | None:
    """The index of the point nearest to `place`, if one is near enough."""
    distances = np.hypot(*(xy - np.asarray(place, dtype=float)).T)
    return int(distances.argmin()) if len(xy) and distances.min() <= within_m else None


def fresh_id(kind: str, ids: tuple[str, ...]) -> str:
    pattern = re.compile(rf"{KINDS[kind]}([0-9]{{1,9}})")
    highest = max((int(found[1]) for found in map(pattern.fullmatch, ids) if found), default=0)
    return f"{KINDS[kind]}{highest + 1}"


def with_points(network: Network, kind: str, xy: ArrayLike, ids: tuple[str, ...]) -> Network:
    points = Points(positions(xy, f"The positions of the {kind}"), ids)
    return replace(network, stations=points) if kind == "stations" else replace(network, users=points)


def added(network: Network, kind: str, place: ArrayLike) -> Network:
    points = getattr(network, kind)
    return with_points(
        network, kind, np.vstack([points.xy, place]), (*points.ids, fresh_id(kind, points.ids))
    )


def moved(network: Network, kind: str, index: int, place: ArrayLike) -> Network:
    points = getattr(network, kind)
    xy = points.xy.copy()
    xy[index] = place
    return with_points(network, kind, xy, points.ids)


def removed(network: Network, kind: str, index: int) -> Network:
    points = getattr(network, kind)
    ids = points.ids[:index] + points.ids[index + 1 :]
    return with_points(network, kind, np.delete(points.xy, index, axis=0), ids)


def cleared(network: Network) -> Network:
    nothing = Points(np.empty((0, 2)), ())
    return replace(network, stations=nothing, users=nothing)
