"""The server's memory limit, which the operator may set in the environment.

The limit works in two ways. It lowers what each visitor may ask for (`scaled`), so that no single request
is large. And since many small requests add up, new visitors and new large work are refused while the
server's measured use is near the limit (`check_room`).
"""

import ctypes
import gc
import os
import sys
import time
from contextlib import suppress

import psutil

from cellclust_core.common.errors import InputError

VARIABLE = "CELLCLUST_MEMORY_MB"
MB = 1_000_000
WORKER_MB = 300
"""The memory that a worker process needs, with its libraries and kernels."""
_LEAST_MB = 800
_BASE_MB, _FULL_MB = 500, 10_500
"""The memory sizes between which the app's limits grow linearly from zero to their full values."""
_USABLE = 0.85
"""The share of the limit that new work may fill. The rest is for running work and current visitors."""
_RELEASE_EVERY_S = 5.0
_last_release = 0.0


def _read_limit() -> int | None:
    text = os.environ.get(VARIABLE, "").strip()
    if not text:
        return None
    if not text.isdecimal() or int(text) < _LEAST_MB:
        raise InputError(
            f"{VARIABLE} must be a whole number of megabytes, and at least {_LEAST_MB}, not {text!r:.40}."
        )
    return int(text)


LIMIT_MB = _read_limit()
_SHARE = 1.0 if LIMIT_MB is None else min(1.0, (LIMIT_MB - _BASE_MB) / (_FULL_MB - _BASE_MB))
LOWERED = f" This server has only {LIMIT_MB:,} MB of memory, so its limits are lower." if _SHARE < 1 else ""
"""A sentence to add to a refusal, or nothing."""


def scaled(limit: int) -> int:
    """Return the part of one of the app's limits that fits this server."""
    return round(limit * _SHARE)


def most_workers(wanted: int) -> int:
    """Return how many worker processes may run: one for each 1,000 MB."""
    return wanted if LIMIT_MB is None else max(1, min(wanted, LIMIT_MB // 1000))


def used_bytes() -> int:
    """Return the resident memory of this process and its workers."""
    own, total = psutil.Process(), 0
    for process in (own, *own.children(recursive=True)):
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total


def check_room(n_bytes: float, what: str) -> None:
    """Raise an error if the server cannot spare `n_bytes` for `what`, such as "this network"."""
    if LIMIT_MB is None or used_bytes() + n_bytes <= _USABLE * LIMIT_MB * MB:
        return
    _release()
    if used_bytes() + n_bytes > _USABLE * LIMIT_MB * MB:
        raise InputError(
            f"The server has too little memory free for {what}: it is limited to {LIMIT_MB:,} MB. "
            "Try again in a few minutes, or run Cellclust on your own computer."
        )


def _release() -> None:
    """Return unused memory to the system. Otherwise a server that was full once would always look full."""
    global _last_release
    if time.monotonic() - _last_release < _RELEASE_EVERY_S:
        return
    _last_release = time.monotonic()
    gc.collect()
    if sys.platform == "linux":
        with suppress(AttributeError):  # Only glibc has it.
            ctypes.CDLL(None).malloc_trim(0)
