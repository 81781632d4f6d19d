"""Algorithm 2 of the paper: each user joins the cluster from which it receives most power."""

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints, kernel
from cellclust_core.common.weights import raw

# Sums that differ only by rounding count as a tie, so that the unit of W cannot change a label.
CLEARLY_MORE = 1 + 1e-12


@kernel
def _strongest(starts: Ints, columns: Ints, data: Floats, labels: Ints, order: Ints, state: Floats) -> None:
    # Each user's row of `state` has four values, which fit in one cache line: the cluster being summed, its
    # power, the best cluster so far, and its power. Clusters count from 1 here, so that 0 means none.
    for station in order:
        cluster = labels[station] + 1.0
        if cluster == 0:
            continue
        for link in range(starts[station], starts[station + 1]):
            user = columns[link]
            power = data[link] + state[user, 1] * (state[user, 0] == cluster)
            state[user, 0] = cluster
            state[user, 1] = power
            if power > state[user, 3] * CLEARLY_MORE or state[user, 2] == cluster:
                state[user, 2] = cluster
                state[user, 3] = power


def assign_users(W: sparse.csr_array, station_labels: Ints) -> Ints:
    """Return each user's strongest cluster, or -1 if it hears none.

    Ties go to the lowest label. W must already be validated.
    """
    state = np.zeros((W.shape[1], 4))
    _strongest(*raw(W), station_labels, np.argsort(station_labels, kind="stable"), state)
    return state[:, 2].astype(np.int64) - 1


def renumbered(station_labels: Ints, user_labels: Ints) -> tuple[Ints, Ints]:
    """Renumber the labels in order of first appearance, stations before users. No label may be -1."""
    _, first, dense = np.unique(
        np.concatenate([station_labels, user_labels]), return_index=True, return_inverse=True
    )
    labels = np.argsort(np.argsort(first))[dense]
    return labels[: len(station_labels)], labels[len(station_labels) :]
