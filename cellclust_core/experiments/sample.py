"""Carry out runs of a sweep. This is what a worker does."""

import math
import sys
import time
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

from cellclust_core.common.errors import InputError
from cellclust_core.experiments.plan import Run, Setup, Sweep
from cellclust_core.methods import solver
from cellclust_core.model.layouts import random_network
from cellclust_core.scoring.clustering import Clustering
from cellclust_core.scoring.rates import rate_figures, rates

STATUSES = ("valid", "invalid", "refused")
"""A run is refused if it could not be made at all: M above the stations that are heard, say."""
_BRIEF_S = 0.01
"""A run this short is timed again: its first time shows what the processor ran just before."""


class Outcome(NamedTuple):
    """What a run gave. NaN stands for a figure that it does not have."""

    status: str
    tinf: float = math.nan
    serving: float = math.nan
    largest: float = math.nan
    seconds: float = math.nan
    reason: str = ""
    pairs: float = math.nan
    mean_mbps: float = math.nan
    median_mbps: float = math.nan
    edge_mbps: float = math.nan


FIGURES = tuple(name for name in Outcome._fields if name not in ("status", "reason"))
Measured = list[tuple[Run, Outcome]]


class _Problem:
    """One seed's network, and how to solve and score it."""

    def __init__(self, setup: Setup, seed: int) -> None:
        stations, users = random_network(
            setup.stations, setup.users, layout=setup.layout, seed=seed, side=setup.side
        )
        model = setup.model(seed)
        self.setup, self.W, self.noise = setup, model.matrix(stations, users), model.noise
        self.keywords: dict[str, Any] = {
            "seed": seed,
            "restarts": setup.restarts,
            "effort": setup.effort,
            "max_stations": setup.max_stations or None,
            "switch_off": setup.switch_off,
            "station_xy": stations,
            "noise": self.noise,
            "antennas": setup.antennas,
        }

    def solve(self, method: str) -> Clustering:
        return solver.solve(self.W, self.setup.clusters, method, **self.keywords)

    def outcome(self, result: Clustering | InputError, timed: bool = False) -> Outcome:
        if isinstance(result, InputError):
            return Outcome("refused", reason=str(result))
        figures = result.serving, result.largest, _seconds(result) if timed else math.nan
        if result.tinf is None:
            return Outcome("invalid", math.nan, *figures, result.reason or "", result.pairs)
        each = rates(self.W, result.station_labels, result.user_labels, self.noise, self.setup.antennas)
        mbps = rate_figures(each * self.setup.bandwidth_mhz)
        return Outcome("valid", result.tinf, *figures, "", result.pairs, **mbps)


def _seconds(result: Clustering) -> float:
    """Without the waits for the processor, which on a busy machine fall mostly on the slower method."""
    # Windows counts a thread's time in steps of 16 ms.
    return result.seconds if sys.platform == "win32" else result.processor_seconds


def _outcomes(sweep: Sweep, runs: list[Run]) -> Iterator[Outcome]:
    """For runs that differ only in their value."""
    panel, seed, method, _ = runs[0]
    if sweep.variable(panel) == "clusters":
        problem, counts = _Problem(sweep.setup, seed), [int(run.value) for run in runs]
        done = 0
        try:
            for result in solver.sweep(problem.W, counts, method, **problem.keywords):
                yield problem.outcome(result)
                done += 1
        except InputError as error:
            yield from [problem.outcome(error)] * (len(runs) - done)
        return
    for run in runs:
        problem, timed = _Problem(sweep.at(panel, run.value), seed), panel == "timing"
        try:
            result = problem.solve(method)
            if timed and _seconds(result) < _BRIEF_S:
                result = problem.solve(method)
            yield problem.outcome(result, timed)
        except InputError as error:
            yield problem.outcome(error)


def measure(sweep: Sweep, runs: Sequence[Run], seconds: float = math.inf) -> Measured:
    """`runs` in their order, on one thread. No run but the first starts once `seconds` have passed."""
    deadline = time.monotonic() + seconds
    done: Measured = []
    with threadpool_limits(1):
        for _, group in groupby(runs, lambda run: run[:3]):
            alike = list(group)
            for run, outcome in zip(alike, _outcomes(sweep, alike), strict=True):
                done.append((run, outcome))
                if time.monotonic() > deadline:
                    return done
    return done
