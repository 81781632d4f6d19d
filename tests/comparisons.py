"""Build comparisons of a scenario's two sides, as Compare does."""

import time

from cellclust import generate_scenario
from cellclust.figures.comparison import SIDES
from cellclust.workspace import runner
from cellclust.workspace.jobs import Job
from cellclust.workspace.state import Workspace


def finished_runs(workspace):
    while True:
        runs = runner.run_both(workspace, SIDES)
        if not any(isinstance(state, Job) for state in runs.unfinished.values()):
            return runs
        time.sleep(0.02)


def compared(scenario):
    workspace = Workspace(scenario)
    return workspace, finished_runs(workspace).comparison


def compare(scenario=None, **settings):
    return compared(scenario or generate_scenario(**settings))[1]
