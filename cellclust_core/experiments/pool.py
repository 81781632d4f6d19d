"""Share a few low-priority worker processes among the sweeps of many visitors.

A `Ledger` stores the results of one sweep, and hands out its unfinished samples. Each visitor has a
`SweepJob`, and jobs for the same sweep can share a ledger, so that the work is done only once. The
`SweepPool` has one thread per worker process. A free thread gives the next job in the queue a scheduling
slot: it claims one sample, runs it for a short time, and hands back what is unfinished. The queue rotates, so
a long sweep cannot block a short one.
"""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import partial

from cellclust_core.common.errors import OUT_OF_MEMORY, InputError
from cellclust_core.common.worker import Progress, Worker
from cellclust_core.experiments.plan import Run, Sweep
from cellclust_core.experiments.results import Results
from cellclust_core.experiments.sample import Measured, measure

TURN_S = 0.2
"""The length of a scheduling slot.

A slot ends when its sample is complete, or when the first run finishes after this time.
"""
GRACE_S = 5.0
"""How long a slot may continue once nobody wants its job, before the worker is killed.

This is long enough for a worker to start.
"""
IDLE_S = 120.0
"""How long a worker may be idle before it exits."""
_NICENESS = 10


class Ledger:
    """A sweep's results so far, and the samples that no worker has claimed.

    Jobs that share a ledger share the work.
    """

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.runs_done = 0
        self._results = Results(sweep)
        self._copy: Results | None = None
        self._free_seeds = deque(sweep.seeds)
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

    def go_on(self) -> None:
        self.error, self._when_stopped = "", None

    def results(self) -> Results:
        """Return a snapshot of the results so far, which no worker changes."""
        return self._when_stopped or self.ledger.results()


class SweepPool:
    """A scheduler that gives each sweep a short slot in rotation, on at most `size` processes.

    `check_room` is called before the first process starts. An `InputError` from it stops the job.
    """

    def __init__(self, size: int, check_room: Callable[[], None] = lambda: None) -> None:
        self._size, self._threads, self._check_room = size, 0, check_room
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
            while self._threads < self._size:
                threading.Thread(target=self._serve, name="cellclust-sweeps", daemon=True).start()
                self._threads += 1
            self._changed.notify_all()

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

    def _next_turn(self) -> tuple[SweepJob, list[Run]] | None:
        self._queue = deque(job for job in self._queue if job.running and job.wanted())
        for _ in range(len(self._queue)):
            job = self._queue[0]
            self._queue.rotate(-1)
            if runs := job.ledger.claim():
                return job, runs
        return None

    def _serve(self) -> None:
        worker = Worker(_NICENESS)
        while True:
            with self._changed:
                turn = self._changed.wait_for(self._next_turn, IDLE_S)
                if turn is None:
                    self._threads -= 1
                    break
            _play(worker, *turn)
            del turn  # It would keep a departed visitor's results alive.
        worker.end()


def _measured(sweep: Sweep, runs: list[Run], seconds: float, progress: Progress) -> list[Measured]:
    return [measure(sweep, runs, seconds)]


def _play(worker: Worker, job: SweepJob, runs: list[Run]) -> None:
    measured: Measured = []
    last_wanted = time.monotonic()

    def check(_: float) -> None:
        nonlocal last_wanted
        if job.running and job.wanted():
            last_wanted = time.monotonic()
        elif time.monotonic() - last_wanted > GRACE_S:
            raise CancelledError

    try:
        [measured] = worker.stream(partial(_measured, job.sweep, runs, TURN_S), check)
    except CancelledError:
        pass
    except InputError as error:
        job.stop(str(error))
    except MemoryError:
        job.stop(OUT_OF_MEMORY)
    except Exception:
        # One sweep's fault must not end the thread that serves all the others.
        logging.getLogger(__name__).exception("A sweep failed")
        job.stop("The sweep met an unexpected error. The server's log has it.")
    job.ledger.hand_back(runs, measured)
