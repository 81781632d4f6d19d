"""What a sweep consists of, and the paper's two."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from cellclust_core.common import limits
from cellclust_core.common.checks import number, one_of, whole_number
from cellclust_core.common.errors import InputError
from cellclust_core.methods import METHODS
from cellclust_core.methods.base import Options
from cellclust_core.model import layouts
from cellclust_core.model.signal import SignalModel
from cellclust_core.scenario import Settings

VARIABLES = {
    "clusters": "Clusters M",
    "alpha": "Path-loss exponent α",
    "stations": "Stations",
    "users": "Users",
    "max_stations": "Cap on stations per cluster",
}
"""What a sweep can vary, and its name on an axis."""
SHORT_NAMES = {name: name for name in VARIABLES} | {"clusters": "M", "max_stations": "cap"}
LAYOUTS = tuple(name for name in layouts.LAYOUTS if name != "district")
"""Sweeps use the paper's model, to which the three sectors of a district's site are all alike."""
DEFAULT_METHODS = ("dot-product", "spectral")
DEFAULT_SAMPLES = 100
PANELS = ("quality", "timing")
MAX_VALUES = 1000
MAX_SAMPLES = 10_000
MAX_RUNS = 1_000_000


class Run(NamedTuple):
    """One method on one network at one point of a sweep."""

    panel: str
    seed: int
    method: str
    value: float
    """Of the variable that the sweep varies or, in the timing panel, the number of users."""


@dataclass(frozen=True)
class Setup:
    """All that a run depends on, besides its method and its seed."""

    layout: str = Settings.layout
    stations: int = Settings.stations
    users: int = Settings.users
    clusters: int = Settings.clusters
    alpha: float = SignalModel.alpha
    side: float = layouts.DEFAULT_SIDE_M
    dist_min: float = SignalModel.dist_min
    dist_max: float = SignalModel.dist_max
    shadowing_db: float = SignalModel.shadowing_db
    max_stations: int = 0
    """0 for no cap."""
    switch_off: bool = False
    restarts: int = Options.restarts
    effort: str = Options.effort
    antennas: int = Options.antennas
    bandwidth_mhz: float = Settings.bandwidth_mhz

    def __post_init__(self) -> None:
        one_of(self.layout, "layout", LAYOUTS)
        whole_number(self.stations, "The number of stations", 1, limits.MAX_STATIONS)
        whole_number(self.users, "The number of users", 1, limits.MAX_USERS)
        whole_number(self.clusters, "M (the number of clusters)", 1)
        whole_number(self.max_stations, "The cap on stations per cluster", 0, limits.MAX_STATIONS)
        number(self.side, "side", 1, limits.MAX_COORDINATE_M)
        self.model(0)
        Options(restarts=self.restarts, effort=self.effort, antennas=self.antennas)
        Settings(bandwidth_mhz=self.bandwidth_mhz)
        if self.clusters > self.stations:
            raise InputError(f"M = {self.clusters:,} is too many clusters for {self.stations:,} stations.")

    def model(self, seed: int) -> SignalModel:
        return SignalModel(self.alpha, self.dist_min, self.dist_max, self.shadowing_db, seed)


SETUP_NAMES = tuple(field.name for field in fields(Setup))


@dataclass(frozen=True)
class Sweep:
    """Each sample is a seed. With it, every method runs at every one of `values` of the variable `vary`
    (the quality panel), and is timed on `setup` with each of `timing_users` (the timing panel).
    """

    methods: tuple[str, ...]
    vary: str
    values: tuple[float, ...]
    setup: Setup
    timing_users: tuple[float, ...]
    samples: int
    seed: int = 0
    """That of the first sample. The others count on from it."""

    def __post_init__(self) -> None:
        one_of(self.vary, "The variable to vary", VARIABLES)
        whole_number(self.samples, "The number of samples", 1, MAX_SAMPLES)
        whole_number(self.seed, "The first seed", 0, limits.MAX_SEED - self.samples + 1)
        if not self.methods or len(set(self.methods)) < len(self.methods):
            raise InputError("A sweep needs at least one method, and each only once.")
        if not self.values:
            raise InputError("A sweep needs at least one value.")
        for panel in PANELS:
            limits.check_limit(len(self.axis(panel)), MAX_VALUES, "values")
            if list(self.axis(panel)) != sorted(set(self.axis(panel))):
                raise InputError("A sweep's values must rise.")
        if self.vary == "max_stations" and self.values[0] < 1:
            raise InputError("Each cap in a sweep must be at least 1.")
        capped = any(setup.max_stations for setup in self.setups())
        for name in self.methods:
            method = METHODS[one_of(name, "A method", METHODS)]
            if capped and not method.honours_cap:
                raise InputError(
                    f"{method.title} clustering cannot honour a cap on stations per cluster. "
                    "Leave out that method, or the cap."
                )
        limits.check_limit(self.size, MAX_RUNS, "runs in the sweep", "Use fewer samples, values or methods.")

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + self.samples)

    @property
    def size(self) -> int:
        """How many runs there are."""
        return self.samples * len(self.methods) * (len(self.values) + len(self.timing_users))

    def variable(self, panel: str) -> str:
        return self.vary if panel == "quality" else "users"

    def axis(self, panel: str) -> tuple[float, ...]:
        return self.values if panel == "quality" else self.timing_users

    def at(self, panel: str, value: float) -> Setup:
        settings: dict[str, Any] = vars(self.setup) | {self.variable(panel): value}
        return Setup(**settings)

    def setups(self) -> list[Setup]:
        return [self.at(panel, value) for panel in PANELS for value in self.axis(panel)]

    def runs(self, seed: int) -> list[Run]:
        """One sample's runs, those that can share work side by side."""
        return [
            Run(panel, seed, method, value)
            for panel in PANELS
            for method in self.methods
            for value in self.axis(panel)
        ]


def custom_sweep(
    methods: tuple[str, ...], vary: str, values: tuple[float, ...], samples: int, seed: int, **settings: Any
) -> Sweep:
    """A sweep timed at a tenth to all of its users and, unless `settings` has another, at its last value."""
    one_of(vary, "The variable to vary", VARIABLES)
    if values:
        settings.setdefault(vary, values[-1])
    setup = Setup(**settings)
    timing_users = tuple(sorted({max(1, round(setup.users * share)) for share in (0.1, 0.25, 0.5, 1)}))
    return Sweep(methods, vary, values, setup, timing_users, samples, seed)


def _figure(stations: int, users: int, most_clusters: int, timed_clusters: int) -> Sweep:
    setup = Setup(stations=stations, users=users, clusters=timed_clusters, restarts=1)
    values, timing_users = tuple(range(1, most_clusters + 1)), (20, 50, 100, 200, 300, 400, 500)
    return Sweep(DEFAULT_METHODS, "clusters", values, setup, timing_users, DEFAULT_SAMPLES)


PRESETS = {"figure2": _figure(50, 200, 20, 20), "figure3": _figure(200, 500, 66, 40)}
