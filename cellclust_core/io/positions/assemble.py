"""Build a network on a plane from the points of one or two files."""

import numpy as np

from cellclust_core.common import limits
from cellclust_core.common.arrays import Floats
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import ChoiceError, Note, counted
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.positions.window import Window, densest_window
from cellclust_core.maps.places import in_words
from cellclust_core.maps.projection import MAX_RADIUS_M, Origin, centre, distances_m, to_metres
from cellclust_core.model.network import Network, Points

_CUT_DOWN = "Filter or crop the data."


class TooWideError(ChoiceError):
    """The points are too many, too far apart or outside the window.

    `window` is a suggested crop.
    """

    def __init__(self, message: str, points: Positions) -> None:
        super().__init__(message, "crop", "filter")
        self.window, self.geographic = densest_window(points.values, points.geographic), points.geographic


def radius_m(lat_lon: Floats) -> float:
    return float(distances_m(centre(lat_lon), lat_lon).max())


def by_kind(
    stations: Positions, users: Positions | None, notes: list[Note]
) -> tuple[Positions, Positions | None]:
    """Return the stations and the users separately, given files that may each contain both."""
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
    inside = window.contains(points.values, points.geographic)
    if not inside.any():
        raise TooWideError(f"No {noun} lies inside the window.", points)
    notes.append(Note(f"The window contains {inside.sum():,} of the {counted(len(points), noun)}."))
    return points.only(inside)


def assemble(
    stations: Positions,
    users: Positions | None,
    window: Window | None,
    notes: list[Note],
    most_stations: int = limits.MAX_STATIONS,
) -> Network:
    """Crop the points to the window, project them onto a plane, and return them as a network.

    The network has no users if no file contains any.
    """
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
