"""The records of a sweep so far."""

import copy
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from cellclust_core.experiments.plan import PANELS, Run, Sweep
from cellclust_core.experiments.sample import STATUSES, Record

PENDING = -1
VALID, INVALID, REFUSED = range(len(STATUSES))
_CELLS = [(name, {"status": np.int8, "reason": np.int32}.get(name, float)) for name in Record._fields]


class Results:
    """The results of a sweep, as one samples x methods x values record array per panel.

    With this layout, a summary is very quick to compute.
    """

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        blank = np.array(
            tuple({"status": PENDING, "reason": 0}.get(n, np.nan) for n in Record._fields), _CELLS
        )
        self.panels = {
            panel: np.full((sweep.samples, len(sweep.methods), len(sweep.axis(panel))), blank)
            for panel in PANELS
        }
        # Records store a reason as a number, because text would make copying many times slower.
        self._reasons = {"": 0}
        self._columns = {panel: {value: n for n, value in enumerate(sweep.axis(panel))} for panel in PANELS}

    def _place(self, run: Run) -> tuple[int, int, int]:
        method = self.sweep.methods.index(run.method)
        return run.seed - self.sweep.seed, method, self._columns[run.panel][run.value]

    def add(self, measured: Iterable[tuple[Run, Record]]) -> None:
        for run, given in measured:
            reason = self._reasons.setdefault(given.reason, len(self._reasons))
            record = given._asdict() | {"status": STATUSES.index(given.status), "reason": reason}
            self.panels[run.panel][self._place(run)] = tuple(record.values())

    def copy(self) -> "Results":
        twin = copy.copy(self)
        twin.panels = {name: runs.copy() for name, runs in self.panels.items()}
        twin._reasons = dict(self._reasons)
        return twin

    def whole(self) -> "Results":
        """Return a copy in which every run of a partly finished sample is pending again."""
        twin, begun = self.copy(), np.array(self.seeds_left, int) - self.sweep.seed
        for name, runs in twin.panels.items():
            runs[begun] = Results(replace(self.sweep, samples=1)).panels[name]
        return twin

    def refusals(self, method: str, panels: Sequence[str] = PANELS) -> list[str]:
        """Return the reason for each of a method's runs in these panels that could not be made."""
        reasons, column = list(self._reasons), self.sweep.methods.index(method)
        own = (self.panels[panel][:, column] for panel in panels)
        return [reasons[n] for runs in own for n in runs["reason"][runs["status"] == REFUSED].tolist()]

    def pending(self, seed: int) -> list[Run]:
        """Return the runs of one sample that are not done yet."""
        return [
            run
            for run in self.sweep.runs(seed)
            if self.panels[run.panel]["status"][self._place(run)] == PENDING
        ]

    def __iter__(self) -> Iterator[tuple[Run, Record]]:
        """Yield each finished run with its record, in the sweep's order."""
        reasons = list(self._reasons)
        for seed in self.sweep.seeds:
            for run in self.sweep.runs(seed):
                cells = self.panels[run.panel][self._place(run)].item()
                record = dict(zip(Record._fields, cells, strict=True))
                if record["status"] != PENDING:
                    words = {"status": STATUSES[record["status"]], "reason": reasons[record["reason"]]}
                    yield run, Record(**record | words)

    @property
    def runs_done(self) -> int:
        return sum(int((panel["status"] != PENDING).sum()) for panel in self.panels.values())

    @property
    def seeds_left(self) -> list[int]:
        """The seeds of the samples that have pending runs."""
        left = np.any(
            [(panel["status"] == PENDING).any(axis=(1, 2)) for panel in self.panels.values()], axis=0
        )
        return (self.sweep.seed + np.flatnonzero(left)).tolist()

    @property
    def samples_done(self) -> int:
        return self.sweep.samples - len(self.seeds_left)
