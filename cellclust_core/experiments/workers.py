"""How a local worker process starts."""

import os
import signal
import threading
import time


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
