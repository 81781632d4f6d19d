"""Layouts that place stations and users on a square, reproducibly from a seed."""

import math
from collections.abc import Callable

import numpy as np

from cellclust_core.common import limits
from cellclust_core.common.arrays import Floats
from cellclust_core.common.checks import checked_seed, number, one_of, whole_number
from cellclust_core.model.network import Network
from cellclust_core.model.sectors import Sectors

DEFAULT_SIDE_M = 1000.0
SECTORS_A_SITE = 3
STADIUM_CENTRE, STADIUM_SPREAD = (0.5, 0.5), 0.055

# A placement draws `count` points on the unit square.
Placement = Callable[[np.random.Generator, int], Floats]


def _uniform(rng: np.random.Generator, count: int) -> Floats:
    return rng.random((count, 2))


def _hexagonal(rng: np.random.Generator, count: int) -> Floats:
    """Return the `count` points of a triangular lattice that fill the square most evenly."""
    if count == 0:
        return np.empty((0, 2))
    rows = max(1, round(math.sqrt(count * 2 / math.sqrt(3))))
    columns = math.ceil(count / rows)
    row, column = np.divmod(np.arange(rows * columns), columns)
    lattice = np.column_stack([column + 0.25 + 0.5 * (row % 2), (row + 0.5) * math.sqrt(3) / 2])
    size = np.array([columns, rows * math.sqrt(3) / 2])
    lattice = (lattice - size / 2) / size.max()
    # Drop the surplus points from the corners, where a gap disturbs the pattern least.
    keep = np.argsort(np.hypot(*lattice.T).round(9), kind="stable")[:count]
    return lattice[np.sort(keep)] + 0.5


def _gathered_around(
    rng: np.random.Generator, count: int, centres: Floats, spread: float, share: float
) -> Floats:
    """Draw points of which about `share` gather around `centres`, while the others are uniform."""
    gathered = centres[rng.integers(len(centres), size=count)] + rng.normal(0, spread, (count, 2))
    gathers = (rng.random(count) < share) & ((gathered >= 0) & (gathered <= 1)).all(axis=1)
    return np.where(gathers[:, None], gathered, _uniform(rng, count))


def _round_new_hotspots(rng: np.random.Generator) -> Placement:
    centres = rng.uniform(0.15, 0.85, (4, 2))
    return lambda rng, count: _gathered_around(rng, count, centres, spread=0.05, share=0.75)


def _hotspots(rng: np.random.Generator, count: int) -> Floats:
    return _round_new_hotspots(rng)(rng, count)


def _stadium(rng: np.random.Generator, count: int) -> Floats:
    return _gathered_around(rng, count, np.array([STADIUM_CENTRE]), STADIUM_SPREAD, share=0.7)


def road_course(points: int) -> Floats:
    """Return points along the road of the "highway" layout, on the unit square."""
    along = np.linspace(0, 1, points)
    return np.column_stack([along, 0.2 + 0.6 * along + 0.1 * np.sin(2 * np.pi * along)])


def _road(spread: float, share: float) -> Placement:
    course = road_course(1000)
    return lambda rng, count: _gathered_around(rng, count, course, spread, share)


def _masts(rng: np.random.Generator, count: int) -> Floats:
    """Place three stations on each site of a hexagonal grid.

    Each site is shifted a little at random, as a real site is by the search for a suitable roof.
    """
    sites = _hexagonal(rng, math.ceil(count / SECTORS_A_SITE))
    sites += rng.uniform(-0.2, 0.2, sites.shape) / math.sqrt(max(len(sites), 1))
    return np.repeat(sites.clip(0, 1), SECTORS_A_SITE, axis=0)[:count]


LAYOUTS: dict[str, tuple[Placement, Placement]] = {
    "uniform": (_uniform, _uniform),
    "hexagonal": (_hexagonal, _uniform),
    "hotspots": (_uniform, _hotspots),
    "stadium": (_uniform, _stadium),
    "highway": (_road(spread=0.05, share=0.8), _road(spread=0.012, share=0.9)),
    "district": (_masts, _uniform),
}


def random_network(
    n_stations: int, n_users: int, *, layout: str = "uniform", seed: int = 0, side: float = DEFAULT_SIDE_M
) -> tuple[Floats, Floats]:
    """Place stations and users on a square. A seed gives the same network in every release.

    Parameters
    ----------
    n_stations, n_users : int
    layout : {"uniform", "hexagonal", "hotspots", "stadium", "highway", "district"}
        A district has three stations on each site. `cellclust.generate_scenario` also gives their azimuths.
    seed : int
        One `numpy.random.default_rng(seed)` draws the stations and then the users.
    side : float
        In metres.

    Returns
    -------
    station_xy, user_xy : arrays of shape (n, 2)
        Metres east and north.

    Examples
    --------
    >>> station_xy, user_xy = random_network(100, 200)
    >>> station_xy[0].round().tolist()
    [637.0, 270.0]
    """
    place_stations, place_users = LAYOUTS[one_of(layout, "layout", LAYOUTS)]
    n_stations = whole_number(n_stations, "The number of stations", 0, limits.MAX_STATIONS)
    n_users = whole_number(n_users, "The number of users", 0, limits.MAX_USERS)
    side = number(side, "side", 1, limits.MAX_COORDINATE_M)
    rng = np.random.default_rng(checked_seed(seed))
    return side * place_stations(rng, n_stations), side * place_users(rng, n_users)


def user_placement(n_stations: int, layout: str, seed: int) -> Placement:
    """Return a placement that draws new users for the `random_network` with these arguments.

    Hotspots are fixed locations, so the new users gather at the same ones as the original users.
    """
    (place_stations, place_users), rng = LAYOUTS[layout], np.random.default_rng(seed)
    place_stations(rng, n_stations)
    return _round_new_hotspots(rng) if place_users is _hotspots else place_users


def generated_network(
    n_stations: int, n_users: int, *, layout: str = "uniform", seed: int = 0, side: float = DEFAULT_SIDE_M
) -> Network:
    """Return `random_network` as a Network with ids.

    In the "district" layout, the stations also get azimuths that are evenly spread around each site.
    """
    station_xy, user_xy = random_network(n_stations, n_users, layout=layout, seed=seed, side=side)
    if layout != "district":
        return Network.of(station_xy, user_xy)
    site, sector = np.divmod(np.arange(n_stations), SECTORS_A_SITE)
    turns = np.random.default_rng([seed, 1]).integers(0, 60, n_stations, endpoint=True)
    on_site = np.bincount(site)[site]
    azimuths = np.where(on_site > 1, turns[site] + 360 * sector / on_site, np.nan)
    return Network.of(station_xy, user_xy, Sectors.of(n_stations, azimuths))
