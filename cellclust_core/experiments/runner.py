"""Run a whole sweep: through joblib in local processes, or on a Dask cluster."""

import os
import warnings
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import BrokenExecutor
from contextlib import closing
from functools import partial

import joblib

from cellclust_core.common.checks import whole_number
from cellclust_core.common.errors import InputError
from cellclust_core.common.worker import WORKER_LOST, start_worker
from cellclust_core.experiments.cluster import on_cluster
from cellclust_core.experiments.results import Results
from cellclust_core.experiments.sample import Measured, measure

MAX_WORKERS = 256


def check_workers(workers: int) -> int:
    return whole_number(workers, "The number of workers", 1, MAX_WORKERS)


def _locally(tasks: Iterable[Callable[[], Measured]], workers: int) -> Generator[Measured, None, None]:
    parallel = joblib.Parallel(
        workers,
        "loky",
        return_as="generator",
        batch_size=1,
        initializer=start_worker,
        initargs=(os.getpid(),),
    )
    # An interrupted sweep drops the samples under way on purpose.
    warnings.filterwarnings("ignore", ".*adjusting the input task iterator")
    try:
        yield from parallel(joblib.delayed(task)() for task in tasks)
    except BrokenExecutor:
        raise InputError(WORKER_LOST) from None


def run_sweep(
    results: Results, arrived: Callable[[Measured], None], workers: int = 1, scheduler: str | None = None
) -> None:
    """Perform the pending runs, and add them to `results`.

    `arrived` is called with each sample's new runs, in the order of the seeds.
    """
    seeds = results.seeds_left
    workers = min(check_workers(workers), len(seeds))
    if not seeds:
        return
    tasks = (partial(measure, results.sweep, results.pending(seed)) for seed in seeds)
    with closing(_locally(tasks, workers) if scheduler is None else on_cluster(tasks, scheduler)) as samples:
        for measured in samples:
            results.add(measured)
            arrived(measured)
