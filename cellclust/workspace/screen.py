"""Everything that Compare shows of the workspace, as data for web/screen.js."""

import math
from collections.abc import Collection
from typing import Any

from cellclust.answers.answer import QUESTIONS
from cellclust.answers.display import Content, Evidence, maps_content, verdict_content
from cellclust.answers.effort import ASK_ABOVE_STATIONS, ASK_ABOVE_USERS
from cellclust.answers.verdict import QUESTION, VALIDATING, leads_with_rates
from cellclust.figures.clustering_map import point_facts
from cellclust.figures.comparison import SIDES, Comparison
from cellclust.figures.inspection import Pick
from cellclust.workspace import kernels
from cellclust.workspace.automatic_m import m_is_automatic
from cellclust.workspace.background import Pending
from cellclust.workspace.commands import scenario_after
from cellclust.workspace.controls import controls
from cellclust.workspace.gestures import Gesture
from cellclust.workspace.jobs import Job
from cellclust.workspace.own_clusters import brush, cooperation_offer
from cellclust.workspace.questions import Questions
from cellclust.workspace.runner import (
    Behind,
    Preview,
    Runs,
    Unasked,
    end_preview,
    run_both,
)
from cellclust.workspace.selection import selected
from cellclust.workspace.state import Workspace
from cellclust.workspace.studies import Studies, known_survey
from cellclust_core.common.arrays import Ints
from cellclust_core.common.errors import InputError
from cellclust_core.evaluation.check import Check
from cellclust_core.evaluation.result import Result
from cellclust_core.maps.colouring import point_colours
from cellclust_core.methods import METHODS, as_clustering, traits_of
from cellclust_core.model.network import Network

_LATER = "New users are tested when you let go."
_UNASKED = (
    f"Past {ASK_ABOVE_STATIONS:,} stations or {ASK_ABOVE_USERS:,} users it can take minutes, "
    "so it waits to be asked."
)


class Screen:
    """The builder of one visitor's screen. The caller must have the workspace's lock."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._jobs: dict[str, tuple[Job[Any], str]] = {}
        """The jobs that the screen is waiting for, each with the text of its progress bar."""
        self._seconds: dict[str, float] = {}
        self._colours: dict[str, Ints] = {}
        self.evidence = Evidence(Comparison(workspace.scenario, workspace.frame, None))
        """The results from which the last screen or preview was made."""

    def now(self, watching: Collection[str] = ()) -> Content:
        """Return the whole screen. `watching` names the questions whose answers are wanted."""
        workspace = self._workspace
        runs = run_both(workspace)
        end_preview(workspace)
        comparison, studies = runs.comparison, Studies(workspace, runs)
        self._seconds = dict.fromkeys(runs.unfinished, math.inf)
        self._seconds |= {side: _seconds(result) for side, result in comparison.results.items()}
        self._colours = _colours(comparison)
        layer, pick = workspace.view["layer"], selected(workspace, comparison)
        by_rates = leads_with_rates(comparison)
        check = studies.validation(wanted=True) if by_rates else None
        survey = None if by_rates else studies.survey(asked=False)
        questions = Questions(workspace, studies, comparison, watching)
        answers = questions.content(pick)
        states = runs.unfinished | {"verdict": check or survey}
        self._jobs = {name: (job, self._doing(name)) for name, job in states.items() if isinstance(job, Job)}
        self._jobs |= questions.awaited
        inputs = comparison, runs.unfinished, layer, pick
        return {
            **workspace.memo("screen", inputs, lambda: self._results(runs, pick, previewing=False)),
            **self._verdict_and_cards(runs, check, VALIDATING),
            "title": QUESTION,
            "questions": QUESTIONS,
            "answers": answers,
            "brush": brush(comparison),
            **controls(workspace),
        }

    def preview(self, gesture: Gesture, resting: bool) -> Content:
        """Return the parts of the screen that `gesture` would change, without changing the workspace."""
        workspace = self._workspace
        workspace.postpone_jobs()
        scenario = scenario_after(workspace, gesture)
        count = len(scenario.network.station_ids) + len(scenario.network.user_ids)
        before = {side: own for side, own in self._colours.items() if len(own) == count}
        runs = run_both(workspace, preview=Preview(scenario, resting, self._seconds, before))
        self._colours |= _colours(runs.comparison)
        return self._results(runs, None, previewing=True) | self._verdict_and_cards(runs, None, _LATER)

    def _results(self, runs: Runs, pick: Pick | None, previewing: bool) -> Content:
        """Return the maps and their texts, with the state of each side that has no result."""
        comparison, states, sides = runs.comparison, runs.unfinished, self._workspace.sides
        behind = [
            side
            for side, own in states.items()
            if isinstance(own, Behind) or (isinstance(own, Job) and previewing)
        ]
        layer = self._workspace.view["layer"]
        content = maps_content(comparison, layer, [side for side in sides if side not in behind], pick)
        for side in sides:
            state = states.get(side)
            drawn = {
                "method": getattr(comparison.scenario.settings, side),
                "unasked": _UNASKED if isinstance(state, Unasked) else "",
            }
            own = {"behind": True} if side in behind else content["sides"][side] | drawn
            content["sides"][side] = own | {"running": isinstance(state, Job)}
        if isinstance(comparison.scenario.network, Network) and m_is_automatic(comparison.scenario):
            content["census"] += " M grows with the network that you build, until you set it."
        return content

    def _verdict_and_cards(self, runs: Runs, check: Pending[Check], meanwhile: str) -> Content:
        """Return the verdict and the score cards, which may depend on the validation on new users.

        `meanwhile` is the sentence to show until the validation is ready.
        """
        comparison, finished = runs.comparison, check if isinstance(check, Check) else None
        failure = f"The test on new users failed. {check}" if isinstance(check, InputError) else ""
        self.evidence = Evidence(comparison, finished or failure or meanwhile, known_survey(runs))
        content = verdict_content(self.evidence)
        errors = [str(state) for state in runs.unfinished.values() if isinstance(state, InputError)]
        if runs.problem is not None or errors:
            return content | {"verdict": _problem(runs, " ".join(dict.fromkeys(errors)) or str(runs.problem))}
        waiting = leads_with_rates(comparison) and not (finished or failure)
        content["verdict"] |= {"waiting": waiting, "offer": cooperation_offer(self._workspace, comparison)}
        return content

    def _doing(self, name: str) -> str:
        settings = self._workspace.settings
        if name not in SIDES:
            return ""
        if kernels.still_compiling(settings, method := getattr(settings, name)):
            return kernels.explanation(method)
        return f"{as_clustering(traits_of(method).title)} is running…"

    def progress(self) -> dict[str, tuple[float, str]]:
        """Return the share done and a text for each job that `now` was waiting for."""
        return {
            name: (round(job.share_done, 3), job.status(text)) for name, (job, text) in self._jobs.items()
        }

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


def _problem(runs: Runs, text: str) -> Content:
    """Return the verdict for a scenario that cannot be clustered, with advice on how to fix it."""
    scenario, W = runs.comparison.scenario, runs.comparison.W
    advice = ""
    if isinstance(scenario.network, Network) and W is not None and W.nnz == 0:
        if W.shape[0] == 0:
            advice = "Add some on a map, or press Randomise."
        elif W.shape[1] == 0:
            advice = "Press Add user and click near the stations, or press Randomise."
        else:
            advice = "Move them closer together" + (", or raise the range." if scenario.has_range else ".")
    most = runs.most_clusters if runs.problem else 0
    fewer = f"Use M = {most}", {"action": "set", "name": "clusters", "value": most}
    return {"lead": text, "rest": advice, "badges": {}, "problem": True, "offer": fewer if most else None}
