"""Clusters that a person supplies, either from a file or by painting stations on the map."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import Any

import numpy as np

from cellclust_core.common.arrays import Ints
from cellclust_core.common.errors import InputError
from cellclust_core.model.editing import recognised
from cellclust_core.model.network import MeasuredNetwork, Network

OFF, FREE = -1, -2
"""Special values in place of a cluster: OFF for a switched-off station, and FREE for an unassigned point.

A free station forms a cluster of its own, and a free user joins its strongest cluster.
"""
OFF_TEXT = "-1"
LONGEST_NAME = 200


@dataclass(frozen=True, eq=False)
class Labels:
    """A person's own assignment of stations, and optionally users, to named clusters.

    `names` and `origin` contain untrusted text. The arrays are never changed in place.
    """

    names: tuple[str, ...]
    stations: Ints
    """Each station's index into `names`, or OFF, or FREE."""
    users: Ints | None = None
    """Each user's index into `names`, or FREE. None means that all users are free."""
    origin: str = ""
    """The source of the labels, worded to follow "From"."""
    painted: bool = False

    @classmethod
    def named(cls, stations: Sequence[str], users: Sequence[str] = (), origin: str = "") -> "Labels":
        """Build labels from each point's cluster name. An empty name makes the point free."""
        stations, users = ([text[:LONGEST_NAME] for text in texts] for texts in (stations, users))
        names = tuple(sorted({*stations, *users} - {"", OFF_TEXT}, key=_natural))
        number = {name: place for place, name in enumerate(names)}
        of_stations = np.array([OFF if t == OFF_TEXT else number.get(t, FREE) for t in stations], np.int64)
        of_users = np.array([number.get(text, FREE) for text in users], np.int64)
        return cls(names, of_stations, of_users if (of_users >= 0).any() else None, origin)

    def paint(self, rows: Ints, name: str) -> "Labels":
        """Return labels with the stations at `rows` in the cluster `name`, which may be new.

        If that changes any station's cluster, all users become free.
        """
        if not _are_names([name]):
            raise InputError("That is no name for a cluster.")
        whole = self.completed()
        start = whole if name in whole.names[len(self.names) :] else self
        names = start.names if name in start.names else (*start.names, name)
        stations = start.stations.copy()
        stations[rows] = names.index(name)
        if np.array_equal(stations, start.stations):
            return self
        return Labels(names, stations, None, self.origin, True)

    def after_edit(self, old: Network, new: Network) -> "Labels | None":
        """Return the labels for the edited network `new`, or None if it has no stations.

        A moved station stays in its cluster. Moved users and new points are free.
        """
        if not len(new.stations):
            return None
        stations, users = self.stations, self.users
        if new.stations is not old.stations:
            stations = np.append(stations, FREE)[recognised(old, new, "stations")]
        if users is not None and new.users is not old.users:
            rows = recognised(old, new, "users")
            stayed = (np.vstack([old.users.xy, [np.nan, np.nan]])[rows] == new.users.xy).all(axis=1)
            users = np.where(stayed, np.append(users, FREE)[rows], FREE)
        return replace(self, stations=stations, users=users)

    def fits(self, network: Network | MeasuredNetwork) -> bool:
        users = len(network.user_ids)
        return len(self.stations) == len(network.station_ids) and (
            self.users is None or len(self.users) == users
        )

    def completed(self) -> "Labels":
        """Return labels in which each free station has a new cluster of its own."""
        free, stations = np.flatnonzero(self.stations == FREE), self.stations.copy()
        stations[free] = len(self.names) + np.arange(len(free))
        more = islice(self._unused(f"alone {number}" for number in count(1)), len(free))
        return replace(self, names=(*self.names, *more), stations=stations)

    @property
    def fresh_name(self) -> str:
        return next(self._unused(map(str, count(len(self.names)))))

    def _unused(self, names: Iterable[str]) -> Iterator[str]:
        taken = set(self.names)
        return (name for name in names if name not in taken)

    def document(self) -> dict[str, Any]:
        """Return the labels as a dict for scenario files, links and the browser's storage."""
        users = None if self.users is None else self.users.tolist()
        return vars(self) | {"names": list(self.names), "stations": self.stations.tolist(), "users": users}

    @classmethod
    def read(cls, document: Any, network: Network | MeasuredNetwork) -> "Labels":
        match document:
            case {"names": list(names), "origin": str(origin), "painted": bool(painted)}:
                if _are_names(names) and _are_names([origin or "-"]):
                    stations = _numbers(document, "stations", len(network.station_ids), len(names))
                    given = dict(document).get("users") is not None
                    users = _numbers(document, "users", len(network.user_ids), len(names)) if given else None
                    return cls(tuple(names), stations, users, origin, painted)
        raise InputError("The names of the clusters are damaged.")


def _natural(name: str) -> tuple[list[Any], str]:
    """Return a sort key that compares numbers by value, so that "hub 2" comes before "hub 10"."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], name


def _are_names(names: list[Any]) -> bool:
    if not all(isinstance(name, str) and 0 < len(name) <= LONGEST_NAME for name in names):
        return False
    surrogates = re.search("[\ud800-\udfff]", "".join(names))
    return not surrogates and OFF_TEXT not in names and len(set(names)) == len(names)


def _numbers(document: Any, kind: str, points: int, names: int) -> Ints:
    values = document.get(kind)
    if not isinstance(values, list) or len(values) != points:
        raise InputError(f"The clusters are not for a network of {points:,} {kind}.")
    if not all(type(value) is int and FREE <= value < names for value in values):
        raise InputError(f"One of the {kind} is in a cluster that has no name.")
    return np.array(values, np.int64)
