"""The k-means baseline: the fewest geographic clusters within a number of station pairs, and the cap."""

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
from cellclust_core.scoring.clustering import SAME_PRICE, cooperating_pairs

_EVENING_ROUNDS = 8
_NEIGHBOURS = 12
_MOST_CHOICES = 4_200_000
"""Of a seat for a station. At this size, about 2,000 stations, a round takes half a second."""


def prepare(W: sparse.csr_array, fewest: int, most: int, options: Options) -> Cutter:
    station_xy = options.station_xy
    assert station_xy is not None  # The solver checks it for a method that `needs_positions`.
    options = replace(options, progress=lambda _, report=options.progress: report(0.0))  # type: ignore[misc]
    papers = dot_product.prepare(W, fewest, most, options)

    def cut(n_clusters: int) -> tuple[Ints, Ints]:
        labels = within_price(station_xy, _pairs(papers(n_clusters)[0]), options)
        return labels, assign_users(W, labels)

    return cut


def within_price(station_xy: Floats, pairs: int, options: Options) -> Ints:
    """Station labels with at most so many cooperating pairs.

    K-means cannot part stations at one place, so a mast's sectors stay together if the limits allow it.
    """
    n_stations, cap = len(station_xy), int(options.max_stations or len(station_xy))
    masts = np.unique(station_xy, axis=0, return_inverse=True)[1].ravel()
    plain = functools.cache(lambda count: kmeans(station_xy, count, options))

    def fewest(cluster: Callable[[int], Ints], size: int) -> Ints | None:
        # Fewer clusters than this would cost too much, even if all had one size.
        count = math.ceil(max(n_stations**2 / (2 * pairs + n_stations), n_stations / size))
        while count <= masts.max():
            labels = _within_cap(station_xy, cluster(count), cap, options)
            if (spent := _pairs(labels)) <= pairs:
                return labels
            # Pairs fall about as 1 / count. Half of that step seldom passes the fewest that would do.
            count += max(1, int(count * (spent - pairs) / (2 * pairs + n_stations)))
        return None

    split = fewest(plain, cap)
    if split is None:
        sizes = range(min(cap, int(np.bincount(masts).max())), 0, -1)
        return next(labels for size in sizes if _pairs(labels := _in_parts(masts, size)) <= pairs)
    # Splitting at a tight cap leaves much of the price unspent, which would make for a weak rival.
    room = cap - cap % int(np.gcd.reduce(np.bincount(masts)))
    if not options.max_stations or not room or _pairs(split) >= (1 - SAME_PRICE) * pairs:
        return split
    filled = fewest(lambda count: _evened(station_xy, plain(count), masts, room, options), room)
    return split if filled is None else _keeping_neighbours(station_xy, split, filled)


def _keeping_neighbours(station_xy: Floats, *clusterings: Ints) -> Ints:
    """The one that leaves most masts with their nearest ones: pairs that lie far apart are no gain."""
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
    """A cluster over the cap is split by k-means again."""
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
    """Each cluster cut into parts of at most `size` stations, in their order."""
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
    same_price=True,
)
