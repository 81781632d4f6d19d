"""The known properties of each station's antenna."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.errors import InputError

RANGES = {
    "azimuth_deg": (-360.0, 720.0),
    "height_m": (0.0, 2000.0),
    "power_dbm": (-50.0, 100.0),
    "tilt_deg": (-90.0, 90.0),
}
"""The lowest and highest allowed value for each array of `Sectors`."""


@dataclass(frozen=True, eq=False)
class Sectors:
    """The stations' antennas.

    Each array has one value per station, with NaN where none was given. The arrays are never changed in
    place.
    """

    azimuth_deg: Floats
    """The antenna's direction, clockwise from north. A station without one is omnidirectional."""
    height_m: Floats
    """The antenna's height above the ground."""
    power_dbm: Floats
    """The power fed into the antenna, which does not include the antenna's gain."""
    tilt_deg: Floats
    """The antenna's tilt, positive downwards."""

    @classmethod
    def of(
        cls,
        count: int,
        azimuth_deg: ArrayLike | None = None,
        height_m: ArrayLike | None = None,
        power_dbm: ArrayLike | None = None,
        tilt_deg: ArrayLike | None = None,
    ) -> "Sectors":
        """Build validated sectors for `count` stations.

        Each argument is one value, one per station, or None.
        """
        return cls(
            _checked(azimuth_deg, "azimuth_deg", count) % 360,
            _checked(height_m, "height_m", count),
            _checked(power_dbm, "power_dbm", count),
            _checked(tilt_deg, "tilt_deg", count),
        )

    def __len__(self) -> int:
        return len(self.azimuth_deg)

    def take(self, rows: Ints) -> "Sectors":
        """Return the sectors at the indices `rows`. The index -1 gives a new sector with no known values."""
        return Sectors(*(np.append(getattr(self, name), np.nan)[rows] for name in RANGES))


def _checked(given: ArrayLike | None, name: str, count: int) -> Floats:
    try:
        values = np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a number, or one number a station.") from error
    if values.shape not in ((), (count,)):
        raise InputError(
            f"{name} must be one value, or one for each of the {count:,} stations, "
            f"not of the shape {values.shape}."
        )
    low, high = RANGES[name]
    outside = np.flatnonzero((values < low) | (values > high))
    if len(outside):
        where = f" (station {outside[0]})" if values.ndim else ""
        raise InputError(
            f"{name} must be from {low:,g} to {high:,g}, not {values.flat[outside[0]]:g}{where}."
        )
    return np.full(count, values)
