"""The four answers for an offline file, with their charts as pictures."""

from collections.abc import Callable

from cellclust.answers import effort
from cellclust.answers.answer import DOES_NOT_APPLY, Answer, Table
from cellclust.answers.best import NOTHING_TO_IMPROVE, best
from cellclust.answers.difference import difference
from cellclust.answers.display import Content, Evidence
from cellclust.answers.typical import typical, why_not
from cellclust.answers.users import users
from cellclust.report.pictures import picture_url
from cellclust_core.common.errors import InputError
from cellclust_core.common.worker import Progress
from cellclust_core.evaluation.check import Check
from cellclust_core.evaluation.headroom import headroom
from cellclust_core.evaluation.tradeoff import tradeoff

_TOO_SLOW = Answer(
    "", "With these settings it can take minutes, so this file leaves it out. The app can answer it."
)
_CHART_INCHES = 6.0, 3.0


def stored_answers(evidence: Evidence, progress: Progress) -> Content:
    """Return each question's answer. `evidence` must have a validation."""
    questions: dict[str, Callable[[], Answer]] = {
        "typical": lambda: _typical(evidence),
        "difference": lambda: difference(evidence.comparison),
        "best": lambda: _best(evidence, progress),
        "users": lambda: _users(evidence, progress),
    }
    stored = {}
    for name, compute in questions.items():
        try:
            answer = compute()
        except InputError as error:
            answer = Answer("This could not be computed.", str(error))
        texts = [each for each in answer.details if isinstance(each, str)]
        stored[name] = {
            "lead": answer.lead,
            "rest": answer.rest,
            "picture": answer.chart and picture_url(answer.chart, "svg", _CHART_INCHES),
            "details": [{"table" if isinstance(text, Table) else "text": str(text)} for text in texts],
        }
    return stored


def _typical(evidence: Evidence) -> Answer:
    if reason := why_not(evidence.comparison):
        return Answer(DOES_NOT_APPLY, reason)
    return typical(evidence.comparison, evidence.survey) if evidence.survey else _TOO_SLOW


def _best(evidence: Evidence, progress: Progress) -> Answer:
    comparison = evidence.comparison
    valid = [each for each in comparison.by_method.values() if each.valid]
    if not valid:
        return NOTHING_TO_IMPROVE
    return (
        best(comparison, headroom(valid, progress))
        if effort.search_is_quick(comparison.scenario)
        else _TOO_SLOW
    )


def _users(evidence: Evidence, progress: Progress) -> Answer:
    comparison, scenario = evidence.comparison, evidence.comparison.scenario
    if not isinstance(evidence.check, Check):
        return Answer("", evidence.check)
    methods = [each.method for each in comparison.results.values()]
    curves = tradeoff(scenario, methods, progress) if effort.tradeoff_is_quick(scenario) else None
    return users(comparison, evidence.check, curves, detailed=True)
