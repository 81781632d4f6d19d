"""Keep calling `progress` through steps that cannot be interrupted: compiling, an eigensolver, k-means."""

import queue
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from typing import TypeVar

from cellclust_core.methods.base import Progress

T = TypeVar("T")

_INTERVAL_S = 0.1


class Heartbeat:
    """Runs work in a second thread, while the caller's thread passes its reports on to `progress`.

    When `progress` raises, the caller is free at once, and the work ends at its next report.
    """

    def __init__(self, progress: Progress | None) -> None:
        self._progress = progress
        self._reports: queue.SimpleQueue[float | None] = queue.SimpleQueue()
        self._called_off = False
        self._done = 0.0

    def report(self, done: float) -> None:
        """The `Progress` for the work itself."""
        if self._called_off:
            raise CancelledError
        if self._progress is not None:
            self._reports.put(done)

    def run(self, work: Callable[[], T]) -> T:
        """What `work` returns or raises. Without `progress`, it runs in the caller's thread."""
        if self._progress is None:
            return work()
        outcome: Future[T] = Future()

        def attempt() -> None:
            try:
                outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error)
            self._reports.put(None)

        self._progress(self._done)
        try:
            threading.Thread(target=attempt, name="cellclust-solve").start()
            while (done := self._next_report()) is not None:
                self._done = float(done)
                self._progress(self._done)
        except BaseException:
            self._called_off = True
            raise
        return outcome.result()

    def _next_report(self) -> float | None:
        try:
            return self._reports.get(timeout=_INTERVAL_S)
        except queue.Empty:
            return self._done
