"""The part of quality.py that judges clusterings by the users' rates, above all those of new users."""

import math
import tracemalloc
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cellclust import Result, check, evaluate, read_scenario
from cellclust_app.cli.speed.timing import scikit_learn_calls, scikit_learn_seconds, side_by_side
from cellclust_core.common.worker import no_progress
from cellclust_core.evaluation.check import validate_on_new_users
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.rates import PEAK_RATE
from cellclust_core.settings import Settings

DRAWS = 100
QUICK, THOROUGH = "throughput, quick", "throughput, thorough"
_MIDDLE = {"stations": 200, "users": 500, "clusters": 40}
_MOST_CHECK, _MOST_CHECK_ON_SITES = 5, 10
_MOST_TIME, _MOST_GROWTH, _MOST_ERROR = 5, 15, 0.03


@dataclass(frozen=True)
class Setup:
    title: str
    settings: dict[str, Any]
    in_full: bool = False
    """Whether to also run spectral, thorough effort, and the other methods that minimise tinf."""


SETUPS = {
    "default": Setup("100/200/20", {}, in_full=True),
    "larger": Setup("200/500/40", _MIDDLE),
    "cap": Setup("100/200/20, cap of 5", {"max_stations": 5}),
    "alpha": Setup("100/200/20, α = 4", {"alpha": 4}),
    "hotspots": Setup("100/200/20, hotspots", {"layout": "hotspots"}),
    "district": Setup(
        "156 sectors/312/20, urban-macro",
        {"layout": "district", "model": "urban-macro", "stations": 156, "users": 312, "side": 3000}
        | {"peak_rate": PEAK_RATE},
    ),
}


def _results(scenario: Scenario, in_full: bool) -> dict[str, Result]:
    found = {name: evaluate(scenario, name.partition(",")[0]) for name in ("dot-product", "k-means", QUICK)}
    if in_full:
        found[THOROUGH] = evaluate(scenario.replace(effort="thorough"), "throughput")
        found["spectral"] = evaluate(scenario, "spectral")
        found["refined"] = evaluate(scenario.replace(max_stations=found["dot-product"].largest), "refined")
        found["dot-product, switch-off"] = evaluate(scenario.replace(switch_off=True), "dot-product")
    return found


def _measure(scenario: Scenario, in_full: bool) -> Iterator[dict[str, Any]]:
    """Yield one record of measurements for each variant of the methods, starting with dot-product."""
    results = _results(scenario, in_full)
    sides = dict(zip(results, validate_on_new_users(list(results.values()), no_progress).sides, strict=True))
    for name, side in sides.items():
        gap = side.against(sides["k-means"])
        yield {
            "name": name,
            "edge": side.other_users(),
            "mean": side.other_users("mean_mbps"),
            "own": side.result.edge_mbps,
            "download": side.download["edge_mbps"] if side.download else math.nan,
            "ahead": gap.low > 0,
            "behind": gap.high < 0,
            **{figure: getattr(side.result, figure) for figure in ("pairs", "largest", "serving", "tinf")},
        }


def report(setup: Setup, scenarios: list[Scenario]) -> None:
    records = pd.DataFrame([record for scenario in scenarios for record in _measure(scenario, setup.in_full)])
    runs = {
        name: group.drop(columns="name").reset_index(drop=True)
        for name, group in records.groupby("name", sort=False)
    }
    base = runs["dot-product"]
    print(f"\n### Rates: {setup.title}\n\nNetworks: {len(scenarios)}. Rates in Mbit/s.\n")
    print(
        "| Method | Others' edge | Others' mean | Own edge | Own download edge | Clearly ahead of k-means "
        "| Clearly behind | Pairs | Largest | Serving | tinf |\n" + "|---" * 11 + "|"
    )
    for name, own in runs.items():
        mean = own.mean()
        rates = " | ".join(f"{mean[figure]:.2f}" for figure in ("edge", "mean", "own", "download"))
        print(
            f"| {name} | {rates} | {own.ahead.sum()} | {own.behind.sum()} | {mean.pairs:.0f} "
            f"| {mean.largest:.1f} | {mean.serving:.1f} | {mean.tinf:.2f} |"
        )
    print()
    for name in [name for name in ("k-means", QUICK, THOROUGH) if name in runs]:
        own = runs[name]
        over = own.pairs > base.pairs
        if name != "k-means":
            over |= (own.largest > base.largest) | (own.serving > scenarios[0].settings.clusters)
        _verdict(f"{name}: over dot-product's cooperation on {over.sum()} networks", "none", not over.any())


def report_sites(paths: Sequence[str], rounds: int) -> None:
    """Report on the suggested plan for each list of sites, and on the time that its validation takes."""
    for path in paths:
        scenario = read_scenario(path, suggest=True)
        report(Setup(Path(path).name, {}), [scenario])
        results = [evaluate(scenario, method) for method in ("dot-product", "throughput")]
        works: dict[str, Any] = {"check": partial(check, *results)}
        works["throughput"] = partial(evaluate, scenario, "throughput")
        times = side_by_side(works, rounds)
        share = times["check"] / times["throughput"]
        found = f"The check: {times['check']:.2f} s, {share:.1f} times throughput's own time"
        _verdict(found, f"at most {_MOST_CHECK_ON_SITES}", share <= _MOST_CHECK_ON_SITES)


def report_check_cost(rounds: int) -> None:
    scenario = Scenario.generated(Settings())
    paper, others = evaluate(scenario, "dot-product"), ("spectral", "throughput")
    works: dict[str, Any] = {name: partial(check, paper, evaluate(scenario, name)) for name in others}
    times = side_by_side(works | scikit_learn_calls(scenario.W, scenario.settings.clusters), rounds)
    print("\n### What the check costs, at 100/200/20\n")
    for name in others:
        share = times[name] / scikit_learn_seconds(times)
        found = f"Dot-product and {name}: {1000 * times[name]:.0f} ms, {share:.1f} times scikit-learn's run"
        _verdict(found, f"at most {_MOST_CHECK}", share <= _MOST_CHECK)


def _verdict(found: str, wanted: str, holds: bool) -> None:
    print(f"- {found}; wanted {wanted}: {'holds' if holds else 'DOES NOT HOLD'}", flush=True)


def generated(settings: dict[str, Any], seeds: Iterable[int]) -> list[Scenario]:
    return [Scenario.generated(Settings(**settings, seed=seed)) for seed in seeds]


def report_estimate(seeds: range) -> None:
    print(f"\n### The estimate against {10 * DRAWS} draws\n\nDot-product on {len(seeds)} networks.\n")
    for name, antennas in (("default", 1), ("default", 2), ("default", 4), ("alpha", 4), ("district", 4)):
        errors = []
        for scenario in generated(SETUPS[name].settings, seeds):
            result = evaluate(scenario.replace(antennas=antennas), "dot-product")
            errors.append(np.abs(result.mbps / result.sampled_mbps(10 * DRAWS) - 1))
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
        works[name] = partial(evaluate, scenario, "throughput")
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
