"""Algorithm 1 of the paper: merge the two most similar clusters of stations, again and again.

The similarity ρ is the cosine between two clusters' summed rows of W. A merge can raise it, which rules
out the nearest-neighbour chain. Instead each cluster enters a tournament with its best partner. Of any
two clusters, the one that looked last saw the other as it is now, so the winner is never below the best
pair; it *is* the best pair unless the partner has changed, and then the cluster looks again.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints, i64, inner, kernel
from cellclust_core.methods.kernels.gram import Gram, gram
from cellclust_core.methods.kernels.inner import Records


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
        labels = np.arange(self.n_stations)
        _label(self.pairs[: self.n_stations - n_clusters], labels)
        return labels


@kernel
def _label(pairs: Ints, labels: Ints) -> None:
    """Turn `labels` from each station's index into its cluster's number."""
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
        ("square", "f8"),  # Of the length of its summed rows.
        ("scale", "f8"),  # 1 / that length.
        ("name", "i4"),  # Its lowest station.
        ("size", "i4"),
        ("changed_at", "i4"),  # Times are counts of merges.
        ("looked_at", "i4"),
        ("partner", "i4"),
        ("ring", "i4"),  # Its stations are a circular list.
        ("partner_dot", "f8"),
        # Its neighbours are listed in a chain of its stations' rows of the Gram matrix, which never fills up.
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
    """Sum a cluster's dot products by the cluster that each neighbour is in now. Returns how many there are.

    Dot products are linear in each cluster, so a merge need not touch its neighbours' lists.
    """
    starts, others, dots = rows
    count, row = np.uint64(0), cluster
    sums[cluster] = 1.0  # Not 0, so that entries inside the cluster are dropped.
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
    """Store what was gathered as the cluster's list, and note its best partner. Returns their ρ, or -1."""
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
        # Rounded to 40 bits (Veltkamp's split), so that a tie stays a tie whatever the unit of W.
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
    """Replay a cluster's matches. Place k holds the winner of places 2k and 2k + 1."""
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
    """Fill `pairs` and `similarity` as far as there are pairs to merge. Returns how far that is."""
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
    """Merge down to `fewest` clusters, for a W in which everyone takes part. Ties go to the lowest pair.

    With `max_stations`, only clusters that share a user and fit together merge, so the tree may stop short.
    """
    n = W.shape[0]
    cap = n if max_stations is None else int(min(max_stations, n))
    pairs, similarity = _merges(gram(W), n - fewest, cap)
    missing = n - fewest - len(pairs)
    if missing and max_stations is None:
        # What is left shares no user: every ρ is 0, and the tie goes to the lowest pair each time.
        joining = np.setdiff1d(np.arange(1, n), pairs[:, 1])[:missing]
        pairs = np.vstack([pairs, np.column_stack([np.zeros_like(joining), joining])])
        similarity = np.append(similarity, np.zeros(missing))
    return MergeTree(n, pairs, similarity)
