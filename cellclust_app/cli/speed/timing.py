"""Timing of several functions side by side, and the scikit-learn calls that they are compared with."""

import statistics
import warnings
from collections.abc import Callable

from scipy import sparse
from sklearn.cluster import SpectralClustering
from threadpoolctl import threadpool_limits

from cellclust_core.common.clock import Stopwatch

Work = Callable[[], object]

_LEAST_SECONDS = 0.02
"""Work that is quicker than this is repeated for this long, which makes its timing more stable."""


def _seconds(work: Work) -> float:
    stopwatch, calls = Stopwatch(), 0
    while (spent := stopwatch.processor_seconds) < _LEAST_SECONDS:
        work()
        calls += 1
    return spent / calls


def side_by_side(works: dict[str, Work], rounds: int) -> dict[str, float]:
    """Return each function's median processor time in seconds, on one thread.

    The functions run in alternation, so that a busy period on the machine slows them all equally.
    """
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Graph is not fully connected")
        times = [{name: _seconds(work) for name, work in works.items()} for _ in range(rounds)]
    return {name: statistics.median(turn[name] for turn in times) for name in works}


def scikit_learn_seconds(times: dict[str, float]) -> float:
    """Return the shorter of the two times of `scikit_learn_calls`."""
    return min(times["scikit-learn, sparse"], times["scikit-learn, dense"])


def scikit_learn_calls(W: sparse.csr_array, n_clusters: int) -> dict[str, Work]:
    """Return calls of scikit-learn's SpectralClustering, with its defaults, on sparse and on dense input.

    The input is the bipartite adjacency matrix. It is built beforehand, so that is not timed.
    """
    adjacency = sparse.block_array([[None, W], [W.T, None]], format="csr")
    dense, model = adjacency.toarray(), SpectralClustering(n_clusters=n_clusters, affinity="precomputed")
    return {
        "scikit-learn, sparse": lambda: model.fit(adjacency),
        "scikit-learn, dense": lambda: model.fit(dense),
    }
