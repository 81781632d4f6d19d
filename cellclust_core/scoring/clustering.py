"""What a method returns."""

import math
from dataclasses import dataclass

from cellclust_core.common.arrays import Ints
from cellclust_core.scoring.objective import ClusterTerms

SAME_PRICE = 0.05
"""Cooperating pairs that differ by no more than this share count as one price."""


def at_one_price(pairs: int, other_pairs: int) -> bool:
    return math.isclose(pairs, other_pairs, rel_tol=SAME_PRICE)


def cooperating_pairs(sizes: Ints) -> int:
    """The pairs of stations that share a cluster, from the number of stations in each."""
    return int(sizes @ (sizes - 1)) // 2


@dataclass(frozen=True, eq=False, repr=False)
class Clustering:
    """A cluster for each station and user, and how good that is. Label -1 means "takes no part".

    Examples
    --------
    >>> solve([[9, 8, 1, 0], [1, 0, 7, 9]], 2)
    <Clustering: dot-product, M = 2, tinf 0.2426, largest 1>
    """

    method: str
    n_clusters: int
    """The M that was asked for or, where M does not apply, the number of clusters."""
    station_labels: Ints
    user_labels: Ints
    terms: ClusterTerms
    seconds: float
    """From W to labels, without compilation. NaN in a sweep, whose results share their work."""
    restarts: int | None
    """k-means restarts, for the methods that use them."""
    switched_off: Ints
    """Indices of the stations that some user hears, but that were switched off."""
    processor_seconds: float = math.nan
    """As `seconds`, but only the time for which the solving thread ran: other work does not add to it."""

    def __repr__(self) -> str:
        score = "invalid" if self.tinf is None else f"tinf {self.tinf:.4g}"
        return f"<Clustering: {self.method}, M = {self.n_clusters}, {score}, largest {self.largest}>"

    @property
    def valid(self) -> bool:
        return len(self.terms.stranded_users) == 0

    @property
    def tinf(self) -> float | None:
        """Total interference, or None if the clustering is invalid."""
        return self.terms.tinf

    @property
    def reason(self) -> str | None:
        """Why the clustering is invalid, or None."""
        return self.terms.reason

    @property
    def serving(self) -> int:
        """How many clusters serve a user. tinf skips the others, so compare results with this in view."""
        return self.terms.serving

    @property
    def largest(self) -> int:
        """Stations in the largest cluster."""
        return int(self.terms.stations.max(initial=0))

    @property
    def pairs(self) -> int:
        """Pairs of stations that share a cluster, and so must cooperate: the price of the clustering."""
        return cooperating_pairs(self.terms.stations)
