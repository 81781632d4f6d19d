"""tinf against M, for several methods on one network."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cellclust_core.common.errors import InputError
from cellclust_core.common.weights import Matrix
from cellclust_core.methods.base import Progress
from cellclust_core.methods.solver import sweep
from cellclust_core.scoring.bound import lower_bounds
from cellclust_core.scoring.clustering import Clustering

_MOST_POINTS = 40


def cluster_counts(n_clusters: int, most: int) -> list[int]:
    """Values of M from 1 to somewhat past `n_clusters`. Nearby values of `n_clusters` give the same list."""
    top = _MOST_POINTS
    while top < n_clusters * 1.1:
        top *= 2
    return np.unique(np.linspace(1, min(top, most), _MOST_POINTS).round().astype(int)).tolist()


@dataclass
class Curves:
    """`fill` adds to the lists as it goes, so another thread can draw what there is."""

    counts: list[int]
    points: dict[str, list[tuple[int, float | None, int]]] = field(default_factory=dict)
    """By method: M, tinf (None if invalid) and serving clusters. An M that it cannot have is left out."""
    floor: list[float] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def fill(self, W: Matrix, keywords: Mapping[str, Mapping[str, Any]], progress: Progress) -> None:
        """Sweep each method in `keywords`, with its keywords for `solve`."""
        self.points, self.problems = {method: [] for method in keywords}, []
        total, done = len(keywords) * len(self.counts), 0

        def report(_: float = 0.0) -> None:
            progress(done / total)

        if not any(own.get("switch_off") for own in keywords.values()):
            try:
                self.floor = lower_bounds(W, self.counts[-1])[np.array(self.counts) - 1].tolist()
            except InputError as error:
                self.problems.append(str(error))
        for method, own in keywords.items():
            try:
                for result in sweep(W, self.counts, method, progress=report, **own):
                    if isinstance(result, Clustering):
                        self.points[method].append((result.n_clusters, result.tinf, result.serving))
                    done += 1
                    report()
            except InputError as error:
                self.problems.append(str(error))
