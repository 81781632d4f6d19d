"""The throughput search: simulated annealing on the sum of the logarithms of the users' rates.

Each trial moves stations between two clusters (`rate_moves.py`) and estimates the gain (`rate_state.py`). A
loss is sometimes accepted, less often as the heat (the annealing temperature) falls. The gains of recent
moves are cached, so that a move that is known to be bad is not estimated again.

The number of station pairs is limited, but refusing every move that exceeds the limit would freeze the
clusters' sizes. Instead, each pair has a penalty, like a Lagrange multiplier, which rises while there are too
many pairs and falls otherwise. Pairs above the limit also incur a fine, which grows as the search cools. Only
a clustering within the limit can become the best one.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cellclust_core.common.arrays import Ints, Records, i64, inner, kernel
from cellclust_core.methods.kernels.rate_moves import fingerprint, propose
from cellclust_core.methods.kernels.rate_state import (
    State,
    adopt,
    begin,
    enlist,
    gain,
    more_pairs,
    sweep,
    update,
)

_SLICE = 10_000_000
"""The amount of work between two progress reports."""
_STRIDE = 1.3
_ROUNDS_TO_JUDGE, _ROUNDS_TO_KEEP, _ROUNDS_TO_START = 3, 3, 20
_CLEARLY_MORE = 1e-9

# The next two constants are in units of `Course.scale`.
_DOUBT = 0.8
"""How far a trial's gain may fall short after one round before it is abandoned. This halves in each round."""
_DRIFT = 0.4
"""How much one change to a move's clusters may add to the cached gain of that move."""

# The penalties and fines are in units of `Course.scale` divided by the typical cluster size.
_FIRST_PENALTY, _PENALTY_SPEED = 2.0, 20.0
_FIRST_FINE, _LAST_FINE = 0.03, 10.0

_TALLY = np.dtype([(name, "f8") for name in ("penalty", "gained", "best")], align=True)
_MEMORY = np.dtype([("move", "i8"), ("changes", "i8"), ("gain", "f8")], align=True)
# The size of the cache per station, and its limit in total.
_MOVES_REMEMBERED, _MOST_REMEMBERED = 256, 2_000_000


class Course(NamedTuple):
    cap: int
    pairs: int
    """`cap` is the most stations in a cluster, and `pairs` is the most station pairs in total."""
    work: int
    scale: float
    """The typical change in the objective from moving one station."""
    first_heat: float
    last_heat: float
    """The heat at the start and at the end, in units of `scale`.

    A loss that equals the heat is accepted with probability 1/e.
    """
    strict: bool
    """Whether the limit on pairs must be met at all times, and not only by the result."""


@inner
def _judge(state: State, needed: float, doubt: float) -> float:
    """Estimate the trial's gain: roughly if it is well below `needed`, and accurately otherwise."""
    begin(state)
    for side in range(2):
        for station in state.members[side, : state.sides[side].size]:
            if state.labels[station] != state.sides[side].cluster:
                update(state, side, station, 1.0)
    for _ in range(_ROUNDS_TO_JUDGE):
        sweep(state, _STRIDE)
        found = gain(state)
        if found + doubt < needed:
            return found
        doubt /= 2
    for _ in range(_ROUNDS_TO_KEEP):
        sweep(state, _STRIDE)
    return gain(state)


@inner
def _attempt(state: State, memory: Records, needed: float, scale: float) -> float:
    """Accept the trial if it gains more than `needed`. Return the gain, or 0 if the trial is rejected."""
    move = fingerprint(state)
    known = memory[move % len(memory)]
    changes = state.clusters[state.sides[0].cluster].changes + state.clusters[state.sides[1].cluster].changes
    if known.move == move and known.gain + _DRIFT * scale * math.sqrt(abs(changes - known.changes)) <= needed:
        return 0.0
    known.move, known.changes, known.gain = move, changes, _judge(state, needed, _DOUBT * scale)
    if not known.gain > needed:
        return 0.0
    adopt(state)
    return known.gain


@kernel
def _trials(
    state: State,
    course: Course,
    tallies: Records,
    memory: Records,
    rng: np.random.Generator,
    until: int,
    best: Ints,
) -> None:
    """Run trials until the work count reaches `until`."""
    counts, tally = state.counts[0], tallies[0]
    size = 1 + 2 * course.pairs / len(best)
    while counts.work < until:
        before, done = counts.work, counts.work / course.work
        if propose(state, rng, course.cap):
            more, excess = more_pairs(state), counts.pairs - course.pairs
            if not course.strict or excess + more <= 0:
                heat = course.first_heat * (course.last_heat / course.first_heat) ** done
                fine = _FIRST_FINE * (_LAST_FINE / _FIRST_FINE) ** done
                cost = (tally.penalty * more + fine * (max(excess + more, 0) - max(excess, 0))) / size
                needed = course.scale * (cost + heat * math.log(1 - rng.random()))
                tally.gained += _attempt(state, memory, needed, course.scale)
        step = _PENALTY_SPEED * (counts.work - before) / course.work
        if counts.pairs > course.pairs:
            tally.penalty += step
            continue
        tally.penalty = max(tally.penalty - step, 0.0)
        if tally.gained > tally.best + _CLEARLY_MORE:
            tally.best = tally.gained
            for station in range(len(best)):
                best[station] = state.labels[station]


@kernel
def _start(state: State, cluster: int) -> None:
    """Compute the initial shares of `cluster` and the next cluster, and their offers to their users."""
    enlist(state, i64(0), cluster)
    enlist(state, i64(1), (cluster + 1) % len(state.clusters))
    begin(state)
    for turn in range(_ROUNDS_TO_START):
        sweep(state, _STRIDE if turn > 2 else 1.0)
    adopt(state)


def search(state: State, course: Course, rng: np.random.Generator, best: Ints) -> Iterator[float]:
    """Run the search, and store the best labels in `best`.

    Yield the fraction of the work that is done after each slice of work.
    """
    for cluster in range(0, len(state.clusters), 2):
        _start(state, cluster)
        yield 0.0
    counts, tallies = state.counts[0], np.zeros(1, _TALLY)
    counts["work"], tallies["penalty"] = 0, _FIRST_PENALTY
    memory = np.zeros(min(_MOVES_REMEMBERED * len(best), _MOST_REMEMBERED) + 1, _MEMORY)
    while counts["work"] < course.work:
        _trials(state, course, tallies, memory, rng, min(int(counts["work"]) + _SLICE, course.work), best)
        yield min(counts["work"] / course.work, 1.0)
