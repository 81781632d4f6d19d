"""What every method is given, and what it gives back."""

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
    """The keywords of `solve`. Each method reads those that concern it."""

    seed: int = 0
    restarts: int = 10
    max_stations: int | None = None
    effort: str = "quick"
    station_xy: Floats | None = None
    """One row for each row of the W that the method is given."""
    noise: Noise = None
    """In the unit of the W that the method is given, and for its rows."""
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
"""From M to int64 station labels and user labels."""


@dataclass(frozen=True)
class Traits:
    """All that pages, the command line and experiments need to know of a source of clusters."""

    title: str
    tagline: str
    """A few words that set it apart in a list."""
    _: KW_ONLY
    complexity: int
    """Rank by how hard it is to explain and to run. Among equally good results, the lowest is recommended."""
    uses_m: bool = True
    """Whether the clusters depend on M."""
    uses_restarts: bool = False
    uses_effort: bool = False
    uses_rates: bool = False
    """It is fitted to its users' rates, so its result depends on `noise` and `antennas`."""
    honours_cap: bool = False
    needs_positions: bool = False
    always_serves: bool = False
    """All M clusters serve users, or the method raises an error."""
    same_price: bool = False
    """M sets its price, the cooperating pairs of dot-product, and not its number of clusters."""
    pace: Literal["instant", "moderate", "slow"] = "moderate"
    """On a large network. A page waits for an instant method, and runs a slow one only when asked."""
    longest_step: Callable[[sparse.csr_array, int], float] = lambda W, n_clusters: gram_work(W)
    """Roughly, the seconds for which it can go without a report of progress."""
    outlook: Callable[[sparse.csr_array, Options], tuple[Ints, Floats]] | None = None
    """For M = 1, 2, ...: the most clusters that can serve and the least tinf, if those are cheap to know."""


@dataclass(frozen=True)
class Method(Traits):
    """One of ours."""

    prepare: Callable[[sparse.csr_array, int, int, Options], Cutter]
    """Does the work that all M from `fewest` to `most` share, on a W in which everyone takes part."""
