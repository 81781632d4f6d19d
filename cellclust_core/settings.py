"""The definition of every setting.

A setting's flag, its name in links and files, its widget and its part of a cache key are all derived from its
one entry in `Settings`.
"""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cellclust_core.common import limits
from cellclust_core.common.arrays import Floats
from cellclust_core.common.checks import number, one_of, whole_number
from cellclust_core.common.errors import InputError
from cellclust_core.methods import METHODS, OWN, traits_of
from cellclust_core.methods.base import EFFORTS, MAX_RESTARTS, Options
from cellclust_core.methods.custom import OFFERED, MethodFile
from cellclust_core.model.choice import MODELS, PAPER, LinkModel, model_class
from cellclust_core.model.layouts import DEFAULT_SIDE_M, LAYOUTS, generated_network
from cellclust_core.model.network import Network
from cellclust_core.model.radio import BANDWIDTH_RANGE_MHZ, GHZ_RANGE, RadioModel
from cellclust_core.model.sectors import RANGES, Sectors
from cellclust_core.model.signal import SignalModel
from cellclust_core.scoring.rates import MAX_ANTENNAS, PEAK_RATE

STAGES = ("network", "signal", "clustering", "rates", "view")
"""The stages of the computation, in order. A setting affects its own stage and all later ones."""


@dataclass(frozen=True)
class Setting:
    stage: str
    label: str
    help: str
    span: tuple[float, float] = (0, math.inf)
    step: float = 1
    """The step size of the setting's input box. Its type, float or int, is also the type of the setting."""
    choices: Mapping[str, str] | None = None
    """The allowed values, each with its title."""
    paper: bool | None = None
    """True if the setting is only for the paper's model, False if only for 3GPP models, else None."""
    needs: str = ""
    """The `Method` attribute that must be true for the setting to apply to a method."""
    noun: str = ""
    """A description of the setting for error messages, if its name alone is unclear."""

    def applies(self, model: str, method: str | None = None) -> bool:
        if self.needs and method and not getattr(traits_of(method), self.needs):
            return False
        return self.paper in (None, model == PAPER)


def _setting(default: Any, *description: Any, **more: Any) -> Any:
    return dataclasses.field(default=default, metadata={"setting": Setting(*description, **more)})


def _titled(names: Any) -> dict[str, str]:
    return {name: name.capitalize() for name in names}


_METHOD_TITLES = {name: traits_of(name).title for name in (*METHODS, OWN)}
_DISTANCES_M = (0.001, limits.MAX_COORDINATE_M)


@dataclass(frozen=True, repr=False)
class Settings:
    """The values of all settings.

    Links leave out default values, so no name and no default may ever change. The ranges are the library's
    limits. Each value is validated on its own, so that a conflict between two (dist_min above dist_max) can
    be stored and then explained.
    """

    # fmt: off
    layout: str = _setting("uniform", "network", "Layout",
        "How stations and users are spread.", choices=_titled(LAYOUTS))
    stations: int = _setting(100, "network", "Stations",
        "How many base stations a new network has.", (0, limits.MAX_STATIONS), noun="the number of stations")
    users: int = _setting(200, "network", "Users",
        "How many users a new network has.", (0, limits.MAX_USERS), noun="the number of users")
    seed: int = _setting(0, "network", "Seed",
        "The same seed gives the same random network, shadowing and results.", (0, limits.MAX_SEED))
    side: float = _setting(DEFAULT_SIDE_M, "network", "Side of the area (m)",
        "The width of the square, in metres.", (1.0, limits.MAX_COORDINATE_M), 100.0)
    clusters: int = _setting(20, "clustering", "Number of clusters, M",
        "How many clusters to split the network into.", (1, math.inf), noun="the number of clusters")
    alpha: float = _setting(SignalModel.alpha, "signal", "Signal fall-off, α",
        "The path-loss exponent: how fast signal falls with distance. 2 is open air, and 4 a dense city.",
        (0.0, 10.0), 0.1, paper=True)
    dist_min: float = _setting(SignalModel.dist_min, "signal", "Near limit, dist_min (m)",
        "Nearer than this, in metres, the signal gets no stronger.", _DISTANCES_M, 1.0, paper=True)
    dist_max: float = _setting(SignalModel.dist_max, "signal", "Range, dist_max (m)",
        "Further than this, in metres, a user does not hear a station.", _DISTANCES_M, 10.0, paper=True)
    shadowing_db: float = _setting(SignalModel.shadowing_db, "signal", "Shadowing (dB)",
        "Buildings and trees change each link at random, with this standard deviation.", (0.0, 30.0), 0.5,
        paper=True)
    left: str = _setting("dot-product", "view", "Method on the left",
        "The method of the left map.", choices=_METHOD_TITLES)
    right: str = _setting("spectral", "view", "Method on the right",
        "The method of the right map.", choices=_METHOD_TITLES)
    restarts: int = _setting(Options.restarts, "clustering", "Restarts of k-means",
        "For spectral, geographic and k-means clustering, which keep the best run.", (1, MAX_RESTARTS),
        needs="uses_restarts")
    effort: str = _setting(Options.effort, "clustering", "Effort of the search",
        "For refined and throughput. Thorough takes far longer.", choices=_titled(EFFORTS),
        needs="uses_effort")
    max_stations: int = _setting(0, "clustering", "Cap on stations per cluster, T",
        "The most stations in one cluster, or 0 for no cap. Spectral and geographic cannot honour it.",
        needs="honours_cap")
    switch_off: bool = _setting(False, "clustering", "Switch stations off",
        "After clustering, switch off each station that does more harm than good.")
    antennas: int = _setting(Options.antennas, "rates", "Antennas per station",
        "More antennas let a cluster tell more users apart, which raises their rates.", (1, MAX_ANTENNAS))
    bandwidth_mhz: float = _setting(RadioModel.bandwidth_mhz, "rates", "Bandwidth (MHz)",
        "The width of the one channel that all users share. It turns rates into Mbit/s.",
        BANDWIDTH_RANGE_MHZ, 5.0)
    model: str = _setting(PAPER, "signal", "Radio model",
        "The paper's model knows only distance. The 3GPP models add antennas, buildings and noise: urban "
        "macro for masts above the roofs, urban micro for those below, and rural for open country.",
        choices=MODELS)
    ghz: float = _setting(RadioModel.ghz, "signal", "Frequency (GHz)",
        "The carrier. Lower frequencies reach further, and pass walls better.", GHZ_RANGE, 0.1, paper=False,
        noun="the frequency in GHz")
    indoor_share: float = _setting(RadioModel.indoor_share, "signal", "Share of users indoors",
        "From 0, everyone outdoors, to 1. Those indoors lose signal in the walls.", (0.0, 1.0), 0.05,
        paper=False)
    # For the next three settings, None selects the model's typical value.
    height_m: float | None = _setting(None, "signal", "Assumed height (m)",
        "Above the ground, for stations that give none.", RANGES["height_m"], 1.0, paper=False)
    power_dbm: float | None = _setting(None, "signal", "Assumed power (dBm)",
        "For stations that give none. It moves SINR, but hardly the rates, which are for users sending.",
        RANGES["power_dbm"], 1.0, paper=False)
    tilt_deg: float | None = _setting(None, "signal", "Assumed downtilt (°)",
        "Below the horizon, for stations that give none.", RANGES["tilt_deg"], 1.0, paper=False)
    peak_rate: float = _setting(0.0, "rates", "Peak rate (bit/s/Hz)",
        f"The most that one user can get, or 0 for no limit. One stream of LTE or 5G carries {PEAK_RATE}.",
        (0.0, 100.0), 0.5)
    # fmt: on

    def __post_init__(self) -> None:
        for name, setting in SETTINGS.items():
            object.__setattr__(self, name, validated_setting(name, getattr(self, name), setting.span))

    def __repr__(self) -> str:
        return f"Settings({', '.join(f'{name}={value!r}' for name, value in self.changed().items())})"

    def changed(self) -> dict[str, Any]:
        """Return the settings that differ from their defaults."""
        return {name: value for name, value in vars(self).items() if value != getattr(Settings, name)}

    def replace(self, **changes: Any) -> "Settings":
        for name in changes.keys() - SETTINGS.keys():
            raise InputError(f"There is no setting called {name!r:.40}.")
        return dataclasses.replace(self, **changes)

    def values(self, *stages: str, method: str | None = None) -> dict[str, Any]:
        """Return the settings of these stages that apply to the chosen model, and to `method` if given."""
        return {
            name: getattr(self, name) for name in names(*stages) if SETTINGS[name].applies(self.model, method)
        }

    def without(self, *methods: str) -> "Settings":
        """Return settings in which neither side uses any of `methods`.

        A side that uses one gets a default method that is not already shown.
        """
        sides = {"left": self.left, "right": self.right}
        for side, name in sides.items():
            if name in methods:
                usual = (getattr(Settings, side), Settings.left, Settings.right)
                sides[side] = next(other for other in usual if other not in sides.values())
        return self.replace(**sides)

    @property
    def model_class(self) -> type[LinkModel]:
        return model_class(self.model)

    def link_model(self, sectors: Sectors | None = None) -> LinkModel:
        own = self.values("signal")
        if own.pop("model") == PAPER:
            return SignalModel(seed=self.seed, **own)
        return RadioModel(
            self.model, bandwidth_mhz=self.bandwidth_mhz, seed=self.seed, sectors=sectors, **own
        )

    def in_mbps(self, rates: Floats) -> Floats:
        """Convert rates from bit/s/Hz to Mbit/s, limited to the peak rate."""
        return self.bandwidth_mhz * np.minimum(rates, self.peak_rate or np.inf)

    def generate(self) -> Network:
        return generated_network(
            self.stations, self.users, layout=self.layout, seed=self.seed, side=self.side
        )


SETTINGS: dict[str, Setting] = {each.name: each.metadata["setting"] for each in dataclasses.fields(Settings)}


def offer(method: MethodFile) -> None:
    """Register a custom method, so that either side can choose it for as long as the process runs."""
    if OFFERED.setdefault(method.name, method) != method:
        raise InputError(f"Two methods are called {method.name}. Give one of them another name.")
    _METHOD_TITLES[method.name] = method.name


def names(*stages: str) -> list[str]:
    return [name for name, setting in SETTINGS.items() if setting.stage in stages]


def kind_of(name: str) -> type:
    """Return the type of a setting: str, bool, int or float."""
    default = getattr(Settings, name)
    return type(default if isinstance(default, str | bool) else SETTINGS[name].step)


def validated_setting(name: str, value: Any, span: tuple[Any, float], called: str = "") -> Any:
    """Validate `value` for the setting `name`, and return it in the setting's type.

    If `called` is given, an error about a number uses it in place of `name`.
    """
    if choices := SETTINGS[name].choices:
        return one_of(value, name, choices)
    if kind_of(name) is bool:
        if not isinstance(value, bool):
            raise InputError(f"{name} must be true or false, not {value!s:.40}.")
        return value
    if value is None and getattr(Settings, name) is None:
        return None
    return (whole_number if kind_of(name) is int else number)(value, called or name, *span)
