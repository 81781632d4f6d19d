"""Validate both sides on new users, in a low-priority job."""

import time

from cellclust.workspace.jobs import Job
from cellclust.workspace.runner import Behind, Runs, or_error
from cellclust.workspace.sharing import recall, shared
from cellclust.workspace.state import Workspace
from cellclust_core.common.errors import InputError
from cellclust_core.common.worker import Progress
from cellclust_core.evaluation.check import Check, checked

_SLOT = "check"
_REPORT_EVERY_S = 0.01
"""The job can be paused only when it reports progress, but each report takes time."""

Validation = Check | InputError | Job[Check | InputError] | None


def validation_of(workspace: Workspace, runs: Runs, wanted: bool) -> Validation:
    """Return the validation, its error or its job.

    The answer is None while a side is running, and if the validation is neither `wanted` nor under way.
    """
    scenario, results = runs.comparison.scenario, runs.comparison.by_method
    inputs = (_SLOT, scenario.key("rates"), *results)
    complete = results and not any(isinstance(state, Job | Behind) for state in runs.unfinished.values())
    finished = recall(inputs) if complete else None
    if finished is not None or not complete or not (wanted or workspace.is_cached(_SLOT, inputs)):
        workspace.forget(_SLOT)
        return finished

    def run(progress: Progress) -> Check | InputError:
        return or_error(
            lambda: shared(scenario, inputs, lambda: checked([*results.values()], _sparing(progress)))
        )

    job = workspace.job(_SLOT, inputs, run, low_priority=True)
    return job.result() if job.done() else job


def _sparing(progress: Progress) -> Progress:
    due = 0.0

    def report(done: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            progress(done)
            due = time.monotonic() + _REPORT_EVERY_S

    return report
