"""Algorithm 1 of the paper: merge the two most similar clusters of stations, again and again.

The similarity ρ is the cosine between two clusters' summed rows of W. A merge can raise it, which rules
out the nearest-neighbour chain. Instead each cluster puts its best partner on a heap. Of any two
clusters, the one that looked last saw the other as it is now, so the heap's top is never below the best
pair; it *is* the best pair unless the partner has changed, and then the cluster looks again.
"""

import heapq
import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cellclust_core.arrays import Floats, Ints, kernel
from cellclust_core.methods.gram import gram


@dataclass(frozen=True, eq=False)
class MergeTree:
    """The merges in order. A cluster goes by the index of its lowest station."""

    n_stations: int
    pairs: Ints
    """(merges, 2): the lower and the higher of the two clusters."""
    similarity: Floats
    """ρ of each pair when it merged."""

    def cut(self, n_clusters: int) -> Ints:
        """Station labels with `n_clusters` clusters, numbered by lowest station.

        A tree that stopped short of that many gives the clusters that it ended with.
        """
        return _labels_after(self.pairs[: self.n_stations - n_clusters], self.n_stations)


@kernel
def _labels_after(pairs: Ints, n_stations: int) -> Ints:
    joined = np.arange(n_stations)
    for step in range(len(pairs)):
        joined[pairs[step, 1]] = pairs[step, 0]
    labels = np.empty(n_stations, np.int64)
    count = 0
    for station in range(n_stations):
        if joined[station] == station:
            labels[station] = count
            count += 1
        else:
            labels[station] = labels[joined[station]]
    return labels


@kernel
def _rounded(value: float) -> float:
    """`value` to 40 bits (Veltkamp's split), so that a tie stays a tie whatever the unit of W."""
    scaled = value * 8193.0
    return scaled - (scaled - value)


@kernel
def _tidy(cluster: int, others: Ints, dots: Floats, home: Ints, sums: Floats) -> int:
    """Gather a neighbour list's entries by the cluster that each is in now, in place. Returns its length.

    Dot products are linear in each cluster, so a merge need not touch its neighbours' lists.
    """
    count = np.uint64(0)
    sums[cluster] = 1.0  # Not 0, so that entries inside the cluster are dropped.
    for entry in range(len(others)):
        other = home[others[entry]]
        others[count] = other
        count += np.uint64(sums[other] == 0.0)
        sums[other] += dots[entry]
    for entry in range(np.int64(count)):
        dots[entry] = sums[others[entry]]
        sums[others[entry]] = 0.0
    sums[cluster] = 0.0
    return int(count)


@kernel
def _best_partner(
    cluster: int, others: Ints, dots: Floats, scale: Floats, name: Ints, size: Ints, max_size: int
) -> tuple[float, int, float]:
    """ρ, the partner (-1 if there is none) and the dot product with it."""
    best, partner, dot = 0.0, -1, 0.0
    own_scale, room = scale[cluster], max_size - size[cluster]
    for entry in range(len(others)):
        other = others[entry]
        rho = _rounded(dots[entry] * (own_scale * scale[other]))
        if rho >= best and size[other] <= room and (rho > best or partner < 0 or name[other] < name[partner]):
            best, partner, dot = rho, np.int64(other), dots[entry]  # type: ignore[assignment]
    return best, partner, dot


@kernel
def _merge(
    order: Ints, starts: Ints, all_others: Ints, all_dots: Floats, square: Floats, merges: int, max_size: int
) -> tuple[Ints, Floats]:
    n = len(order)
    others = [all_others[starts[row] : starts[row + 1]] for row in range(n)]
    dots = [all_dots[starts[row] : starts[row + 1]] for row in range(n)]
    name, size, scale = order.copy(), np.ones(n, np.int64), 1 / np.sqrt(square)
    home = np.arange(n).astype(np.uint32)  # Each station's cluster.
    ring = np.arange(n)  # Each cluster's stations, as a circular list.
    partner, partner_dot = np.empty(n, np.int64), np.empty(n)
    changed_at, sums = np.zeros(n, np.int64), np.zeros(n)
    pairs, similarity = np.empty((merges, 2), np.int64), np.empty(merges)
    heap = [(0.0, 0, 0, 0)][:0]
    done = unseen = 0
    while done < merges:
        if unseen < n:
            a = unseen
            unseen += 1
        elif not heap:
            break
        else:
            minus_rho, _, a, stamp = heapq.heappop(heap)
            b = partner[a]
            if changed_at[a] > stamp:
                continue
            if changed_at[b] <= stamp:
                pairs[done, 0], pairs[done, 1] = min(name[a], name[b]), max(name[a], name[b])
                similarity[done] = -minus_rho
                joint_square = square[a] + square[b] + 2 * partner_dot[a]
                if size[a] < size[b]:
                    a, b = b, a
                station = b
                for _ in range(size[b]):
                    home[station] = a
                    station = ring[station]
                ring[a], ring[b] = ring[b], ring[a]
                name[a], size[a] = pairs[done, 0], size[a] + size[b]
                square[a], scale[a] = joint_square, 1 / math.sqrt(joint_square)
                others[a], dots[a] = (
                    np.concatenate((others[a], others[b])),
                    np.concatenate((dots[a], dots[b])),
                )
                others[b], dots[b] = all_others[:0], all_dots[:0]
                done += 1
                changed_at[a] = changed_at[b] = done
            count = _tidy(a, others[a], dots[a], home, sums)
            others[a], dots[a] = others[a][:count], dots[a][:count]
        rho, b, partner_dot[a] = _best_partner(a, others[a], dots[a], scale, name, size, max_size)
        partner[a] = b
        if b >= 0:
            heapq.heappush(heap, (-rho, min(name[a], name[b]) * n + max(name[a], name[b]), a, done))
    return pairs[:done], similarity[:done]


def merge_tree(W: sparse.csr_array, fewest: int = 1, max_stations: int | None = None) -> MergeTree:
    """Merge down to `fewest` clusters, for a W in which everyone takes part. Ties go to the lowest pair.

    With `max_stations`, only clusters that share a user and fit together merge, so the tree may stop short.
    """
    n, products = W.shape[0], gram(W)
    cap = n if max_stations is None else int(min(max_stations, n))
    pairs, similarity = _merge(
        products.order, products.starts, products.others, products.dots, products.diagonal, n - fewest, cap
    )
    missing = n - fewest - len(pairs)
    if missing and max_stations is None:
        # What is left shares no user: every ρ is 0, and the tie goes to the lowest pair each time.
        joining = np.setdiff1d(np.arange(1, n), pairs[:, 1])[:missing]
        pairs = np.vstack([pairs, np.column_stack([np.zeros_like(joining), joining])])
        similarity = np.append(similarity, np.zeros(missing))
    return MergeTree(n, pairs, similarity)
