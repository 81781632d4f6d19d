"""The paper's post-processing: switch off each station whose cluster has a lower cut / weight without it."""

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints, kernel
from cellclust_core.common.weights import coarse, raw
from cellclust_core.scoring.objective import terms_of

_CLEARLY_MORE = 1 + 1e-9


@kernel
def _station_sums(
    starts: Ints, columns: Ints, data: Floats, stations: Ints, users: Ints
) -> tuple[Floats, Floats, Ints]:
    """Return each station's power inside and outside its cluster, and each user's in-cluster link count."""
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
    """Remove a station from its users' link counts, and return True.

    If it is the only station that serves one of them, change nothing and return False.
    """
    for user in heard_by:
        if users[user] == cluster and servers[user] == 1:
            return False
    for user in heard_by:
        servers[user] -= users[user] == cluster
    return True


def switched_off(W: sparse.csr_array, station_labels: Ints, user_labels: Ints) -> Ints:
    """Return the station labels, with -1 for the stations to switch off.

    Removing a station lowers its cluster's ratio exactly if its own leak / inner power is above that ratio,
    and it never raises another cluster's ratio. So ratios only fall, and the worst stations are removed
    first. The labels of an invalid clustering are returned unchanged.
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
        # Sum again in each round. Subtracting a strong station could leave only rounding error for the rest.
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
