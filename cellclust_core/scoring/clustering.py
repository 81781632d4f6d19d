"""The `Clustering` that a method returns, and its number of station pairs."""

import math
from dataclasses import dataclass

from cellclust_core.common.arrays import Ints
from cellclust_core.scoring.objective import ClusterTerms

SAME_COOPERATION = 0.05
"""The relative difference up to which two numbers of station pairs count as equal cooperation."""


def equal_cooperation(pairs: int, other_pairs: int) -> bool:
    return math.isclose(pairs, other_pairs, rel_tol=SAME_COOPERATION)


def cooperating_pairs(sizes: Ints) -> int:
    """Return the number of station pairs that share a cluster, given the number of stations in each."""
    return int(sizes @ (sizes - 1)) // 2


@dataclass(frozen=True, eq=False, repr=False)
class Clustering:
    """A cluster label for each station and user, with the resulting scores.

    The label -1 means that the station or user is in no cluster.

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
    """The time taken from W to labels, without compilation.

    It is NaN in a sweep, whose results share their work.
    """
    restarts: int | None
    """The number of k-means restarts, or None if the method does not use them."""
    switched_off: Ints
    """Indices of the stations that some user hears, but that were switched off."""
    processor_seconds: float = math.nan
    """The part of `seconds` in which the solving thread was running. Other work does not add to it."""

    def __repr__(self) -> str:
        score = "invalid" if self.tinf is None else f"tinf {self.tinf:.4g}"
        return f"<Clustering: {self.method}, M = {self.n_clusters}, {score}, largest {self.largest}>"

    @property
    def valid(self) -> bool:
        return len(self.terms.stranded_users) == 0

    @property
    def tinf(self) -> float | None:
        """The total interference, or None if the clustering is invalid."""
        return self.terms.tinf

    @property
    def reason(self) -> str | None:
        """The reason why the clustering is invalid, or None if it is valid."""
        return self.terms.reason

    @property
    def serving(self) -> int:
        """The number of clusters that serve a user.

        tinf skips the other clusters, so take this number into account when you compare results.
        """
        return self.terms.serving

    @property
    def largest(self) -> int:
        """The number of stations in the largest cluster."""
        return int(self.terms.stations.max(initial=0))

    @property
    def pairs(self) -> int:
        """The number of station pairs that share a cluster, which measures how much cooperation is needed."""
        return cooperating_pairs(self.terms.stations)
