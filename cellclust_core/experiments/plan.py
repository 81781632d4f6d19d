"""The definition of a sweep, and the presets for the paper's two figures."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from cellclust_core.common import limits
from cellclust_core.common.checks import one_of, whole_number
from cellclust_core.common.errors import InputError
from cellclust_core.methods import METHODS, as_clustering, traits_of
from cellclust_core.methods.custom import MethodFile
from cellclust_core.settings import SETTINGS, Settings

VARIABLES = {
    name: SETTINGS[name].label for name in ("clusters", "alpha", "stations", "users", "max_stations")
}
"""The settings that a sweep can vary, with their axis labels."""
SHORT_NAMES = {name: name for name in VARIABLES} | {"clusters": "M", "max_stations": "cap"}
FIXED = tuple(name for name, setting in SETTINGS.items() if setting.stage != "view" and name != "seed")
"""The settings that a run depends on, besides its method and its seed."""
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
    """The value of the varied setting or, in the timing panel, the number of users."""


@dataclass(frozen=True)
class Sweep:
    """A plan for comparing methods on many random networks.

    Each sample has its own seed. For each sample, every method runs at each of the `values` of the setting
    `vary` (the quality panel). It is also timed on `setup` with each number of users in `timing_users` (the
    timing panel).
    """

    methods: tuple[str, ...]
    vary: str
    values: tuple[float, ...]
    setup: Settings
    timing_users: tuple[float, ...]
    samples: int
    seed: int = 0
    """The seed of the first sample. Each further sample has the next seed."""
    custom: tuple[MethodFile, ...] = ()
    """The files of the custom methods among `methods`."""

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
        if not SETTINGS[self.vary].applies(self.setup.model):
            raise InputError(
                f"{self.vary} has no part in the model {self.setup.model}, so it cannot be varied."
            )
        methods = [traits_of(one_of(name, "A method", [*METHODS, *self.files])) for name in self.methods]
        uses_m = any(method.uses_m for method in methods)
        if not uses_m and self.vary in ("clusters", "max_stations"):
            raise InputError(
                f"{as_clustering(methods[0].title)} gives the same clusters for every "
                f"{SHORT_NAMES[self.vary]}. Add another method, or vary something else."
            )
        setups = self.setups()
        for setup in (self.setup, *setups):
            setup.link_model()  # Refuses dist_min above dist_max.
            whole_number(setup.stations, "The number of stations", 1)
            whole_number(setup.users, "The number of users", 1)
            if uses_m and setup.clusters > setup.stations:
                raise InputError(
                    f"M = {setup.clusters:,} is too many clusters for {setup.stations:,} stations."
                )
        capped = any(setup.max_stations for setup in setups)
        for method in methods:
            if capped and not method.honours_cap:
                raise InputError(
                    f"{as_clustering(method.title)} cannot honour a cap on stations per cluster. "
                    "Leave out that method, or the cap."
                )
        limits.check_limit(self.size, MAX_RUNS, "runs in the sweep", "Use fewer samples, values or methods.")

    @property
    def files(self) -> dict[str, MethodFile]:
        return {method.name: method for method in self.custom}

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + self.samples)

    @property
    def size(self) -> int:
        """The total number of runs."""
        return self.samples * len(self.methods) * (len(self.values) + len(self.timing_users))

    def variable(self, panel: str) -> str:
        return self.vary if panel == "quality" else "users"

    def axis(self, panel: str) -> tuple[float, ...]:
        return self.values if panel == "quality" else self.timing_users

    def at(self, panel: str, value: float) -> Settings:
        return self.setup.replace(**{self.variable(panel): value})

    def setups(self) -> list[Settings]:
        return [self.at(panel, value) for panel in PANELS for value in self.axis(panel)]

    def runs(self, seed: int) -> list[Run]:
        """Return one sample's runs, ordered so that runs that can share work are adjacent."""
        return [
            Run(panel, seed, method, value)
            for panel in PANELS
            for method in self.methods
            for value in self.axis(panel)
        ]


def custom_sweep(
    methods: tuple[str | MethodFile, ...],
    vary: str,
    values: tuple[float, ...],
    samples: int,
    seed: int,
    **settings: Any,
) -> Sweep:
    """Build a sweep whose timing runs have 10%, 25%, 50% and 100% of its users.

    For those runs, the varied setting has the last of `values`, unless `settings` gives it a value.
    """
    one_of(vary, "The variable to vary", VARIABLES)
    if values:
        settings.setdefault(vary, values[-1])
    setup = Settings().replace(**settings)
    timing_users = tuple(sorted({max(1, round(setup.users * share)) for share in (0.1, 0.25, 0.5, 1)}))
    names = tuple(method if isinstance(method, str) else method.name for method in methods)
    custom = tuple(method for method in methods if isinstance(method, MethodFile))
    return Sweep(names, vary, values, setup, timing_users, samples, seed, custom)


def _figure(stations: int, users: int, most_clusters: int, timed_clusters: int) -> Sweep:
    setup = Settings(stations=stations, users=users, clusters=timed_clusters, restarts=1)
    values, timing_users = tuple(range(1, most_clusters + 1)), (20, 50, 100, 200, 300, 400, 500)
    return Sweep(DEFAULT_METHODS, "clusters", values, setup, timing_users, DEFAULT_SAMPLES)


PRESETS = {"figure2": _figure(50, 200, 20, 20), "figure3": _figure(200, 500, 66, 40)}
