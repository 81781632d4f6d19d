"""The solver, which runs a method on W and returns a `Clustering`."""

import functools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from cellclust_core.common.arrays import Ints
from cellclust_core.common.checks import cluster_count, one_of, positions
from cellclust_core.common.clock import Stopwatch
from cellclust_core.common.errors import InputError
from cellclust_core.common.weights import Graph, Matrix
from cellclust_core.common.worker import Progress, interruptible
from cellclust_core.methods import METHODS, as_clustering, traits_of
from cellclust_core.methods.base import Cutter, Options
from cellclust_core.methods.kernels.switch_off import switched_off
from cellclust_core.model.layouts import random_network
from cellclust_core.model.signal import signal_matrix
from cellclust_core.scoring.clustering import Clustering
from cellclust_core.scoring.objective import terms_of
from cellclust_core.scoring.rates import Noise, rates, station_noise

DEFAULT_METHOD = "dot-product"
_LONG_STEP_S = 1.5
"""The step duration above which a run uses a second process. It is about the time to start one."""


def solve(
    W: Matrix,
    n_clusters: int,
    method: str = DEFAULT_METHOD,
    *,
    seed: int = Options.seed,
    restarts: int = Options.restarts,
    max_stations: int | None = None,
    switch_off: bool = False,
    effort: str = Options.effort,
    station_xy: ArrayLike | None = None,
    noise: Noise = None,
    antennas: int = Options.antennas,
    progress: Progress | None = None,
) -> Clustering:
    """Split the stations and users into clusters.

    Parameters
    ----------
    W : array or sparse matrix, stations x users
        Linear power, with 0 for no link. It is never modified.
    n_clusters : int
        M, from 1 to the number of stations that some user hears.
    method : {"dot-product", "spectral", "refined", "geographic", "throughput", "k-means", "alone"}
        "alone" makes every station its own cluster, whatever M is.
    seed : int
        The random seed. Every method except dot-product and alone uses it.
    restarts : int
        The number of k-means runs, for spectral, geographic and k-means.
    max_stations : int, optional
        A cap on the stations in a cluster. Spectral and geographic refuse it.
    switch_off : bool
        Whether to switch off the stations that raise tinf.
    effort : {"quick", "thorough"}
        How long refined and throughput search.
    station_xy : array of shape (stations, 2), optional
        The stations' positions, which geographic and k-means need.
    noise, antennas
        As in `rates`. Only throughput uses them.
    progress : callable, optional
        Called in the caller's thread with the fraction of the work that is done. If it raises an exception,
        the run ends. To make that prompt, a run whose single steps take seconds uses a second process.

    Returns
    -------
    Clustering

    Examples
    --------
    >>> result = solve([[9, 8, 1, 0], [1, 0, 7, 9]], 2)
    >>> result.user_labels.tolist(), round(result.tinf, 3)
    ([0, 0, 1, 1], 0.243)
    """
    options = checked_options(
        method,
        station_xy,
        seed=seed,
        restarts=restarts,
        max_stations=max_stations,
        effort=effort,
        noise=noise,
        antennas=antennas,
    )
    work = functools.partial(_solve, W, n_clusters, method, options, bool(switch_off))
    [result] = interruptible(work, progress, lambda: has_long_steps(W, n_clusters, method))
    return result


def sweep(
    W: Matrix,
    cluster_counts: Iterable[int],
    method: str = DEFAULT_METHOD,
    *,
    switch_off: bool = False,
    progress: Progress | None = None,
    **keywords: Any,
) -> Iterator[Clustering | InputError]:
    """Yield the result of `solve` for each M in `cluster_counts`.

    The results share one merge tree or decomposition, so their `seconds` is NaN. If an M is impossible, its
    error is yielded in place of a result, and the sweep continues.
    """
    options, graph, counts = checked_options(method, **keywords), Graph.of(W), list(cluster_counts)
    possible = [count for count in counts if 1 <= count <= len(graph.stations)] or [graph.check_clusters(1)]
    work = functools.partial(_sweep, graph, counts, possible, method, options, switch_off)
    return interruptible(work, progress, lambda: has_long_steps(graph.W, max(possible), method))


def solver_for(
    graph: Graph, counts: Sequence[int], method: str, options: Options, switch_off: bool
) -> Callable[[int], Clustering | InputError]:
    """Do the work that all `counts` share, and return a function from M to its result or its error."""
    cut = _prepare(graph, min(counts), max(counts), method, options)

    def result_at(count: int) -> Clustering | InputError:
        try:
            count = _count(graph, count, method)
            labels = _labels(graph, cut, count, switch_off)
        except InputError as error:
            return error
        return _result(graph, labels, count, method, options)

    return result_at


def has_long_steps(W: Matrix, n_clusters: int, method: str) -> bool:
    """Return whether this run can go on for seconds without a progress report."""
    graph = Graph.of(W)
    return METHODS[method].longest_step(graph.W, _count(graph, n_clusters, method)) > _LONG_STEP_S


def _count(graph: Graph, n_clusters: int, method: str) -> int:
    """Validate M, and return the number of clusters to make.

    A method that ignores M accepts any M, and makes one cluster for each station that is heard.
    """
    if METHODS[method].uses_m:
        return graph.check_clusters(n_clusters)
    cluster_count(n_clusters)
    graph.check_clusters(1)
    return len(graph.stations)


@functools.cache
def warm_up(method: str, capped: bool = False, switch_off: bool = False) -> None:
    """Compile or load the kernels that such a run needs, so that its timing does not include that work."""
    station_xy, user_xy = random_network(12, 40, side=300)
    # Twelve stations fill four clusters of three exactly, so greedy merging gets stuck and the repair runs.
    cap = 3 if capped and METHODS[method].honours_cap else None
    options = Options(restarts=1, max_stations=cap, station_xy=station_xy)
    W = signal_matrix(station_xy, user_xy)
    result = _timed(W, 4, method, options, switch_off)
    rates(W, result.station_labels, result.user_labels)


def checked_options(method: str, station_xy: ArrayLike | None = None, **keywords: Any) -> Options:
    xy = None if station_xy is None else positions(station_xy, "station_xy")
    options = Options(station_xy=xy, **keywords)
    one_of(method, "method", METHODS)
    return options


def _solve(
    W: Matrix, n_clusters: int, method: str, options: Options, switch_off: bool, progress: Progress
) -> Iterator[Clustering]:
    progress(0.0)
    warm_up(method, options.max_stations is not None, switch_off)
    progress(0.0)
    yield _timed(W, n_clusters, method, replace(options, progress=progress), switch_off)


def _sweep(
    graph: Graph,
    counts: list[int],
    possible: list[int],
    method: str,
    options: Options,
    switch_off: bool,
    progress: Progress,
) -> Iterator[Clustering | InputError]:
    return map(solver_for(graph, possible, method, replace(options, progress=progress), switch_off), counts)


def _timed(W: Matrix, n_clusters: int, method: str, options: Options, switch_off: bool) -> Clustering:
    stopwatch = Stopwatch()
    graph = Graph.of(W)
    count = _count(graph, n_clusters, method)
    labels = _labels(graph, _prepare(graph, count, count, method, options), count, switch_off)
    return _result(graph, labels, count, method, options, *stopwatch.read())


def check_honours_cap(method: str) -> None:
    if not (traits := traits_of(method)).honours_cap:
        raise InputError(
            f"{as_clustering(traits.title)} cannot honour a cap on stations per cluster (max_stations). "
            "Use dot-product, refined, throughput or k-means, or remove the cap."
        )


def _prepare(graph: Graph, fewest: int, most: int, name: str, options: Options) -> Cutter:
    method = METHODS[name]
    if options.max_stations is not None:
        check_honours_cap(name)
    if method.needs_positions:
        if options.station_xy is None:
            raise InputError(f"{method.title} clustering needs the stations' positions (station_xy).")
        if len(options.station_xy) != graph.whole.shape[0]:
            raise InputError(
                f"station_xy has {len(options.station_xy)} rows, but W has {graph.whole.shape[0]} stations."
            )
        options = replace(options, station_xy=options.station_xy[graph.stations])
    if options.noise is not None:
        unit = graph.W.data[0] / graph.whole.data[0]
        options = replace(options, noise=station_noise(graph.whole, options.noise)[graph.stations] * unit)
    return method.prepare(graph.W, fewest, most, options)


def _labels(graph: Graph, cut: Cutter, n_clusters: int, switch_off: bool) -> tuple[Ints, Ints]:
    stations, users = cut(n_clusters)
    return graph.spread(switched_off(graph.W, stations, users) if switch_off else stations, users)


def _result(
    graph: Graph,
    labels: tuple[Ints, Ints],
    count: int,
    method: str,
    options: Options,
    seconds: float = math.nan,
    processor_seconds: float = math.nan,
) -> Clustering:
    return Clustering(
        method=method,
        n_clusters=count,
        station_labels=labels[0],
        user_labels=labels[1],
        terms=terms_of(graph.whole, *labels),
        seconds=seconds,
        restarts=options.restarts if METHODS[method].uses_restarts else None,
        switched_off=graph.stations[labels[0][graph.stations] < 0],
        processor_seconds=processor_seconds,
    )
