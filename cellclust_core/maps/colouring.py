"""Give clusters colours so that neighbours differ, on one map or on several at once."""

import heapq
import itertools
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from cellclust_core.common.arrays import Ints
from cellclust_core.maps.territories import Territories


def colour_graph(
    count: int, pairs: Ints, n_colours: int, wishes: Mapping[int, int], firm: bool = False
) -> Ints:
    """Return a colour below `n_colours` for each of `count` nodes, so that the nodes of each pair differ.

    `wishes` maps nodes to their preferred colours. A node gets its preferred colour unless a neighbour
    already has it. If `firm` is true, it gets it even then. Nodes are coloured in smallest-last order. So,
    apart from firm wishes, two neighbours get the same colour only if there is a subgraph in which every node
    has at least `n_colours` neighbours.
    """
    around: list[set[int]] = [set() for _ in range(count)]
    for one, other in pairs.tolist():
        around[one].add(other)
        around[other].add(one)
    colours = [wishes.get(node, -1) if firm else -1 for node in range(count)]
    used = Counter(wishes.values())
    for node in _smallest_last(around):
        if colours[node] >= 0:
            continue
        taken = [colours[other] for other in around[node]]
        if node in wishes and wishes[node] not in taken:
            colours[node] = wishes[node]
            continue
        wanted = [wishes.get(other) for other in around[node] if colours[other] < 0]
        colours[node] = min((taken.count(c), wanted.count(c), used[c], c) for c in range(n_colours))[-1]
        used[colours[node]] += 1
    return np.array(colours, dtype=int)


def _smallest_last(around: list[set[int]]) -> list[int]:
    degrees = {node: len(others) for node, others in enumerate(around)}
    heap = sorted((degree, node) for node, degree in degrees.items())
    order = []
    while heap:
        degree, node = heapq.heappop(heap)
        if degrees.get(node) == degree:
            del degrees[node]
            order.append(node)
            for other in around[node] & degrees.keys():
                degrees[other] -= 1
                heapq.heappush(heap, (degrees[other], other))
    return order[::-1]


def colour_maps(
    labels: Sequence[Ints],
    territories: Sequence[Territories | None],
    n_colours: int,
    before: Sequence[Ints | None] = (),
) -> list[Ints]:
    """Return the colour of each label on each map.

    Clusters that match across maps share a colour.

    `labels` contains each map's labels for the same points. `before` gives, for the first maps, the colour
    that each point had (-1 for none). Where possible, a cluster gets the colour that most of its points had.
    """
    count = int(labels[0].max(initial=-1)) + 1
    nodes: list[Ints] = [np.arange(count)]
    for own in labels[1:]:
        nodes.append(_partners(labels[0], own, count))
        count = max(count, int(nodes[-1].max(initial=-1)) + 1)
    wishes: dict[int, int] = {}
    for own, node_of, had in zip(labels, nodes, before, strict=False):
        if had is not None:
            node_list = node_of.tolist()
            wishes = {node_list[label]: colour for label, colour in reversed(_overlaps(own, had))} | wishes
    touching = (node_of[own.neighbours] for node_of, own in zip(nodes, territories, strict=True) if own)
    pairs = np.vstack([np.empty((0, 2), int), *touching])
    colours = colour_graph(count, pairs, n_colours, wishes)
    return [colours[node_of] for node_of in nodes]


def _overlaps(one: Ints, other: Ints) -> list[tuple[int, int]]:
    """List the pairs of values that points have in two labellings, the most common first. -1 is left out."""
    counts = Counter(zip(one.tolist(), other.tolist(), strict=True))
    return [pair for pair, _ in counts.most_common() if min(pair) >= 0]


def _partners(reference: Ints, labels: Ints, first_unused: int) -> Ints:
    """Pair each label with one of `reference`, the largest overlaps first. The others get unused numbers."""
    partners, taken = [-1] * (int(labels.max(initial=-1)) + 1), set()
    for label, partner in _overlaps(labels, reference):
        if partners[label] < 0 and partner not in taken:
            partners[label] = partner
            taken.add(partner)
    unused = itertools.count(first_unused)
    return np.array([next(unused) if partner < 0 else partner for partner in partners], dtype=int)


def point_colours(labels: Ints, colours: Ints) -> Ints:
    """Return each point's colour, or -1 for a point that is in no cluster."""
    return np.append(colours, -1)[labels]
