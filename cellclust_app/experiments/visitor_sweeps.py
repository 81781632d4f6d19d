"""A visitor's sweeps, and the pool that all visitors share."""

import hashlib
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import joblib

from cellclust.workspace import memory
from cellclust.workspace.limits import SWEEP_RUNS, SWEEP_STATIONS, SWEEP_USERS
from cellclust_app.experiments.form import Form
from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import check_limit
from cellclust_core.experiments.plan import PRESETS, Sweep
from cellclust_core.experiments.pool import Ledger, SweepJob, SweepPool


def _check_room_for_worker() -> None:
    memory.check_room(memory.WORKER_MB * memory.MB, "a sweep")


# One core is left to the pages.
POOL = SweepPool(memory.most_workers(min(max(joblib.cpu_count() - 1, 1), 4)), _check_room_for_worker)

PREVIEW, OWN = "Quick preview", "Your own sweep"
READY_MADE = {
    PREVIEW: replace(PRESETS["figure2"], samples=10),
    "Figure 2": PRESETS["figure2"],
    "Figure 3": PRESETS["figure3"],
}
_IN_LINKS = dict(zip(("preview", "figure2", "figure3"), READY_MADE, strict=True))

# Ledgers are shared, so that a sweep that a whole class starts runs only once, and a reloaded page finds its
# results again.
_ledgers = {sweep: Ledger(sweep) for sweep in READY_MADE.values()}
_ledgers_lock = threading.Lock()
_KEPT_SWEEPS, _KEPT_RUNS = 200, 1_000_000


def _ledger(sweep: Sweep) -> Ledger:
    with _ledgers_lock:
        ledger = _ledgers[sweep] = _ledgers.pop(sweep) if sweep in _ledgers else Ledger(sweep)
        own = [each for each in _ledgers if each not in READY_MADE.values()]
        while len(own) > _KEPT_SWEEPS or sum(each.size for each in own) > _KEPT_RUNS:
            del _ledgers[own.pop(0)]
        return ledger


def _digest(sweep: Sweep) -> str:
    return hashlib.sha256(repr(sweep).encode()).hexdigest()[:12]


def _stored_sweep(digest: str | None) -> Sweep | None:
    """Return the sweep with this digest, if the server still has results for it."""
    if not digest:
        return None
    with _ledgers_lock:
        begun = [sweep for sweep, ledger in _ledgers.items() if ledger.runs_done]
    return next((sweep for sweep in begun if _digest(sweep) == digest), None)


def check_size(sweep: Sweep) -> None:
    advice = "The command line (cellclust experiment) takes more."
    setups = sweep.setups()
    check_limit(max(setup.stations for setup in setups), SWEEP_STATIONS, "stations for this page", advice)
    check_limit(max(setup.users for setup in setups), SWEEP_USERS, "users for this page", advice)
    check_limit(
        sweep.size, SWEEP_RUNS, "runs for this page", f"Use fewer samples, values or methods. {advice}"
    )


class VisitorSweeps:
    """One visitor's latest sweep under each name. Only the displayed sweep may run."""

    def __init__(self, present: Callable[[], bool]) -> None:
        self._present = present
        self._jobs: dict[str, SweepJob] = {}
        self.name, self._base = PREVIEW, "preview"
        self.form = Form(READY_MADE[PREVIEW])
        self.problem = ""
        """The reason why a link's sweep cannot be run, or ""."""
        self._linked: dict[str, Any] | None = None

    def follow(self, values: dict[str, Any]) -> None:
        """Show the sweep that an opened link describes.

        Only the quick preview starts automatically.
        """
        if values == self._linked:
            return
        self._linked, self._base = values, values.get("sweep", "preview")
        name, sweep, problem = _IN_LINKS[self._base], READY_MADE[_IN_LINKS[self._base]], ""
        self.form.fill(sweep)
        self.form.follow(values)
        try:
            check_size(wanted := self.form.sweep(sweep))
            name, sweep = name if wanted == sweep else OWN, wanted
        except InputError as error:
            problem = f"The settings in the sidebar cannot be run. {error}"
        if shown := _stored_sweep(values.get("sweep_shown")):
            name, sweep = next((title for title in READY_MADE if READY_MADE[title] == shown), OWN), shown
        if not (self._jobs and self.job.sweep == sweep):
            self.run(name, sweep, start=name == PREVIEW)
        self.problem = problem

    def link(self) -> dict[str, Any]:
        """Return the link's values for the sidebar's settings.

        If the displayed sweep has begun and the settings describe a different one, its digest is included.
        """
        base = READY_MADE[_IN_LINKS[self._base]]
        self._linked = ({} if self._base == "preview" else {"sweep": self._base}) | self.form.differences(
            base
        )
        if (self.job.running or self.job.runs_done) and not self.form.describes(self.job.sweep, base):
            self._linked["sweep_shown"] = _digest(self.job.sweep)
        return self._linked

    @property
    def job(self) -> SweepJob:
        return self._jobs[self.name]

    @property
    def sweeps(self) -> dict[str, Sweep]:
        """The ready-made sweeps and the visitor's own sweep, by name."""
        return READY_MADE | {name: job.sweep for name, job in self._jobs.items()}

    def open(self, name: str) -> None:
        """Show one of `sweeps`, and put its settings in the sidebar."""
        self.form.fill(self.sweeps[name])
        self._base = next((key for key in _IN_LINKS if _IN_LINKS[key] == name), "preview")
        self.run(name, self.sweeps[name])

    def run(self, name: str, sweep: Sweep, start: bool = True) -> None:
        """Show `sweep` under `name` and, if `start` is true, start its remaining runs."""
        check_size(sweep)
        if self._jobs:
            self.job.stop()
        if name not in self._jobs or self._jobs[name].sweep != sweep:
            self._jobs[name] = SweepJob(_ledger(sweep), self._present)
        self.name, self.problem = name, ""
        if start:
            POOL.run(self.job)
        else:
            self.job.stop()

    def keep_going(self) -> None:
        """Queue the running job again, since the pool drops it while the visitor is disconnected."""
        if self.job.running:
            POOL.run(self.job)
