"""The state of the refined method's search in one region, and the moves that change it.

Stations and users are the nodes of one graph, with the stations first. A cluster's term in tinf is volume /
weight - 2, where the volume is the sum of its nodes' degrees. So a move changes only two terms.

Link weights are scaled to whole numbers whose total is below 2^53. Their sums are then exact in float64:
rounding errors never accumulate, and a sum of 0 means that there is no link.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints, Records, flag, i64, inner

IDLE = 1e20
"""The term of a cluster that serves no user. It is higher than any serving cluster's term can be."""
_CLEARLY_LESS = 1 - 1e-9
# A node is queued again when a neighbour moves whose link is over this fraction of the node's degree.
_NOTICED = 0.08

NODE = np.dtype(
    [
        ("degree", "f8"),
        ("start", "u4"),
        ("end", "u4"),
        ("label", "i4"),
        ("saved", "i4"),  # The label before the current trial, or -1 if the node has not moved in it.
        ("queued", "?"),
    ],
    align=True,
)
LINK = np.dtype([("weight", "f8"), ("other", "u4"), ("noticed", "?")], align=True)
COUNTS = np.dtype(
    [(name, "i8") for name in ("stations", "cap", "work", "head", "waiting", "moved")], align=True
)
VOLUME, WEIGHT, SIZE, TERM, GAINED = range(5)


class State(NamedTuple):
    nodes: Records
    links: Records
    power: Floats
    """The sum of each node's links into each cluster, as a nodes x clusters array."""
    clusters: Floats
    """A column per cluster, with the rows VOLUME, WEIGHT, SIZE (in stations), TERM and GAINED (scratch)."""
    queue: Ints
    """A circular queue of the nodes that may have an improving move."""
    journal: Ints
    """The nodes that have moved in the current trial."""
    counts: Records


@inner
def term(volume: float, weight: float) -> float:
    return (volume - 2 * weight) / weight if weight > 0 else IDLE


@inner
def wake(state: State, node: int) -> None:
    counts = state.counts[0]
    if not state.nodes[node].queued:
        state.nodes[node].queued = True
        state.queue[(counts.head + counts.waiting) & (len(state.queue) - 1)] = node
        counts.waiting += 1


@inner
def move(state: State, node: int, target: int, waking: bool) -> None:
    """Move one node to `target`, without testing whether that is allowed.

    With `waking`, also queue the neighbours that the move affects strongly.
    """
    this, counts, clusters, power = state.nodes[node], state.counts[0], state.clusters, state.power
    source, target = np.uint32(this.label), np.uint32(target)  # type: ignore[assignment]
    if this.saved < 0:
        this.saved = source
        state.journal[counts.moved] = node
        counts.moved += 1
    this.label = target
    for cluster, sign in ((source, -1.0), (target, 1.0)):
        clusters[VOLUME, cluster] += sign * this.degree
        clusters[WEIGHT, cluster] += sign * power[node, cluster]
        clusters[SIZE, cluster] += sign * (node < counts.stations)
        clusters[TERM, cluster] = term(clusters[VOLUME, cluster], clusters[WEIGHT, cluster])
    for entry in range(this.start, this.end):
        link = state.links[entry]
        power[link.other, source] -= link.weight
        power[link.other, target] += link.weight
        if waking and link.noticed:
            wake(state, i64(link.other))
    counts.work += 10 + i64(this.end - this.start)


@inner
def move_with_users(state: State, node: int, target: int, share: float) -> None:
    """Move a node to `target`.

    A station takes along each user of its cluster that gets at least `share` of its in-cluster signal from
    it.
    """
    this = state.nodes[node]
    source = this.label
    if node < state.counts[0].stations:
        for entry in range(this.start, this.end):
            link = state.links[entry]
            user = link.other
            if link.weight >= share * state.power[user, source] and state.nodes[user].label == source:
                move(state, i64(user), target, flag(True))
    move(state, node, target, flag(True))


@inner
def best_move(state: State, node: int, share: float) -> tuple[int, float]:
    """Return the best target for `move_with_users`, or -1 if none is allowed, and the change in tinf."""
    this, counts, clusters, power = state.nodes[node], state.counts[0], state.clusters, state.power
    source, n_clusters = np.uint32(this.label), power.shape[1]
    is_station = node < counts.stations
    volume, carried = this.degree, 0.0
    for cluster in range(n_clusters):
        clusters[GAINED, cluster] = power[node, cluster]
    if is_station:
        for entry in range(this.start, this.end):
            link = state.links[entry]
            user = link.other
            if (link.weight >= share * power[user, source]) & (state.nodes[user].label == source):
                volume += state.nodes[user].degree
                carried += link.weight
                for cluster in range(n_clusters):
                    clusters[GAINED, cluster] += power[user, cluster]
        counts.work += n_clusters + i64(this.end - this.start)
    counts.work += 10 + n_clusters
    left = term(
        clusters[VOLUME, source] - volume, clusters[WEIGHT, source] - clusters[GAINED, source] + carried
    )
    target, least = -1, np.inf
    for cluster in range(n_clusters):
        gained = clusters[GAINED, cluster]
        if (clusters[SIZE, cluster] < counts.cap if is_station else gained > 0) and cluster != source:
            joined = term(clusters[VOLUME, cluster] + volume, clusters[WEIGHT, cluster] + gained + carried)
            if joined - clusters[TERM, cluster] < least:
                target, least = cluster, joined - clusters[TERM, cluster]
    if target < 0:
        return target, least
    # The margin is larger than any rounding error, so that a descent cannot cycle.
    margin = (1 - _CLEARLY_LESS) * (clusters[TERM, source] + clusters[TERM, target])
    return target, least + (left - clusters[TERM, source]) + margin


@inner
def descend(state: State, share: float, work_limit: int) -> None:
    """Make the queued nodes' improving moves, until the queue is empty or the work reaches `work_limit`."""
    counts = state.counts[0]
    while counts.waiting and counts.work < work_limit:
        node = state.queue[counts.head]
        counts.head = (counts.head + 1) & (len(state.queue) - 1)
        counts.waiting -= 1
        state.nodes[node].queued = False
        target, change = best_move(state, node, share)
        if change < 0:
            move_with_users(state, node, target, share)


@inner
def end_trial(state: State, keep: bool) -> None:
    """Accept or undo all moves since the last call."""
    counts = state.counts[0]
    for place in range(counts.moved):
        node = state.journal[place]
        this = state.nodes[node]
        if not keep and this.label != this.saved:
            move(state, node, i64(this.saved), flag(False))
        this.saved = -1
    counts.moved = 0


def state_of(
    starts: Ints, others: Ints, weights: Floats, degree: Floats, labels: Ints, n_stations: int, cap: int
) -> State:
    """Build the search state of a region from its symmetric CSR arrays.

    `degree` must include the links that leave the region. Every node starts in the queue.
    """
    n_nodes, n_clusters = len(labels), int(labels.max()) + 1
    rows = np.repeat(np.arange(n_nodes), np.diff(starts))
    unit = degree.sum() / 2**52
    outside = np.rint(np.maximum(degree - np.bincount(rows, weights, n_nodes), 0) / unit)
    weights = np.ceil(weights / unit)
    degree = np.bincount(rows, weights, n_nodes) + outside
    nodes, links, counts = np.zeros(n_nodes, NODE), np.zeros(len(others), LINK), np.zeros(1, COUNTS)
    nodes["degree"], nodes["start"], nodes["end"] = degree, starts[:-1], starts[1:]
    nodes["label"], nodes["saved"], nodes["queued"] = labels, -1, True
    links["weight"], links["other"], links["noticed"] = weights, others, weights > _NOTICED * degree[others]
    counts["stations"], counts["cap"], counts["waiting"] = n_stations, cap, n_nodes
    power = sparse.csr_array((weights, labels[others], starts), shape=(n_nodes, n_clusters)).toarray()
    clusters = np.zeros((5, n_clusters))
    clusters[VOLUME] = np.bincount(labels, degree)
    clusters[WEIGHT] = np.bincount(labels, power[np.arange(n_nodes), labels]) / 2
    clusters[SIZE] = np.bincount(labels[:n_stations])
    clusters[TERM] = (clusters[VOLUME] - 2 * clusters[WEIGHT]) / clusters[WEIGHT]
    queue = np.arange(1 << n_nodes.bit_length())
    return State(nodes, links, power, clusters, queue, np.zeros(n_nodes, np.int64), counts)
