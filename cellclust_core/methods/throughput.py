"""Throughput clustering: a search for the highest sum of the logarithms of the users' rates.

The result may need no more cooperation than dot-product clustering at the same M. That sets three limits: at
most M clusters, none larger than dot-product's largest, and no more station pairs in total.

The search starts from the best of dot-product's clustering and up to two with more even cluster sizes. It
then makes two passes of simulated annealing (see `kernels/rate_search.py`). The first is long, and may exceed
the limit on pairs for a while. The second is short and cooler, and never exceeds it. "Heat" is the annealing
temperature.
"""

import bisect
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Ints
from cellclust_core.common.weights import coarse
from cellclust_core.methods import dot_product
from cellclust_core.methods.base import Cutter, Method, Options
from cellclust_core.methods.kernels.assignment import renumbered
from cellclust_core.methods.kernels.merge_tree import MergeTree, merge_tree
from cellclust_core.methods.kernels.rate_search import Course, search
from cellclust_core.methods.kernels.rate_state import state_of
from cellclust_core.scoring.clustering import cooperating_pairs
from cellclust_core.scoring.rates import best_clusters, link_snr

_EFFORTS = {"quick": 1, "thorough": 30}
_BUDGETS = ((40_000_000, 7_000), (1_500_000_000, 200))
"""Limits on the work of a quick search, each as (fixed work, work per link). The lowest applies."""
_MOST_VISITS, _VISITS_PER_STATION = 800, 20
"""The limits on the trials per station, which reduce the work on a small network.

Each station gets at most _MOST_VISITS trials, and at most _VISITS_PER_STATION times the number of stations.
"""
_HEAT, _MOST_HEAT = 0.025, 0.8
_START_CAPS = (1.2, 1.5)
"""The caps for the alternative starting clusterings, as multiples of the typical cluster size."""
_PASSES = ((0.9, 1.0, 0.15, False), (0.1, 0.15, 0.05, True))
"""The passes, each as (fraction of the work, first heat, last heat, whether it is strict).

The heats are fractions of the highest heat.
"""
_CLEARLY_MORE = 1e-6


@dataclass(frozen=True, eq=False)
class _Judged:
    stations: Ints
    users: Ints
    objective: float


@dataclass(frozen=True, eq=False)
class _Problem:
    snr: sparse.csr_array
    antennas: int
    n_clusters: int
    cap: int
    pairs: int

    @property
    def size(self) -> float:
        """The size of a typical station's cluster when all the allowed pairs are used."""
        return 1 + 2 * self.pairs / self.snr.shape[0]

    def judged(self, labels: Ints) -> _Judged:
        users, sinr = best_clusters(self.snr, labels, self.antennas)
        return _Judged(labels, users, float(np.log(np.log1p(sinr)).sum()))

    def better(self, best: _Judged, labels: Ints) -> _Judged:
        """Return `labels` with their score if they are clearly better than `best`, or else `best`.

        The search's running sums are approximate, so the full rate estimate decides.
        """
        other = self.judged(labels)
        return other if other.objective > best.objective + _CLEARLY_MORE else best


def prepare(W: sparse.csr_array, fewest: int, most: int, options: Options) -> Cutter:
    start = dot_product.prepare(W, fewest, most, replace(options, progress=lambda _: options.progress(0.0)))
    snr = link_snr(W, options.noise)
    # Round the SNRs, so that the search takes the same path whatever the unit of W is.
    snr.data = coarse(snr.data)

    def cut(n_clusters: int) -> tuple[Ints, Ints]:
        options.progress(0.0)
        labels = start(n_clusters)[0]
        sizes = np.bincount(labels)
        problem = _Problem(snr, options.antennas, n_clusters, int(sizes.max()), cooperating_pairs(sizes))
        best = problem.judged(labels)
        if 1 < problem.cap < len(labels):
            for merged in _even_merges(problem):
                options.progress(0.0)
                best = problem.better(best, merged)
            best = _improved(problem, best, options)
        return renumbered(best.stations, best.users)

    return cut


def _even_merges(problem: _Problem) -> Iterator[Ints]:
    """Yield clusterings within the limits, merged as dot-product does but with more even sizes.

    A weak link matters more to a rate than to a sum of powers, so these merges use the fourth root of the
    SNR.
    """
    flat = problem.snr.sqrt().sqrt()
    for cap in sorted({min(math.ceil(share * problem.size), problem.cap) for share in _START_CAPS}):
        labels = _cut_within(merge_tree(flat, 1, cap), problem.pairs)
        if labels.max() < problem.n_clusters:
            yield labels


def _cut_within(tree: MergeTree, pairs: int) -> Ints:
    """Cut the tree at the fewest clusters that have at most `pairs` station pairs."""

    def affordable(count: int) -> bool:
        return cooperating_pairs(np.bincount(tree.cut(count))) <= pairs

    return tree.cut(1 + bisect.bisect_left(range(1, tree.n_stations), True, key=affordable))


def _improved(problem: _Problem, best: _Judged, options: Options) -> _Judged:
    snr, rng = problem.snr, np.random.default_rng(options.seed)
    n_stations, n_users = snr.shape
    visit = 9 * (snr.nnz + 10 * n_stations) * problem.size  # About the work of one trial for each station.
    enough = min(_VISITS_PER_STATION * n_stations, _MOST_VISITS) * visit
    work = _EFFORTS[options.effort] * min(enough, *(base + each * snr.nnz for base, each in _BUDGETS))
    # A high heat breaks up the clusters, and a search with few trials per station could not rebuild them.
    heat = min(_HEAT * math.sqrt(work / visit), _MOST_HEAT)
    scale, done = 0.25 * n_users / n_stations, 0.0
    for share, first, last, strict in _PASSES:
        course = Course(
            problem.cap, problem.pairs, int(share * work), scale, first * heat, last * heat, strict
        )
        state = state_of(snr, best.stations, problem.n_clusters, problem.cap, problem.antennas)
        found = best.stations.copy()
        for part in search(state, course, rng, found):
            options.progress(done + share * part)
        best, done = problem.better(best, found), done + share
    return best


METHOD = Method(
    "Throughput",
    "fitted to the users",
    prepare,
    complexity=5,
    uses_effort=True,
    uses_rates=True,
    honours_cap=True,
    matches_cooperation=True,
    pace="slow",
)
