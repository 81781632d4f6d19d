"""The standard radio model, 3GPP TR 38.901: from positions and antennas to received power and noise."""

import math
import warnings
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cellclust_core.common import limits
from cellclust_core.common.arrays import Flags, Floats
from cellclust_core.common.checks import checked_seed, number, one_of, positions
from cellclust_core.common.errors import InputError, InputWarning
from cellclust_core.model import propagation
from cellclust_core.model.draws import surroundings
from cellclust_core.model.links import Sites, strongest_links
from cellclust_core.model.propagation import DEPLOYMENTS, Deployment
from cellclust_core.model.sectors import RANGES, Sectors

ASSUMED = ("height_m", "power_dbm", "tilt_deg")
"""The antenna values that the model assumes for a station that lacks them."""
GHZ_RANGE = (0.1, 100.0)
BANDWIDTH_RANGE_MHZ = (0.1, 2000.0)
SENSITIVITY_DBM = -110.0
"""About the weakest signal that an LTE phone reports: -140 dBm on each of the 1,200 subcarriers in 20 MHz."""
USER_POWER_DBM = 23.0
USER_NOISE_FIGURE_DB = 9.0
STATION_NOISE_FIGURE_DB = 5.0


def thermal_noise_mw(bandwidth_mhz: float, figure_db: float) -> float:
    return 10 ** ((-174 + figure_db) / 10) * bandwidth_mhz * 1e6


class StrayHeights(NamedTuple):
    text: str
    most: bool
    """Whether most stations are outside the range, which puts the whole result in doubt."""


@dataclass(frozen=True)
class RadioModel:
    """A 3GPP model of the power that each user receives, in mW.

    It includes path loss, line of sight, shadowing, antennas and walls. Fast fading, terrain and real
    buildings are left out. docs/radio.md has the formulas.
    """

    name: str = "urban-macro"
    ghz: float = 3.5
    indoor_share: float = 0.0
    height_m: float | None = None
    power_dbm: float | None = None
    tilt_deg: float | None = None
    """`height_m`, `power_dbm` and `tilt_deg` apply to stations that have no such value in `sectors`.

    None selects the model's typical value.
    """
    bandwidth_mhz: float = 20.0
    seed: int = 0
    sectors: Sectors | None = None
    sensitivity_dbm: float | None = SENSITIVITY_DBM
    """The receiver's sensitivity. A user whose strongest link is weaker than this is out of range."""

    # `LinkModel` describes the members that all models have.
    has_range: ClassVar[bool] = False
    level_unit: ClassVar[str] = "dBm"
    main_settings: ClassVar[tuple[str, ...]] = ("ghz", "indoor_share")
    is_compiled: ClassVar[bool] = True
    is_random: ClassVar[bool] = True
    moving_caution: ClassVar[str] = (
        "The 3GPP models draw line of sight and shadowing afresh for every 10 m square. Real signals "
        "change more smoothly, so these handovers and re-clusterings are overestimated."
    )

    def __post_init__(self) -> None:
        one_of(self.name, "model", DEPLOYMENTS)
        number(self.ghz, "ghz (the frequency in GHz)", *GHZ_RANGE)
        number(self.indoor_share, "indoor_share", 0, 1)
        number(self.bandwidth_mhz, "bandwidth_mhz", *BANDWIDTH_RANGE_MHZ)
        checked_seed(self.seed)
        for name in ASSUMED:
            if getattr(self, name) is not None:
                number(getattr(self, name), name, *RANGES[name])
        if self.sensitivity_dbm is not None:
            number(self.sensitivity_dbm, "sensitivity_dbm", -300, 100)

    @property
    def deployment(self) -> Deployment:
        return DEPLOYMENTS[self.name]

    @property
    def summary(self) -> str:
        return f"{self.deployment.title} (3GPP): {self.ghz:g} GHz, {self.indoor_share:.0%} of users indoors"

    @property
    def widest_cell_m(self) -> float:
        return self.deployment.widest_cell_m

    @property
    def small_network(self) -> dict[str, Any]:
        return {"layout": "district", "side": self.deployment.small_side_m}

    def antenna_keywords(self, n_stations: int) -> dict[str, Floats]:
        return vars(self.filled(n_stations))

    def with_seed(self, seed: int) -> "RadioModel":
        return replace(self, seed=seed)

    def assumed(self, name: str) -> float:
        """Return the value that is assumed for a station that lacks `name`, which is one of ASSUMED."""
        return float(getattr(self.deployment if getattr(self, name) is None else self, name))

    def filled(self, n_stations: int) -> Sectors:
        """Return the sectors with assumed values in place of missing heights, powers and tilts."""
        given = Sectors.of(n_stations) if self.sectors is None else self.sectors
        if len(given) != n_stations:
            raise InputError(f"There are {n_stations:,} stations, but antennas for {len(given):,}.")
        own = {name: getattr(given, name) for name in ASSUMED}
        return replace(
            given, **{name: np.where(np.isnan(v), self.assumed(name), v) for name, v in own.items()}
        )

    def stray_heights(self, n_stations: int) -> StrayHeights | None:
        """Report the stations whose height is outside the model's range, or return None if there are none."""
        (low, high), heights = self.deployment.height_range_m, self.filled(n_stations).height_m
        count = int(np.count_nonzero((heights < low) | (heights > high)))
        model = f"The {self.deployment.title.lower()} model is for heights of {low:g} to {high:g} m"
        text = f"{model}. Stations outside that: {count:,} of {n_stations:,}."
        return StrayHeights(text, 2 * count > n_stations) if count else None

    def misuse(self, n_stations: int) -> str:
        """Return a warning if the frequency or most heights are outside the model's range, or else ""."""
        (low, high), stray = self.deployment.ghz_range, self.stray_heights(n_stations)
        said = [stray.text] if stray and stray.most else []
        if not low <= self.ghz <= high:
            name = self.deployment.title.lower()
            said.insert(0, f"The {name} model is for {low:g} to {high:g} GHz, not {self.ghz:g} GHz.")
        return (
            " ".join([*said, "Its formulas are used all the same, so the figures may be far off."])
            if said
            else ""
        )

    @property
    def noise(self) -> float:
        """The noise power at a user in mW, which is used for SINR."""
        return thermal_noise_mw(self.bandwidth_mhz, USER_NOISE_FIGURE_DB)

    def rate_noise(self, n_stations: int) -> Floats:
        """Return each station's noise for data rates, scaled so that W / noise is the uplink SNR.

        It is the station's thermal noise times the ratio of its transmit power to a user's.
        """
        louder = 10 ** ((self.filled(n_stations).power_dbm - USER_POWER_DBM) / 10)
        return thermal_noise_mw(self.bandwidth_mhz, STATION_NOISE_FIGURE_DB) * louder

    @property
    def reach_m(self) -> float:
        """The range of a typical station, in metres.

        At this distance, half of the outdoor users in front of the antenna are still in range without a line
        of sight.
        """
        deployment = self.deployment
        if self.sensitivity_dbm is None:
            return deployment.reach_m
        sectors = self.filled(len(self.sectors)) if self.sectors else replace(self, sectors=None).filled(1)
        hb, power, tilt = (float(np.median(getattr(sectors, name))) for name in ASSUMED)
        if np.isfinite(sectors.azimuth_deg).mean() >= 0.5:
            power += propagation.ELEMENT_GAIN_DBI
        spare_db, ghz = power - self.sensitivity_dbm, float(self.ghz)
        metres = propagation.furthest(deployment.environment, deployment.reach_m, hb, tilt, ghz, spare_db)
        return float(f"{metres:.2g}")

    def matrix(
        self,
        station_xy: ArrayLike,
        user_xy: ArrayLike,
        max_links: int = limits.MAX_LINKS,
        *,
        working: Flags | None = None,
        home_xy: Floats | None = None,
    ) -> sparse.csr_array:
        """Return W, stations x users. Stations that are not `working` send nothing.

        For moving users, pass their starting positions as `home_xy`. Whether a user is indoors is drawn from
        that position, so it does not change as the user moves.
        """
        stations, users = positions(station_xy, "station_xy"), positions(user_xy, "user_xy")
        limits.check_limit(len(stations), limits.MAX_STATIONS, "stations")
        limits.check_limit(len(users), limits.MAX_USERS, "users")
        sectors = self.filled(len(stations))
        if len(stations) == 0 or len(users) == 0:
            return sparse.csr_array((len(stations), len(users)))
        if working is not None:
            sectors = replace(sectors, power_dbm=np.where(working, sectors.power_dbm, -np.inf))
        ghz, seed, homes = float(self.ghz), int(self.seed), users if home_xy is None else home_xy
        return strongest_links(
            Sites.of(stations, sectors, seed),
            users,
            surroundings(users, homes, self.deployment.environment, ghz, self.indoor_share, seed),
            self.deployment,
            ghz,
            -math.inf if self.sensitivity_dbm is None else float(self.sensitivity_dbm),
            max_links,
        )


def radio_matrix(
    station_xy: ArrayLike,
    user_xy: ArrayLike,
    model: str = RadioModel.name,
    *,
    ghz: float = RadioModel.ghz,
    height_m: ArrayLike | None = None,
    power_dbm: ArrayLike | None = None,
    azimuth_deg: ArrayLike | None = None,
    tilt_deg: ArrayLike | None = None,
    indoor_share: float = RadioModel.indoor_share,
    seed: int = RadioModel.seed,
    sensitivity_dbm: float | None = None,
) -> sparse.csr_array:
    """Compute the signal matrix W under a model of 3GPP TR 38.901.

    Stations at the same position share their line of sight and shadowing.

    Parameters
    ----------
    station_xy, user_xy : arrays of shape (n, 2)
        Positions in metres east and north.
    model : {"urban-macro", "urban-micro", "rural"}
    ghz : float
        The carrier frequency in GHz.
    height_m, power_dbm, azimuth_deg, tilt_deg : float or array, optional
        One value for all stations, or one per station. Azimuths run clockwise from north, and tilts
        downwards. None or NaN selects the model's typical value or, for an azimuth, an omnidirectional
        antenna.
    indoor_share : float
        The fraction of the users that are indoors, from 0 to 1.
    seed : int
    sensitivity_dbm : float, optional
        A user whose best link is weaker than this has no links.

    Returns
    -------
    scipy.sparse.csr_array, stations x users
        Received power in mW. A user keeps its 32 strongest links within 40 dB of its best, from its 48
        nearest sites.

    Examples
    --------
    >>> W = radio_matrix([(0, 0), (0, 0)], [(0, 200)], azimuth_deg=[0, 180])
    >>> round(W[0, 0] / W[1, 0])  # The sector that faces the user, against the other.
    971
    """
    stations = positions(station_xy, "station_xy")
    sectors = Sectors.of(len(stations), azimuth_deg, height_m, power_dbm, tilt_deg)
    radio = RadioModel(model, ghz, indoor_share, seed=seed, sectors=sectors, sensitivity_dbm=sensitivity_dbm)
    W = radio.matrix(stations, user_xy)
    if misuse := radio.misuse(len(stations)):
        warnings.warn(misuse, InputWarning, stacklevel=3)  # Level 3 skips the `minding_units` wrapper.
    return W
