"""Work in a second process. Unlike a thread, that can be ended in the middle of any step."""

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
"""Told now and then which share of the work is done. It may raise, to call the work off."""

WORKER_LOST = "A worker process ended unexpectedly, perhaps for lack of memory."
_INTERVAL_S = 0.1


def no_progress(done: float) -> None:
    """The `Progress` of a caller who does not watch."""


class Worker:
    """The process starts when it is first needed, and again after it was ended or lost."""

    def __init__(self, niceness: int = 0) -> None:
        self._niceness = niceness
        self._process: Any = None

    def stream(self, work: Callable[[Progress], Iterable[T]], progress: Progress) -> Generator[T, None, None]:
        """The items of `work`, which must pickle, each computed when it is asked for.

        `progress` is called here, ten times a second. While it blocks, the work waits at its next report. If
        it raises, or the items are not all taken, the process is killed.
        """
        progress(0.0)
        try:
            if self._process is None:
                self._start()
                self._next_message(progress, 0.0)
            # The last digits of a product depend on how many threads share it.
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
        process = get_context("loky").Process(target=_serve, args=arguments, daemon=True)
        process.start()
        self._process = process
        far_end.close()

    def _send(self, message: object) -> None:
        with contextlib.suppress(OSError):  # The next read reports the loss.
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
    """The items of `work`. It gets a process of its own if `progress` could not end it soon otherwise."""
    # A pool's daemon process may not start another.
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
    # A pool's daemon process may not start another.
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

    start_worker(parent, niceness)
    fault: Exception | None = None
    with contextlib.suppress(EOFError, OSError):  # The parent has gone.
        while True:
            (work, threads), fault = tell("end", fault), None
            try:
                with threadpool_limits(threads, "blas"):
                    for item in work(report):
                        tell("item", item)
            except Exception as error:
                fault = error


def start_worker(parent: int, niceness: int = 0) -> None:
    """Tie this process to `parent`, which alone answers Ctrl-C, and lower its priority by `niceness`."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(niceness)
    # Windows keeps reporting a parent that has gone, and may name a launcher in its place.
    if os.name == "posix":
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """A parent that is killed cannot end its workers."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
