"""A network as people know it: named stations and users, with positions or with measured signals."""

from dataclasses import dataclass

from scipy import sparse

from cellclust_core.common.arrays import Floats
from cellclust_core.model.sectors import Sectors


def numbered(prefix: str, count: int) -> tuple[str, ...]:
    """Ids for points that have none: S1, S2, ... or U1, U2, ..."""
    return tuple(f"{prefix}{n}" for n in range(1, count + 1))


@dataclass(frozen=True, eq=False)
class Points:
    """Stations or users. Ids are text and may repeat. The array is never changed in place."""

    xy: Floats
    """(n, 2) metres east and north."""
    ids: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False)
class Network:
    """Stations and users on a plane."""

    stations: Points
    users: Points
    origin: tuple[float, float] | None = None
    """For geographic data, the latitude and longitude of (0, 0): the centre of an azimuthal equidistant
    projection of WGS 84."""
    sectors: Sectors | None = None
    """None if nothing is known of any antenna."""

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


@dataclass(frozen=True, eq=False)
class MeasuredNetwork:
    """A measured signal matrix (stations x users, linear power) without positions."""

    W: sparse.csr_array
    station_ids: tuple[str, ...]
    user_ids: tuple[str, ...]
