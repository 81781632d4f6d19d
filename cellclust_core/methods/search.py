"""Refined's search in one region: disturb the clustering, descend, and keep or undo the result."""

import math
from collections.abc import Iterator

import numpy as np

from cellclust_core.arrays import Floats, Ints, kernel
from cellclust_core.methods.moves import (
    SIZE,
    TERM,
    State,
    best_move,
    descend,
    end_trial,
    move,
    move_with_users,
    wake,
)

_SLICE = 10_000_000
"""Work between two reports of progress."""
P = np.array([0.05, 0.002, 0.3, 0.3, 0.7, 6, 3, 0.1, 0, 0, 0, 0.0])


@kernel
def _below(rng: np.random.Generator, count: int) -> int:
    return int(rng.random() * count)


@kernel
def _step(state: State, rng: np.random.Generator, node: int, tries: int) -> int:
    """A random neighbour: the strongest of a few."""
    this = state.nodes[node]
    other, strongest = node, 0.0
    for _ in range(tries if this.end > this.start else 0):
        link = state.links[this.start + _below(rng, np.int64(this.end - this.start))]
        if link.weight > strongest:
            other, strongest = np.int64(link.other), link.weight
    return other


@kernel
def _evict(state: State, cluster: int, guest: int, share: float) -> None:
    """Bring a cluster that is one over the cap back under it, by the cheapest move of another station."""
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


@kernel
def _shift(state: State, rng: np.random.Generator, share: float, P: Floats) -> None:
    """Push a few neighbouring stations into a cluster, usually one nearby."""
    station = _below(rng, state.counts[0].stations)
    target = np.int64(state.nodes[station].label)
    if rng.random() < P[7]:
        target = _below(rng, state.power.shape[1])
    for _ in range(8):
        if target == state.nodes[station].label:
            target = np.int64(state.nodes[_step(state, rng, station, np.int64(2))].label)
    for _ in range(1 + _below(rng, np.int64(P[5]))):
        if state.nodes[station].label != target:
            move_with_users(state, station, target, share)
            _evict(state, target, station, share)
        station = _step(state, rng, _step(state, rng, station, np.int64(6)), np.int64(6))


@kernel
def _reseed(state: State, rng: np.random.Generator, share: float, P: Floats) -> None:
    """Dissolve a cluster, more often a bad one, and start it again from a strong link elsewhere."""
    nodes, counts, terms = state.nodes, state.counts[0], state.clusters[TERM]
    victim, seed = _below(rng, len(terms)), _below(rng, counts.stations)
    for _ in range(_below(rng, np.int64(P[6]))):
        cluster = _below(rng, len(terms))
        victim = cluster if terms[cluster] > terms[victim] else victim
    for _ in range(_below(rng, np.int64(P[6]))):
        station = _below(rng, counts.stations)
        seed = station if nodes[station].degree > nodes[seed].degree else seed
    if nodes[seed].label == victim:
        return
    move_with_users(state, seed, victim, share)
    _evict(state, victim, seed, share)
    user = _step(state, rng, seed, np.int64(20))
    if state.power[seed, victim] == 0 and user != seed:
        move(state, user, victim, np.bool_(True))
    for station in range(counts.stations):
        if nodes[station].label == victim and station != seed:
            target, _ = best_move(state, station, share)
            if target >= 0:
                move_with_users(state, station, target, share)
    counts.work += counts.stations
    station = seed
    for _ in range(_below(rng, np.int64(P[5]))):
        station = _step(state, rng, _step(state, rng, station, np.int64(6)), np.int64(6))
        if nodes[station].label != victim and state.clusters[SIZE, victim] < counts.cap:
            move_with_users(state, station, victim, share)


@kernel
def _total(state: State) -> float:
    total = 0.0
    for value in state.clusters[TERM]:
        total += value
    return total


@kernel
def _wake_all(state: State) -> None:
    for node in range(len(state.nodes)):
        wake(state, node)


@kernel
def _trials(
    state: State, rng: np.random.Generator, until: int, budget: int, best: Ints, least: float, P: Floats
) -> float:
    """Run trials until the work count is `until`. Returns the least tinf so far, whose labels are `best`."""
    counts = state.counts[0]
    current = _total(state)
    while counts.work < until:
        share = P[3] + (1 - P[3]) * rng.random() * P[4]
        if rng.random() < P[2]:
            _reseed(state, rng, share, P)
        else:
            _shift(state, rng, share, P)
        counts.work += 200
        descend(state, share, counts.work + _SLICE)
        heat = P[0] * (P[1] / P[0]) ** (counts.work / budget) * least / state.power.shape[1]
        total = _total(state)
        keep = total <= current - heat * math.log(1 - rng.random())
        end_trial(state, keep)
        if keep:
            current = total
            if total < least:
                least = total
                for node in range(len(best)):
                    best[node] = state.nodes[node].label
    return least


def search(state: State, rng: np.random.Generator, budget: int, best: Ints) -> Iterator[float]:
    """Leave the best labels found in `best`. Yields the share of the work that is done, after each slice."""
    counts = state.counts[0]
    _wake_all(state)
    while counts["waiting"]:
        descend(state, 0.5, int(counts["work"]) + _SLICE)
        yield min(counts["work"] / budget, 1.0)
    end_trial(state, True)
    best[:], least = state.nodes["label"], _total(state)
    while counts["work"] < budget:
        least = _trials(state, rng, min(int(counts["work"]) + _SLICE, budget), budget, best, least, P)
        yield min(counts["work"] / budget, 1.0)
