"""The speed and memory targets, each with its measurement."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal

from scipy import sparse

from cellclust_app.cli.speed.city import city, peak_bytes
from cellclust_app.cli.speed.timing import Work, scikit_learn_calls, scikit_learn_seconds, side_by_side
from cellclust_core import choose_clusters, random_network, signal_matrix, solve
from cellclust_core.methods.solver import warm_up
from cellclust_core.scoring.rates import rates

Relation = Literal["at most", "at least", "under"]


@dataclass(frozen=True)
class Row:
    """A target for the ratio `measured` / `against`."""

    name: str
    title: str
    measured: float
    against: float
    unit: str
    relation: Relation
    target: float

    @property
    def ratio(self) -> float:
        return self.measured / self.against if self.against else math.nan

    @property
    def met(self) -> bool | None:
        """Whether the target is met, or None if this system cannot measure it."""
        if math.isnan(self.ratio):
            return None
        if self.relation == "at least":
            return self.ratio >= self.target
        return self.ratio <= self.target if self.relation == "at most" else self.ratio < self.target


def paper_rows(rounds: int) -> Iterator[Row]:
    """Measure the targets for 200 stations, 500 users and M = 40."""
    W = signal_matrix(*random_network(200, 500))
    dense = W.toarray()
    works = {
        "product": lambda: dense @ dense.T,
        "dot": lambda: solve(W, 40),
        "dot, dense": lambda: solve(dense, 40),
        "spectral": lambda: solve(W, 40, "spectral", restarts=1),
        **scikit_learn_calls(W, 40),
    }
    side_by_side(works, 1)  # Warm up: the first calls compile and import.
    times = side_by_side(works, 3 * rounds)
    dot, product, yardstick = times["dot"], times["product"], scikit_learn_seconds(times)
    yield Row("dot_product", "dot-product / dense W @ W.T", dot, product, "s", "at most", 3)
    yield Row("dense_input", "the same, given a dense W", times["dot, dense"], product, "s", "at most", 3)
    yield Row("dot_product_speedup", "scikit-learn / dot-product", yardstick, dot, "s", "at least", 40)
    title = "scikit-learn / spectral, 1 restart"
    yield Row("spectral_speedup", title, yardstick, times["spectral"], "s", "at least", 2)


def default_rows(rounds: int) -> Iterator[Row]:
    """Measure the targets for the app's default network: 100 stations, 200 users and M = 20."""
    W = signal_matrix(*random_network(100, 200))
    works = {"rates": _rating(W, 20), "spectral": lambda: solve(W, 20, "spectral")}
    side_by_side(works, 1)
    times = side_by_side(works, 3 * rounds)
    title = "rates / spectral, 10 restarts"
    yield Row("rates_time", title, times["rates"], times["spectral"], "s", "at most", 0.1)


def choosing_rows(rounds: int) -> Iterator[Row]:
    """Measure how the time that dot-product takes to choose M grows from 200 to 2,000 stations.

    The tinf budget grows with the size. With 200 stations and 500 users, it is met at about M = 40.
    """
    works: dict[str, Work] = {}
    for size in (1, 10):
        W = signal_matrix(*random_network(200 * size, 500 * size, side=1000 * math.sqrt(size)))
        works[str(size)] = partial(choose_clusters, W, 20 * size)
    side_by_side(works, 1)
    times = side_by_side(works, 3 * rounds)
    yield Row("choose_growth", "choosing M: time / a tenth's time", times["10"], times["1"], "s", "under", 30)


def _rating(W: sparse.csr_array, n_clusters: int) -> Work:
    """Return a function that estimates the users' rates in dot-product's clusters."""
    result = solve(W, n_clusters)
    return lambda: rates(W, result.station_labels, result.user_labels)


def city_rows(n_stations: int, rounds: int) -> Iterator[Row]:
    (W, M), tenth = city(n_stations), city(n_stations // 10)
    warm_up("dot-product")
    warm_up("refined")
    tinfs: dict[str, float] = {}

    def run(method: str) -> None:
        tinfs[method] = solve(W, M, method).tinf or 0.0

    works = {
        "product": lambda: W @ W.T,
        "tenth": lambda: solve(*tenth),
        "dot": lambda: run("dot-product"),
        "refined": lambda: run("refined"),
        "rates": _rating(W, M),
        "rates, tenth": _rating(*tenth),
    }
    times = side_by_side(works, rounds)
    dot = times["dot"]
    (whole, added), (_, tenth_added) = peak_bytes(n_stations), peak_bytes(n_stations // 10)
    yield Row("city_time", "dot-product / sparse W @ W.T", dot, times["product"], "s", "at most", 1.5)
    yield Row("city_memory", "whole process's memory / 1.5 GB", whole, 1.5e9, "bytes", "under", 1)
    yield Row("time_growth", "time / a tenth's time", dot, times["tenth"], "s", "at most", 15)
    yield Row("memory_growth", "added memory / a tenth's", added, tenth_added, "bytes", "at most", 12)
    yield Row("refined_time", "refined's time / dot-product's", times["refined"], dot, "s", "at most", 20)
    title = "refined's tinf / dot-product's"
    yield Row("refined_tinf", title, tinfs["refined"], tinfs["dot-product"], "tinf", "under", 1)
    title = "rates' time / a tenth's time"
    yield Row("rates_growth", title, times["rates"], times["rates, tenth"], "s", "at most", 15)
