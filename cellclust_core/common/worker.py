"""Running work in a second process, which unlike a thread can be stopped in the middle of any step.

The parent sends a function through a pipe. The worker runs it and sends back (kind, value) messages:
"progress" with the fraction done, "item" with a result, and "end" with the exception, if there was one. After
each message the worker waits for a reply, so the parent pauses the work by not replying. The parent cancels
the work by terminating the process.
"""

import contextlib
import multiprocessing
import os
import queue
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterable
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from threadpoolctl import threadpool_info, threadpool_limits

from cellclust_core.common.errors import InputError

T = TypeVar("T")

Progress = Callable[[float], None]
"""A callback that receives the fraction of the work that is done. It may raise an exception to cancel."""

WORKER_LOST = "A worker process ended unexpectedly, perhaps for lack of memory."
_INTERVAL_S = 0.1


def no_progress(done: float) -> None:
    """Ignore a progress report. This is the default `Progress` callback."""


class Worker:
    """A worker process that starts when it is first needed, and starts again after it was ended or lost."""

    def __init__(self, niceness: int = 0, daemon: bool = True) -> None:
        self._niceness, self._daemon = niceness, daemon
        self._process: Any = None

    def stream(self, work: Callable[[Progress], Iterable[T]], progress: Progress) -> Generator[T, None, None]:
        """Run `work` in the worker process and yield its items, computing each when it is asked for.

        `work` and its items must be picklable. `progress` is called in this process, ten times a second.
        While it blocks, the work pauses at its next report. If it raises, or if the caller does not take all
        the items, the worker process is killed.
        """
        progress(0.0)
        try:
            if self._process is None:
                self._start()
                self._next_message(progress, 0.0)
            # Use as many BLAS threads as here, because the last digits of a matrix product depend on that.
            threads = max(
                (pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"), default=1
            )
            self._send((work, threads))
            done = 0.0
            while True:
                kind, value = self._next_message(progress, done)
                if kind == "end":
                    break
                if kind == "item":
                    yield value
                else:
                    progress(done := value)
                self._send(None)
        except BaseException:
            self.end()
            raise
        if value is not None:
            raise value

    def end(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.terminate()
            process.join()
            self._pipe.close()

    def _start(self) -> None:
        # Unlike multiprocessing, loky does not run the main module again, which may be a page or a script.
        from joblib.externals.loky.backend import get_context

        self._pipe, far_end = multiprocessing.Pipe()
        arguments = (far_end, os.getpid(), self._niceness)
        process = get_context("loky").Process(target=_serve, args=arguments, daemon=self._daemon)
        process.start()
        self._process = process
        far_end.close()

    def _send(self, message: object) -> None:
        with contextlib.suppress(OSError):  # If the worker has died, the next read reports it.
            self._pipe.send(message)

    def _next_message(self, progress: Progress, done: float) -> tuple[str, Any]:
        while True:
            try:
                if self._pipe.poll(_INTERVAL_S):
                    return self._pipe.recv()
            except (EOFError, OSError):
                raise InputError(WORKER_LOST) from None
            progress(done)


def interruptible(
    work: Callable[[Progress], Iterable[T]], progress: Progress | None, has_long_steps: Callable[[], bool]
) -> Generator[T, None, None]:
    """Yield the items of `work`, in such a way that `progress` can cancel it promptly.

    The work runs in its own process if there is a `progress` callback and `has_long_steps()` is true.
    Otherwise it runs in the calling thread.
    """
    # A daemon process, such as a pool's worker, may not start another process.
    if progress is None or multiprocessing.current_process().daemon or not has_long_steps():
        yield from work(progress or no_progress)
        return
    worker = Worker()
    try:
        yield from worker.stream(work, progress)
    finally:
        worker.end()


_idle_workers: queue.LifoQueue[Worker] = queue.LifoQueue(maxsize=2)


def in_reused_worker(work: Callable[[Progress], Iterable[T]], progress: Progress) -> list[T]:
    """Return the items of `work`, computed in another process.

    Starting a process takes a second or two, so up to two idle ones wait for the next call.
    """
    # A daemon process, such as a pool's worker, may not start another process.
    if multiprocessing.current_process().daemon:
        return list(work(progress))
    try:
        worker = _idle_workers.get_nowait()
    except queue.Empty:
        worker = Worker()
    try:
        return list(worker.stream(work, progress))
    finally:
        try:
            _idle_workers.put_nowait(worker)
        except queue.Full:
            worker.end()


def _serve(pipe: Connection, parent: int, niceness: int) -> None:
    last_report = 0.0

    def tell(kind: str, value: object) -> Any:
        pipe.send((kind, value))
        return pipe.recv()

    def report(done: float) -> None:
        nonlocal last_report
        if time.monotonic() - last_report > _INTERVAL_S:
            tell("progress", done)
            last_report = time.monotonic()

    _set_up(parent, niceness)
    fault: Exception | None = None
    with contextlib.suppress(EOFError, OSError):  # These errors mean that the parent has exited.
        while True:
            (work, threads), fault = tell("end", fault), None
            try:
                with threadpool_limits(threads, "blas"):
                    for item in work(report):
                        tell("item", item)
            except Exception as error:
                fault = error


def _set_up(parent: int, niceness: int) -> None:
    """Set up this process as a worker of `parent`.

    It ignores Ctrl-C, which the parent handles. On POSIX systems, it also lowers its priority by `niceness`
    and exits when the parent does.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(niceness)
    # This cannot work on Windows, which goes on reporting a parent that has exited, and may report a launcher
    # as the parent.
    if os.name == "posix":
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """Exit when `parent` has gone, because a parent that is killed cannot end its workers."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
