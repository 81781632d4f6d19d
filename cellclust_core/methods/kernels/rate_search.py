"""Throughput's search: anneal moves and swaps of stations between neighbouring clusters."""

import math
from collections.abc import Iterator

import numpy as np

from cellclust_core.common.arrays import Ints, kernel
from cellclust_core.methods.kernels.inner import Records, i64, inner
from cellclust_core.methods.kernels.rate_state import State, adopt, begin, enlist, gain, sweep, update

_SLICE = 10_000_000
"""Work between two reports of progress."""

COURSE = np.dtype(
    [(name, "i8") for name in ("cap", "pairs", "budget", "proposed", "tried", "kept", "sweeps")]
    + [(name, "f8") for name in ("scale", "price", "gained", "best")],
    align=True,
)
MEMORY = np.dtype([("move", "i8"), ("changes", "i8"), ("gain", "f8")], align=True)
_FIRST_HEAT, _LAST_HEAT = 0.3, 0.03
_SWAPS, _STRIDE, _MARGIN, _SWEEPS, _DRIFT, _PRICE_STEP, _SLACK = 0.3, 1.3, 0.5, 3, 0.15, 300, 1.0


@inner
def _below(rng: np.random.Generator, count: int) -> int:
    return int(rng.random() * count)


@inner
def _nearby(state: State, rng: np.random.Generator, station: int) -> int:
    """The best other cluster of one of the station's users, more often a strong one. -1 for none."""
    first, chance = state.starts[station], rng.random()
    link = state.links[first + int(chance * chance * chance * (state.starts[station + 1] - first))]
    user = state.users[link.user]
    for offer in state.offers[user.first : user.first + user.count]:
        if offer.cluster != state.labels[station]:
            return offer.cluster
    return -1


@inner
def _candidate(state: State, rng: np.random.Generator, side: int, count: int) -> int:
    """Among a side's first `count` members, the place of one that is near the other side, or -1."""
    for _ in range(count):
        place = _below(rng, count)
        state.counts[0].work += 10
        if _nearby(state, rng, state.members[side, place]) == state.sides[1 - side].cluster:
            return place
    return -1


@inner
def _hand_over(state: State, side: int, place: int) -> int:
    """Move a member to the end of the other side. Returns the station."""
    station, giver, taker = state.members[side, place], state.sides[side], state.sides[1 - side]
    giver.size -= 1
    for later in range(place, giver.size):
        state.members[side, later] = state.members[side, later + 1]
    state.members[1 - side, taker.size] = station
    taker.size += 1
    return station


@inner
def _more_pairs(state: State) -> int:
    more = 0
    for side in state.sides:
        before = state.clusters[side.cluster].size
        more += (side.size * (side.size - 1) - before * (before - 1)) // 2
    return more


@inner
def _trial(state: State, course: Records, memory: Records, rng: np.random.Generator, heat: float) -> None:
    counts = state.counts[0]
    course.proposed += 1
    counts.work += 50
    station = _below(rng, len(state.labels))
    source, target = state.labels[station], _nearby(state, rng, station)
    if target < 0:
        return
    enlist(state, i64(0), source)
    enlist(state, i64(1), target)
    place = 0
    while state.members[0, place] != station:
        place += 1
    _hand_over(state, i64(0), place)
    partner = -1
    room = course.pairs - counts.pairs
    if state.sides[1].size > course.cap or _more_pairs(state) > room or rng.random() < _SWAPS:
        place = _candidate(state, rng, i64(1), state.sides[1].size - 1)
        if place < 0:
            return
        partner = _hand_over(state, i64(1), place)
    needed = course.price * course.scale * _more_pairs(state) + heat * course.scale * math.log(
        1 - rng.random()
    )
    n = len(state.labels)
    move = 1 + (station * n + target) * (n + 1) + partner + 1
    if partner > station:
        move = 1 + (partner * n + source) * (n + 1) + station + 1
    known = memory[move % len(memory)]
    changes = state.clusters[source].changes + state.clusters[target].changes
    if (
        known.move == move
        and known.gain + _DRIFT * course.scale * math.sqrt(abs(changes - known.changes)) < needed
    ):
        return
    course.tried += 1
    begin(state)
    update(state, i64(1), station, 1.0)
    if partner >= 0:
        update(state, i64(0), partner, 1.0)
    margin, found = _MARGIN * course.scale, 0.0
    for _ in range(_SWEEPS):
        sweep(state, _STRIDE)
        course.sweeps += 1
        found = gain(state)
        if found + margin < needed:
            break
        margin *= 0.5
    known.move, known.changes, known.gain = move, changes, found
    if found > needed:
        for _ in range(_SWEEPS):
            sweep(state, _STRIDE)
        found = known.gain = gain(state)
        if found > needed:
            adopt(state)
            course.kept += 1
            course.gained += found


@kernel
def _trials(
    state: State, courses: Records, memory: Records, rng: np.random.Generator, until: int, best: Ints
) -> None:
    counts, course = state.counts[0], courses[0]
    size = 1 + 2 * course.pairs / len(best)
    while counts.work < until:
        before, done = counts.work, counts.work / course.budget
        _trial(state, course, memory, rng, _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** done)
        step = _PRICE_STEP * (counts.work - before) / course.budget / size
        if course.pairs - counts.pairs < _SLACK * size * (1 - done):
            course.price = min(course.price + step, 10 / size)
        else:
            course.price = max(course.price - step, 0.0)
        if course.gained > course.best + 1e-9 and done > 0.5:
            course.best = course.gained
            for station in range(len(best)):
                best[station] = state.labels[station]


@kernel
def _settle(state: State) -> None:
    for cluster in range(0, len(state.clusters), 2):
        enlist(state, i64(0), cluster)
        enlist(state, i64(1), (cluster + 1) % len(state.clusters))
        begin(state)
        for turn in range(30):
            sweep(state, 1.3 if turn > 2 else 1.0)
        adopt(state)


def search(
    state: State, cap: int, pairs: int, budget: int, rng: np.random.Generator, best: Ints
) -> Iterator[float]:
    """Leave the best labels found in `best`. Yields the share of the work that is done, after each slice."""
    _settle(state)
    counts, courses = state.counts[0], np.zeros(1, COURSE)
    counts["work"] = 0
    courses["cap"], courses["pairs"], courses["budget"] = cap, pairs, budget
    courses["scale"] = 0.25 * len(state.users) / len(best)
    memory = np.zeros(64 * len(best) + 1, MEMORY)
    while counts["work"] < budget:
        _trials(state, courses, memory, rng, min(int(counts["work"]) + _SLICE, budget), best)
        yield min(counts["work"] / budget, 1.0)
