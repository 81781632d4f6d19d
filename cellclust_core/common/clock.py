"""The stopwatch behind every timing that Cellclust reports.

Timings count processor time, so that waiting for other threads does not add to them. On Windows that clock
ticks only every 15.6 ms, which is longer than most runs. The wall clock is precise everywhere, and a thread
cannot compute for longer than the time that has passed. So a timing is the wall time, but at most one tick
more than the processor time. With a precise processor clock, that is simply the processor time.
"""

import functools
import time


@functools.cache
def tick_seconds() -> float:
    """Measure the step of the processor clock.

    Windows reports a much finer resolution than its clock has, so the reported value cannot be used.
    """
    start = time.thread_time()
    while (now := time.thread_time()) == start:
        pass
    return now - start


class Stopwatch:
    """A stopwatch for the work of the current thread. It starts when it is created."""

    def __init__(self) -> None:
        self._tick = tick_seconds()
        self._wall_start, self._processor_start = time.perf_counter(), time.thread_time()

    @property
    def wall_seconds(self) -> float:
        return time.perf_counter() - self._wall_start

    @property
    def processor_seconds(self) -> float:
        return min(time.thread_time() - self._processor_start + self._tick, self.wall_seconds)

    def read(self) -> tuple[float, float]:
        """Return the wall seconds and the processor seconds so far."""
        processor_seconds = self.processor_seconds
        return self.wall_seconds, processor_seconds
