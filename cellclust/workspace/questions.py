"""The four questions below the maps, as data for web/questions.js.

The browser says which of them are in view, and whose details are open. Only those are computed and sent.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from cellclust.answers.answer import DOES_NOT_APPLY, QUESTIONS, Answer, Detail, Table
from cellclust.answers.best import NOTHING_TO_IMPROVE, best
from cellclust.answers.difference import difference
from cellclust.answers.display import Content
from cellclust.answers.effort import repeats_are_quick, search_is_quick, survey_size, tradeoff_is_quick
from cellclust.answers.typical import typical, why_not
from cellclust.answers.users import users
from cellclust.answers.verdict import VALIDATING
from cellclust.figures.charts import curves_figure
from cellclust.figures.comparison import Comparison
from cellclust.figures.encoding import to_json
from cellclust.figures.inspection import Pick
from cellclust.workspace.jobs import Job
from cellclust.workspace.state import Workspace
from cellclust.workspace.studies import Studies
from cellclust_core.common.errors import InputError
from cellclust_core.evaluation.check import Check
from cellclust_core.evaluation.curves import Curves
from cellclust_core.evaluation.headroom import Headroom
from cellclust_core.evaluation.survey import Survey
from cellclust_core.methods import traits_of

WATCHABLE = (*QUESTIONS, *(f"{name} details" for name in QUESTIONS))
_SLOW = "With these settings it can take minutes, so it waits until you ask."


def ask(workspace: Workspace, name: str) -> None:
    """Note that the visitor has asked for a slow study of the current scenario."""
    if name in WATCHABLE:
        workspace.memo(f"asked {name}", workspace.scenario, lambda: True)


class Questions:
    """A builder of one screen's answers, which also lists the jobs that they are waiting for."""

    def __init__(
        self, workspace: Workspace, studies: Studies, comparison: Comparison, watching: Collection[str]
    ) -> None:
        self._workspace, self._studies, self._comparison = workspace, studies, comparison
        self._watching = watching
        self.awaited: dict[str, tuple[Job[Any], str]] = {}
        """The job that each question is waiting for, and the text of its progress bar."""

    def content(self, pick: Pick | None) -> Content:
        """Return each question's answer, or None for one that is out of view."""
        studies, comparison, scenario = self._studies, self._comparison, self._comparison.scenario
        # Each study is looked up even if it is not wanted, which cancels its job for an earlier scenario.
        survey = studies.survey(self._wants("typical", repeats_are_quick(scenario)))
        curves = studies.curves(self._wants("typical details", repeats_are_quick(scenario)))
        check = studies.validation("users" in self._watching)
        tradeoff = studies.tradeoff(self._wants("users", tradeoff_is_quick(scenario)))
        headroom = studies.headroom(self._wants("best", search_is_quick(scenario)))
        parts: dict[str, tuple[Any, ...]] = {
            "typical": (self._typical, survey, curves if "typical details" in self._watching else None),
            "difference": (lambda pick: difference(comparison, pick), pick),
            "best": (self._best, headroom),
            "users": (self._users, check, tradeoff),
        }
        self._await("typical", survey, f"Comparing on {survey_size(comparison.scenario.settings)} networks…")
        self._await("typical", curves, "Trying each M…")
        self._await("best", headroom, "Searching, and proving a bound…")
        self._await("users", check, VALIDATING)
        self._await("users", tradeoff, "Trying other values of M…")
        return {
            name: self._sent(name, *parts[name]) if name in self._watching else None for name in QUESTIONS
        }

    def _wants(self, name: str, is_quick: bool) -> bool:
        asked = self._workspace.is_cached(f"asked {name}", self._comparison.scenario)
        return name in self._watching and (is_quick or asked)

    def _await(self, name: str, state: object, text: str) -> None:
        if isinstance(state, Job) and name in self._watching:
            self.awaited.setdefault(name, (state, text))

    def _sent(self, name: str, make: Callable[..., Answer], *states: object) -> Content:
        detailed, ready = f"{name} details" in self._watching, self._studies.ready

        def build() -> Content:
            answer = make(*states) if ready else Answer("", "The answer appears when the maps are ready.")
            return {
                "lead": answer.lead,
                "rest": answer.rest,
                "chart": answer.chart and to_json(answer.chart),
                "offer": answer.offer,
                "details": [*map(_detail, answer.details)] if detailed else None,
            }

        return self._workspace.memo(f"answer {name}", (self._comparison, ready, detailed, *states), build)

    def _typical(self, survey: object, curves: object) -> Answer:
        comparison = self._comparison
        if reason := why_not(comparison):
            answer = Answer(DOES_NOT_APPLY, reason)
        elif isinstance(survey, Survey):
            answer = typical(comparison, survey)
        else:
            answer = _unfinished(
                survey, f"Compare on {survey_size(comparison.scenario.settings)} networks", "typical"
            )
        if isinstance(curves, Curves):
            chart = curves_figure(curves, comparison)
            return replace(answer, details=[*answer.details, chart, _curves_note(curves)])
        if (
            curves is None
            and answer.offer is None
            and "typical details" in self._watching
            and not repeats_are_quick(comparison.scenario)
        ):
            return replace(
                answer, offer=("Draw tinf against M", {"action": "ask", "name": "typical details"})
            )
        return answer

    def _best(self, headroom: object) -> Answer:
        if not any(each.valid for each in self._comparison.results.values()):
            return NOTHING_TO_IMPROVE
        if isinstance(headroom, Headroom):
            return best(self._comparison, headroom)
        return _unfinished(headroom, "Search for a better clustering", "best")

    def _users(self, check: object, tradeoff: object) -> Answer:
        if not isinstance(check, Check):
            return _unfinished(check, "", "users")
        curves = tradeoff if isinstance(tradeoff, dict) else None
        answer = users(self._comparison, check, curves, "users details" in self._watching)
        if tradeoff is None and check.sides[0].drops:
            return replace(
                answer, offer=("Draw the curves for other values of M", {"action": "ask", "name": "users"})
            )
        return answer


def _unfinished(state: object, button: str, name: str) -> Answer:
    """Return the answer for a study that has failed, is running, or waits to be asked."""
    if isinstance(state, InputError):
        return Answer("This could not be computed.", str(state))
    return (
        Answer("")
        if isinstance(state, Job)
        else Answer("", _SLOW, offer=(button, {"action": "ask", "name": name}))
    )


def _detail(detail: Detail) -> Content:
    if isinstance(detail, Table):
        return {"table": str(detail)}
    return {"text": detail} if isinstance(detail, str) else {"chart": to_json(detail)}


def _curves_note(curves: Curves) -> str:
    note = (
        "This is the paper's chart, for the network on the maps. A cross along the top is an invalid result."
    )
    if curves.lower_bounds:
        note += " No clustering in which all M clusters serve users can go below the lower bound."
    if curves.lower_bounds and any(traits_of(method).matches_cooperation for method in curves.points):
        note += " Throughput and k-means often have fewer than M clusters, so they can."
    return " ".join([note, *dict.fromkeys(curves.problems)])
