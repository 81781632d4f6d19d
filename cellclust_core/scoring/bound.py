"""A floor under tinf."""

import numpy as np

from cellclust_core.common.arrays import Floats
from cellclust_core.common.weights import Graph, Matrix
from cellclust_core.scoring.spectrum import singular_values


def lower_bounds(W: Matrix, most_clusters: int) -> Floats:
    """`lower_bound` for M = 1 .. `most_clusters`, from one decomposition."""
    graph = Graph.of(W)
    sums = np.cumsum(singular_values(graph.W, graph.check_clusters(most_clusters)))
    counts = np.arange(1, len(sums) + 1)
    return np.maximum(2 * counts * (counts / sums - 1), 0.0)


def lower_bound(W: Matrix, n_clusters: int) -> float:
    """2M(M/s - 1), with s the sum of the M largest singular values of Db^-1/2 W Du^-1/2.

    No valid clustering with M serving clusters and every station on has a lower tinf. The bound is loose:
    a floor, not the optimum.
    """
    return float(lower_bounds(W, n_clusters)[-1])
