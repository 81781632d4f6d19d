"""Algorithm 1 of the paper: repeatedly merge the two most similar clusters of stations.

The similarity ρ is the cosine between two clusters' summed rows of W. The merges are recorded in order, so
one tree can be cut at any number of clusters.

A merge can raise ρ, so the usual nearest-neighbour chain algorithm does not apply. Instead, each cluster
looks for its best partner, and enters that pair into a tournament tree, whose root is the entry with the
highest ρ. After a merge only the merged cluster looks again, so other entries may be out of date.

This is still exact. Of any two clusters, the one that looked last saw the other as it is now, so the winning
entry's ρ is never below that of the best pair. If the winner's partner has not changed since it looked, they
are the best pair, and they merge. Otherwise the winner looks again, and the tournament is replayed.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints, Records, i64, inner, kernel
from cellclust_core.methods.kernels.gram import Gram, gram


@dataclass(frozen=True, eq=False)
class MergeTree:
    """The merges in the order in which they happened. A cluster is identified by its lowest station index."""

    n_stations: int
    pairs: Ints
    """The two clusters of each merge, the lower one first, as an array of shape (merges, 2)."""
    similarity: Floats
    """The similarity ρ of each pair when it merged."""

    def cut(self, n_clusters: int) -> Ints:
        """Return the station labels for `n_clusters` clusters, numbered in order of their lowest station.

        If the merging stopped with more clusters than that, those clusters are returned.
        """
        labels = np.arange(self.n_stations)
        _label(self.pairs[: self.n_stations - n_clusters], labels)
        return labels


@kernel
def _label(pairs: Ints, labels: Ints) -> None:
    """Apply the merges in `pairs`, changing `labels` from station indices to cluster numbers in place."""
    for step in range(len(pairs)):
        labels[pairs[step, 1]] = pairs[step, 0]
    count = 0
    for station in range(len(labels)):
        if labels[station] == station:
            labels[station] = count
            count += 1
        else:
            labels[station] = labels[labels[station]]


_CLUSTER = np.dtype(
    [
        ("square", "f8"),  # The squared length of the cluster's summed rows.
        ("scale", "f8"),  # The reciprocal of that length.
        ("name", "i4"),  # The cluster's lowest station.
        ("size", "i4"),
        ("changed_at", "i4"),  # Time is measured in merges.
        ("looked_at", "i4"),
        ("partner", "i4"),
        ("ring", "i4"),  # The next station in a circular list of the cluster's stations.
        ("partner_dot", "f8"),
        # The cluster's neighbours are stored in a linked list of its stations' rows of the Gram matrix. Those
        # rows always have enough space.
        ("length", "u4"),
        ("next_row", "i4"),
        ("last_row", "i4"),
    ],
    align=True,
)
_ENTRANT = np.dtype([("rho", "f8"), ("pair", "i8"), ("cluster", "i8")], align=True)
Rows = tuple[Ints, Ints, Floats]


@inner
def _gather(cluster: int, clusters: Records, rows: Rows, home: Ints, found: Ints, sums: Floats) -> int:
    """Sum a cluster's dot products, grouped by the cluster that each neighbour now belongs to.

    Put the neighbouring clusters in `found` and their sums in `sums`, and return their number. Dot products
    are linear in each cluster, so a merge need not update its neighbours' lists.
    """
    starts, others, dots = rows
    count, row = np.uint64(0), cluster
    sums[cluster] = 1.0  # A non-zero sum keeps the cluster itself out of `found`.
    while row >= 0:
        for entry in range(np.uint64(starts[row]), np.uint64(starts[row]) + clusters[row].length):
            other = home[others[entry]]
            found[count] = other
            count += np.uint64(sums[other] == 0.0)
            sums[other] += dots[entry]
        row = clusters[row].next_row
    sums[cluster] = 0.0
    return i64(count)


@inner
def _look(cluster: int, clusters: Records, rows: Rows, found: Ints, sums: Floats, cap: int) -> float:
    """Store the output of `_gather` as the cluster's neighbour list, and record its best partner.

    Return the similarity ρ to that partner, or -1 if no neighbour fits within the cap.
    """
    (starts, others, dots), this = rows, clusters[cluster]
    best, partner, row, entry = -1.0, cluster, cluster, starts[cluster]
    for place in range(len(found)):
        while entry == starts[row + 1]:
            clusters[row].length = entry - starts[row]
            row = clusters[row].next_row
            entry = starts[row]
        other, dot = clusters[found[place]], sums[found[place]]
        others[entry], dots[entry], sums[found[place]] = found[place], dot, 0.0
        entry += 1
        # Round to 40 bits (Veltkamp's splitting), so that a tie stays a tie whatever the unit of W is.
        exact = dot * (this.scale * other.scale)
        rho = exact * 8193.0 - (exact * 8193.0 - exact)
        if (
            rho >= best
            and this.size + other.size <= cap
            and (rho > best or other.name < clusters[partner].name)
        ):
            best, partner, this.partner_dot = rho, i64(found[place]), dot
    clusters[row].length, clusters[row].next_row = entry - starts[row], -1
    this.partner, this.last_row = partner, row
    return best


@inner
def _enter(tournament: Records, cluster: int, rho: float, pair: int) -> None:
    """Set a cluster's entry in the tournament, and replay its matches up to the root.

    Position k contains the winner of positions 2k and 2k + 1.
    """
    place = (len(tournament) >> 1) + cluster
    while place:
        seat, rival = tournament[place], tournament[place ^ 1]
        seat.rho, seat.pair, seat.cluster = rho, pair, cluster
        if rival.rho > rho or (rival.rho == rho and rival.pair < pair):
            rho, pair, cluster = rival.rho, rival.pair, rival.cluster
        place >>= 1


@inner
def _join(a: int, b: int, clusters: Records, home: Ints, time: int) -> None:
    kept, gone, station = clusters[a], clusters[b], b
    for _ in range(gone.size):
        home[station] = a
        station = clusters[station].ring
    kept.ring, gone.ring = gone.ring, kept.ring
    kept.size += gone.size
    kept.changed_at = gone.changed_at = time
    clusters[kept.last_row].next_row = b


@kernel
def _merge(
    clusters: Records,
    rows: Rows,
    tournament: Records,
    scratch: tuple[Ints, Ints, Floats],
    cap: int,
    pairs: Ints,
    similarity: Floats,
) -> int:
    """Merge until `pairs` and `similarity` are full or no pair can merge. Return the number of merges."""
    (home, found, sums), n = scratch, len(clusters)
    done, unseen = i64(0), 0
    while done < len(pairs):
        if unseen < n:
            a = unseen
            unseen += 1
        elif tournament[1].rho < 0:
            break
        else:
            a = tournament[1].cluster
            b = i64(clusters[a].partner)
            if clusters[b].changed_at <= clusters[a].looked_at:
                pairs[done, 0], pairs[done, 1] = tournament[1].pair >> 32, tournament[1].pair & 0xFFFFFFFF
                similarity[done] = tournament[1].rho
                square = clusters[a].square + clusters[b].square + 2 * clusters[a].partner_dot
                if clusters[a].size < clusters[b].size:
                    a, b = b, a
                clusters[a].name, clusters[a].square = pairs[done, 0], square
                clusters[a].scale = 1 / math.sqrt(square)
                done += 1
                _join(a, b, clusters, home, done)
                _enter(tournament, b, -1.0, done)
        count = _gather(a, clusters, rows, home, found, sums)
        rho = _look(a, clusters, rows, found[:count], sums, cap)
        clusters[a].looked_at = done
        own, other = i64(clusters[a].name), i64(clusters[clusters[a].partner].name)
        _enter(tournament, a, rho, own << 32 | other if own < other else other << 32 | own)
    return done


def _merges(products: Gram, count: int, cap: int) -> tuple[Ints, Floats]:
    n = len(products.order)
    clusters, tournament = np.zeros(n, _CLUSTER), np.zeros(2 * n, _ENTRANT)
    clusters["square"], clusters["scale"] = products.diagonal, 1 / np.sqrt(products.diagonal)
    clusters["name"], clusters["size"], clusters["ring"] = products.order, 1, np.arange(n)
    clusters["length"], clusters["next_row"] = np.diff(products.starts), -1
    tournament["rho"] = -1.0
    scratch = (np.arange(n, dtype=np.uint32), np.empty(n + 1, np.uint32), np.zeros(n))
    pairs, similarity = np.empty((count, 2), np.int64), np.empty(count)
    rows = (products.starts, products.others, products.dots)
    done = _merge(clusters, rows, tournament, scratch, cap, pairs, similarity)
    return pairs[:done], similarity[:done]


def merge_tree(W: sparse.csr_array, fewest: int = 1, max_stations: int | None = None) -> MergeTree:
    """Merge the stations down to `fewest` clusters, and return the tree.

    Every station and user in W must have a link. Ties go to the lowest pair. With `max_stations`, two
    clusters merge only if they share a user and fit within the cap together, so the merging may stop early.
    """
    n = W.shape[0]
    cap = n if max_stations is None else int(min(max_stations, n))
    pairs, similarity = _merges(gram(W), n - fewest, cap)
    missing = n - fewest - len(pairs)
    if missing and max_stations is None:
        # The remaining clusters share no user, so every ρ is 0, and each tie goes to the lowest pair.
        joining = np.setdiff1d(np.arange(1, n), pairs[:, 1])[:missing]
        pairs = np.vstack([pairs, np.column_stack([np.zeros_like(joining), joining])])
        similarity = np.append(similarity, np.zeros(missing))
    return MergeTree(n, pairs, similarity)
