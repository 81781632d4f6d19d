"""The k-means baseline: the fewest geographic clusters within a limit on station pairs and the cap.

The number of clusters is raised until k-means on the stations' positions meets the limit on pairs. A cluster
over the cap is split by k-means again. With a tight cap, that can leave many pairs unused, so a balanced
k-means with a limited number of seats per cluster is tried too. Of the two results, the one that has more
neighbouring masts in the same cluster is chosen.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.methods import dot_product
from cellclust_core.methods.base import Cutter, Method, Options
from cellclust_core.methods.kernels.assignment import assign_users, renumbered
from cellclust_core.methods.kernels.kmeans import kmeans
from cellclust_core.scoring.clustering import SAME_COOPERATION, cooperating_pairs

_EVENING_ROUNDS = 8
_NEIGHBOURS = 12
_MOST_CHOICES = 4_200_000
"""The limit on stations x seats in the assignment problem of balanced k-means.

At this size, which is about 2,000 stations, a round takes half a second.
"""


def prepare(W: sparse.csr_array, fewest: int, most: int, options: Options) -> Cutter:
    station_xy = options.station_xy
    assert station_xy is not None  # The solver ensures this for a method that `needs_positions`.
    options = replace(options, progress=lambda _, report=options.progress: report(0.0))  # type: ignore[misc]
    papers = dot_product.prepare(W, fewest, most, options)

    def cut(n_clusters: int) -> tuple[Ints, Ints]:
        labels = within_cooperation(station_xy, _pairs(papers(n_clusters)[0]), options)
        return labels, assign_users(W, labels)

    return cut


def within_cooperation(station_xy: Floats, pairs: int, options: Options) -> Ints:
    """Return k-means labels for the stations, with at most `pairs` station pairs and within the cap.

    K-means cannot separate stations at the same position, so the sectors of a mast stay together if the
    limits allow it.
    """
    n_stations, cap = len(station_xy), int(options.max_stations or len(station_xy))
    masts = np.unique(station_xy, axis=0, return_inverse=True)[1].ravel()
    plain = functools.cache(lambda count: kmeans(station_xy, count, options))

    def fewest(cluster: Callable[[int], Ints], size: int) -> Ints | None:
        # Fewer clusters than this would exceed a limit, even if all had the same size.
        count = math.ceil(max(n_stations**2 / (2 * pairs + n_stations), n_stations / size))
        while count <= masts.max():
            labels = _within_cap(station_xy, cluster(count), cap, options)
            if (spent := _pairs(labels)) <= pairs:
                return labels
            # The pairs fall roughly as 1 / count. Take half the step that this suggests, which seldom jumps
            # past the smallest count that fits.
            count += max(1, int(count * (spent - pairs) / (2 * pairs + n_stations)))
        return None

    split = fewest(plain, cap)
    if split is None:
        sizes = range(min(cap, int(np.bincount(masts).max())), 0, -1)
        return next(labels for size in sizes if _pairs(labels := _in_parts(masts, size)) <= pairs)
    # Splitting at a tight cap leaves many of the allowed pairs unused, which would make a weak baseline.
    room = cap - cap % int(np.gcd.reduce(np.bincount(masts)))
    if not options.max_stations or not room or _pairs(split) >= (1 - SAME_COOPERATION) * pairs:
        return split
    filled = fewest(lambda count: _evened(station_xy, plain(count), masts, room, options), room)
    return split if filled is None else _keeping_neighbours(station_xy, split, filled)


def _keeping_neighbours(station_xy: Floats, *clusterings: Ints) -> Ints:
    """Return the clustering that puts the most masts in the same cluster as their nearest masts.

    Counting pairs would not do, because stations that are far apart gain nothing from cooperating.
    """
    places, first = np.unique(station_xy, axis=0, return_index=True)
    nearest = first[KDTree(places).query(places, min(1 + _NEIGHBOURS, len(places)))[1]]
    return max(clusterings, key=lambda labels: np.count_nonzero(labels[first] == labels[nearest].T))


def _evened(station_xy: Floats, labels: Ints, masts: Ints, room: int, options: Options) -> Ints:
    """Lloyd's rounds in which each centre has only so many seats. Each mast then follows its first sector."""
    from scipy.optimize import linear_sum_assignment  # It is slow to import, and seldom needed.

    sizes = np.bincount(labels)
    seats = np.count_nonzero(sizes) * room
    if sizes.max() <= room or not len(labels) <= seats <= _MOST_CHOICES / len(labels):
        return labels
    for _ in range(_EVENING_ROUNDS):
        options.progress(0.0)
        sizes = np.bincount(labels)
        sums = np.column_stack([np.bincount(labels, along) for along in station_xy.T])
        costs = cdist(station_xy, sums[sizes > 0] / sizes[sizes > 0, None], "sqeuclidean")
        before, labels = labels, linear_sum_assignment(np.repeat(costs, room, axis=1))[1] // room
        if (labels == before).all():
            break
    return labels[np.unique(masts, return_index=True)[1]][masts]


def _within_cap(station_xy: Floats, labels: Ints, cap: int, options: Options) -> Ints:
    """Split each cluster that is over the cap by k-means, until all clusters fit."""
    labels, waiting = labels.copy(), np.flatnonzero(np.bincount(labels) > cap).tolist()
    while waiting:
        members = np.flatnonzero(labels == waiting.pop())
        parts = kmeans(station_xy[members], math.ceil(len(members) / cap), options)
        if (parts == parts[0]).all():
            parts = _in_parts(parts, cap)
        first = int(labels.max()) + 1
        labels[members] = first + parts
        waiting += (first + np.flatnonzero(np.bincount(parts) > cap)).tolist()
    return renumbered(labels, labels[:0])[0]


def _in_parts(labels: Ints, size: int) -> Ints:
    """Split each cluster into parts of at most `size` stations, in the order of the stations' indices."""
    order = np.argsort(labels, kind="stable")
    rank = np.empty_like(labels)
    rank[order] = np.arange(len(labels)) - np.searchsorted(labels[order], labels[order])
    return renumbered(labels * len(labels) + rank // size, labels[:0])[0]


def _pairs(labels: Ints) -> int:
    return cooperating_pairs(np.bincount(labels))


METHOD = Method(
    "K-means",
    "the plain baseline",
    prepare,
    complexity=0,
    uses_restarts=True,
    honours_cap=True,
    needs_positions=True,
    matches_cooperation=True,
)
