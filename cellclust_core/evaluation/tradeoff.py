"""Curves of new users' cell-edge rate against the amount of cooperation, as M varies.

Equal M is not equal cooperation: a method that makes a few large clusters needs more station pairs. The
curves therefore have the number of pairs on their axis. They use the same user drops as `check` does.
"""

from collections.abc import Sequence
from typing import NamedTuple

from cellclust_core.common.errors import InputError
from cellclust_core.common.worker import Progress, no_progress
from cellclust_core.evaluation.check import new_user_rates
from cellclust_core.evaluation.drops import Drops
from cellclust_core.evaluation.evaluate import evaluate, evaluate_each
from cellclust_core.evaluation.result import Result
from cellclust_core.methods import ALONE, BASELINE, traits_of
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.reach import heard_stations
from cellclust_core.scoring.scores import EDGE_RATE

_FACTORS = (0.55, 0.75, 1.0, 1.5, 2.5)
"""The curves have a point at each of these multiples of the scenario's M."""


class Point(NamedTuple):
    clusters: int
    """The M that gives this clustering."""
    pairs: int
    edge_mbps: float
    """The upload of the slowest 5% of new users."""


Tradeoff = dict[str, list[Point]]
"""The points of each method, in order of rising cooperation. "alone" has a single point."""


def tradeoff(scenario: Scenario, methods: Sequence[str], progress: Progress = no_progress) -> Tradeoff:
    """Return a curve for each of `methods` that depends on M, for the k-means baseline, and for "alone".

    An M that a method refuses, such as one too low for the cap, is left out.
    """
    drops, heard = Drops.of(scenario.by_place()), heard_stations(scenario.W)
    if drops is None:
        return {}
    counts = sorted({min(max(round(scenario.settings.clusters * each), 1), heard) for each in _FACTORS})
    found = [(ALONE, evaluate(scenario, ALONE))]
    for method in dict.fromkeys([*(name for name in methods if traits_of(name).uses_m), BASELINE]):
        try:
            for each in evaluate_each(scenario, method, counts, lambda _: progress(0.0)):
                if isinstance(each, Result):
                    found.append((method, each))
        except InputError:
            continue
    rates = new_user_rates(drops, len(drops), [result.by_place() for _, result in found], progress)
    curves: Tradeoff = {}
    for (method, result), figures in zip(found, rates, strict=True):
        if figures:
            point = Point(result.n_clusters, result.pairs, float(figures[EDGE_RATE.key].mean()))
            curves.setdefault(method, []).append(point)
    return {method: sorted(points, key=lambda point: point.pairs) for method, points in curves.items()}
