"""From the points of one or two files to a network on a plane."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from cellclust_core.common import limits
from cellclust_core.common.arrays import Floats
from cellclust_core.common.checks import whole_number
from cellclust_core.common.errors import InputError
from cellclust_core.io.common.notes import ChoiceError, Note, counted
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.positions.window import Window, densest_window
from cellclust_core.maps.places import in_words
from cellclust_core.maps.projection import MAX_RADIUS_M, Origin, centre, distances_m, to_metres
from cellclust_core.model.network import Network, Points, numbered

_CUT_DOWN = "Filter or crop the data."


class TooWideError(ChoiceError):
    """The data needs cropping, and `window` would do."""

    def __init__(self, message: str, points: Positions) -> None:
        super().__init__(message, "crop", "filter")
        self.window, self.geographic = densest_window(points.values, points.geographic), points.geographic


def radius_m(lat_lon: Floats) -> float:
    return float(distances_m(centre(lat_lon), lat_lon).max())


def by_kind(
    stations: Positions, users: Positions | None, notes: list[Note]
) -> tuple[Positions, Positions | None]:
    """The stations and the users, where a file may hold both."""
    if users is not None and users.is_user is not None and not users.is_user.all():
        notes.append(
            Note(f"Left out the {counted(int((~users.is_user).sum()), 'station')} in the users' file.")
        )
        users = users.only(users.is_user)
    if stations.is_user is not None and stations.is_user.any():
        if users is None:
            users = stations.only(stations.is_user)
        else:
            notes.append(
                Note(f"Left out the {counted(int(stations.is_user.sum()), 'user')} in the stations' file.")
            )
        stations = stations.only(~stations.is_user)
    for points, noun in ((stations, "stations"), (users, "users")):
        if points is not None and len(points) == 0:
            raise InputError(f"No row of the {noun}' file is marked as one of the {noun}.")
    if users is not None and users.geographic != stations.geographic:
        degrees, metres = ("stations", "users") if stations.geographic else ("users", "stations")
        raise ChoiceError(
            f"The {degrees} are in latitude and longitude, but the {metres} in metres.", "crs", "coordinates"
        )
    return stations, users


def cropped(points: Positions, window: Window, noun: str, notes: list[Note]) -> Positions:
    inside = window.holds(points.values, points.geographic)
    if not inside.any():
        raise TooWideError(f"No {noun} lies inside the window.", points)
    notes.append(Note(f"The window holds {inside.sum():,} of the {counted(len(points), noun)}."))
    return points.only(inside)


def assemble(
    stations: Positions,
    users: Positions | None,
    window: Window | None,
    notes: list[Note],
    most_stations: int = limits.MAX_STATIONS,
) -> Network:
    """The network, cropped and projected. It has no users if no file gave any."""
    stations, users = by_kind(stations, users, notes)
    if window is not None:
        stations = cropped(stations, window, "station", notes)
        users = None if users is None else cropped(users, window, "user", notes)
    origin = _origin(stations, users) if stations.geographic else None
    if len(stations) > most_stations:
        raise TooWideError(
            f"Too many stations: {len(stations):,}, and the limit is {most_stations:,}.",
            stations,
        )
    limits.check_limit(len(users or ()), limits.MAX_USERS, "users", _CUT_DOWN)

    def on_plane(points: Positions | None, prefix: str) -> Points:
        if points is None:
            return Points(np.empty((0, 2)), ())
        xy = points.values if origin is None else to_metres(origin, points.values)
        return Points(np.ascontiguousarray(xy), points.ids(prefix))

    return Network(on_plane(stations, "S"), on_plane(users, "U"), origin)


def _origin(stations: Positions, users: Positions | None) -> Origin:
    groups = [stations.values] if users is None else [stations.values, users.values]
    everyone = np.vstack(groups)
    radius = radius_m(everyone)
    if radius <= MAX_RADIUS_M:
        return centre(everyone)
    if all(radius_m(group) < MAX_RADIUS_M / 2 for group in groups):
        here, there = (in_words(centre(group)) for group in groups)
        raise ChoiceError(
            f"The stations lie at {here}, but the users at {there}. One file may have latitude and "
            "longitude swapped, or the two may not belong together.",
            "swap",
        )
    raise TooWideError(
        f"The points lie up to {radius / 1000:,.0f} km from their centre, and a flat map is true only within "
        f"{MAX_RADIUS_M / 1000:,.0f} km.",
        stations,
    )


def range_advice(network: Network, reach_m: float) -> list[Note]:
    """A note if the sites stand so far apart that they would hardly interfere."""
    sites = np.unique(network.stations.xy, axis=0)
    spacing = float(np.median(KDTree(sites).query(sites, 2)[0][:, 1])) if len(sites) > 1 else 0.0
    if spacing <= 1.5 * reach_m:
        return []
    text = (
        f"Neighbouring sites are typically {spacing:,.0f} m apart, so with a range of {reach_m:g} m they "
        f"hardly interfere. Try about {float(f'{2 * spacing:.1g}'):,.0f} m."
    )
    return [Note(text, ("dist_max",))]


def separate_pieces(W: sparse.csr_array) -> int:
    """How many groups of linked stations and users there are."""
    labels = connected_components(sparse.block_array([[None, W], [W.T, None]]), directed=False)[1]
    return int((np.bincount(labels) > 1).sum())


def usual_user_count(n_stations: int) -> int:
    return max(200, 2 * n_stations)


def with_generated_users(
    network: Network, count: int, reach_m: float, seed: int, notes: list[Note]
) -> Network:
    """Each user picks a site, however many stations share it, and a uniform spot within `reach_m` of it."""
    count = whole_number(count, "The number of users", 1, limits.MAX_USERS)
    rng = np.random.default_rng(seed)
    first = np.unique(network.stations.xy, axis=0, return_index=True)[1]
    sites = network.stations.xy[np.sort(first)]
    homes = sites[rng.integers(len(sites), size=count)]
    radius, angle = reach_m * np.sqrt(rng.random(count)), 2 * np.pi * rng.random(count)
    xy = homes + radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    text = (
        f"No users were given, so {count:,} were generated within {reach_m:g} m of the stations (seed "
        f"{seed})."
    )
    notes.append(Note(text, ("generate_users",)))
    return replace(network, users=Points(xy, numbered("U", count)))
