"""The outcomes of a sweep so far."""

import copy
import sys
from collections.abc import Iterable, Iterator

import numpy as np

from cellclust_core.experiments.plan import PANELS, Run, Sweep
from cellclust_core.experiments.sample import STATUSES, Outcome

PENDING = -1
VALID, INVALID, REFUSED = range(len(STATUSES))
_RECORD = [(name, {"status": np.int8, "reason": object}.get(name, float)) for name in Outcome._fields]


class Results:
    """A record array for each panel, samples x methods x values, so that a summary costs next to nothing."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        blank = np.array((PENDING, *Outcome("")[1:]), _RECORD)
        self.panels = {
            panel: np.full((sweep.samples, len(sweep.methods), len(sweep.axis(panel))), blank)
            for panel in PANELS
        }
        self._columns = {panel: {value: n for n, value in enumerate(sweep.axis(panel))} for panel in PANELS}

    def _place(self, run: Run) -> tuple[int, int, int]:
        method = self.sweep.methods.index(run.method)
        return run.seed - self.sweep.seed, method, self._columns[run.panel][run.value]

    def add(self, measured: Iterable[tuple[Run, Outcome]]) -> None:
        for run, outcome in measured:
            _, *rest = outcome._replace(reason=sys.intern(outcome.reason))
            self.panels[run.panel][self._place(run)] = (STATUSES.index(outcome.status), *rest)

    def copy(self) -> "Results":
        twin = copy.copy(self)
        twin.panels = {name: runs.copy() for name, runs in self.panels.items()}
        return twin

    def pending(self, seed: int) -> list[Run]:
        """What is left to do of one sample."""
        return [
            run
            for run in self.sweep.runs(seed)
            if self.panels[run.panel]["status"][self._place(run)] == PENDING
        ]

    def __iter__(self) -> Iterator[tuple[Run, Outcome]]:
        """The finished runs, in the sweep's order."""
        for seed in self.sweep.seeds:
            for run in self.sweep.runs(seed):
                status, *rest = self.panels[run.panel][self._place(run)].item()
                if status != PENDING:
                    yield run, Outcome(STATUSES[status], *rest)

    @property
    def runs_done(self) -> int:
        return sum(int((panel["status"] != PENDING).sum()) for panel in self.panels.values())

    @property
    def seeds_left(self) -> list[int]:
        """Those of the samples with a run still to do."""
        left = np.any(
            [(panel["status"] == PENDING).any(axis=(1, 2)) for panel in self.panels.values()], axis=0
        )
        return (self.sweep.seed + np.flatnonzero(left)).tolist()

    @property
    def samples_done(self) -> int:
        return self.sweep.samples - len(self.seeds_left)
