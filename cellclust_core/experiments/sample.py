"""Perform and measure the runs of a sweep. Workers run this code."""

import math
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import nullcontext, redirect_stdout
from itertools import groupby
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from cellclust_core.common.errors import InputError
from cellclust_core.evaluation.evaluate import evaluate, evaluate_each
from cellclust_core.evaluation.result import Result
from cellclust_core.experiments.plan import Run, Sweep
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

STATUSES = ("valid", "invalid", "refused")
"""A run's possible outcomes. "refused" means that it could not run, as when M exceeds the stations heard."""
_BRIEF_S = 0.01
"""A run shorter than this is timed again, because its first time depends on what ran just before it."""


class Record(NamedTuple):
    """The outcome of one run. A missing figure is NaN."""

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


FIGURES = tuple(name for name in Record._fields if name not in ("status", "reason"))
Measured = list[tuple[Run, Record]]


def _record(result: Result | InputError, timed: bool = False) -> Record:
    if isinstance(result, InputError):
        return Record("refused", reason=str(result))
    figures = result.serving, result.largest, result.processor_seconds if timed else math.nan
    if result.tinf is None:
        return Record("invalid", math.nan, *figures, result.reason or "", result.pairs)
    return Record("valid", result.tinf, *figures, "", result.pairs, **result.rates)


def _scenario(settings: Settings, seed: int) -> Scenario:
    scenario = Scenario.generated(settings.replace(seed=seed))
    scenario.signal()  # A network with too many links ends the sweep: no other seed would do better.
    return scenario


def _records(sweep: Sweep, runs: list[Run]) -> Iterator[Record]:
    """Yield a record for each of `runs`, which must differ only in their value."""
    panel, seed, name, _ = runs[0]
    method = sweep.files.get(name) or name
    if sweep.variable(panel) == "clusters":
        scenario, done = _scenario(sweep.setup, seed), 0
        try:
            for found in evaluate_each(scenario, method, [int(run.value) for run in runs]):
                yield _record(found)
                done += 1
        except InputError as error:
            yield from [_record(error)] * (len(runs) - done)
        return
    for run in runs:
        scenario, timed = _scenario(sweep.at(panel, run.value), seed), panel == "timing"
        try:
            result = evaluate(scenario, method)
            if timed and result.processor_seconds < _BRIEF_S:
                result = evaluate(scenario, method)
            yield _record(result, timed)
        except InputError as error:
            yield _record(error)


def measure(sweep: Sweep, runs: Sequence[Run], seconds: float = math.inf) -> Measured:
    """Perform `runs` in order on one thread, and return each finished run with its record.

    The first run is always made. No later one starts once `seconds` have passed.
    """
    deadline = time.monotonic() + seconds
    done: Measured = []
    # A custom method's output must not get into a command's JSON.
    with threadpool_limits(1), redirect_stdout(sys.stderr) if sweep.custom else nullcontext():
        for _, group in groupby(runs, lambda run: run[:3]):
            alike = list(group)
            for run, outcome in zip(alike, _records(sweep, alike), strict=True):
                done.append((run, outcome))
                if time.monotonic() > deadline:
                    return done
    return done
