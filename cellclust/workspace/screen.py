"""All that the top of Compare shows, as data for web/screen.js."""

import math

from cellclust.figures.clustering_map import clustering_map, point_facts
from cellclust.figures.comparison import SIDES, Comparison
from cellclust.figures.encoding import SharedParts, to_json
from cellclust.figures.inspection import Pick, lit
from cellclust.figures.legend import legend
from cellclust.figures.matrix import matrix_figure
from cellclust.report.facts import alike, census, headline, remarks
from cellclust.report.verdict import CHECKING, needs_check, verdict
from cellclust.workspace import kernels
from cellclust.workspace.commands import scenario_after
from cellclust.workspace.controls import Content, controls
from cellclust.workspace.gestures import Gesture
from cellclust.workspace.jobs import Job
from cellclust.workspace.own_clusters import Offer, brush, price_offer
from cellclust.workspace.runner import (
    ASK_ABOVE_STATIONS,
    ASK_ABOVE_USERS,
    Behind,
    Preview,
    Runs,
    Unasked,
    run_both,
)
from cellclust.workspace.saving.url import Url
from cellclust.workspace.selection import selected
from cellclust.workspace.state import Workspace
from cellclust.workspace.validation import Validation, validation_of
from cellclust_core.common.arrays import Ints
from cellclust_core.common.errors import InputError
from cellclust_core.evaluation.check import Check
from cellclust_core.evaluation.result import Result
from cellclust_core.maps.colouring import point_colours
from cellclust_core.methods import METHODS, as_clustering, traits_of
from cellclust_core.model.network import Network

_LATER = "Other users are checked when you let go."
_UNASKED = (
    f"Past {ASK_ABOVE_STATIONS:,} stations or {ASK_ABOVE_USERS:,} users it can take minutes, "
    "so it waits to be asked."
)


class Screen:
    """Builds one visitor's screen. The caller must have the workspace's lock."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._jobs: dict[str, Job] = {}
        """The jobs that the screen is waiting for: those of the sides, and the verdict's."""
        self._seconds: dict[str, float] = {}
        self._colours: dict[str, Ints] = {}

    def now(self) -> Content:
        workspace = self._workspace
        runs = run_both(workspace)
        comparison = runs.comparison
        self._seconds = dict.fromkeys(runs.unfinished, math.inf)
        self._seconds |= {side: _seconds(result) for side, result in comparison.results.items()}
        self._colours = _colours(comparison)
        check = validation_of(workspace, runs, needs_check(comparison))
        awaited = runs.unfinished | {"verdict": check if needs_check(comparison) else None}
        self._jobs = {name: job for name, job in awaited.items() if isinstance(job, Job)}
        layer, pick = workspace.view["layer"], selected(workspace, comparison)
        inputs = comparison, runs.unfinished, layer, pick
        return {
            **workspace.memo("screen", inputs, lambda: _results(runs, layer, pick, previewing=False)),
            "verdict": _verdict(runs, check, CHECKING, price_offer(workspace, comparison)),
            "brush": brush(comparison),
            "link": Url.of(workspace).current(),
            **controls(workspace),
        }

    def preview(self, gesture: Gesture, resting: bool) -> Content:
        """Return the parts of the screen that `gesture` would change, without changing the workspace."""
        workspace = self._workspace
        scenario = scenario_after(workspace, gesture)
        count = len(scenario.network.station_ids) + len(scenario.network.user_ids)
        before = {side: own for side, own in self._colours.items() if len(own) == count}
        runs = run_both(workspace, preview=Preview(scenario, resting, self._seconds, before))
        self._colours |= _colours(runs.comparison)
        return _results(runs, workspace.view["layer"], None, previewing=True) | {
            "verdict": _verdict(runs, None, _LATER, price_offer(workspace, runs.comparison))
        }

    def progress(self) -> dict[str, tuple[float, str]]:
        """Return the share done and a text for each job that `now` was waiting for."""
        settings, found = self._workspace.settings, {}
        for name, job in self._jobs.items():
            text = CHECKING
            if name in SIDES:
                method = getattr(settings, name)
                text = f"{as_clustering(traits_of(method).title)} is running…"
                text = kernels.explanation(method) if kernels.still_compiling(settings, method) else text
            found[name] = job.share_done, job.status(text)
        return found

    def facts(self, kind: str, row: int) -> Content:
        """Return each side's numbers for the hover label of one point."""
        comparison = run_both(self._workspace).comparison
        tables = self._workspace.memo(
            f"facts of {kind}",
            comparison,
            lambda: {side: point_facts(comparison, side, kind) for side in comparison.territories},
        )
        return {side: table[row] for side, table in tables.items() if row < len(table)}


def _seconds(result: Result) -> float:
    """Return how long a run takes. A user's own method may wait for something instead of computing."""
    return result.processor_seconds if result.method in METHODS else result.seconds


def _colours(comparison: Comparison) -> dict[str, Ints]:
    return {
        side: point_colours(own.labels, comparison.colours[side]) for side, own in comparison.results.items()
    }


def _results(runs: Runs, layer: str, pick: Pick | None, previewing: bool) -> Content:
    """Return the maps, their figures and the words around them."""
    comparison, shared = runs.comparison, SharedParts()
    placed = isinstance(comparison.scenario.network, Network)

    def side_of(side: str) -> Content:
        state, has_result = runs.unfinished.get(side), side in comparison.results
        if isinstance(state, Behind) or (isinstance(state, Job) and previewing):
            return {"behind": True, "running": isinstance(state, Job)}
        return {
            "method": getattr(comparison.scenario.settings, side),
            "figures": headline(comparison, side, short=True),
            "remarks": " ".join(remarks(comparison, side)) if has_result else "",
            "running": isinstance(state, Job),
            "unasked": _UNASKED if isinstance(state, Unasked) else "",
            "map": shared.figure(clustering_map(comparison, side, layer)) if placed else None,
            "matrix": to_json(matrix_figure(comparison, side)) if has_result and not placed else None,
            "lit": pick and lit(comparison, side, pick),
        }

    return {
        "sides": {side: side_of(side) for side in SIDES},
        "shared": shared.parts,
        "warnings": [(caution.kind, caution.text, caution.remedy) for caution in comparison.warnings],
        "legend": legend(comparison, layer),
        "census": " ".join([*census(comparison, layer), *alike(comparison, layer)]),
    }


def _verdict(runs: Runs, check: Validation, meanwhile: str, offer: Offer | None) -> Content:
    comparison, W = runs.comparison, runs.comparison.W
    errors = [state for state in runs.unfinished.values() if isinstance(state, InputError)]
    if runs.problem is None and not errors:
        failure = f"The check on other users failed. {check}" if isinstance(check, InputError) else ""
        waiting = needs_check(comparison) and not isinstance(check, Check | InputError)
        text = verdict(comparison, check if isinstance(check, Check) else failure or meanwhile)
        return {"text": text, "waiting": waiting, "offer": offer}
    text = " ".join(dict.fromkeys(map(str, errors))) if errors else str(runs.problem)
    if isinstance(comparison.scenario.network, Network) and W is not None and W.nnz == 0:
        if W.shape[0] == 0:
            text += " Click a map to add some, or press Randomise."
        elif W.shape[1] == 0:
            text += " Press Add user and click near the stations, or press Randomise."
        else:
            text += " Move them closer together" + (
                "." if comparison.scenario.is_radio else ", or raise the range."
            )
    most = runs.most_clusters if runs.problem else 0
    fewer = f"Use M = {most}", {"action": "set", "name": "clusters", "value": most}
    return {"text": text, "problem": True, "offer": fewer if most else None}
