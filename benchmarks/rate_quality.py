"""The part of quality.py that judges clusterings by users' sampled rates."""

import math
import tracemalloc
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from cellclust_app.cli.speed.timing import scikit_learn_calls, scikit_learn_seconds, side_by_side
from cellclust_core import Clustering, solve, tinf
from cellclust_core.common.arrays import Ints
from cellclust_core.methods.solver import sweep
from cellclust_core.scenario import Scenario, Settings
from cellclust_core.scoring.clustering import cooperating_pairs
from cellclust_core.scoring.rates import best_clusters, link_snr, rate_figures, rates

DRAWS = 100
QUICK, THOROUGH = "throughput, quick", "throughput, thorough"
_MIDDLE = {"stations": 200, "users": 500, "clusters": 40}
_MOST_TIME, _MOST_GROWTH, _MOST_ERROR = 5, 15, 0.03


@dataclass(frozen=True)
class Setup:
    title: str
    settings: dict[str, Any]
    wanted: tuple[tuple[str, str, float], ...] = ()
    """A variant, a figure, and the least that it should be as a multiple of dot-product's."""
    in_full: bool = False
    """With thorough effort, and with the methods that go by tinf."""


SETUPS = {
    "default": Setup(
        "100/200/20", {}, ((QUICK, "edge", 1.9), (QUICK, "mean", 1.12), (THOROUGH, "edge", 2.5)), in_full=True
    ),
    "larger": Setup("200/500/40", _MIDDLE, ((QUICK, "edge", 1.5), (QUICK, "mean", 1.10))),
    "cap": Setup("100/200/20, cap of 5", {"max_stations": 5}, ((QUICK, "edge", 1.2), (QUICK, "mean", 1.06))),
    "alpha": Setup("100/200/20, α = 4", {"alpha": 4}),
    "hotspots": Setup("100/200/20, hotspots", {"layout": "hotspots"}),
    "district": Setup(
        "156 sectors/312/20, urban-macro",
        {"layout": "district", "model": "urban-macro", "stations": 156, "users": 312, "side": 3000},
    ),
}


def _clusterings(scenario: Scenario, W: sparse.csr_array, in_full: bool) -> dict[str, tuple[Ints, Ints]]:
    keywords, M = scenario.solve_keywords, scenario.settings.clusters
    snr = link_snr(W, scenario.rate_noise)
    uncapped: dict[str, Any] = keywords | {"max_stations": None}

    def run(method: str, **changes: Any) -> tuple[Ints, Ints]:
        result = solve(W, M, method, **keywords | changes)
        return result.station_labels, result.user_labels

    def picked(stations: Ints) -> tuple[Ints, Ints]:
        return stations, best_clusters(snr, stations, scenario.settings.antennas)[0]

    def objective(result: Clustering) -> float:
        sinr = best_clusters(snr, result.station_labels, scenario.settings.antennas)[1]
        return float(np.log(np.log1p(sinr[sinr > 0])).sum())

    base = solve(W, M, **keywords)
    # Geographic is held to the pairs alone, and gets the M that is best for it.
    results = sweep(W, range(1, 3 * M), "geographic", **uncapped)
    rival = max((r for r in results if isinstance(r, Clustering) and r.pairs <= base.pairs), key=objective)
    found = {
        "dot-product": (base.station_labels, base.user_labels),
        "dot-product, users pick": picked(base.station_labels),
        "geographic, users pick": picked(rival.station_labels),
        QUICK: run("throughput"),
    }
    if in_full:
        found[THOROUGH] = run("throughput", effort="thorough")
        found["refined"] = run("refined", max_stations=base.largest)
        found["dot-product, switch-off"] = run("dot-product", switch_off=True)
    return found


def _measure(scenario: Scenario, in_full: bool) -> Iterator[dict[str, Any]]:
    """One record for each variant. Dot-product's comes first."""
    W, settings, base = scenario.signal(), scenario.settings, None
    for name, (stations, users) in _clusterings(scenario, W, in_full).items():
        mbps = settings.bandwidth_mhz * rates(
            W, stations, users, scenario.rate_noise, settings.antennas, DRAWS, settings.seed
        )
        base = mbps if base is None else base
        sizes, linked = np.bincount(stations[stations >= 0]), ~np.isnan(mbps)
        yield {
            "name": name,
            **{key.removesuffix("_mbps"): value for key, value in rate_figures(mbps).items()},
            "slower": np.mean(mbps[linked] < 0.75 * base[linked]),
            "pairs": cooperating_pairs(sizes),
            "largest": sizes.max(),
            "serving": len(np.unique(users[linked])),
            "tinf": tinf(W, stations, users),
        }


def report(setup: Setup, scenarios: list[Scenario]) -> None:
    records = pd.DataFrame([record for scenario in scenarios for record in _measure(scenario, setup.in_full)])
    runs = {
        name: group.drop(columns="name").reset_index(drop=True)
        for name, group in records.groupby("name", sort=False)
    }
    base, ours = runs["dot-product"], runs[QUICK]
    print(f"\n### Rates: {setup.title}\n\nNetworks: {len(scenarios)}. Rates in Mbit/s.\n")
    print(
        "| Method | Edge | Median | Mean | Edge × | Mean × | Edge above quick's | Mean above quick's "
        "| Users 25% slower | Pairs | Largest | Serving | tinf |\n" + "|---" * 13 + "|"
    )
    times = {name: own.mean() / base.mean() for name, own in runs.items()}
    for name, own in runs.items():
        mean, above = own.mean(), (own > ours).sum()
        print(
            f"| {name} | {mean.edge:.1f} | {mean['median']:.1f} | {mean['mean']:.1f} "
            f"| {times[name].edge:.2f} | {times[name]['mean']:.3f} | {above.edge} | {above['mean']} "
            f"| {mean.slower:.0%} | {mean.pairs:.0f} | {mean.largest:.1f} | {mean.serving:.1f} "
            f"| {mean.tinf:.2f} |"
        )
    print()
    for name in (QUICK, THOROUGH) if setup.in_full else (QUICK,):
        own = runs[name]
        over = (own.pairs > base.pairs) | (own.largest > base.largest)
        over |= own.serving > scenarios[0].settings.clusters
        _verdict(f"{name}: over dot-product's price on {over.sum()} networks", "none", not over.any())
    for name, figure, least in setup.wanted:
        found = times[name][figure]
        _verdict(f"{name}: {figure} {found:.3f} times dot-product's", f"at least {least}", found >= least)


def _verdict(found: str, wanted: str, holds: bool) -> None:
    print(f"- {found}; wanted {wanted}: {'holds' if holds else 'DOES NOT HOLD'}", flush=True)


def generated(settings: dict[str, Any], seeds: Iterable[int]) -> list[Scenario]:
    return [Scenario.generated(Settings(**settings, seed=seed)) for seed in seeds]


def report_estimate(seeds: range) -> None:
    print(f"\n### The estimate against {10 * DRAWS} draws\n\nDot-product on {len(seeds)} networks.\n")
    for name, antennas in (("default", 1), ("default", 2), ("default", 4), ("alpha", 4), ("district", 4)):
        errors = []
        for scenario in generated(SETUPS[name].settings, seeds):
            W = scenario.signal()
            result = solve(W, scenario.settings.clusters)
            rated = partial(
                rates, W, result.station_labels, result.user_labels, scenario.rate_noise, antennas
            )
            errors.append(np.abs(rated() / rated(draws=10 * DRAWS) - 1))
        median, most = np.nanpercentile(errors, [50, 95])
        found = f"{SETUPS[name].title}, N = {antennas}: median error {median:.1%}, 95th percentile {most:.1%}"
        if antennas == 4:
            _verdict(found, f"a median within {_MOST_ERROR:.0%}", median <= _MOST_ERROR)
        else:
            print(f"- {found}")


def report_cost(rounds: int) -> None:
    tenfold = {name: 10 * value for name, value in _MIDDLE.items()} | {"side": Settings.side * math.sqrt(10)}
    sectors = SETUPS["district"].settings | {"stations": 2001, "users": 10_000, "side": 10_700}
    sizes: dict[str, dict[str, Any]] = {
        "middle": _MIDDLE,
        "tenfold": tenfold,
        "sectors": sectors | {"clusters": 120, "max_stations": 24},
    }
    works: dict[str, Any] = {}
    links, peaks = {}, {}
    for name, settings in sizes.items():
        scenario = Scenario.generated(Settings(**settings))
        W = scenario.signal()
        works[name] = partial(solve, W, settings["clusters"], "throughput", **scenario.solve_keywords)
        if name == "middle":
            works |= scikit_learn_calls(W, scenario.settings.clusters)
            works[name]()  # The first call compiles.
        tracemalloc.start()
        works[name]()
        links[name], peaks[name] = W.nnz, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    times = side_by_side(works, rounds)
    share, growth = times["middle"] / scikit_learn_seconds(times), times["tenfold"] / times["middle"]
    more_links, more_memory = (both["tenfold"] / both["middle"] for both in (links, peaks))
    print("\n### What throughput costs, at quick effort\n")
    found = f"200/500/40: {times['middle']:.2f} s, {share:.1f} times scikit-learn's SpectralClustering"
    _verdict(found, f"at most {_MOST_TIME}", share <= _MOST_TIME)
    found = f"Ten times that network: {growth:.1f} times as long"
    _verdict(found, f"at most {_MOST_GROWTH}", growth <= _MOST_GROWTH)
    found = f"Its peak memory: {peaks['tenfold'] / 1e6:.0f} MB, {more_memory:.1f} times as much"
    _verdict(found, f"about the {more_links:.1f} times of its links", more_memory <= 1.2 * more_links)
    print(f"- 2,001 sectors/10,000/120, cap of 24, {links['sectors']:,} links: {times['sectors']:.1f} s")
