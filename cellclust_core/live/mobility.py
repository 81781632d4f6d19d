"""Seeded movement: users walk, arrive and leave."""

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
"""Of the users, how many head for the hotspot. The others keep to random waypoints."""
CROWD_SPREAD = 0.06
"""The crowd's standard deviation, as a share of the area's width and height."""


@dataclass(frozen=True, eq=False)
class Users:
    """Who is there at one step."""

    ids: Ints
    """Ascending. The first users are 0, 1, ...; a newcomer takes the next number, and none is used twice."""
    xy: Floats


def corners(area: ArrayLike | None, points: Floats) -> Floats:
    """[[west, south], [east, north]] in metres: `area` checked or, without one, the box round `points`."""
    if area is None:
        return np.array([points.min(axis=0), points.max(axis=0)])
    box = positions(area, "area")
    if len(box) != 2 or (box[0] > box[1]).any():
        raise InputError("area must be two corners in metres: ((west, south), (east, north)).")
    return box


@dataclass(frozen=True, eq=False)
class Mobility:
    """Each user walks straight to a random waypoint in `area`, and then picks another.

    With the movement "hotspot", most users walk to a place in one crowd instead, and stand there.
    """

    area: Floats
    movement: str
    speed: float
    """Metres a step."""
    arrivals: float
    """The mean number of newcomers a step (Poisson). They appear anywhere in the area."""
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
        # The bare seed's stream placed the stations: drawn from it, the waypoints would be the stations.
        return np.random.default_rng(np.random.SeedSequence(int(self.seed), spawn_key=(stream,)))

    @property
    def hotspot(self) -> Floats | None:
        """The centre of the crowd, if there is one."""
        low, high = self.area
        return (
            low + (high - low) * self._rng(0).uniform(0.25, 0.75, 2) if self.movement == "hotspot" else None
        )

    def expected_peak(self, n_users: int, steps: int) -> float:
        """The most users to expect at one step. Their number drifts towards arrivals / departures."""
        stay = (1 - self.departures) ** steps
        newcomers = self.arrivals * (steps if stay == 1 else (1 - stay) / self.departures)
        return max(n_users, n_users * stay + newcomers)

    def walk(self, user_xy: Floats) -> Iterator[Users]:
        """The users at step 0 (as given), 1, 2 and so on, without end."""
        rng, hotspot, (low, high) = self._rng(1), self.hotspot, self.area

        def anywhere(count: int) -> Floats:
            return rng.uniform(low, high, (count, 2))

        def entering(first_id: int, xy: Floats) -> list[np.ndarray]:
            goal, in_crowd = anywhere(len(xy)), np.zeros(len(xy), bool)
            if hotspot is not None:
                in_crowd = rng.random(len(xy)) < CROWD_SHARE
                places = rng.normal(hotspot, CROWD_SPREAD * (high - low), (int(in_crowd.sum()), 2))
                goal[in_crowd] = places.clip(low, high)
            return [first_id + np.arange(len(xy)), xy, goal, in_crowd]

        ids, xy, goal, in_crowd = entering(0, user_xy.copy())
        next_id = len(ids)
        while True:
            yield Users(ids, xy)
            way = goal - xy
            distance = np.hypot(*way.T)
            there = distance <= self.speed
            stride = way * (self.speed / np.where(there, 1.0, distance))[:, None]
            xy = np.where(there[:, None], goal, xy + stride)
            goal[there & ~in_crowd] = anywhere(int((there & ~in_crowd).sum()))
            stays = rng.random(len(ids)) >= self.departures
            newcomers = entering(next_id, anywhere(rng.poisson(self.arrivals)))
            next_id += len(newcomers[0])
            ids, xy, goal, in_crowd = (
                np.concatenate([old[stays], new])
                for old, new in zip((ids, xy, goal, in_crowd), newcomers, strict=True)
            )
