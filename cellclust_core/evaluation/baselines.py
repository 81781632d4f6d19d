"""The k-means baseline for each result in a validation, within that result's number of station pairs."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cellclust_core.common.worker import Progress
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.evaluation.result import Result
from cellclust_core.methods import ALONE, BASELINE
from cellclust_core.methods.base import Options
from cellclust_core.methods.k_means import within_cooperation
from cellclust_core.methods.solver import DEFAULT_METHOD
from cellclust_core.model.network import Network
from cellclust_core.scoring.clustering import SAME_COOPERATION


def baselines_of(results: Sequence[Result], progress: Progress) -> list[Result]:
    """Return a k-means baseline for each result.

    Results with a similar number of station pairs share one. Dot-product is handled first, so that its
    baseline equals the result of the method "k-means". A result that exceeds the cap is handled last, and
    shares a baseline even if that has far fewer pairs: its own number of pairs may be impossible within the
    cap, and it is never recommended.
    """
    found: dict[Result, Result] = {}
    for result in sorted(
        results, key=lambda each: (each.method != DEFAULT_METHOD, each.over_cap, -each.pairs)
    ):
        cap = result.scenario.settings.max_stations or math.inf
        ready = [
            baseline
            for side, baseline in found.items()
            if baseline.method == BASELINE
            and (result.over_cap or result.pairs <= (1 + SAME_COOPERATION) * side.pairs)
        ]
        # A k-means result is its own baseline. So is "alone": with no station pairs to use, k-means would
        # leave every station alone too.
        ready = [result] if result.method in (BASELINE, ALONE) and not len(result.switched_off) else ready
        fitting = (r for r in ready if r.pairs <= (1 + SAME_COOPERATION) * result.pairs and r.largest <= cap)
        baseline = next(fitting, None) or _baseline(result, progress)
        same = (
            r for r in results if r.method == BASELINE and (r.station_labels == baseline.station_labels).all()
        )
        found[result] = next(same, baseline)
    return [found[result] for result in results]


def _baseline(result: Result, progress: Progress) -> Result:
    scenario, seen = result.scenario, result.scenario.by_place()
    settings, heard = scenario.settings, np.flatnonzero(np.diff(seen.W.indptr))
    assert isinstance(seen.network, Network)
    options = Options(settings.seed, settings.restarts, settings.max_stations or None, progress=progress)
    labels = np.full(seen.W.shape[0], -1)
    labels[heard] = within_cooperation(seen.network.stations.xy[heard], result.pairs, options)
    scored = evaluate(scenario, labels=scenario.ordering.back.stations.values(labels))
    return replace(scored, method=BASELINE, restarts=settings.restarts)
