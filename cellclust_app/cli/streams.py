"""Standard output and standard error, when they are closed or a user's method prints."""

import atexit
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress

_STDOUT, _STDERR = 1, 2


def replace_closed_streams() -> None:
    """Treat a closed stream, as after `>&-`, like the null device."""
    for name, descriptor in (("stdout", _STDOUT), ("stderr", _STDERR)):
        if getattr(sys, name) is None:
            os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
            os.set_inheritable(descriptor, True)
            setattr(sys, name, open(descriptor, "w", encoding="utf-8", closefd=False))  # noqa: SIM115


@contextmanager
def printing_to_stderr() -> Iterator[None]:
    """Send all that a user's method prints to standard error, so that it cannot spoil a command's JSON.

    This redirects the file descriptor too, which compiled code and child processes write to. Compiled code
    may empty its buffer only when the process ends, so the descriptor is redirected again at that time.
    """
    original = os.dup(_STDOUT)
    _redirect()
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        _flush()
        os.dup2(original, _STDOUT)
        os.close(original)
        # Exit handlers run in reverse order, so this one precedes any that the method has registered.
        atexit.register(_redirect)


def _flush() -> None:
    with suppress(OSError, ValueError):
        sys.stdout.flush()


def _redirect() -> None:
    _flush()
    os.dup2(_STDERR, _STDOUT)
