"""Run a sweep to its end: in this process, in a pool of local processes, or on a Dask cluster."""

import math
import queue
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from functools import partial

from cellclust_core.common.checks import whole_number
from cellclust_core.experiments.cluster import on_cluster
from cellclust_core.experiments.plan import Run
from cellclust_core.experiments.pool import Ledger, Policy, SweepJob, SweepPool
from cellclust_core.experiments.results import Results
from cellclust_core.experiments.sample import Measured, measure

MAX_WORKERS = 256
_UNSHARED = Policy(slot_s=math.inf, grace_s=0.0, niceness=0, daemon=False)


def check_workers(workers: int) -> int:
    return whole_number(workers, "The number of workers", 1, MAX_WORKERS)


class _AwaitedJob(SweepJob):
    """A job that passes its samples, or its failure, to a thread that waits for them."""

    def __init__(self, results: Results) -> None:
        super().__init__(Ledger(results.sweep, results), wanted=lambda: True)
        self._arrivals: queue.SimpleQueue[Measured | Exception] = queue.SimpleQueue()
        self._early: dict[int, Measured] = {}

    def hand_back(self, claimed: list[Run], measured: Measured) -> None:
        super().hand_back(claimed, measured)
        if measured:
            self._arrivals.put(measured)

    def fail(self, error: Exception) -> None:
        self.stop()
        self._arrivals.put(error)

    def wait_for(self, seed: int) -> Measured:
        """Return the sample with this seed when it is ready, or raise the error that ended the job."""
        while seed not in self._early:
            # On Windows, Ctrl-C cannot interrupt a wait that has no timeout.
            with suppress(queue.Empty):
                arrival = self._arrivals.get(timeout=0.5)
                if isinstance(arrival, Exception):
                    raise arrival
                self._early[arrival[0][0].seed] = arrival
        return self._early.pop(seed)


def _in_pool(results: Results, workers: int) -> Generator[Measured, None, None]:
    job = _AwaitedJob(results)
    with closing(SweepPool(workers, policy=_UNSHARED)) as pool:
        pool.run(job)
        yield from map(job.wait_for, results.seeds_left)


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
    if scheduler is not None:
        samples = on_cluster(tasks, scheduler)
    elif workers > 1:
        samples = _in_pool(results, workers)
    else:
        samples = (task() for task in tasks)
    with closing(samples):
        for measured in samples:
            results.add(measured)
            arrived(measured)
