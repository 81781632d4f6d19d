"""Run sweeps on local worker processes, for the app's visitors and for the command line.

A `Ledger` stores the results of one sweep, and hands out its unfinished samples. Each visitor has a
`SweepJob`, and jobs for the same sweep can share a ledger, so that the work is done only once. The
`SweepPool` has one thread per worker process. A free thread gives the next job in the queue a scheduling
slot: it claims one sample, runs it for a short time, and hands back what is unfinished. The queue rotates, so
a long sweep cannot block a short one. The command line has a pool to itself, with slots of unlimited length.
"""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import partial
from typing import NamedTuple

from cellclust_core.common.errors import OUT_OF_MEMORY, InputError
from cellclust_core.common.worker import Progress, Worker
from cellclust_core.experiments.plan import Run, Sweep
from cellclust_core.experiments.results import Results
from cellclust_core.experiments.sample import Measured, measure


class Policy(NamedTuple):
    """How a pool uses its worker processes. The defaults suit a server that many visitors share."""

    slot_s: float = 0.2
    """A slot ends when its sample is complete, or when the first run finishes after this time."""
    grace_s: float = 5.0
    """How long a slot may go on once nobody wants its job. The default lets a worker finish starting."""
    idle_s: float = 120.0
    """How long a worker may be idle before it exits."""
    niceness: int = 10
    daemon: bool = True
    """Whether the workers end with the program. If not, they may start processes, but need `close`."""


_SHARED = Policy()


class Ledger:
    """A sweep's results so far, and the samples that no worker has claimed.

    Jobs that share a ledger share the work.
    """

    def __init__(self, sweep: Sweep, earlier: Results | None = None) -> None:
        self.sweep = sweep
        self._results = earlier.copy() if earlier else Results(sweep)
        self.runs_done = self._results.runs_done
        self._copy: Results | None = None
        self._free_seeds = deque(self._results.seeds_left)
        self._lock = threading.Lock()

    def results(self) -> Results:
        """Return a snapshot of the results, which is the same object until more runs arrive."""
        with self._lock:
            self._copy = self._copy or self._results.copy()
            return self._copy

    def claim(self) -> list[Run]:
        """Claim the first free sample, and return its pending runs, or [] if no sample is free.

        The caller must pass the claimed runs to `hand_back` afterwards.
        """
        with self._lock:
            return self._results.pending(self._free_seeds.popleft()) if self._free_seeds else []

    def hand_back(self, claimed: list[Run], measured: Measured) -> None:
        with self._lock:
            self._results.add(measured)
            self.runs_done += len(measured)
            self._copy = None
            if len(measured) < len(claimed):
                self._free_seeds.appendleft(claimed[0].seed)


class SweepJob:
    """One visitor's sweep, which is scheduled while `wanted()` is true, until it is complete or stopped."""

    def __init__(self, ledger: Ledger, wanted: Callable[[], bool]) -> None:
        self.ledger, self.sweep, self.wanted = ledger, ledger.sweep, wanted
        self.error = ""
        self._when_stopped: Results | None = None

    @property
    def runs_done(self) -> int:
        return (self._when_stopped or self.ledger).runs_done

    @property
    def stopped(self) -> bool:
        return self._when_stopped is not None

    @property
    def complete(self) -> bool:
        return self.runs_done == self.sweep.size

    @property
    def running(self) -> bool:
        return not (self.stopped or self.complete)

    def stop(self, error: str = "") -> None:
        """Stop the job, and freeze its results until a pool runs it again."""
        self.error, self._when_stopped = error, self.results()

    def fail(self, error: Exception) -> None:
        """Stop the job because a worker raised `error`."""
        if isinstance(error, InputError | MemoryError):
            self.stop(OUT_OF_MEMORY if isinstance(error, MemoryError) else str(error))
        else:
            logging.getLogger(__name__).error("A sweep failed", exc_info=error)
            self.stop("The sweep met an unexpected error. The server's log has it.")

    def hand_back(self, claimed: list[Run], measured: Measured) -> None:
        """Take what a scheduling slot has measured."""
        self.ledger.hand_back(claimed, measured)

    def go_on(self) -> None:
        self.error, self._when_stopped = "", None

    def results(self) -> Results:
        """Return a snapshot of the results so far, which no worker changes."""
        return self._when_stopped or self.ledger.results()


class SweepPool:
    """A scheduler that gives each sweep a short slot in rotation, on at most `size` processes.

    `check_room` is called before the first process starts. An `InputError` from it stops the job.
    """

    def __init__(
        self, size: int, check_room: Callable[[], None] = lambda: None, policy: Policy = _SHARED
    ) -> None:
        self._size, self._check_room, self._policy = size, check_room, policy
        self._threads: set[threading.Thread] = set()
        self._closed = False
        self._queue: deque[SweepJob] = deque()
        self._changed = threading.Condition()

    def run(self, job: SweepJob) -> None:
        """Start or resume `job`, unless it is already running."""
        with self._changed:
            job.go_on()
            if job.running and not self._threads:
                try:
                    self._check_room()
                except InputError as error:
                    job.stop(str(error))
                    return
            if job not in self._queue:
                self._queue.append(job)
            while len(self._threads) < self._size:
                thread = threading.Thread(target=self._serve, name="cellclust-sweeps", daemon=True)
                thread.start()
                self._threads.add(thread)
            self._changed.notify_all()

    def close(self) -> None:
        """Stop all jobs, and wait until the worker processes have ended."""
        with self._changed:
            self._closed, threads = True, list(self._threads)
            for job in self._queue:
                job.stop(job.error)
            self._changed.notify_all()
        for thread in threads:
            thread.join()

    @property
    def sweeps(self) -> int:
        """The number of different sweeps that are running."""
        with self._changed:
            return len({job.ledger for job in self._queue if job.running})

    @property
    def waiting(self) -> int:
        """The number of running jobs, which is how many visitors are waiting for a sweep."""
        with self._changed:
            return sum(job.running for job in self._queue)

    def _next_slot(self) -> tuple[SweepJob, list[Run]] | None:
        self._queue = deque(job for job in self._queue if job.running and job.wanted())
        for _ in range(len(self._queue)):
            job = self._queue[0]
            self._queue.rotate(-1)
            if runs := job.ledger.claim():
                return job, runs
        return None

    def _serve(self) -> None:
        worker = Worker(self._policy.niceness, self._policy.daemon)
        while True:
            with self._changed:
                slot = self._changed.wait_for(lambda: self._closed or self._next_slot(), self._policy.idle_s)
                if not isinstance(slot, tuple):
                    self._threads.remove(threading.current_thread())
                    break
            _run_slot(worker, self._policy, *slot)
            del slot  # It would keep a departed visitor's results alive.
        worker.end()


def _measured(sweep: Sweep, runs: list[Run], seconds: float, progress: Progress) -> list[Measured]:
    return [measure(sweep, runs, seconds)]


def _run_slot(worker: Worker, policy: Policy, job: SweepJob, runs: list[Run]) -> None:
    measured: Measured = []
    last_wanted = time.monotonic()

    def check(_: float) -> None:
        nonlocal last_wanted
        if job.running and job.wanted():
            last_wanted = time.monotonic()
        elif time.monotonic() - last_wanted > policy.grace_s:
            raise CancelledError

    try:
        [measured] = worker.stream(partial(_measured, job.sweep, runs, policy.slot_s), check)
    except CancelledError:
        pass
    except Exception as error:
        # One sweep's fault must not end the thread that serves all the others.
        job.fail(error)
    job.hand_back(runs, measured)
