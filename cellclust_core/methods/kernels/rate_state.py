"""The state of the throughput search, and the effect of changing two clusters on the users' rates.

A link's `share` is its contribution to its user's SINR in its station's cluster. It is m in docs/rates.md. A
user has an "offer" from each cluster that hears it, which is its SINR there, and it joins the best one.

A trial moves stations between two clusters, called its sides. That changes the shares of only those two
clusters, and the old shares are a good starting point, so a few rounds of the rate estimate are enough. The
trial's shares are stored in `tried` until the trial is adopted.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints, Records, inner
from cellclust_core.scoring.clustering import cooperating_pairs

_STRONGEST = 4

LINK = np.dtype([("snr", "f8"), ("share", "f8"), ("tried", "f8"), ("user", "u4")], align=True)
USER = np.dtype(
    [
        ("utility", "f8"),  # The logarithm of the user's rate.
        ("rest", "f8"),  # The user's best SINR outside the two clusters of the trial.
        ("first", "u4"),  # The index of the user's first offer.
        ("count", "u4"),  # The number of the user's offers.
        ("trial", "i8"),  # The last trial that involved the user.
    ],
    align=True,
)
OFFER = np.dtype([("sinr", "f8"), ("cluster", "i8")], align=True)
CLUSTER = np.dtype([(name, "i8") for name in ("size", "head", "changes")], align=True)
"""A cluster's record: `head` is its first station, and `changes` counts the trials that have changed it."""
SIDE = np.dtype([(name, "i8") for name in ("cluster", "size")], align=True)
COUNTS = np.dtype([(name, "i8") for name in ("work", "trial", "touched", "pairs")], align=True)


class State(NamedTuple):
    starts: Ints
    links: Records
    """The links, grouped by station, with each station's strongest first."""
    users: Records
    strongest: Ints
    """The few strongest stations of each user. A user that hears fewer has the last one repeated."""
    offers: Records
    """Each user's SINR in every cluster that hears it, highest first."""
    labels: Ints
    following: Ints
    """The next station in each station's cluster, or -1 for the last one."""
    clusters: Records
    sides: Records
    """The two clusters of the current trial."""
    members: Ints
    """The stations of the trial's clusters, with one row per side."""
    sinr: Floats
    """Each user's SINR in the trial's clusters, with one row per side."""
    touched: Ints
    """The users that the trial's clusters hear."""
    load: Floats
    """A scratch array for one station's links. It is t in docs/rates.md."""
    counts: Records
    """The search's counters.

    Work is counted in links and users visited, so that a result does not depend on the machine.
    """
    antennas: float


@inner
def _utility(sinr: float) -> float:
    return math.log(math.log1p(max(sinr, 1e-300)))


@inner
def enlist(state: State, side: int, cluster: int) -> None:
    """Make a cluster, with its current stations, one side of the trial."""
    state.sides[side].cluster = cluster
    state.sides[side].size = state.clusters[cluster].size
    station = state.clusters[cluster].head
    for place in range(state.clusters[cluster].size):
        state.members[side, place] = station
        station = state.following[station]


@inner
def more_pairs(state: State) -> int:
    """Return the number of station pairs that the trial adds, which may be negative."""
    more = 0
    for side in state.sides:
        before = state.clusters[side.cluster].size
        more += (side.size * (side.size - 1) - before * (before - 1)) // 2
    return more


@inner
def begin(state: State) -> None:
    """Start estimating the trial from the current shares of the two sides' stations."""
    counts, one, other = state.counts[0], state.sides[0].cluster, state.sides[1].cluster
    counts.trial += 1
    trial, found = counts.trial, 0
    for user in state.touched[: counts.touched]:
        state.sinr[0, user] = state.sinr[1, user] = 0.0
    for side in range(2):
        sinr = state.sinr[side]
        for station in state.members[side, : state.sides[side].size]:
            for place in range(state.starts[station], state.starts[station + 1]):
                link = state.links[place]
                link.tried = link.share
                sinr[link.user] += link.share
                state.touched[found] = link.user
                found += state.users[link.user].trial != trial
                state.users[link.user].trial = trial
            counts.work += state.starts[station + 1] - state.starts[station]
    counts.touched = found
    for user in state.touched[:found]:
        this = state.users[user]
        this.rest = 0.0
        for offer in state.offers[this.first : this.first + this.count]:
            if offer.cluster != one and offer.cluster != other:
                this.rest = offer.sinr
                break
    counts.work += 2 * found


@inner
def update(state: State, side: int, station: int, stride: float) -> None:
    """Update the shares of a station's links by one step of the rate estimate.

    A `stride` above 1 overshoots, so that the estimate converges sooner.
    """
    links, sinr = state.links[state.starts[station] : state.starts[station + 1]], state.sinr[side]
    own, total = 1 / state.antennas, 1.0
    for place in range(len(links)):
        link = links[place]
        load = link.snr / (1 + max(sinr[link.user] - own * link.tried, 0.0))
        state.load[place] = load
        total += load
    for place in range(len(links)):
        link = links[place]
        share = state.antennas * link.snr / max(total - state.load[place], 1.0)
        share = max(link.tried + stride * (share - link.tried), 0.5 * share)
        sinr[link.user] += share - link.tried
        link.tried = share
    state.counts[0].work += 2 * len(links) + 10


@inner
def sweep(state: State, stride: float) -> None:
    for side in range(2):
        for station in state.members[side, : state.sides[side].size]:
            update(state, side, station, stride)


@inner
def gain(state: State) -> float:
    """Return the trial's gain in the sum of the logarithms of the rates. Each user joins its best cluster."""
    total = 0.0
    for user in state.touched[: state.counts[0].touched]:
        this = state.users[user]
        best = max(this.rest, state.sinr[0, user], state.sinr[1, user])
        if not this.count or best != state.offers[this.first].sinr:
            total += _utility(best) - this.utility
            state.counts[0].work += 10
    return total


@inner
def adopt(state: State) -> None:
    """Accept the trial, making its clusters and shares the current state."""
    counts = state.counts[0]
    counts.pairs += more_pairs(state)
    for side in range(2):
        size, cluster = state.sides[side].size, state.clusters[state.sides[side].cluster]
        cluster.size, cluster.head = size, -1
        cluster.changes += 1
        for user in state.touched[: counts.touched]:
            state.sinr[side, user] = 0.0
        for station in state.members[side, :size]:
            state.labels[station] = state.sides[side].cluster
            state.following[station], cluster.head = cluster.head, station
            for link in state.links[state.starts[station] : state.starts[station + 1]]:
                link.share = link.tried
                state.sinr[side, link.user] += link.share
    _update_offers(state)


@inner
def _update_offers(state: State) -> None:
    counts, one, other = state.counts[0], state.sides[0].cluster, state.sides[1].cluster
    for user in state.touched[: counts.touched]:
        this = state.users[user]
        offers, count = state.offers[this.first :], 0
        before = offers[0].sinr
        for place in range(this.count):
            offers[count] = offers[place]
            count += offers[place].cluster != one and offers[place].cluster != other
        for side in range(2):
            if state.sinr[side, user] > 0:
                place = count
                while place and offers[place - 1].sinr < state.sinr[side, user]:
                    offers[place] = offers[place - 1]
                    place -= 1
                offers[place].sinr, offers[place].cluster = state.sinr[side, user], state.sides[side].cluster
                count += 1
        this.count = count
        if offers[0].sinr != before:
            this.utility = _utility(offers[0].sinr)
        counts.work += 10 + count


def state_of(snr: sparse.csr_array, labels: Ints, n_clusters: int, cap: int, antennas: int) -> State:
    """Build a search state with these labels, and with no shares or offers yet."""
    n_stations, n_users = snr.shape
    degree = np.diff(snr.indptr)
    owner, falling = np.repeat(np.arange(n_stations), degree), np.argsort(-snr.data, kind="stable")
    order = falling[np.argsort(owner[falling], kind="stable")]
    links, users = np.zeros(snr.nnz, LINK), np.zeros(n_users, USER)
    links["snr"], links["user"] = snr.data[order], snr.indices[order]
    heard = np.bincount(snr.indices, minlength=n_users)
    by_user = owner[falling[np.argsort(snr.indices[falling], kind="stable")]]
    ranks = np.minimum(np.arange(_STRONGEST), heard[:, None] - 1)
    room = np.minimum(heard, n_clusters)
    users["first"] = np.cumsum(room) - room
    clusters, counts = np.zeros(n_clusters, CLUSTER), np.zeros(1, COUNTS)
    sizes = clusters["size"] = np.bincount(labels, minlength=n_clusters)
    counts["pairs"] = cooperating_pairs(sizes)
    by_cluster, following = np.argsort(labels, kind="stable"), np.full(n_stations, -1)
    following[by_cluster[:-1]] = by_cluster[1:]
    clusters["head"][sizes > 0] = by_cluster[(np.cumsum(sizes) - sizes)[sizes > 0]]
    return State(
        starts=snr.indptr.astype(np.uint32),
        links=links,
        users=users,
        strongest=by_user[(np.cumsum(heard) - heard)[:, None] + ranks],
        offers=np.zeros(room.sum(), OFFER),
        labels=labels.astype(np.int64),
        following=following,
        clusters=clusters,
        sides=np.zeros(2, SIDE),
        members=np.zeros((2, 2 * cap), np.int64),
        sinr=np.zeros((2, n_users)),
        touched=np.zeros(n_users + 1, np.uint32),
        load=np.zeros(degree.max()),
        counts=counts,
        antennas=float(antennas),
    )
