"""The moves that the throughput search proposes: groups of stations that move between two clusters.

Stations that share users gain from staying together, so moving a group often helps where moving any one of
its members would not.
"""

import numpy as np

from cellclust_core.common.arrays import below, i64, inner
from cellclust_core.methods.kernels.rate_state import State, enlist

_ONE_MORE = 0.5
"""The probability that a group grows by one more station."""
_SWAPS = 0.2
"""The fraction of proposals that also move a group the other way, when the cap does not require it."""
_SPLITS = 0.05
"""The fraction of proposals that try to move the group into an empty cluster."""
_PROPOSAL_WORK, _STEP_WORK = 50, 10


@inner
def _strong_user(state: State, rng: np.random.Generator, station: int) -> int:
    """Return one of the station's users at random, favouring those with strong links."""
    first, chance = state.starts[station], rng.random()
    state.counts[0].work += _STEP_WORK
    return i64(state.links[first + int(chance * chance * chance * (state.starts[station + 1] - first))].user)


@inner
def _cluster_nearby(state: State, rng: np.random.Generator, station: int) -> int:
    """Return the best cluster, other than the station's own, of one of its users, or -1 if there is none."""
    user = state.users[_strong_user(state, rng, station)]
    for offer in state.offers[user.first : user.first + user.count]:
        if offer.cluster != state.labels[station]:
            return offer.cluster
    return -1


@inner
def _hand_over(state: State, side: int, station: int) -> bool:
    """Move a station to the other side of the trial, and return whether it moved.

    It moves only if it began on `side` and is still there.
    """
    giver, taker = state.sides[side], state.sides[1 - side]
    if state.labels[station] == giver.cluster:
        for place in range(giver.size):
            if state.members[side, place] == station:
                giver.size -= 1
                state.members[side, place] = state.members[side, giver.size]
                state.members[1 - side, taker.size] = station
                taker.size += 1
                return True
    return False


@inner
def _hand_over_group(state: State, rng: np.random.Generator, side: int, station: int, most: int) -> int:
    """Move a station and others that share its users, up to `most` in total. Return how many moved."""
    moved = i64(_hand_over(state, side, station))
    for _ in range(4 * (most - 1)):
        mate = state.strongest[_strong_user(state, rng, station), below(rng, state.strongest.shape[1])]
        if _hand_over(state, side, mate):
            moved += 1
            if moved == most:
                break
            if rng.random() < 0.5:
                station = mate
    return moved


@inner
def propose(state: State, rng: np.random.Generator, cap: int) -> bool:
    """Set up a trial that moves stations between two clusters, leaving at most `cap` in each.

    Return False if no usable move was found.
    """
    state.counts[0].work += _PROPOSAL_WORK
    station, count = below(rng, len(state.labels)), 1
    source, target = state.labels[station], _cluster_nearby(state, rng, station)
    while rng.random() < _ONE_MORE:
        count += 1
    if rng.random() < _SPLITS:
        target, count = below(rng, len(state.clusters)), count + below(rng, i64(4))
        if state.clusters[target].size:
            return False
    if target < 0:
        return False
    enlist(state, i64(0), source)
    enlist(state, i64(1), target)
    count = _hand_over_group(state, rng, i64(0), station, count)
    size, over = state.clusters[target].size, state.sides[1].size - cap
    if over <= 0 and rng.random() >= _SWAPS:
        return True
    for _ in range(size):
        partner = state.members[1, below(rng, size)]
        if _cluster_nearby(state, rng, partner) == source:
            _hand_over_group(state, rng, i64(1), partner, max(over, 1 + below(rng, count)))
            return max(state.sides[0].size, state.sides[1].size) <= cap
    return False


@inner
def fingerprint(state: State) -> int:
    """Return a hash of which stations move to which cluster in the trial, independent of their order."""
    total = 0
    for side in range(2):
        cluster = state.sides[side].cluster
        for station in state.members[side, : state.sides[side].size]:
            if state.labels[station] != cluster:
                key = (station * 1_000_003 + cluster + 1) * 48_271 % 2_147_483_647
                total += key * key % 1_000_000_000_039
    return total
