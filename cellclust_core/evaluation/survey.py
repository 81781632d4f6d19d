"""Compare two methods on many random networks that have the same settings."""

import math
import statistics
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from cellclust_core.common.errors import InputError
from cellclust_core.common.worker import Progress, no_progress
from cellclust_core.evaluation.check import new_user_rates
from cellclust_core.evaluation.comparable import needs_rates, tinf_obstacle
from cellclust_core.evaluation.drops import Drops
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.evaluation.result import Result
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.scores import EDGE_RATE
from cellclust_core.settings import Settings

DROPS = 8
"""The number of drops of new users on each network, if the methods are compared by rates."""


class Trial(NamedTuple):
    """The outcome of both methods on one network."""

    seed: int
    scores: tuple[float | None, float | None]
    """The scores of the left and the right method: tinf, or the new users' cell-edge rate.

    A method that failed has None.
    """
    lead: float | None
    """The left method's lead, from `lead_of`, or None if the results cannot be compared.

    It is negative if the right method is better.
    """


@dataclass(frozen=True)
class Survey:
    by_rates: bool
    """Whether the methods are compared by the upload rate of the slowest 5% of new users, and not by tinf."""
    trials: list[Trial]

    @property
    def leads(self) -> list[float]:
        return [trial.lead for trial in self.trials if trial.lead is not None]

    @property
    def wins(self) -> tuple[int, int]:
        """The numbers of networks on which the left method is better, and on which the right one is."""
        return sum(lead > 0 for lead in self.leads), sum(lead < 0 for lead in self.leads)

    @property
    def ties(self) -> int:
        return self.leads.count(0.0)

    @property
    def failures(self) -> tuple[int, int, int]:
        """The numbers of networks on which only the left method, only the right one, and both have failed."""
        failed = [tuple(score is None for score in trial.scores) for trial in self.trials]
        return failed.count((True, False)), failed.count((False, True)), failed.count((True, True))

    @property
    def incomparable(self) -> int:
        """The number of networks on which both results are valid, but tinf cannot rank them."""
        return len(self.trials) - len(self.leads) - sum(self.failures)

    @property
    def median_lead(self) -> float | None:
        return statistics.median(self.leads) if self.leads else None


def lead_of(left: float, right: float, by_rates: bool) -> float:
    """Return the left side's lead as a share of the worse figure. It is negative if the right is better."""
    if math.isclose(left, right, rel_tol=1e-9):
        return 0.0
    if by_rates:
        return (
            (left - right) / min(left, right) if min(left, right) else math.copysign(math.inf, left - right)
        )
    return (right - left) / max(left, right)


def survey(settings: Settings, count: int, progress: Progress = no_progress) -> Survey:
    """Run the two sides' methods on the networks with the seeds 0 to `count` - 1."""
    by_rates = needs_rates((settings.left, settings.right))
    trials = []
    for seed in range(count):

        def report(_: float = 0.0, done: float = seed / count) -> None:
            progress(done)

        trials.append(_trial(Scenario.generated(settings.replace(seed=seed)), by_rates, report))
    return Survey(by_rates, trials)


def _trial(scenario: Scenario, by_rates: bool, progress: Progress) -> Trial:
    settings = scenario.settings
    one, other = (_valid_result(scenario, method, progress) for method in (settings.left, settings.right))
    valid = [each for each in (one, other) if each]
    scores = dict(zip(valid, _rates(valid, progress) if by_rates else [r.tinf for r in valid], strict=True))
    left, right = (scores[each] if each else None for each in (one, other))
    if one is None or other is None or left is None or right is None:
        return Trial(settings.seed, (left, right), None)
    comparable = by_rates or tinf_obstacle(one, other) is None
    return Trial(settings.seed, (left, right), lead_of(left, right, by_rates) if comparable else None)


def _valid_result(scenario: Scenario, method: str, progress: Progress) -> Result | None:
    progress(0.0)
    try:
        result = evaluate(scenario, method, progress=progress)
    except InputError:
        return None
    return result if result.valid else None


def _rates(results: list[Result], progress: Progress) -> list[float | None]:
    if not results or (drops := Drops.of(results[0].scenario)) is None:
        return [None] * len(results)
    found = new_user_rates(islice(drops, DROPS), DROPS, results, progress)
    return [float(each[EDGE_RATE.key].mean()) if each else None for each in found]
