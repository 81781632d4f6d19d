"""The results that a download is made from."""

import time
from dataclasses import replace

from cellclust.figures.comparison import Comparison
from cellclust.workspace.jobs import Job
from cellclust.workspace.runner import Runs, Unasked, run_both
from cellclust.workspace.state import Workspace
from cellclust.workspace.studies import Studies
from cellclust_core.evaluation.check import Check
from cellclust_core.methods import traits_of

LONGEST_WAIT_S = 120.0
"""How long a download waits for results.

A browser gives up on a download after three minutes, and making the report also takes time.
"""
_LOOK_AGAIN_S = 0.5


def finished_comparison(workspace: Workspace) -> tuple[Comparison, Check | None]:
    """Wait for both sides, and return them with their validation if that is ready.

    The comparison's `gaps` name any side that still has no result, and say why.
    """
    deadline = time.monotonic() + LONGEST_WAIT_S
    while True:
        with workspace.lock:
            runs = run_both(workspace)
            running = [state for state in runs.unfinished.values() if isinstance(state, Job)]
            if not running or time.monotonic() >= deadline or not workspace.present():
                check = Studies(workspace, runs).validation(wanted=False)
                return replace(runs.comparison, gaps=gaps(runs)), check if isinstance(check, Check) else None
        running[0].done(_LOOK_AGAIN_S)


def gaps(runs: Runs) -> list[str]:
    """Return a sentence for each side that has no result, saying why."""
    sentences = []
    for side, state in runs.unfinished.items():
        title = traits_of(getattr(runs.comparison.scenario.settings, side)).title
        if isinstance(state, Job):
            reason = "it was still running."
        elif isinstance(state, Unasked):
            reason = "on a network this large, it runs only when you ask for it."
        else:
            reason = f"it failed. {state}"
        sentences.append(f"{title} is left out, because {reason}")
    return sentences
