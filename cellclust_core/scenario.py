"""A scenario: a network and every setting that a comparison depends on."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

from scipy import sparse

from cellclust_core.common import limits
from cellclust_core.common.checks import number, one_of, whole_number
from cellclust_core.common.errors import InputError
from cellclust_core.methods import METHODS
from cellclust_core.methods.base import EFFORTS, MAX_RESTARTS, Options
from cellclust_core.model.layouts import DEFAULT_SIDE_M, LAYOUTS, random_network
from cellclust_core.model.network import MeasuredNetwork, Network
from cellclust_core.model.signal import SignalModel

# What one visitor of the app may ask for. The library's own limits are higher.
MAX_STATIONS = 10_000
MAX_USERS = 100_000
MAX_LINKS = 6_000_000


def _setting(default: Any, **allowed: Any) -> Any:
    return field(default=default, metadata=allowed)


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

    def __post_init__(self) -> None:
        for setting in fields(self):
            name, value, allowed = setting.name, getattr(self, setting.name), setting.metadata
            if setting.type is str:
                one_of(value, name, allowed["choices"])
            elif setting.type is int:
                object.__setattr__(self, name, whole_number(value, name, **allowed))
            elif setting.type is float:
                object.__setattr__(self, name, number(value, name, **allowed))
            elif not isinstance(value, bool):
                raise InputError(f"{name} must be true or false, not {value!s:.40}.")

    @property
    def signal_model(self) -> SignalModel:
        return SignalModel(self.alpha, self.dist_min, self.dist_max, self.shadowing_db, self.seed)

    def generate(self) -> Network:
        return Network.of(
            *random_network(self.stations, self.users, layout=self.layout, seed=self.seed, side=self.side)
        )


@dataclass(frozen=True, eq=False)
class Scenario:
    settings: Settings
    network: Network | MeasuredNetwork
    source: str = "generated"
    """"generated" from the settings, then "edited" by hand on that square, or "imported" from files."""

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

    def signal(self) -> sparse.csr_array:
        """W, computed afresh."""
        if isinstance(self.network, MeasuredNetwork):
            return self.network.W
        return self.settings.signal_model.matrix(self.network.stations.xy, self.network.users.xy, MAX_LINKS)

    @property
    def square(self) -> tuple[float, float, float, float] | None:
        """West, south, east and north of the area that it was generated on. None if it came from files."""
        return None if self.source == "imported" else (0.0, 0.0, self.settings.side, self.settings.side)

    @property
    def noise(self) -> float:
        """A link at the edge of range or, for a measured matrix, the weakest link."""
        if isinstance(self.network, MeasuredNetwork):
            return float(self.network.W.data.min(initial=math.inf))
        return self.settings.signal_model.noise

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
            "station_xy": self.network.stations.xy if isinstance(self.network, Network) else None,
        }
