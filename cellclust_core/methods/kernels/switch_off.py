"""The paper's post-processing: drop each station whose cluster has a lower cut / weight without it."""

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints, kernel
from cellclust_core.common.weights import raw
from cellclust_core.methods.kernels.rounding import coarse
from cellclust_core.scoring.objective import terms_of

_CLEARLY_MORE = 1 + 1e-9


@kernel
def _station_sums(
    starts: Ints, columns: Ints, data: Floats, stations: Ints, users: Ints
) -> tuple[Floats, Floats, Ints]:
    """Each station's power inside its cluster and outside it, and each user's links inside its own."""
    inner, leak = np.zeros(len(stations)), np.zeros(len(stations))
    servers = np.zeros(len(users), np.int64)
    for station in range(len(stations)):
        for link in range(starts[station], starts[station + 1]):
            if users[columns[link]] == stations[station]:
                inner[station] += data[link]
                servers[columns[link]] += 1
            else:
                leak[station] += data[link]
    return inner, leak, servers


@kernel
def _release(heard_by: Ints, cluster: int, users: Ints, servers: Ints) -> bool:
    """Take a station from the users of its cluster, unless one of them has no other."""
    for user in heard_by:
        if users[user] == cluster and servers[user] == 1:
            return False
    for user in heard_by:
        servers[user] -= users[user] == cluster
    return True


def switched_off(W: sparse.csr_array, station_labels: Ints, user_labels: Ints) -> Ints:
    """The station labels with -1 for those switched off. An invalid clustering comes back as it is.

    Dropping a station lowers its cluster's ratio exactly if its own leak / inner power is above that
    ratio, and it raises no other cluster's. Ratios therefore only fall, and the worst stations go first.
    """
    terms = terms_of(W, station_labels, user_labels)
    if len(terms.stranded_users):
        return station_labels
    starts, columns, data = raw(W)
    inner, leak, servers = _station_sums(starts, columns, data, station_labels, user_labels)
    labels = np.where(inner > 0, station_labels, -1)
    harm = np.divide(leak, inner, out=np.zeros_like(leak), where=inner > 0)
    waiting = np.argsort(-coarse(harm), kind="stable")
    while True:
        # Summed afresh in each round: subtracting a strong station would leave only rounding of the rest.
        ratio = terms_of(W, labels, user_labels).ratio
        waiting = waiting[labels[waiting] >= 0]
        harmful = harm[waiting] > ratio[labels[waiting]] * _CLEARLY_MORE
        if not harmful.any():
            return labels
        for station in waiting[harmful]:
            if _release(
                columns[starts[station] : starts[station + 1]], labels[station], user_labels, servers
            ):
                labels[station] = -1
        waiting = waiting[~harmful]
