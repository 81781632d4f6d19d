"""Seeded k-means++ that gives the same labels on any number of cores."""

import functools
import warnings

import numpy as np
from threadpoolctl import ThreadpoolController

from cellclust_core.arrays import Floats, Ints
from cellclust_core.methods.base import Options

# Coincident points leave fewer than M clusters, which the result shows. A filter set for the length of
# one call would not be safe across threads.
warnings.filterwarnings("ignore", message="Number of distinct clusters", module="sklearn")


@functools.cache
def _openmp() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="openmp")


def kmeans(points: Floats, n_clusters: int, options: Options) -> Ints:
    """The labels of the restart with the least inertia."""
    from sklearn.cluster import KMeans  # Takes a second to import, which dot-product need not wait for.

    random_state = np.random.RandomState(options.seed)
    best, least = np.empty(0, np.int64), np.inf
    # The order in which threads add up changes the last bits, and with them some labels.
    with _openmp().limit(limits=1):
        for restart in range(options.restarts):
            options.progress(restart / options.restarts)
            fit = KMeans(n_clusters, n_init=1, random_state=random_state).fit(points)
            if fit.inertia_ < least * (1 - 1e-9):
                best, least = fit.labels_.astype(np.int64), fit.inertia_
    return best
