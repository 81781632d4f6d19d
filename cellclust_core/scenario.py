"""A scenario: a network and every setting that a comparison depends on."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field, fields
from typing import Any

from numpy.typing import ArrayLike
from scipy import sparse

from cellclust_core.common import limits
from cellclust_core.common.arrays import Floats
from cellclust_core.common.checks import number, one_of, whole_number
from cellclust_core.common.errors import InputError
from cellclust_core.methods import METHODS
from cellclust_core.methods.base import EFFORTS, MAX_RESTARTS, Options
from cellclust_core.model.choice import (
    MODELS,
    PAPER,
    LinkModel,
    link_model,
    rate_noise_of,
    reach_of,
    settings_of,
)
from cellclust_core.model.layouts import DEFAULT_SIDE_M, LAYOUTS, generated_network
from cellclust_core.model.network import MeasuredNetwork, Network
from cellclust_core.model.provenance import Origins, Provenance
from cellclust_core.model.radio import BANDWIDTH_RANGE_MHZ, GHZ_RANGE, RadioModel
from cellclust_core.model.sectors import RANGES
from cellclust_core.model.signal import SignalModel
from cellclust_core.scoring.rates import DEFAULT_ANTENNAS, MAX_ANTENNAS

# What one visitor of the app may ask for. The library's own limits are higher.
MAX_STATIONS = 10_000
MAX_USERS = 100_000
MAX_LINKS = 6_000_000


def _setting(default: Any, **allowed: Any) -> Any:
    return field(default=default, metadata=allowed)


def _within(default: float | None, span: tuple[float, float]) -> Any:
    return _setting(default, low=span[0], high=span[1])


@dataclass(frozen=True)
class Settings:
    """The names are also those of shared links and scenario files, so none may change or go.

    Each value is checked alone, so that a clash between two (dist_min above dist_max) can be held and
    explained.
    """

    layout: str = _setting("uniform", choices=LAYOUTS)
    stations: int = _setting(100, low=0, high=MAX_STATIONS)
    users: int = _setting(200, low=0, high=MAX_USERS)
    seed: int = _setting(0, low=0, high=limits.MAX_SEED)
    side: float = _setting(DEFAULT_SIDE_M, low=10.0, high=100_000.0)
    clusters: int = _setting(20, low=1, high=MAX_STATIONS)
    alpha: float = _setting(SignalModel.alpha, low=0.5, high=6.0)
    dist_min: float = _setting(SignalModel.dist_min, low=0.01, high=100_000.0)
    dist_max: float = _setting(SignalModel.dist_max, low=0.01, high=100_000.0)
    shadowing_db: float = _setting(SignalModel.shadowing_db, low=0.0, high=16.0)
    left: str = _setting("dot-product", choices=METHODS)
    right: str = _setting("spectral", choices=METHODS)
    restarts: int = _setting(Options.restarts, low=1, high=MAX_RESTARTS)
    effort: str = _setting(Options.effort, choices=EFFORTS)
    max_stations: int = _setting(0, low=0, high=MAX_STATIONS)
    """0 for no cap."""
    switch_off: bool = _setting(False)
    antennas: int = _setting(DEFAULT_ANTENNAS, low=1, high=MAX_ANTENNAS)
    bandwidth_mhz: float = _within(RadioModel.bandwidth_mhz, BANDWIDTH_RANGE_MHZ)
    model: str = _setting(PAPER, choices=MODELS)
    ghz: float = _within(RadioModel.ghz, GHZ_RANGE)
    indoor_share: float = _within(RadioModel.indoor_share, (0.0, 1.0))
    height_m: float | None = _within(None, RANGES["height_m"])
    power_dbm: float | None = _within(None, RANGES["power_dbm"])
    tilt_deg: float | None = _within(None, RANGES["tilt_deg"])
    """Those three are assumed for stations that give none. None is what is usual for the model."""

    def __post_init__(self) -> None:
        for setting in fields(self):
            name, value, allowed = setting.name, getattr(self, setting.name), setting.metadata
            if setting.type is str:
                one_of(value, name, allowed["choices"])
            elif setting.type is int:
                object.__setattr__(self, name, whole_number(value, name, **allowed))
            elif setting.type is bool:
                if not isinstance(value, bool):
                    raise InputError(f"{name} must be true or false, not {value!s:.40}.")
            elif value is not None or setting.default is not None:
                object.__setattr__(self, name, number(value, name, **allowed))

    @property
    def signal_model(self) -> SignalModel:
        """The paper's model, whichever is chosen."""
        return SignalModel(self.alpha, self.dist_min, self.dist_max, self.shadowing_db, self.seed)

    def generate(self) -> Network:
        return generated_network(
            self.stations, self.users, layout=self.layout, seed=self.seed, side=self.side
        )


@dataclass(frozen=True, eq=False)
class Scenario:
    settings: Settings
    network: Network | MeasuredNetwork
    source: str = "generated"
    """"generated" from the settings, then "edited" by hand on that square, or "imported" from files."""
    provenance: Provenance = field(default_factory=Provenance)

    def __post_init__(self) -> None:
        one_of(self.source, "source", ("generated", "edited", "imported"))
        advice = "Filter or crop the data, or use the command line, which takes more."
        limits.check_limit(len(self.network.station_ids), MAX_STATIONS, "stations for the app", advice)
        limits.check_limit(len(self.network.user_ids), MAX_USERS, "users for the app", advice)
        if isinstance(self.network, MeasuredNetwork):
            limits.check_limit(self.network.W.nnz, MAX_LINKS, "links for the app", advice)

    @classmethod
    def generated(cls, settings: Settings) -> "Scenario":
        return cls(settings, settings.generate())

    def edited(self, network: Network) -> "Scenario":
        """With a copy of the network that was changed by hand."""
        source = "imported" if self.source == "imported" else "edited"
        old = self.network if isinstance(self.network, Network) else network
        return Scenario(self.settings, network, source, self.provenance.after_edit(old, network))

    @property
    def link_model(self) -> LinkModel:
        """The chosen model, with this network's antennas. A measured matrix makes no use of it."""
        sectors = self.network.sectors if isinstance(self.network, Network) else None
        return link_model(vars(self.settings), sectors)

    @property
    def is_radio(self) -> bool:
        """Whether W comes from a 3GPP model, and so is in mW."""
        return isinstance(self.network, Network) and self.settings.model != PAPER

    @property
    def signal_inputs(self) -> Hashable:
        """All that W depends on."""
        if isinstance(self.network, MeasuredNetwork):
            return (self.network,)
        settings = self.settings
        seed = settings.seed if self.is_radio or settings.shadowing_db else None
        own = (getattr(settings, name) for name in settings_of(settings.model))
        return (self.network, settings.model, seed, *own)

    def signal(self) -> sparse.csr_array:
        """W, computed afresh."""
        if isinstance(self.network, MeasuredNetwork):
            return self.network.W
        return self.link_model.matrix(self.network.stations.xy, self.network.users.xy, MAX_LINKS)

    def probe(self, xy: ArrayLike) -> sparse.csr_array:
        """W for outdoor users at these places."""
        if isinstance(self.network, MeasuredNetwork):
            raise InputError("Measured signals have no positions, so they say nothing of other places.")
        model = link_model(vars(self.settings) | {"indoor_share": 0.0}, self.network.sectors)
        return model.matrix(self.network.stations.xy, xy, MAX_LINKS)

    @property
    def reach_m(self) -> float:
        """Where a station's territory ends."""
        return reach_of(self.link_model) if self.is_radio else self.settings.dist_max

    @property
    def square(self) -> tuple[float, float, float, float] | None:
        """West, south, east and north of the area that it was generated on. None if it came from files."""
        return None if self.source == "imported" else (0.0, 0.0, self.settings.side, self.settings.side)

    @property
    def noise(self) -> float:
        """For SINR: thermal noise, the paper's link at the edge of range, or the weakest measured link."""
        if isinstance(self.network, MeasuredNetwork):
            return float(self.network.W.data.min(initial=math.inf))
        return self.link_model.noise

    @property
    def rate_noise(self) -> float | Floats:
        """For rates. Under a 3GPP model it has a value for each station."""
        if isinstance(self.network, MeasuredNetwork):
            return self.noise
        return rate_noise_of(self.link_model, len(self.network.stations))

    @property
    def origins(self) -> Origins:
        return Origins.of(
            self.network, self.source, self.provenance, self.link_model if self.is_radio else None
        )

    @property
    def users_generated(self) -> bool | None:
        """None if it is not known."""
        return self.origins.users_generated

    def origin_notes(self) -> list[str]:
        """Sentences on what was generated, assumed or edited. They hold none of the user's text."""
        return self.origins.notes()

    @property
    def solve_keywords(self) -> dict[str, Any]:
        """The keywords of `solve` that this scenario stands for."""
        settings = self.settings
        return {
            "seed": settings.seed,
            "restarts": settings.restarts,
            "effort": settings.effort,
            "max_stations": settings.max_stations or None,
            "switch_off": settings.switch_off,
            "noise": self.rate_noise,
            "antennas": settings.antennas,
            "station_xy": self.network.stations.xy if isinstance(self.network, Network) else None,
        }
