"""The scheduler, which shares the server between visitors.

Quick work, such as drawing a page or answering a gesture, runs in the foreground for one visitor at a time.
Slower work runs as jobs, each in a thread, of which only `SLOTS` compute at once. A thread cannot be
interrupted, so a job is paused, resumed or cancelled inside its own calls to `progress`. Jobs that have used
the fewest time slices go first, so a short job never waits for a long one to end. A paused job still has its
memory, so only `MOST_LONG` may be past their first slice; any others give their memory up and start again
later. Low-priority jobs also pause while there is work in the foreground, and while their visitor drags.
"""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar, cast

from cellclust_core.common.worker import Progress

T = TypeVar("T")

SLOTS = min(max(os.cpu_count() or 2, 2), 4)
SLICE_S = 3.0
MOST_LONG = 4
ABANDONED_AFTER_S = 90.0
"""Seconds after which a job is cancelled if no page has asked about it. A hidden tab asks once a minute."""
GONE_AFTER_S = 3.0
"""The limit that replaces `ABANDONED_AFTER_S` when the visitor's connection has closed."""
_LOW_PRIORITY_DELAY_S = 0.2
_DRAG_PAUSE_S = 0.5
_WORTH_TELLING_S = 0.4
_LONGEST_FOREGROUND_S = 0.5
"""Foreground work that takes longer than this no longer keeps the next visitor waiting."""

_in_foreground: set[object] = set()
_foreground_queue = threading.Lock()
_last_foreground: list[tuple[threading.Event, float]] = []
_changed = threading.Condition()
_jobs: list["Job"] = []
"""All jobs, in order of arrival. A job is removed only when its work has really stopped."""


class Cancelled(Exception):
    """Raised inside a job, by its progress function, to end it."""


class _Restart(Exception):
    """Raised inside a job that must give up its memory and start again."""


@contextmanager
def foreground() -> Iterator[None]:
    """Let one page render at a time, and pause low-priority jobs while it does.

    If thirty pages rendered at once, they would spend most of their time competing for the GIL.
    """
    done = threading.Event()
    _in_foreground.add(done)
    try:
        with _foreground_queue:
            for earlier, began in _last_foreground:
                earlier.wait(began + _LONGEST_FOREGROUND_S - time.monotonic())
            _last_foreground[:] = [(done, time.monotonic())]
        yield
    finally:
        done.set()
        _in_foreground.discard(done)


class Job(Generic[T]):
    """A computation that runs `work(progress)` in a thread.

    `work` must call `progress` often, and must not use Streamlit. A low-priority job starts after a short
    delay, in case the next edit makes it unnecessary.
    """

    def __init__(
        self,
        work: Callable[[Progress], T],
        low_priority: bool = False,
        present: Callable[[], bool] = lambda: True,
    ) -> None:
        self.share_done, self.cancelled = 0.0, False
        self._low_priority, self._present = low_priority, present
        self._cancelling, self._ended = threading.Event(), threading.Event()
        self._seen = self._since = time.monotonic()
        self._worked_s, self._working, self._long = 0.0, False, False
        self._paused_until = 0.0
        self._value: T | None = None
        self._error: Exception | None = None
        threading.Thread(target=self._run, args=(work,), name="cellclust-job", daemon=True).start()

    def _run(self, work: Callable[[Progress], T]) -> None:
        self._cancelling.wait(_LOW_PRIORITY_DELAY_S if self._low_priority else 0)
        with _changed:
            _jobs.append(self)
        while not self._ended.is_set():
            try:
                self._progress(0.0)
                self._value = work(self._progress)
            except _Restart:
                continue
            except Cancelled:
                self.cancelled = True
            except Exception as error:
                self._error = error
            with _changed:
                _jobs.remove(self)
                _changed.notify_all()
            self._ended.set()

    def _progress(self, share_done: float) -> None:
        """Record the progress, and wait until this job has a scheduling slot."""
        self.share_done = min(max(share_done, 0.0), 1.0)
        with _changed:
            started, self._working, now = self._working, False, time.monotonic()
            self._worked_s, self._since = self._worked_s + (now - self._since if started else 0), now
            while True:
                self._check_wanted()
                if self._worked_s >= SLICE_S and not self._long:
                    in_line = [job for job in _jobs if job._worked_s >= SLICE_S and not job._long]
                    self._long = self in in_line[: MOST_LONG - sum(job._long for job in _jobs)]
                    if started and not self._long:
                        raise _Restart
                if self in Job._scheduled():
                    break
                _changed.wait(0.1)
            self._working, self._since = True, time.monotonic()

    @staticmethod
    def _scheduled() -> list["Job"]:
        now = time.monotonic()
        ready = [job for job in _jobs if (job._long or job._worked_s < SLICE_S) and job._paused_until <= now]
        ready.sort(key=lambda job: (job._worked_s // SLICE_S, job._low_priority))
        # Low-priority work uses the GIL much of the time, so at most one such job runs.
        allowed = [job for job in ready if job._low_priority][: 0 if _in_foreground else 1]
        return [job for job in ready if not job._low_priority or job in allowed][:SLOTS]

    def _check_wanted(self) -> None:
        unseen_s = time.monotonic() - self._seen
        gone = unseen_s > GONE_AFTER_S and not self._present()
        if gone or unseen_s > ABANDONED_AFTER_S or self._cancelling.is_set():
            raise Cancelled

    def postpone(self) -> None:
        """Pause a low-priority job for a moment, because its visitor is dragging."""
        if self._low_priority:
            self._paused_until = time.monotonic() + _DRAG_PAUSE_S

    def cancel(self) -> None:
        self._cancelling.set()

    @property
    def waiting(self) -> bool:
        """Whether other work has delayed this job for long enough to tell the visitor."""
        return (
            not self._working and time.monotonic() - max(self._since, self._paused_until) > _WORTH_TELLING_S
        )

    def status(self, doing: str) -> str:
        """Return the text for a progress bar: `doing`, unless the job is waiting."""
        return "Waiting: the server is busy." if self.waiting and not self._low_priority else doing

    def done(self, wait_s: float = 0.0) -> bool:
        """Tell whether `result` is ready, and note that it is still wanted. A cancelled job is never done."""
        self._seen = time.monotonic()
        return self._ended.wait(wait_s) and not self.cancelled

    def result(self) -> T:
        """Return what the work returned, or raise what it raised. The job must be `done`."""
        if self._error is not None:
            raise self._error
        return cast(T, self._value)
