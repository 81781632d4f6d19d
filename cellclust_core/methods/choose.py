"""Choose M: the most serving clusters that stay within a budget for tinf."""

from typing import Any

import numpy as np

from cellclust_core.common.checks import number, one_of
from cellclust_core.common.errors import InputError
from cellclust_core.common.weights import Graph, Matrix
from cellclust_core.methods import METHODS
from cellclust_core.methods.base import Options, Progress
from cellclust_core.methods.kernels.heartbeat import Heartbeat
from cellclust_core.methods.kernels.serving import most_serving
from cellclust_core.methods.solver import DEFAULT_METHOD, solve, sweep
from cellclust_core.scoring.bound import lower_bounds
from cellclust_core.scoring.clustering import Clustering
from cellclust_core.scoring.spectrum import DENSE_UP_TO, MAX_EMBEDDING

_BOUND_SLACK = 1e-5  # Per cluster. The bound comes from rounded singular values.


def choose_clusters(
    W: Matrix,
    budget: float,
    method: str = DEFAULT_METHOD,
    *,
    progress: Progress | None = None,
    **solve_keywords: Any,
) -> Clustering:
    """What `solve` gives at the M that has the most serving clusters with a tinf of at most `budget`.

    Ties go to the lower tinf, then to the lower M. A heuristic's tinf can fall as M rises, so every M is
    tried that could win: from the largest down, until M is below the best count of serving clusters.
    """
    budget = number(budget, "The tinf budget")
    title = METHODS[one_of(method, "method", METHODS)].title
    graph = Graph.of(W)
    graph.check_clusters(1)
    counts = Heartbeat(progress).run(lambda: _candidates(graph, budget, method, solve_keywords))
    best: tuple[int, float, int] | None = None  # Minus the serving clusters, tinf and M: the least wins.
    closest: tuple[float, int] | None = None
    refusal: InputError | None = None
    done = 0.0
    report = None if progress is None else lambda _: progress(done)
    results = sweep(graph.whole, counts, method, progress=report, **solve_keywords)
    for place, count in enumerate(counts):
        if best and count < -best[0]:
            break
        done = place / len(counts)
        result = next(results)
        if isinstance(result, InputError):
            refusal = refusal or result
        elif (tinf := result.tinf) is not None:
            closest = min(closest or (tinf, count), (tinf, count))
            if tinf <= budget:
                rank = (-result.serving, tinf, count)
                best = min(best or rank, rank)
    if best:
        return solve(W, best[2], method, progress=report, **solve_keywords)
    if closest:
        raise InputError(
            f"{title} clustering stays within a tinf budget of {budget:g} at no M. The lowest tinf found is "
            f"{closest[0]:.4g}, at M = {closest[1]:,}. Raise the budget or the cap on stations per cluster."
        )
    raise refusal or InputError(f"{title} clustering gives no valid result on this network, at any M.")


def _candidates(graph: Graph, budget: float, method: str, keywords: dict[str, Any]) -> list[int]:
    """The M that are not ruled out, largest first."""
    n_stations = len(graph.stations)
    cap = Options(max_stations=keywords.get("max_stations")).max_stations
    fewest = -(-n_stations // int(cap or n_stations))
    if not METHODS[method].always_serves:
        # With idle clusters, a large M can have a tinf far below the bound for M serving ones.
        return list(range(n_stations, fewest - 1, -1))
    most = most_serving(graph.W)
    counts = np.arange(1, most + 1)
    affordable = n_stations <= DENSE_UP_TO and sum(graph.W.shape) * most <= MAX_EMBEDDING
    if affordable and not keywords.get("switch_off"):
        counts = counts[lower_bounds(graph.whole, most) <= budget + _BOUND_SLACK * counts]
    # The fewest is always tried, so that an error can say how near it came.
    return [*counts[counts > fewest][::-1].tolist(), fewest]
