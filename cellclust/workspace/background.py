"""Low-priority work whose result appears on the screen when it is ready."""

import time
from collections.abc import Callable, Hashable
from typing import TypeAlias, TypeVar

from cellclust.workspace.jobs import Job
from cellclust.workspace.runner import or_error
from cellclust.workspace.sharing import recall, shared
from cellclust.workspace.state import Workspace
from cellclust_core.common.errors import InputError
from cellclust_core.common.worker import Progress
from cellclust_core.scenario import Scenario

T = TypeVar("T")
Pending: TypeAlias = T | InputError | Job[T | InputError] | None
"""A value, its error, the job that is computing it, or None if nobody has started that."""

_REPORT_EVERY_S = 0.004
"""A job can be paused only when it reports progress, but each report takes time."""


def in_background(
    workspace: Workspace,
    slot: str,
    inputs: Hashable,
    compute: Callable[[Progress], T],
    wanted: bool,
    scenario: Scenario | None,
) -> Pending[T]:
    """Return the state of a background computation of `compute` for `inputs`.

    The computation starts only if it is `wanted`. Once started, it runs to its end. The result is shared with
    other visitors if `scenario` allows that. Pass None as `scenario` for a result that depends on no network.
    """
    key = slot, inputs
    finished = recall(key)
    if finished is not None or not (wanted or workspace.is_cached(slot, inputs)):
        workspace.forget(slot)
        return finished

    def run(progress: Progress) -> T | InputError:
        return or_error(lambda: shared(scenario, key, lambda: compute(_throttled(progress))))

    job = workspace.job(slot, inputs, run, low_priority=True)
    return job.result() if job.done() else job


def _throttled(progress: Progress) -> Progress:
    due = 0.0

    def report(done: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            progress(done)
            due = time.monotonic() + _REPORT_EVERY_S

    return report
