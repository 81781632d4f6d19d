"""The quick lower bound on tinf, from the singular values of the normalised signal matrix."""

import numpy as np

from cellclust_core.common.arrays import Floats
from cellclust_core.common.weights import Graph, Matrix
from cellclust_core.scoring.spectrum import singular_values


def lower_bounds(W: Matrix, most_clusters: int) -> Floats:
    """Return the bound for M = 1 .. `most_clusters`, from one decomposition."""
    graph = Graph.of(W)
    sums = np.cumsum(singular_values(graph.W, graph.check_clusters(most_clusters)))
    counts = np.arange(1, len(sums) + 1)
    return np.maximum(2 * counts * (counts / sums - 1), 0.0)
