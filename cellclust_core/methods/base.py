"""The interface of a clustering method: its options, its traits and the functions that it provides."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.checks import checked_seed, one_of, whole_number
from cellclust_core.common.worker import Progress, no_progress
from cellclust_core.methods.kernels.gram import gram_work
from cellclust_core.scoring.rates import DEFAULT_ANTENNAS, Noise, checked_antennas

EFFORTS = ("quick", "thorough")
MAX_RESTARTS = 100


@dataclass(frozen=True, eq=False)
class Options:
    """The keyword arguments of `solve`. Each method reads those that apply to it."""

    seed: int = 0
    restarts: int = 10
    max_stations: int | None = None
    effort: str = "quick"
    station_xy: Floats | None = None
    """The stations' positions, with one row for each row of the W that the method receives."""
    noise: Noise = None
    """The noise, in the unit of the W that the method receives, and for the rows of that W."""
    antennas: int = DEFAULT_ANTENNAS
    progress: Progress = no_progress

    def __post_init__(self) -> None:
        checked_seed(self.seed)
        whole_number(self.restarts, "restarts", 1, MAX_RESTARTS)
        one_of(self.effort, "effort", EFFORTS)
        checked_antennas(self.antennas)
        if self.max_stations is not None:
            whole_number(self.max_stations, "max_stations", 1)


Cutter = Callable[[int], tuple[Ints, Ints]]
"""A function that takes M and returns the station labels and the user labels, both as int64."""


@dataclass(frozen=True)
class Traits:
    """What pages, the command line and experiments need to know about a source of clusters."""

    title: str
    tagline: str
    """A few words that distinguish the method in a list."""
    _: KW_ONLY
    complexity: int
    """A rank of how hard the method is to explain and to run.

    Among equally good results, the one with the lowest rank is recommended.
    """
    uses_m: bool = True
    """Whether the clusters depend on M."""
    uses_restarts: bool = False
    uses_effort: bool = False
    uses_rates: bool = False
    """Whether the method optimises its users' rates, so that its result depends on `noise` and `antennas`."""
    honours_cap: bool = False
    needs_positions: bool = False
    always_serves: bool = False
    """Whether the method guarantees that all M clusters serve users. It raises an error if it cannot."""
    matches_cooperation: bool = False
    """Whether M sets a limit on station pairs instead of the exact number of clusters.

    The limit is the number of station pairs that dot-product clustering has at that M.
    """
    pace: Literal["instant", "moderate", "slow"] = "moderate"
    """The method's speed on a large network.

    A page waits for an instant method, and runs a slow one only when asked.
    """
    longest_step: Callable[[sparse.csr_array, int], float] = lambda W, n_clusters: gram_work(W)
    """A function of W and M that estimates the most seconds that can pass between two progress reports."""
    outlook: Callable[[sparse.csr_array, Options], tuple[Ints, Floats]] | None = None
    """An optional function that cheaply bounds the method's results for M = 1, 2 and so on.

    It returns the most clusters that can serve users, and the lowest tinf that the method can have.
    """


@dataclass(frozen=True)
class Method(Traits):
    """A built-in clustering method."""

    prepare: Callable[[sparse.csr_array, int, int, Options], Cutter]
    """A function of (W, fewest, most, options) that returns a `Cutter`.

    It does the work that is shared by all M from `fewest` to `most`. Every station and user in W has a link.
    """
