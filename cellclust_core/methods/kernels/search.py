"""The refined method's search in one region: an iterated local search with simulated annealing.

Each trial first disturbs the clustering. It either shifts a few stations into another cluster, or dissolves a
cluster and starts it again elsewhere. It then descends, which means making improving moves until none is
left. A better result is always accepted. A worse one is accepted with a probability that falls as the heat
(the annealing temperature) falls, and is otherwise undone. The best clustering seen is the result.
"""

import math
from collections.abc import Iterator

import numpy as np

from cellclust_core.common.arrays import Ints, below, flag, i64, inner, kernel
from cellclust_core.methods.kernels.moves import (
    SIZE,
    TERM,
    State,
    best_move,
    descend,
    end_trial,
    move,
    move_with_users,
)

_SLICE = 10_000_000
"""The amount of work between two progress reports."""
_TRIAL_WORK = 200
_FIRST_HEAT, _LAST_HEAT = 0.15, 0.01
"""The heat at the start and at the end, as a fraction of the average cluster's term.

A rise in tinf that equals the heat is accepted with probability 1/e.
"""
_RESEEDS = 0.3
"""The fraction of trials that dissolve a cluster. The other trials shift stations."""
_FAR_SHIFTS = 0.1
_MOST_STATIONS = 6
"""The most stations that one trial pushes into a cluster."""
_LEAST_SHARE, _SHARE_SPREAD = 0.3, 0.15
"""The range from which each trial draws its `share`.

A moving station takes along the users that get at least that share of their signal from it.
"""


@inner
def _step(state: State, rng: np.random.Generator, node: int, tries: int) -> int:
    """Return the neighbour with the strongest link among `tries` random ones, or `node` if it has none."""
    this = state.nodes[node]
    other, strongest = node, 0.0
    for _ in range(tries if this.end > this.start else 0):
        link = state.links[this.start + below(rng, i64(this.end - this.start))]
        if link.weight > strongest:
            other, strongest = i64(link.other), link.weight
    return other


@inner
def _station_nearby(state: State, rng: np.random.Generator, station: int) -> int:
    return _step(state, rng, _step(state, rng, station, i64(6)), i64(6))


@inner
def _evict(state: State, cluster: int, guest: int, share: float) -> None:
    """If a cluster is one station over the cap, move out the station that costs least, other than `guest`."""
    counts = state.counts[0]
    if state.clusters[SIZE, cluster] <= counts.cap:
        return
    leaver, destination, least = -1, -1, np.inf
    for station in range(counts.stations):
        if state.nodes[station].label == cluster and station != guest:
            target, change = best_move(state, station, share)
            if change < least:
                leaver, destination, least = station, target, change
    counts.work += counts.stations
    move_with_users(state, leaver, destination, share)


@inner
def _shift(state: State, rng: np.random.Generator, share: float) -> None:
    """Move a few neighbouring stations into one cluster, usually a nearby one."""
    station = below(rng, state.counts[0].stations)
    target = i64(state.nodes[station].label)
    if rng.random() < _FAR_SHIFTS:
        target = below(rng, state.power.shape[1])
    for _ in range(8):
        if target == state.nodes[station].label:
            target = i64(state.nodes[_step(state, rng, station, i64(2))].label)
    for _ in range(1 + below(rng, i64(_MOST_STATIONS))):
        if state.nodes[station].label != target:
            move_with_users(state, station, target, share)
            _evict(state, target, station, share)
        station = _station_nearby(state, rng, station)


@inner
def _reseed(state: State, rng: np.random.Generator, share: float) -> None:
    """Dissolve a random cluster, favouring bad ones, and start it again from a strong link elsewhere."""
    nodes, counts, terms = state.nodes, state.counts[0], state.clusters[TERM]
    victim, seed = below(rng, len(terms)), below(rng, counts.stations)
    for _ in range(below(rng, i64(3))):
        cluster = below(rng, len(terms))
        victim = cluster if terms[cluster] > terms[victim] else victim
    for _ in range(below(rng, i64(3))):
        station = below(rng, counts.stations)
        seed = station if nodes[station].degree > nodes[seed].degree else seed
    if nodes[seed].label == victim:
        return
    move_with_users(state, seed, victim, share)
    _evict(state, victim, seed, share)
    user = _step(state, rng, seed, i64(20))
    if state.power[seed, victim] == 0 and user != seed:
        move(state, user, victim, flag(True))
    for station in range(counts.stations):
        if nodes[station].label == victim and station != seed:
            target, _ = best_move(state, station, share)
            if target >= 0:
                move_with_users(state, station, target, share)
    counts.work += counts.stations
    station = seed
    for _ in range(below(rng, i64(_MOST_STATIONS))):
        station = _station_nearby(state, rng, station)
        if nodes[station].label != victim and state.clusters[SIZE, victim] < counts.cap:
            move_with_users(state, station, victim, share)


@inner
def _total(state: State) -> float:
    total = 0.0
    for value in state.clusters[TERM]:
        total += value
    return total


@kernel
def _trials(
    state: State, rng: np.random.Generator, until: int, budget: int, best: Ints, least: float
) -> float:
    """Run trials until the work count reaches `until`.

    Return the lowest tinf so far, whose labels are in `best`.
    """
    counts = state.counts[0]
    current = _total(state)
    while counts.work < until:
        share = _LEAST_SHARE + _SHARE_SPREAD * rng.random()
        # The queue is not empty at the start, or after an interrupted descent. Then only descend.
        if not counts.waiting:
            if rng.random() < _RESEEDS:
                _reseed(state, rng, share)
            else:
                _shift(state, rng, share)
        counts.work += _TRIAL_WORK
        descend(state, share, counts.work + _SLICE)
        heat = _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** (counts.work / budget)
        total = _total(state)
        keep = total <= current - heat * least / state.power.shape[1] * math.log(1 - rng.random())
        end_trial(state, keep)
        if keep:
            current = total
            if total < least:
                least = total
                for node in range(len(best)):
                    best[node] = state.nodes[node].label
    return least


def search(state: State, rng: np.random.Generator, budget: int, best: Ints) -> Iterator[float]:
    """Run the search, and store the best labels in `best`.

    Yield the fraction of the work that is done after each slice of work.
    """
    counts, least = state.counts[0], float(state.clusters[TERM].sum())
    while counts["work"] < budget:
        least = _trials(state, rng, min(int(counts["work"]) + _SLICE, budget), budget, best, least)
        yield min(counts["work"] / budget, 1.0)
