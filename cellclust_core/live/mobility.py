"""A seeded mobility model in which users walk, arrive and leave."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cellclust_core.common import limits
from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.checks import checked_seed, number, one_of, positions
from cellclust_core.common.errors import InputError

MOVEMENTS = ("waypoint", "hotspot")
CROWD_SHARE = 0.7
"""The fraction of the users that walk to the hotspot. The others walk between random waypoints."""
CROWD_SPREAD = 0.06
"""The standard deviation of positions at the hotspot, as a fraction of the area's width and height."""


@dataclass(frozen=True, eq=False)
class Users:
    """The users that are present at one step."""

    ids: Ints
    """The users' ids, ascending. The first users are 0, 1, ...; a newcomer gets the next unused number."""
    xy: Floats


def corners(area: ArrayLike | None, points: Floats) -> Floats:
    """Return the area as [[west, south], [east, north]] in metres.

    A given `area` is validated. If it is None, the bounding box of `points` is used.
    """
    if area is None:
        return np.array([points.min(axis=0), points.max(axis=0)])
    box = positions(area, "area")
    if len(box) != 2 or (box[0] > box[1]).any():
        raise InputError("area must be two corners in metres: ((west, south), (east, north)).")
    return box


@dataclass(frozen=True, eq=False)
class Mobility:
    """The random waypoint model: each user walks straight to a random point in `area`, then picks another.

    With the movement "hotspot", most users instead walk to a position near the hotspot and stay there.
    """

    area: Floats
    movement: str
    speed: float
    """The walking speed in metres per step."""
    arrivals: float
    """The mean number of newcomers per step (Poisson). They appear anywhere in the area."""
    departures: float
    """Each user's chance of leaving at a step."""
    seed: int

    def __post_init__(self) -> None:
        one_of(self.movement, "movement", MOVEMENTS)
        number(self.speed, "speed (metres a step)", 0, limits.MAX_COORDINATE_M)
        number(self.departures, "departures (a user's chance of leaving at a step)", 0, 1)
        number(self.arrivals, "arrivals (new users a step)", 0, limits.MAX_USERS)
        checked_seed(self.seed)

    def _rng(self, stream: int) -> np.random.Generator:
        # The plain seed placed the stations. Use a separate stream, or the waypoints would be at the
        # stations.
        return np.random.default_rng(np.random.SeedSequence(int(self.seed), spawn_key=(stream,)))

    @property
    def hotspot(self) -> Floats | None:
        """The centre of the hotspot, or None if the movement has no hotspot."""
        low, high = self.area
        return (
            low + (high - low) * self._rng(0).uniform(0.25, 0.75, 2) if self.movement == "hotspot" else None
        )

    def expected_peak(self, n_users: int, steps: int) -> float:
        """Return the highest expected number of users at any step.

        The number of users drifts towards arrivals / departures.
        """
        stay = (1 - self.departures) ** steps
        newcomers = self.arrivals * (steps if stay == 1 else (1 - stay) / self.departures)
        return max(n_users, n_users * stay + newcomers)

    def walk(self, user_xy: Floats) -> Iterator[Users]:
        """Yield the users at step 0 (as given), step 1, step 2 and so on, without end."""
        rng, hotspot, (low, high) = self._rng(1), self.hotspot, self.area

        def anywhere(count: int) -> Floats:
            return rng.uniform(low, high, (count, 2))

        def entering(first_id: int, xy: Floats) -> list[np.ndarray]:
            goal, to_hotspot = anywhere(len(xy)), np.zeros(len(xy), bool)
            if hotspot is not None:
                to_hotspot = rng.random(len(xy)) < CROWD_SHARE
                places = rng.normal(hotspot, CROWD_SPREAD * (high - low), (int(to_hotspot.sum()), 2))
                goal[to_hotspot] = places.clip(low, high)
            return [first_id + np.arange(len(xy)), xy, goal, to_hotspot]

        ids, xy, goal, to_hotspot = entering(0, user_xy.copy())
        next_id = len(ids)
        while True:
            yield Users(ids, xy)
            way = goal - xy
            distance = np.hypot(*way.T)
            there = distance <= self.speed
            stride = way * (self.speed / np.where(there, 1.0, distance))[:, None]
            xy = np.where(there[:, None], goal, xy + stride)
            goal[there & ~to_hotspot] = anywhere(int((there & ~to_hotspot).sum()))
            stays = rng.random(len(ids)) >= self.departures
            newcomers = entering(next_id, anywhere(rng.poisson(self.arrivals)))
            next_id += len(newcomers[0])
            ids, xy, goal, to_hotspot = (
                np.concatenate([old[stays], new])
                for old, new in zip((ids, xy, goal, to_hotspot), newcomers, strict=True)
            )
