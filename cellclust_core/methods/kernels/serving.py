"""Make every cluster serve a user, which is where refined clustering starts."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_bipartite_matching

from cellclust_core.common.arrays import Ints
from cellclust_core.common.errors import InputError
from cellclust_core.methods.kernels.assignment import assign_users


def _matching(W: sparse.csr_array) -> tuple[Ints, Ints]:
    """As many links as can be had without two sharing a station or a user."""
    partner = maximum_bipartite_matching(W, perm_type="column")
    return np.flatnonzero(partner >= 0), partner[partner >= 0]


def most_serving(W: sparse.csr_array) -> int:
    """How many clusters can serve at once: each needs a link of its own, and one is enough."""
    return len(_matching(W)[0])


def all_serving(W: sparse.csr_array, station_labels: Ints, user_labels: Ints) -> tuple[Ints, Ints]:
    """A valid clustering with clusters of the same sizes, none of them idle. Unchanged if none is."""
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
    # One matched link anchors each cluster. A cluster with none trades a station for a spare one.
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
    """Give each idle cluster, in place, the user that hears it best and that another cluster can spare."""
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
