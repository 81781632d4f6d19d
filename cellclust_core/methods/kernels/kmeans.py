"""Seeded k-means++ that gives the same labels on any number of cores."""

import functools
import warnings

import numpy as np
from threadpoolctl import ThreadpoolController

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.methods.base import Options

# Coincident points leave fewer than M clusters, which the result shows. A filter set for the length of
# one call would not be safe across threads.
warnings.filterwarnings("ignore", message="Number of distinct clusters", module="sklearn")


@functools.cache
def _openmp() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="openmp")


def first_centres(points: Floats, n_clusters: int, random_state: np.random.RandomState) -> Ints:
    """Greedy k-means++: each centre is the best of a few points, drawn by squared distance from the others.

    scikit-learn picks the same points, but its checks on every step take most of a small network's run.
    """
    squares = np.einsum("ij,ij->i", points, points)

    def distances(rows: Ints) -> Floats:
        return np.maximum(squares[rows, None] - 2 * (points[rows] @ points.T) + squares, 0)

    chosen = np.full(n_clusters, int(random_state.random() * len(points)))
    (nearest,) = distances(chosen[:1])
    draws = random_state.random((n_clusters - 1, 2 + int(np.log(n_clusters))))
    for centre, shares in enumerate(draws, 1):
        running = nearest.cumsum()
        candidates = running.searchsorted(shares * running[-1])
        outcomes = np.minimum(distances(candidates), nearest)
        totals = outcomes.sum(axis=1)
        best = (totals <= totals.min() * (1 + 1e-9)).argmax()  # Two far points side by side tie.
        chosen[centre], nearest = candidates[best], outcomes[best]
    return chosen


def kmeans(points: Floats, n_clusters: int, options: Options) -> Ints:
    """The labels of the restart with the least inertia."""
    # These take a second to import, which dot-product need not wait for.
    from sklearn import config_context
    from sklearn.cluster import KMeans

    points = points - points.mean(axis=0)  # Distances from squares lose digits far from the origin.
    random_state = np.random.RandomState(options.seed)
    best, least = np.empty(0, np.int64), np.inf
    # The order in which threads add up changes the last bits, and with them some labels.
    with _openmp().limit(limits=1), config_context(assume_finite=True, skip_parameter_validation=True):
        for restart in range(options.restarts):
            options.progress(restart / options.restarts)
            start = points[first_centres(points, n_clusters, random_state)]
            fit = KMeans(n_clusters, init=start, n_init=1).fit(points)
            if fit.inertia_ < least * (1 - 1e-9):
                best, least = fit.labels_.astype(np.int64), fit.inertia_
    return best
