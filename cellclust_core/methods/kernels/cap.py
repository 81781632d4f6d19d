"""The cap on stations per cluster: a check that it can be met, and a repair for when merging gets stuck.

Greedy merging is stuck when no two neighbouring clusters fit within the cap together. The repair then
repeatedly dissolves the smallest cluster. If its neighbours are full, they pass stations along the
lowest-cost chain of clusters that ends at one with room. In this way stations move to an adjacent cluster,
and not across the map.
"""

import heapq
import math

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints, inner, kernel
from cellclust_core.common.errors import InputError
from cellclust_core.common.weights import coarse
from cellclust_core.common.worker import Progress
from cellclust_core.methods.kernels.assignment import renumbered
from cellclust_core.methods.kernels.gram import gram

Neighbours = tuple[Ints, Ints, Floats]
"""CSR arrays of the similarity ρ between stations."""
Members = tuple[Ints, Ints, Ints]
"""The clusters as linked lists: each station's cluster, each cluster's first station, each station's next.

The value -1 ends a list.
"""


def check_cap(n_stations: int, n_clusters: int, max_stations: int) -> None:
    if n_clusters * int(max_stations) < n_stations:
        raise InputError(
            f"M = {n_clusters:,} with at most T = {max_stations:,} stations per cluster has room for only "
            f"{n_clusters * int(max_stations):,} of the {n_stations:,} stations that take part. "
            f"Raise M to at least {math.ceil(n_stations / max_stations):,}, "
            f"or T (max_stations) to at least {math.ceil(n_stations / n_clusters):,}."
        )


def _join_islands(labels: Ints, islands: Ints, surplus: int, cap: int) -> Ints:
    """Make up to `surplus` merges among the `islands`, the clusters that share no user with any other.

    The lowest labels merge first, as they do without a cap.
    """
    size = np.bincount(labels).tolist()
    joined = np.arange(len(size))
    hosts: list[int] = []
    first_with_room: dict[int, int] = {}
    for island in islands.tolist():
        if surplus == 0:
            break
        place = first_with_room.get(size[island], 0)
        while place < len(hosts) and size[hosts[place]] + size[island] > cap:
            place += 1
        first_with_room[size[island]] = place
        if place == len(hosts):
            hosts.append(island)
        else:
            joined[island] = hosts[place]
            size[hosts[place]] += size[island]
            surplus -= 1
    return joined[labels]


@inner
def _move_cost(own: float, other: float) -> float:
    """Return the cost of moving a station, given its similarity to its own cluster and to the other one.

    The cost rises steeply as the similarity to the other cluster approaches 0.
    """
    return 0.05 + math.log1p(own / other)


@kernel
def _cheapest_chain(
    source: int, near: Neighbours, members: Members, size: Ints, cap: int, previous: Ints, scratch: Floats
) -> int:
    """Find the cluster with room that is cheapest to reach from `source`, by Dijkstra's algorithm.

    Return -1 if there is none. Afterwards, `previous` leads back from that cluster to `source`.
    """
    (starts, others, rho), (labels, first, following) = near, members
    distance, tie = scratch[0], scratch[1]
    distance[source] = 0.0
    heap = [(0.0, source)]
    while heap:
        so_far, cluster = heapq.heappop(heap)
        if so_far > distance[cluster]:
            continue
        if cluster != source and size[cluster] < cap:
            return cluster
        station = first[cluster]
        while station >= 0:
            for entry in range(starts[station], starts[station + 1]):
                tie[labels[others[entry]]] += rho[entry]
            own, tie[cluster] = tie[cluster], 0.0
            for entry in range(starts[station], starts[station + 1]):
                other = labels[others[entry]]
                if tie[other] > 0 and distance[other] > so_far:
                    total = so_far + _move_cost(own, tie[other])
                    if total < distance[other]:
                        distance[other], previous[other] = total, cluster
                        heapq.heappush(heap, (total, other))
                tie[other] = 0.0
            station = following[station]
    return -1


@kernel
def _hand_over(giver: int, taker: int, count: int, near: Neighbours, members: Members) -> None:
    """Move from `giver` to `taker` the `count` stations that cost least to move."""
    (starts, others, rho), (labels, first, following) = near, members
    while count > 0:
        heap = [(0.0, 0)][:0]
        station = first[giver]
        while station >= 0:
            own = other = 0.0
            for entry in range(starts[station], starts[station + 1]):
                own += rho[entry] * (labels[others[entry]] == giver)
                other += rho[entry] * (labels[others[entry]] == taker)
            heapq.heappush(heap, (_move_cost(own, other) if other > 0 else np.inf, station))
            station = following[station]
        first[giver], moved = -1, 0
        while heap:
            cost, station = heapq.heappop(heap)
            # A station with no similarity to the taker waits for the next round, by which time one of its
            # neighbours may have moved there.
            if count > 0 and (moved == 0 or cost < np.inf):
                labels[station] = taker
                count, moved = count - 1, moved + 1
            following[station], first[labels[station]] = first[labels[station]], station


def _dissolve(labels: Ints, near: Neighbours, n_clusters: int, cap: int, progress: Progress) -> None:
    size = np.bincount(labels)
    first, following, previous = np.full(len(size), -1), np.full(len(labels), -1), np.full(len(size), -1)
    for station, cluster in enumerate(labels.tolist()):
        following[station], first[cluster] = first[cluster], station
    members, scratch = (labels, first, following), np.zeros((2, len(size)))
    # A dissolved cluster gets this size, so it is never the smallest and never has room.
    gone = len(labels) + 1
    size[size == 0] = gone
    surplus = int(np.count_nonzero(size < gone)) - n_clusters
    for dissolved in range(surplus):
        if dissolved % 16 == 0:
            progress(dissolved / surplus)
        source = int(np.argmin(size))
        left, size[source] = int(size[source]), gone
        while left:
            scratch[0] = np.inf
            taker = _cheapest_chain(source, near, members, size, cap, previous, scratch)
            if taker < 0:  # All the clusters in this connected piece of the network are full.
                taker = int(np.argmin(size))
                previous[taker] = source
            # Large clusters pass on several stations at a time, which bounds the number of searches.
            count = min(left, cap - int(size[taker]), 1 + cap // 16)
            size[taker] += count
            left -= count
            chain = [taker]
            while chain[-1] != source:
                chain.append(int(previous[chain[-1]]))
            for step in range(len(chain) - 1, 0, -1):
                _hand_over(chain[step], chain[step - 1], count, near, members)


def repaired(W: sparse.csr_array, stuck_labels: Ints, n_clusters: int, cap: int, progress: Progress) -> Ints:
    """Reduce `stuck_labels` to exactly `n_clusters` clusters within the cap. `check_cap` must have passed."""
    products = gram(W)
    rows = np.repeat(np.arange(W.shape[0]), np.diff(products.starts))
    scale = 1 / np.sqrt(products.diagonal)
    rho = coarse(products.dots * (scale[rows] * scale[products.others]))
    labels = stuck_labels[products.order]
    has_neighbour = np.zeros(labels.max() + 1, np.bool_)
    has_neighbour[labels[rows[labels[rows] != labels[products.others]]]] = True
    labels = _join_islands(labels, np.flatnonzero(~has_neighbour), len(has_neighbour) - n_clusters, cap)
    _dissolve(labels, (products.starts, products.others, rho), n_clusters, cap, progress)
    return renumbered(labels[np.argsort(products.order)], labels[:0])[0]
