"""Manual edits of a network. Each edit returns a new network and leaves the old one unchanged."""

import re
from collections import defaultdict, deque
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.checks import positions
from cellclust_core.model.network import Network, Points

KINDS = {"stations": "S", "users": "U"}
"""The two kinds of points in a network, each with the first letter of its generated ids."""
_SAME_PLACE_M = 0.002
"""The distance within which two positions count as equal. The browser has positions to the millimetre."""


def nearest(xy: Floats, place: ArrayLike, within_m: float = np.inf) -> int | None:
    """Return the index of the point nearest to `place`, or None if no point is within `within_m`."""
    distances = np.hypot(*(xy - np.asarray(place, dtype=float)).T)
    return int(distances.argmin()) if len(xy) and distances.min() <= within_m else None


def rows_at(network: Network, kind: str, place: ArrayLike, azimuth_deg: float | None) -> Ints:
    """Return the indices of the points at a position that the browser sent, nearest first.

    If the stations have sectors, only those that face `azimuth_deg` match. None matches the omnidirectional
    ones.
    """
    distances = np.hypot(*(getattr(network, kind).xy - np.asarray(place, dtype=float)).T)
    rows = np.flatnonzero(distances <= _SAME_PLACE_M)
    if kind == "stations" and network.sectors is not None:
        wanted = np.nan if azimuth_deg is None else azimuth_deg
        rows = rows[np.isclose(network.sectors.azimuth_deg[rows], wanted, equal_nan=True)]
    return rows[np.argsort(distances[rows], kind="stable")]


def fresh_id(kind: str, ids: tuple[str, ...]) -> str:
    pattern = re.compile(rf"{KINDS[kind]}([0-9]{{1,9}})")
    highest = max((int(found[1]) for found in map(pattern.fullmatch, ids) if found), default=0)
    return f"{KINDS[kind]}{highest + 1}"


def with_points(
    network: Network, kind: str, xy: ArrayLike, ids: tuple[str, ...], rows: Ints | None = None
) -> Network:
    """Return the network with its stations or its users replaced by the given points.

    `rows` gives each point's index in the old network, or -1 for a new point. Stations keep their antennas.
    Without `rows`, they are matched to the old stations by id and position.
    """
    points = Points(positions(xy, f"The positions of the {kind}"), ids)
    if kind == "users":
        return replace(network, users=points)
    if network.sectors is None:
        return replace(network, stations=points)
    changed = replace(network, stations=points, sectors=None)
    rows = recognised(network, changed, kind) if rows is None else rows
    return replace(changed, sectors=network.sectors.take(rows))


def recognised(old: Network, new: Network, kind: str) -> Ints:
    """Return each new point's index in the old network, or -1 if it matches no old point.

    Unchanged points are matched first, then moved points (same id), then renamed points (same position).
    """
    aimed = kind == "stations" and old.sectors is not None and new.sectors is not None

    def keys(network: Network) -> list[tuple[object, ...]]:
        points, sectors = getattr(network, kind), network.sectors
        # The sectors of a mast may share both id and position, so the azimuth is compared too.
        facing = np.nan_to_num(sectors.azimuth_deg, nan=-1) if aimed and sectors else np.zeros(len(points))
        return list(zip(points.ids, facing.tolist(), map(tuple, points.xy.tolist()), strict=True))

    before, after = keys(old), keys(new)
    rows = np.full(len(after), -1)
    for part in (slice(0, 3), slice(0, 2), slice(1, 3)):
        free: dict[object, deque[int]] = defaultdict(deque)
        for row in np.setdiff1d(np.arange(len(before)), rows).tolist():
            free[before[row][part]].append(row)
        for index in np.flatnonzero(rows < 0).tolist():
            if same := free.get(after[index][part]):
                rows[index] = same.popleft()
    return rows


def added(network: Network, kind: str, place: ArrayLike) -> Network:
    """Return the network with a new point at `place`.

    A new station is omnidirectional, with the assumed height, power and tilt.
    """
    points = getattr(network, kind)
    ids, rows = (*points.ids, fresh_id(kind, points.ids)), np.append(np.arange(len(points)), -1)
    return with_points(network, kind, np.vstack([points.xy, place]), ids, rows)


def moved(network: Network, kind: str, index: int | Ints, place: ArrayLike) -> Network:
    """Return the network with a point moved to `place`.

    If there are several indices, such as the sectors of a site, all of them move there.
    """
    points = getattr(network, kind)
    xy = points.xy.copy()
    xy[index] = place
    return with_points(network, kind, xy, points.ids, np.arange(len(points)))


def removed(network: Network, kind: str, index: int | Ints) -> Network:
    points = getattr(network, kind)
    rows = np.delete(np.arange(len(points)), index)
    return with_points(network, kind, points.xy[rows], points.take(rows).ids, rows)


def cleared(network: Network) -> Network:
    nothing = Points(np.empty((0, 2)), ())
    return replace(network, stations=nothing, users=nothing, sectors=None)
