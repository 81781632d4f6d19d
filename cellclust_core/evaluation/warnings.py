"""Warnings about results that look good but mean little."""

from collections.abc import Iterable

import numpy as np

from cellclust_core.methods import as_clustering, traits_of
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.clustering import Clustering
from cellclust_core.scoring.reach import out_of_range, separate_pieces

_GIANT_SHARES = 4
"""A cluster is a giant if it has most of the stations, and over this many times an even share of them.

So there is no giant at a small M.
"""
_WORTH_ADDING = 25
"""The fewest stations for which a giant cluster is reported when another warning already gives its cause."""
_TINY_SHARE = 0.5
"""A cluster is tiny if it has less than this fraction of an even share of the users."""


def warning_texts(scenario: Scenario, results: Iterable[Clustering]) -> list[str]:
    """Return each warning with advice on how to fix it, followed by any doubts about the imported files."""
    ways = {
        "range": "Raise the range, or choose a model that fits the distances.",
        "pieces": "Raise the range or the number of clusters.",
        "giant": "Cap the stations in a cluster.",
        "model": "Choose a model that fits.",
    }
    faults = faults_of(scenario, list(results))
    return [*(f"{text} {ways[kind]}" for kind, text in faults.items()), *scenario.provenance.doubts]


def faults_of(scenario: Scenario, results: list[Clustering]) -> dict[str, str]:
    faults, W = {}, scenario.W
    users, lost = W.shape[1], int(out_of_range(W, scenario.noise).sum())
    if 2 * lost > users and W.shape[0]:
        faults["range"] = (
            f"{lost:,} of the {users:,} users are out of range or hear nothing above the noise, so the "
            "figures say little about this network."
        )
    perfect = [result.serving for result in results if result.tinf == 0 and result.serving > 1]
    if perfect and (pieces := separate_pieces(W)) >= min(perfect):
        faults["pieces"] = (
            f"tinf is 0 only because the network falls into {pieces:,} pieces that no link joins. "
            "It says nothing about the method."
        )
    least = _WORTH_ADDING if faults else 0
    if giants := [result for result in results if has_giant(result) and result.largest >= least]:
        worst = max(giants, key=lambda result: result.largest)
        faults["giant"] = (
            f"{as_clustering(traits_of(worst.method).title)} puts {worst.largest:,} of the "
            f"{_active(worst):,} stations in one cluster, though M is {worst.n_clusters:,}. Its figures are "
            "good only because the network is hardly split."
        )
    if misuse := scenario.model_misuse:
        faults["model"] = misuse
    return faults


def dominant_cluster(result: Clustering) -> int | None:
    """Return the cluster that dominates tinf, or None if there is none.

    That is a tiny cluster with over half of tinf, or one of at least five serving clusters with over 80% of
    it.
    """
    terms = result.terms
    if not result.tinf:
        return None
    worst = int(terms.ratio.argmax())
    tiny = terms.users[worst] < _TINY_SHARE * terms.users.sum() / result.serving
    share = terms.ratio[worst] / result.tinf
    return worst if (tiny and share > 0.5) or (result.serving >= 5 and share > 0.8) else None


def _active(result: Clustering) -> int:
    return int(np.sum(result.terms.stations))


def has_giant(result: Clustering) -> bool:
    return result.largest > _active(result) * max(0.5, _GIANT_SHARES / result.n_clusters)
