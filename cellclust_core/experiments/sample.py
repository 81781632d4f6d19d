"""Carry out runs of a sweep. This is what a worker does."""

import math
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

from scipy import sparse
from threadpoolctl import threadpool_limits

from cellclust_core.common.errors import InputError
from cellclust_core.experiments.plan import Run, Setup, Sweep
from cellclust_core.methods import solver
from cellclust_core.model.layouts import random_network
from cellclust_core.scoring.clustering import Clustering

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


Measured = list[tuple[Run, Outcome]]


def _outcome(result: Clustering | InputError, timed: bool) -> Outcome:
    if isinstance(result, InputError):
        return Outcome("refused", reason=str(result))
    figures = result.serving, result.largest, result.seconds if timed else math.nan
    if result.tinf is None:
        return Outcome("invalid", math.nan, *figures, result.reason or "")
    return Outcome("valid", result.tinf, *figures)


def _problem(setup: Setup, seed: int) -> tuple[sparse.csr_array, dict[str, Any]]:
    """W, and the keywords of `solve`."""
    stations, users = random_network(
        setup.stations, setup.users, layout=setup.layout, seed=seed, side=setup.side
    )
    return setup.model(seed).matrix(stations, users), {
        "seed": seed,
        "restarts": setup.restarts,
        "effort": setup.effort,
        "max_stations": setup.max_stations or None,
        "switch_off": setup.switch_off,
        "station_xy": stations,
    }


def _solved(W: sparse.csr_array, n_clusters: int, method: str, keywords: dict[str, Any]) -> Clustering:
    """Timed without its waits for the processor, which on a busy machine fall mostly on the slower method."""
    start = time.thread_time()
    result = solver.solve(W, n_clusters, method, **keywords)
    # Windows counts a thread's time in steps of 16 ms.
    busy = math.inf if sys.platform == "win32" else time.thread_time() - start
    return replace(result, seconds=min(result.seconds, busy))


def _results(sweep: Sweep, runs: list[Run]) -> Iterator[Clustering | InputError]:
    """For runs that differ only in their value."""
    panel, seed, method, _ = runs[0]
    if sweep.variable(panel) == "clusters":
        W, keywords = _problem(sweep.setup, seed)
        try:
            yield from solver.sweep(W, [int(run.value) for run in runs], method, **keywords)
        except InputError as error:
            # Only the shared work raises, before the first result.
            yield from [error] * len(runs)
        return
    for run in runs:
        setup = sweep.at(panel, run.value)
        W, keywords = _problem(setup, seed)
        try:
            result = _solved(W, setup.clusters, method, keywords)
            if panel == "timing" and result.seconds < _BRIEF_S:
                result = _solved(W, setup.clusters, method, keywords)
        except InputError as error:
            yield error
        else:
            yield result


def measure(sweep: Sweep, runs: Sequence[Run], seconds: float = math.inf) -> Measured:
    """`runs` in their order, on one thread. No run but the first starts once `seconds` have passed."""
    deadline = time.monotonic() + seconds
    done: Measured = []
    with threadpool_limits(1):
        for _, group in groupby(runs, lambda run: run[:3]):
            alike = list(group)
            for run, result in zip(alike, _results(sweep, alike), strict=True):
                done.append((run, _outcome(result, timed=run.panel == "timing")))
                if time.monotonic() > deadline:
                    return done
    return done
