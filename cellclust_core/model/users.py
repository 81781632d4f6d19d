"""Generation of users: for a list of sites that has none, and new users similar to the existing ones."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from cellclust_core.common import limits
from cellclust_core.common.arrays import Floats
from cellclust_core.common.checks import whole_number
from cellclust_core.common.notes import Note
from cellclust_core.model.choice import LinkModel
from cellclust_core.model.network import Network, Points, numbered
from cellclust_core.model.sites import gaps_m, length_text, sites_of

USERS_A_STATION = 2
_CELL_RADIUS = 0.7
"""A cell's radius as a fraction of the site spacing. It reaches the corners of a square grid's cells."""
_LEAST_BATCH = 20_000
_MOST_TRIES = 20


def usual_user_count(n_stations: int) -> int:
    return max(200, USERS_A_STATION * n_stations)


def _in_discs(rng: np.random.Generator, centres: Floats, radius_m: Floats | float) -> Floats:
    count = len(centres)
    radius, angle = radius_m * np.sqrt(rng.random(count)), 2 * np.pi * rng.random(count)
    return centres + radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])


@dataclass(frozen=True)
class UserPlacement:
    """The parameters for generating a user drop around sites."""

    radius_m: float
    spread: bool = False
    """Whether the users are spread over the served area.

    If true, half of them lie evenly over that area. The other half are shared equally among the stations'
    cells, because operators build where the traffic is. If false, each user picks a random site and a uniform
    position around it.
    """

    @classmethod
    def spread_over(cls, station_xy: Floats, model: LinkModel) -> "UserPlacement":
        cells = _CELL_RADIUS * gaps_m(sites_of(station_xy))
        radius_m = min(np.quantile(cells, 0.9, method="lower"), model.reach_m, model.widest_cell_m)
        return cls(float(radius_m), True)

    def draw(
        self, station_xy: Floats, rng: np.random.Generator, count: int, batch: int = _LEAST_BATCH
    ) -> Floats:
        sites = sites_of(station_xy)
        if not self.spread:
            return _in_discs(rng, sites[rng.integers(len(sites), size=count)], self.radius_m)
        tree, cells = KDTree(sites), _CELL_RADIUS * gaps_m(sites)
        homes = np.resize(rng.permutation(tree.query(station_xy)[1]), count // 2)
        parts = [_in_discs(rng, sites[homes], np.minimum(cells[homes], self.radius_m))]
        while (missing := count - sum(map(len, parts))) > 0:
            # Where discs overlap, accept only the nearest site's draws, so that the density stays even.
            homes = rng.integers(len(sites), size=max(batch, missing))
            xy = _in_discs(rng, sites[homes], self.radius_m)
            distance = np.hypot(*(xy - sites[homes]).T)
            parts.append(xy[distance <= tree.query(xy)[0] * (1 + 1e-9)][:missing])
        return rng.permutation(np.vstack(parts))

    def users(self, station_xy: Floats, count: int, seed: int, notes: list[Note]) -> Points:
        count = whole_number(count, "The number of users", 1, limits.MAX_USERS)
        text = (
            f"{count:,} users are generated, up to {length_text(self.radius_m)} from a site: half evenly, "
            "and half following the stations."
            if self.spread
            else f"No users were given, so {count:,} were generated within {self.radius_m:g} m of the "
            f"stations (seed {seed})."
        )
        notes.append(Note(text, ("generate_users",)))
        return Points(self.draw(station_xy, np.random.default_rng(seed), count), numbered("U", count))


class Steps:
    """A source of new user drops, made by moving each user a random step within the served area.

    A step is about as long as the spacing of the stations around the user.
    """

    def __init__(self, network: Network, reach_m: float) -> None:
        sites = sites_of(network.stations.xy)
        self._start, self._tree = network.users.xy, KDTree(sites)
        distance, nearest = self._tree.query(self._start)
        self.length_m = np.minimum(gaps_m(sites)[nearest], reach_m)
        """The root-mean-square length of each user's step."""
        # Limit the distance from the nearest site. Otherwise the users who step past the network's edge would
        # be the slowest, whatever the clusters are.
        self._furthest_m = np.maximum(
            distance.clip(np.quantile(distance, 0.99)), _CELL_RADIUS * self.length_m
        )

    def draw(self, rng: np.random.Generator) -> Floats:
        xy, left = self._start.copy(), np.arange(len(self._start))
        for _ in range(_MOST_TRIES):
            tried = xy[left] + rng.normal(size=(len(left), 2)) * self.length_m[left, None] / np.sqrt(2)
            served = self._tree.query(tried)[0] <= self._furthest_m[left]
            xy[left[served]], left = tried[served], left[~served]
            if not len(left):
                break
        return xy
