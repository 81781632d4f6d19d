"""Curves of tinf against M, for several methods on one network."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from cellclust_core.common.errors import InputError
from cellclust_core.common.weights import Matrix
from cellclust_core.common.worker import Progress, interruptible
from cellclust_core.evaluation.evaluate import evaluate_each
from cellclust_core.evaluation.result import Result
from cellclust_core.methods import traits_of
from cellclust_core.methods.solver import has_long_steps
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.spectral_bound import lower_bounds

_LEAST_SPAN = 40
_MOST_POINTS = 20
_SEARCH_STEP = 2
"""The step between the values of M for a method that searches. It is run at every second point."""


def cluster_counts(n_clusters: int, most: int) -> list[int]:
    """Return values of M from 1 to somewhat above `n_clusters`, but at most `most`.

    Nearby values of `n_clusters` give the same list.
    """
    top = _LEAST_SPAN
    while top < n_clusters * 1.1:
        top *= 2
    return np.unique(np.linspace(0, min(top, most), _MOST_POINTS + 1).round().clip(1).astype(int)).tolist()


class Point(NamedTuple):
    clusters: int
    tinf: float | None
    """The tinf, or None for an invalid result."""
    serving: int


@dataclass
class Curves:
    """Each method's curve of tinf against M, and the lower bound.

    `fill` appends the points as it computes them, so another thread can draw the partial curves.
    """

    counts: list[int]
    points: dict[str, list[Point]] = field(default_factory=dict)
    """The points of each method. An impossible M is left out, and a method that ignores M has one point."""
    lower_bounds: list[float] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def fill(self, scenario: Scenario, methods: Sequence[str], progress: Progress) -> "Curves":
        self.points, self.problems = {method: [] for method in methods}, []
        counts = {m: self.counts[:: _SEARCH_STEP if traits_of(m).uses_effort else 1] for m in methods}
        counts |= {m: self.counts[:1] for m in methods if not traits_of(m).uses_m}
        total, done, W = sum(map(len, counts.values())), 0, scenario.W

        def report(_: float = 0.0) -> None:
            progress(done / total)

        if not scenario.settings.switch_off:
            try:
                work = partial(_bounds_at, W, self.counts)
                [self.lower_bounds] = interruptible(work, report, lambda: has_long_steps(W, 1, "spectral"))
            except InputError as error:
                self.problems.append(str(error))
        for method in methods:
            try:
                for r in evaluate_each(scenario, method, counts[method], report):
                    if isinstance(r, Result):
                        self.points[method].append(Point(r.n_clusters, r.tinf, r.serving))
                    done += 1
                    report()
            except InputError as error:
                self.problems.append(str(error))
        return self


def _bounds_at(W: Matrix, counts: list[int], progress: Progress) -> Iterator[list[float]]:
    yield lower_bounds(W, counts[-1])[np.array(counts) - 1].tolist()
