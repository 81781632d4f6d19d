"""The starting point of refined clustering, in which every cluster serves a user."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_bipartite_matching

from cellclust_core.common.arrays import Ints
from cellclust_core.common.errors import InputError
from cellclust_core.methods.kernels.assignment import assign_users


def _matching(W: sparse.csr_array) -> tuple[Ints, Ints]:
    """Return the stations and users of a largest set of links in which no two share a station or a user."""
    partner = maximum_bipartite_matching(W, perm_type="column")
    return np.flatnonzero(partner >= 0), partner[partner >= 0]


def most_serving(W: sparse.csr_array) -> int:
    """Return the most clusters that can serve users at once, which is the size of a maximum matching."""
    return len(_matching(W)[0])


def all_serving(W: sparse.csr_array, station_labels: Ints, user_labels: Ints) -> tuple[Ints, Ints]:
    """Return a valid clustering with the same number of stations in each cluster, and no idle cluster.

    If no cluster is idle, the labels are unchanged.
    """
    n_clusters = int(station_labels.max()) + 1
    stations, users = station_labels.copy(), user_labels.copy()
    if _borrow_users(W, stations, users, n_clusters):
        return stations, users
    anchors, anchor_users = _matching(W)
    if len(anchors) < n_clusters:
        raise InputError(
            f"Refined clustering keeps all M = {n_clusters:,} clusters serving, but at most {len(anchors):,} "
            "can serve in this network, since each needs a station and a user of its own. "
            f"Lower M to {len(anchors):,} or less."
        )
    # Give each cluster one link of the matching as its anchor. A cluster that has none swaps one of its
    # stations for the station of a spare link.
    anchored, kept = np.unique(stations[anchors], return_index=True)
    spare = np.setdiff1d(np.arange(len(anchors)), kept)[: n_clusters - len(kept)]
    lacking = np.setdiff1d(np.arange(n_clusters), anchored)
    traded = np.unique(stations, return_index=True)[1][lacking]
    stations[traded], stations[anchors[spare]] = stations[anchors[spare]], lacking
    users = assign_users(W, stations)
    used = np.concatenate([kept, spare])
    users[anchor_users[used]] = stations[anchors[used]]
    return stations, users


def _borrow_users(W: sparse.csr_array, stations: Ints, users: Ints, n_clusters: int) -> bool:
    """Give each idle cluster a user that another cluster can spare, and return whether all now serve.

    A station of the idle cluster takes the user that gets the largest fraction of its power from that
    station. `users` is changed in place.
    """
    served = np.bincount(users, minlength=n_clusters)
    if served.all():
        return True
    received = W.sum(axis=0)
    for station in np.flatnonzero(served[stations] == 0):
        links = slice(W.indptr[station], W.indptr[station + 1])
        heard_by = W.indices[links]
        share = np.where(served[users[heard_by]] > 1, W.data[links] / received[heard_by], 0.0)
        if served[stations[station]] == 0 and share.any():
            user = heard_by[np.argmax(share)]
            served[users[user]] -= 1
            users[user] = stations[station]
            served[users[user]] += 1
    return bool(served.all())
