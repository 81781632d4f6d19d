"""Evaluation of a scenario into a `Result`: at its own M, at many values of M, or within a tinf budget."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cellclust_core.common.arrays import Ints
from cellclust_core.common.checks import one_of
from cellclust_core.common.errors import InputError
from cellclust_core.common.weights import Graph, checked_weights
from cellclust_core.common.worker import Progress
from cellclust_core.evaluation.result import Result, reordered
from cellclust_core.methods import METHODS, OWN
from cellclust_core.methods.choose import choose_clusters
from cellclust_core.methods.custom import OFFERED, MethodFile, Task, is_method, name_of, notes_on, run_method
from cellclust_core.methods.kernels.assignment import assign_users
from cellclust_core.methods.kernels.switch_off import switched_off
from cellclust_core.methods.solver import solve, sweep
from cellclust_core.model.labels import FREE, Labels
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.clustering import Clustering
from cellclust_core.scoring.objective import checked_labels, terms_of


def evaluate(
    scenario: Scenario,
    method: Any = None,
    *,
    labels: ArrayLike | None = None,
    user_labels: ArrayLike | None = None,
    progress: Progress | None = None,
) -> Result:
    """Cluster a scenario and compute the scores that the Compare page shows.

    Parameters
    ----------
    scenario : Scenario
    method : str, function or scikit-learn clusterer, optional
        A name as in `solve`, or "own" for the clusters that were read with the scenario; by default the
        scenario's `left`. A function is called with a copy of W and with M, and returns the stations' labels,
        or those and the users'. If it has a parameter `station_xy`, it also gets the stations' positions.
        A clusterer is cloned, given M as its `n_clusters` or `n_components`, and fitted to the rows of W
        scaled to length 1. A method that cannot take M or the scenario's cap runs without it, and the
        result's `notes` say so.
    labels : array of whole numbers or of names, optional
        Each station's cluster, or -1 for one that is off. These are scored in place of a method's, and
        numbered from 0 in rising order.
    user_labels : array like `labels`, optional
        By default each user joins the strongest of those clusters.
    progress : callable, optional
        As in `solve`.

    Returns
    -------
    Result

    Examples
    --------
    >>> scenario = generate_scenario(seed=0, clusters=20)
    >>> result = evaluate(scenario, "dot-product")
    >>> round(result.tinf, 4), round(result.edge_mbps, 1)
    (6.4697, 24.8)
    >>> evaluate(scenario, labels=result.station_labels).tinf == result.tinf
    True
    >>> def in_turn(W, n_clusters):
    ...     return [station % n_clusters for station in range(W.shape[0])]
    >>> evaluate(scenario, in_turn).pairs
    200
    """
    if not isinstance(scenario, Scenario):
        raise InputError(
            "evaluate takes a scenario from generate_scenario or read_scenario. For a W, use solve."
        )
    if labels is not None:
        if method is not None:
            raise InputError("Give a method or labels, not both.")
        return _of_given(scenario, labels, user_labels)
    if user_labels is not None:
        raise InputError("user_labels needs the stations' labels too.")
    method = scenario.settings.left if method is None else method
    if is_method(method) or (isinstance(method, str) and method in OFFERED):
        if isinstance(method, str):
            return _of_custom(scenario, OFFERED[method], progress)
        return _of_custom(scenario, method, None)
    if isinstance(method, str) and method == OWN:
        if scenario.labels is None:
            raise InputError("This network has none of your clusters. Read them from a file, or paint them.")
        return _of_labels(scenario, scenario.labels)
    W, keywords = _problem(scenario, method)
    return _scored(scenario, solve(W, scenario.settings.clusters, method, progress=progress, **keywords))


def evaluate_each(
    scenario: Scenario,
    method: str | MethodFile,
    cluster_counts: Iterable[int],
    progress: Progress | None = None,
) -> Iterator[Result | InputError]:
    """Yield the result of `evaluate`, or its error, at each M.

    The results may share their work, so their times are NaN.
    """
    if isinstance(method, MethodFile) or method in OFFERED:
        for count in cluster_counts:
            try:
                found = evaluate(scenario.replace(clusters=count), method, progress=progress)
                yield replace(found, seconds=math.nan, processor_seconds=math.nan)
            except InputError as error:
                yield error
        return
    W, keywords = _problem(scenario, method)
    for each in sweep(W, cluster_counts, method, progress=progress, **keywords):
        yield _at_its_own_m(scenario, each) if isinstance(each, Clustering) else each


def evaluate_within(
    scenario: Scenario, method: str, budget: float, progress: Progress | None = None
) -> Result:
    """Evaluate the scenario at the M that `choose_clusters` picks for `budget`."""
    if method not in METHODS:
        raise InputError("A budget chooses M for one of our methods, and not for your clusters or method.")
    W, keywords = _problem(scenario, method)
    return _at_its_own_m(scenario, choose_clusters(W, budget, method, progress=progress, **keywords))


def _problem(scenario: Scenario, method: str) -> tuple[sparse.csr_array, dict[str, Any]]:
    seen = scenario.by_place()
    keywords = solve_keywords(seen, method)
    return seen.W, keywords


def solve_keywords(scenario: Scenario, method: str) -> dict[str, Any]:
    """Return the keyword arguments of `solve` for a scenario and a method.

    Each setting of the clustering stage, except M, is a keyword of the same name.
    """
    settings, network = scenario.settings, scenario.network
    keywords = settings.values("clustering", method=one_of(method, "method", METHODS))
    del keywords["clusters"]
    if METHODS[method].needs_positions and not isinstance(network, Network):
        raise InputError(
            f"{METHODS[method].title} clustering needs positions, and measured signals have none."
        )
    return keywords | {
        "max_stations": keywords.get("max_stations") or None,
        "seed": settings.seed,
        "noise": scenario.rate_noise,
        "antennas": settings.antennas,
        "station_xy": network.stations.xy if isinstance(network, Network) else None,
    }


def _scored(scenario: Scenario, clustering: Clustering) -> Result:
    """Turn a clustering of `scenario.by_place()` into a `Result` in the scenario's own order."""
    return Result(**vars(reordered(clustering, scenario.ordering.back)), scenario=scenario, W=scenario.W)


def _at_its_own_m(scenario: Scenario, clustering: Clustering) -> Result:
    return _scored(scenario.replace(clusters=clustering.n_clusters), clustering)


def _of_given(scenario: Scenario, labels: ArrayLike, user_labels: ArrayLike | None) -> Result:
    shape = scenario.W.shape
    given = [np.asarray(each) for each in (labels, user_labels) if each is not None]
    if given[0].shape == shape[:1] and any(isinstance(each, str) for each in given[0].tolist()):
        if given[1:] and given[1].shape != shape[1:]:
            raise InputError(f"user_labels needs one label per user ({shape[1]}), not {given[1].shape}.")
        texts = ([cell if isinstance(cell, str) else _name(cell) for cell in each.tolist()] for each in given)
        return _of_labels(scenario, Labels.named(*texts))  # type: ignore[arg-type]
    stations, users = checked_labels(shape, labels, given[1] if given[1:] else np.full(shape[1], -1))
    return _as_labelled(scenario, stations, users if given[1:] else np.full(shape[1], FREE))


def _name(cell: object) -> str:
    """Convert a non-text entry of a list of names to a name. None, NaN and pandas' NA become ""."""
    return f"{cell:g}" if isinstance(cell, int | float) and not math.isnan(cell) else ""


def _of_labels(scenario: Scenario, given: Labels) -> Result:
    labels = given.completed()
    users = np.full(len(scenario.network.user_ids), FREE) if labels.users is None else labels.users
    used = np.unique(np.concatenate([labels.stations, users]))
    used = used[used >= 0]
    stations, users = (
        np.where(each < 0, each, np.searchsorted(used, each)) for each in (labels.stations, users)
    )
    names = tuple(labels.names[label] for label in used.tolist())
    return replace(_as_labelled(scenario, stations, users), cluster_names=names, given=given)


def _of_custom(scenario: Scenario, method: Any, progress: Progress | None) -> Result:
    W, settings = scenario.W, scenario.settings
    count = Graph.of(W).check_clusters(settings.clusters)
    station_xy = scenario.network.stations.xy if isinstance(scenario.network, Network) else None
    task = Task(W, count, settings.seed, station_xy)
    stations, users, seconds, processor_seconds = run_method(method, task, progress)
    users = np.full(W.shape[1], FREE) if users is None else users
    return replace(
        _as_labelled(scenario, stations, users, settings.switch_off),
        method=name_of(method),
        method_notes=notes_on(method),
        n_clusters=count,
        seconds=seconds,
        processor_seconds=processor_seconds,
    )


def _as_labelled(scenario: Scenario, stations: Ints, users: Ints, switch_off: bool = False) -> Result:
    """Score the given labels, with each FREE user in its strongest cluster.

    Points without a link get the label -1, as under any method, so that the numbers of station pairs are
    comparable.
    """
    graph = Graph.of(scenario.by_place().W)
    graph.check_clusters(1)
    W, there = graph.whole, scenario.ordering.there
    stations, users = there.stations.values(stations), there.users.values(users)
    users = np.where(users == FREE, assign_users(W, stations), users)
    count = int(max(stations.max(), users.max())) + 1
    stations, users = stations[graph.stations], users[graph.users]
    if (stations < 0).all():
        raise InputError("These labels switch off every station that a user hears.")
    if switch_off and (users >= 0).all():
        on = np.flatnonzero(stations >= 0)
        stations[on] = switched_off(checked_weights(graph.W[on]), stations[on], users)
    off = graph.stations[stations < 0]
    stations, users = graph.spread(stations, users)
    terms = terms_of(W, stations, users)
    return _scored(scenario, Clustering(OWN, count, stations, users, terms, math.nan, None, off))
