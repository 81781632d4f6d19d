"""The computations behind the verdict and the four answers. Each runs in the background, once."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import TypeVar

from cellclust.answers.effort import survey_is_quick, survey_size
from cellclust.answers.typical import why_not
from cellclust.figures.comparison import SIDES
from cellclust.workspace.background import Pending, in_background
from cellclust.workspace.jobs import Job
from cellclust.workspace.runner import Behind, Runs
from cellclust.workspace.sharing import recall
from cellclust.workspace.state import Workspace
from cellclust_core.common.worker import Progress
from cellclust_core.evaluation.check import Check, validate_on_new_users
from cellclust_core.evaluation.curves import Curves, cluster_counts
from cellclust_core.evaluation.headroom import Headroom, headroom
from cellclust_core.evaluation.survey import Survey, survey
from cellclust_core.evaluation.tradeoff import Tradeoff, tradeoff
from cellclust_core.methods import OWN
from cellclust_core.settings import Settings

T = TypeVar("T")


def _survey_inputs(settings: Settings) -> Hashable:
    return settings.replace(seed=0)


def known_survey(runs: Runs) -> Survey | None:
    """Return the survey for these settings, if it applies and anyone has finished it."""
    comparison = runs.comparison
    return None if why_not(comparison) else recall(("survey", _survey_inputs(comparison.scenario.settings)))


class Studies:
    """The studies of one comparison, which are looked up or started on request.

    A study that could take minutes starts only if the visitor has `asked` for it. `wanted` says whether its
    result would be shown now.
    """

    def __init__(self, workspace: Workspace, runs: Runs) -> None:
        self._workspace, self._runs = workspace, runs
        self._scenario = scenario = runs.comparison.scenario
        self._results = runs.comparison.by_method
        self._methods = [getattr(scenario.settings, side) for side in SIDES]
        self.ready = bool(self._results) and not any(
            isinstance(s, Job | Behind) for s in runs.unfinished.values()
        )
        """Whether there is a result, and neither side is still running."""

    def _start(
        self, slot: str, inputs: Hashable, compute: Callable[[Progress], T], wanted: bool
    ) -> Pending[T]:
        if not self.ready:
            self._workspace.forget(slot)
            return None
        return in_background(self._workspace, slot, inputs, compute, wanted, self._scenario)

    @property
    def _comparison_inputs(self) -> Hashable:
        return self._scenario.key("rates"), *self._results

    def validation(self, wanted: bool) -> Pending[Check]:
        return self._start(
            "check",
            self._comparison_inputs,
            partial(validate_on_new_users, [*self._results.values()]),
            wanted,
        )

    def survey(self, asked: bool) -> Pending[Survey]:
        settings = self._scenario.settings
        if why_not(self._runs.comparison) or not self.ready or len(self._workspace.sides) < 2:
            self._workspace.forget("survey")
            return None
        compute = partial(survey, settings, survey_size(settings))
        # The verdict quotes the survey, so the survey is wanted even if its chart is out of view.
        wanted = asked or survey_is_quick(self._scenario)
        return in_background(self._workspace, "survey", _survey_inputs(settings), compute, wanted, None)

    def headroom(self, wanted: bool) -> Pending[Headroom]:
        valid = [each for each in self._results.values() if each.valid]
        return self._start(
            "headroom", self._comparison_inputs, partial(headroom, valid), wanted and bool(valid)
        )

    def tradeoff(self, wanted: bool) -> Pending[Tradeoff]:
        compute = partial(tradeoff, self._scenario, self._methods)
        return self._start("tradeoff", self._comparison_inputs, compute, wanted)

    def curves(self, wanted: bool) -> Pending[Curves]:
        """Return the state of the study of tinf against M."""
        scenario, methods = self._scenario, [name for name in dict.fromkeys(self._methods) if name != OWN]
        counts = cluster_counts(scenario.settings.clusters, self._runs.most_clusters)
        inputs = *(scenario.key("rates", name, without="clusters") for name in methods), *counts
        compute = partial(Curves(counts).fill, scenario, methods)
        return self._start("curves", inputs, compute, wanted and bool(methods))
