"""The choice of M that gives the most serving clusters within a budget for tinf.

A heuristic's tinf can fall as M rises, so bisection would miss solutions. Instead, each M first gets an
optimistic rank: the most serving clusters and the lowest tinf that it could have. The values of M are solved
in that order, until none of the rest could beat the best result. If no M fits the budget, the search goes on
until it has the lowest tinf, which the error message reports.
"""

import functools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from cellclust_core.common.checks import number
from cellclust_core.common.errors import InputError
from cellclust_core.common.weights import Graph, Matrix
from cellclust_core.common.worker import Progress, interruptible, no_progress
from cellclust_core.methods import METHODS
from cellclust_core.methods.base import Options
from cellclust_core.methods.kernels.serving import most_serving
from cellclust_core.methods.solver import DEFAULT_METHOD, checked_options, has_long_steps, solve, solver_for
from cellclust_core.scoring.clustering import Clustering
from cellclust_core.scoring.spectral_bound import lower_bounds
from cellclust_core.scoring.spectrum import DENSE_UP_TO, MAX_EMBEDDING

_BOUND_SLACK = 1e-5  # A tolerance per cluster, because the bound comes from rounded singular values.


def choose_clusters(
    W: Matrix,
    budget: float,
    method: str = DEFAULT_METHOD,
    *,
    progress: Progress | None = None,
    **solve_keywords: Any,
) -> Clustering:
    """Find the M that gives the most serving clusters within a budget for tinf.

    Parameters
    ----------
    W, method, progress, **solve_keywords
        As in `solve`. The method "alone" is refused, since M does not apply to it.
    budget : float
        The highest acceptable tinf.

    Returns
    -------
    Clustering
        What `solve` gives at that M. Ties go to the lower tinf, then to the lower M.

    Examples
    --------
    >>> W = [[9, 8, 1, 0], [1, 0, 7, 9]]
    >>> choose_clusters(W, 0.5).serving, choose_clusters(W, 0.1).serving
    (2, 1)
    """
    budget, switch_off = number(budget, "The tinf budget"), bool(solve_keywords.pop("switch_off", False))
    options, graph = checked_options(method, **solve_keywords), Graph.of(W)
    if not METHODS[method].uses_m:
        raise InputError(
            f'The method "{method}" gives the same clusters for every M, so a tinf budget cannot choose one. '
            "Use another method, or run it without a budget."
        )
    graph.check_clusters(1)
    work = functools.partial(_choose, graph, budget, method, options, switch_off, solve_keywords)
    [best] = interruptible(work, progress, lambda: has_long_steps(graph.W, len(graph.stations), method))
    return best


class _Rank(NamedTuple):
    """The sort key of a result. The smallest is the best."""

    minus_serving: int
    tinf: float
    clusters: int


def _choose(
    graph: Graph,
    budget: float,
    method: str,
    options: Options,
    switch_off: bool,
    keywords: dict[str, Any],
    progress: Progress,
) -> Iterator[Clustering]:
    """Yield the best clustering within the budget, or raise InputError if there is none."""
    done, title = 0.0, METHODS[method].title
    progress(done)
    hopes = _best_possible_ranks(graph, budget, method, options, switch_off)
    options = replace(options, progress=lambda _: progress(done))
    result_at = solver_for(graph, [hope.clusters for hope in hopes], method, options, switch_off)
    best: _Rank | None = None
    closest: tuple[float, int] | None = None
    refusal: InputError | None = None
    for place, hope in enumerate(hopes):
        if best and (hope > best or hope.tinf > budget):
            break
        if closest and hope.tinf > max(budget, closest[0]):
            break
        progress(done := place / len(hopes))
        result = result_at(hope.clusters)
        if isinstance(result, InputError):
            refusal = refusal or result
        elif (tinf := result.tinf) is not None:
            closest = min(closest or (tinf, hope.clusters), (tinf, hope.clusters))
            if tinf <= budget:
                rank = _Rank(-result.serving, tinf, hope.clusters)
                best = min(best or rank, rank)
    if best:
        progress(done := 1.0)
        watched = None if progress is no_progress else options.progress
        yield solve(graph.whole, best.clusters, method, switch_off=switch_off, progress=watched, **keywords)
    elif closest:
        raise InputError(
            f"{title} clustering stays within a tinf budget of {budget:g} at no M. The lowest tinf found is "
            f"{closest[0]:.4g}, at M = {closest[1]:,}. Raise the budget or the cap on stations per cluster."
        )
    else:
        raise refusal or InputError(f"{title} clustering gives no valid result on this network, at any M.")


def _best_possible_ranks(
    graph: Graph, budget: float, method: str, options: Options, switch_off: bool
) -> list[_Rank]:
    """Return the best rank that each candidate M could have.

    Those that may fit the budget come first, best first. The rest follow in order of rising tinf.
    """
    counts, outlook = _candidates(graph, budget, method, options, switch_off), METHODS[method].outlook
    if outlook is None:
        return [_Rank(-count, 0.0, count) for count in counts]
    serving, least = outlook(graph.W, options)
    # Switching stations off lowers tinf by an unknown amount, but moves no user to another cluster.
    hopes = [_Rank(-int(serving[m - 1]), 0.0 if switch_off else float(least[m - 1]), m) for m in counts]
    return sorted(hopes, key=lambda hope: (max(hope.tinf, budget), hope))


def _candidates(graph: Graph, budget: float, method: str, options: Options, switch_off: bool) -> list[int]:
    """Return the values of M that are not ruled out, largest first."""
    n_stations = len(graph.stations)
    fewest = -(-n_stations // int(options.max_stations or n_stations))
    if not METHODS[method].always_serves:
        # With idle clusters, a large M can have a tinf far below the bound for M serving ones.
        return list(range(n_stations, fewest - 1, -1))
    most = most_serving(graph.W)
    counts = np.arange(1, most + 1)
    affordable = n_stations <= DENSE_UP_TO and sum(graph.W.shape) * most <= MAX_EMBEDDING
    if affordable and not switch_off:
        counts = counts[lower_bounds(graph.whole, most) <= budget + _BOUND_SLACK * counts]
    # The smallest possible M is always tried, so that an error can report how close it came to the budget.
    return [*counts[counts > fewest][::-1].tolist(), fewest]
