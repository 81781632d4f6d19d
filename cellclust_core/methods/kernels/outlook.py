"""The number of serving clusters and tinf after every merge, far faster than by scoring each cut separately.

The sums are updated merge by merge. When a cluster is absorbed into one with a lower label, only the users
that hear the absorbed cluster can move. For all other users, each cluster's power and the order that breaks
ties are unchanged.
"""

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints, Records, i64, inner, kernel
from cellclust_core.common.weights import raw
from cellclust_core.methods.kernels.assignment import CLEARLY_MORE
from cellclust_core.methods.kernels.merge_tree import MergeTree

Links = tuple[Ints, Ints, Floats]

_ROUNDING = 1e-10
"""A bound on a running sum's rounding error, as a fraction of all the power that was ever added to it."""
_CLUSTER = np.dtype(
    [
        ("weight", "f8"),
        ("ends", "f8"),  # The sum of its stations' and its users' links: the cut plus twice the weight.
        ("traffic", "f8"),  # The total that was ever added to `ends`.
        ("users", "i8"),
        ("ring", "i8"),  # The next station in a circular list of the cluster's stations.
    ]
)
_USER = np.dtype([("own", "f8"), ("total", "f8"), ("cluster", "i8"), ("step", "i8")])


@inner
def _strongest(user: int, by_user: Links, home: Ints, power: Floats) -> tuple[int, float]:
    """Return a user's strongest cluster and its power, exactly as `assign_users` would choose it.

    `power` is a scratch array that is all zeros before and after the call.
    """
    starts, stations, data = by_user
    most, best, own = 0.0, i64(-1), 0.0
    for link in range(starts[user], starts[user + 1]):
        power[home[stations[link]]] += data[link]
        most = max(most, power[home[stations[link]]])
    while own * CLEARLY_MORE < most:
        lowest = len(home)
        for link in range(starts[user], starts[user + 1]):
            cluster = home[stations[link]]
            if best < cluster < lowest and power[cluster] > max(own * CLEARLY_MORE, most * (1 - 1e-8)):
                lowest = cluster
        best, own = lowest, power[lowest]
    for link in range(starts[user], starts[user + 1]):
        power[home[stations[link]]] = 0.0
    return best, own


@inner
def _rescore(cluster: int, clusters: Records, sums: Floats) -> None:
    """Update a cluster's entry in the tree of sums: whether it serves, and a lower bound on its term.

    Row k of `sums` is the sum of rows 2k and 2k + 1, so no total is ever updated by subtraction.
    """
    this, place = clusters[cluster], len(clusters) + cluster
    slack = _ROUNDING * this.traffic
    least = max(this.ends - 2 * this.weight - slack, 0.0) / (this.weight + slack)
    sums[place, 0], sums[place, 1] = this.users > 0, least if this.users else 0.0
    while place > 1:
        place >>= 1
        for column in range(2):
            sums[place, column] = sums[2 * place, column] + sums[2 * place + 1, column]


@inner
def _move(user: Records, cluster: int, own: float, clusters: Records, sums: Floats) -> None:
    before, old, new = user.cluster, clusters[user.cluster], clusters[cluster]
    if before >= 0:
        old.weight -= user.own
        old.ends -= user.total
        old.users -= 1
    new.weight += own
    new.ends += user.total
    new.traffic += user.total
    new.users += 1
    user.cluster, user.own = cluster, own
    _rescore(cluster, clusters, sums)
    if 0 <= before != cluster:
        _rescore(before, clusters, sums)


@kernel
def _follow(
    links: Links,
    by_user: Links,
    pairs: Ints,
    clusters: Records,
    users: Records,
    scratch: tuple[Ints, Floats, Floats],
    found: Floats,
) -> None:
    (starts, columns, _), (home, power, sums) = links, scratch
    for user in range(len(users)):
        cluster, own = _strongest(user, by_user, home, power)
        _move(users[user], cluster, own, clusters, sums)
    found[0, 0], found[0, 1] = sums[1, 0], sums[1, 1]
    for step in range(1, len(found)):
        a, b = pairs[step - 1, 0], pairs[step - 1, 1]
        kept, gone, station = clusters[a], clusters[b], b
        while home[station] == b:
            home[station], station = a, clusters[station].ring
        # Every user of the absorbed cluster hears it, and so is reassigned here. That leaves only the links
        # of its stations in its `ends`.
        while True:
            for link in range(starts[station], starts[station + 1]):
                this = users[columns[link]]
                if this.step != step:
                    this.step = step
                    cluster, own = _strongest(i64(columns[link]), by_user, home, power)
                    if cluster != this.cluster or own != this.own:
                        _move(this, cluster, own, clusters, sums)
            station = clusters[station].ring
            if station == b:
                break
        kept.ends += gone.ends
        kept.traffic += gone.traffic
        kept.ring, gone.ring = gone.ring, kept.ring
        _rescore(a, clusters, sums)
        found[step, 0], found[step, 1] = sums[1, 0], sums[1, 1]


def along_tree(W: sparse.csr_array, tree: MergeTree) -> tuple[Ints, Floats]:
    """Return the number of serving clusters and a close lower bound on tinf, for M = 1, 2 and so on.

    For an M that the tree does not reach, the values are M and 0.
    """
    n = W.shape[0]
    clusters, users = np.zeros(n, _CLUSTER), np.zeros(W.shape[1], _USER)
    clusters["ends"] = clusters["traffic"] = W.sum(axis=1)
    clusters["ring"], users["total"], users["cluster"] = np.arange(n), W.sum(axis=0), -1
    found = np.column_stack([np.arange(n, 0, -1.0), np.zeros(n)])
    scratch = (np.arange(n), np.zeros(n), np.zeros((2 * n, 2)))
    _follow(raw(W), raw(W.T.tocsr()), tree.pairs, clusters, users, scratch, found[: len(tree.pairs) + 1])
    return found[::-1, 0].astype(np.int64), found[::-1, 1]
