"""Networks of named stations and users, with either positions or measured signals."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.lazy import lazy
from cellclust_core.model.ordering import Ordering, by_position
from cellclust_core.model.sectors import Sectors


def numbered(prefix: str, count: int) -> tuple[str, ...]:
    """Return ids for points that have none, such as S1, S2 and S3."""
    return tuple(f"{prefix}{n}" for n in range(1, count + 1))


@dataclass(frozen=True, eq=False)
class Points:
    """A set of stations or users. Ids are text and may repeat. The array is never changed in place."""

    xy: Floats
    """The positions in metres east and north, of shape (n, 2)."""
    ids: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, rows: Ints) -> "Points":
        return Points(self.xy[rows], tuple(self.ids[row] for row in rows.tolist()))


@dataclass(frozen=True, eq=False)
class Network:
    """Stations and users on a plane."""

    stations: Points
    users: Points
    origin: tuple[float, float] | None = None
    """The latitude and longitude of the point (0, 0), if the data is geographic.

    It is the centre of an azimuthal equidistant projection of WGS 84.
    """
    sectors: Sectors | None = None
    """The stations' antennas, or None if nothing is known about any of them."""

    def __post_init__(self) -> None:
        if self.sectors is not None and len(self.sectors) != len(self.stations):
            raise ValueError(f"{len(self.stations)} stations cannot have {len(self.sectors)} sectors.")

    @classmethod
    def of(cls, station_xy: Floats, user_xy: Floats, sectors: Sectors | None = None) -> "Network":
        return cls(
            Points(station_xy, numbered("S", len(station_xy))),
            Points(user_xy, numbered("U", len(user_xy))),
            sectors=sectors,
        )

    @property
    def station_ids(self) -> tuple[str, ...]:
        return self.stations.ids

    @property
    def user_ids(self) -> tuple[str, ...]:
        return self.users.ids

    @lazy
    def ordering(self) -> Ordering:
        """The reorderings between this network and `by_place`."""
        return by_position(self.stations.xy, self.users.xy, self.sectors)

    @lazy
    def by_place(self) -> "Network":
        """A copy of this network, with its points sorted from south to north."""
        there = self.ordering.there
        stations = there.stations.values(np.arange(len(self.stations)))
        users = there.users.values(np.arange(len(self.users)))
        sectors = self.sectors and self.sectors.take(stations)
        return replace(
            self, stations=self.stations.take(stations), users=self.users.take(users), sectors=sectors
        )


@dataclass(frozen=True, eq=False)
class MeasuredNetwork:
    """A measured signal matrix (stations x users, linear power) without positions."""

    W: sparse.csr_array
    station_ids: tuple[str, ...]
    user_ids: tuple[str, ...]
