"""Rules for whether two results can be compared by tinf, or only by their rates."""

from collections.abc import Iterable
from typing import Literal

from cellclust_core.evaluation.warnings import dominant_cluster
from cellclust_core.methods import ALONE, traits_of
from cellclust_core.scoring.clustering import Clustering

Obstacle = Literal["serving", "dominant"]


def needs_rates(methods: Iterable[str]) -> bool:
    """Tell whether one of these methods does not make M clusters, so that tinf cannot rank it."""
    return any(name == ALONE or traits_of(name).matches_cooperation for name in methods)


def tinf_obstacle(one: Clustering, other: Clustering) -> Obstacle | None:
    """Return why tinf cannot rank two valid results, if it cannot.

    tinf rises with the number of serving clusters, so these must be equal. It also says little if a single
    cluster makes most of it.
    """
    if one.serving != other.serving:
        return "serving"
    return None if dominant_cluster(one) is None and dominant_cluster(other) is None else "dominant"
