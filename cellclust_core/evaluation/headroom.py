"""How far some results are from the lowest possible tinf."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from cellclust_core.common.errors import InputError
from cellclust_core.common.weights import Matrix
from cellclust_core.common.worker import Progress, interruptible, no_progress
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.evaluation.result import Result
from cellclust_core.methods.solver import has_long_steps
from cellclust_core.scoring.bound import lower_bound
from cellclust_core.scoring.tight_bound import is_quick, tight_lower_bound

SEARCH = "refined"


@dataclass(frozen=True)
class Headroom:
    """The range of the lowest possible tinf for `clusters` serving clusters: from `bound` to `best`."""

    clusters: int
    scores: dict[str, float]
    """The tinf of each result that has this many serving clusters, by the result's title."""
    searched: float | None
    """The tinf that the method "refined" reaches, or None if it has no result."""
    best: float
    """The lowest tinf of the search and of the results that obey the cap."""
    bound: float | None
    """The lower bound, or None if stations may be switched off, since no bound applies then."""
    tight: bool


def headroom(results: Sequence[Result], progress: Progress = no_progress, tight: bool = True) -> Headroom:
    """Search for a better clustering than the given valid results, and compute a lower bound on tinf.

    The tight bound is used if `tight` allows it, it takes only seconds, and no result has an idle cluster.
    """
    scenario = results[0].scenario
    counts = [each.serving for each in results]
    count = scenario.settings.clusters if scenario.settings.clusters in counts else min(counts)
    compared = [each for each in results if each.serving == count]
    scores = {each.title: each.tinf for each in compared if each.tinf is not None}
    search = next((each for each in compared if each.method == SEARCH), None)
    try:
        search = search or evaluate(
            scenario.replace(clusters=count), SEARCH, progress=lambda _: progress(0.0)
        )
    except InputError:
        search = None
    allowed = [each for each in (search, *compared) if each and not each.over_cap] or compared
    best = min(each.tinf for each in allowed if each.tinf is not None)
    W, bound = results[0].W, None
    tight = tight and is_quick(W) and not any(each.idle for each in compared)
    if scenario.settings.switch_off or any(len(each.switched_off) for each in compared):
        tight = False
    elif tight:
        bound = tight_lower_bound(W, count, progress)
    else:
        [bound] = interruptible(partial(_bound, W, count), progress, lambda: has_long_steps(W, 1, "spectral"))
    return Headroom(count, scores, search.tinf if search else None, best, bound, tight)


def _bound(W: Matrix, count: int, progress: Progress) -> Iterator[float]:
    yield lower_bound(W, count)
