"""Compare each method's tinf and user rates with dot-product's on the same networks, and print Markdown.

The settings of refined and throughput were tuned on seeds from 100 up. This benchmark uses seeds from 0.
"""

import argparse
import math
import runpy
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rate_quality

from cellclust import (
    Result,
    evaluate,
    generate_scenario,
    lower_bound,
    random_network,
    read_scenario,
    signal_matrix,
    solve,
)
from cellclust_app.cli.speed.timing import scikit_learn_calls, scikit_learn_seconds, side_by_side
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.experience import user_figures

SETUPS = {
    "200/500/40": (200, 500, 40, 2, "uniform"),
    "50/200/10": (50, 200, 10, 2, "uniform"),
    "100/200/20": (100, 200, 20, 2, "uniform"),
    "200/500/40, α = 1": (200, 500, 40, 1, "uniform"),
    "200/500/40, α = 4": (200, 500, 40, 4, "uniform"),
    "200/500/40, hotspots": (200, 500, 40, 2, "hotspots"),
}
PARTS = (*rate_quality.SETUPS, "melbourne", "sites", "estimate", "check", "cost", "tinf")
MELBOURNE_CLUSTERS = (10, 20, 40)


def variants(largest: int, tightest: int) -> dict[str, dict[str, Any]]:
    refined = {"left": "refined", "max_stations": largest}
    return {
        "dot-product": {},
        "spectral": {"left": "spectral"},
        "geographic": {"left": "geographic"},
        "quick": refined,
        "thorough": {**refined, "effort": "thorough"},
        "quick, no cap": {"left": "refined"},
        "dot-product, tightest cap": {"max_stations": tightest},
        "quick, tightest cap": {"left": "refined", "max_stations": tightest},
        "dot-product, switch-off": {"switch_off": True},
        "quick, switch-off": {**refined, "switch_off": True},
    }


def measure(scenario: Scenario) -> Iterator[dict[str, Any]]:
    """Yield one record of measurements for each variant of the methods."""
    W, M, base = scenario.W, scenario.settings.clusters, evaluate(scenario)
    n_stations = int((base.station_labels >= 0).sum())
    chosen = {
        name: scenario.replace(**own)
        for name, own in variants(base.largest, math.ceil(n_stations / M)).items()
    }
    results: dict[str, Result] = {}

    def run(name: str) -> None:
        results[name] = evaluate(chosen[name])

    works = scikit_learn_calls(W, M)
    works.update({name: partial(run, name) for name in chosen})
    times = side_by_side(works, 1)
    for name, result in results.items():
        if result.tinf is None:
            yield {"name": name}
            continue
        figures = user_figures(result.sinr)
        yield {
            "name": name,
            "tinf": result.tinf,
            "share": result.tinf / base.tinf if base.tinf else math.nan,
            "higher": result.tinf > (base.tinf or 0) * (1 + 1e-9),
            "serving": result.serving,
            "largest": result.largest,
            "off": len(result.switched_off) / n_stations,
            "edge_lower": figures["edge_sinr_db"] < user_figures(base.sinr)["edge_sinr_db"] - 1e-9,
            "halved": np.mean((result.sinr < base.sinr / 2)[base.user_labels >= 0]),
            "time": times[name] / scikit_learn_seconds(times),
            **figures,
        }


def report(title: str, networks: list[Scenario]) -> None:
    records = pd.DataFrame([record for network in networks for record in measure(network)])
    bound = np.mean([lower_bound(network.W, network.settings.clusters) for network in networks])
    print(f"\n### {title}\n\nNetworks: {len(networks)}. Mean lower bound: {bound:.2f}.\n")
    print(
        "| Method | Invalid | tinf | Share | Higher tinf | Serving | Largest | Off | Median SINR (dB) "
        "| Edge SINR (dB) | Lower edge | Users 3 dB down | Time |\n" + "|---" * 13 + "|"
    )
    for name, runs in records.groupby("name", sort=False):
        mean, count = runs.drop(columns="name").astype(float).mean(), runs[["higher", "edge_lower"]].sum()
        cells = (
            f"{mean.tinf:.2f} | {mean.share:.3f} | {count.higher:.0f} | {mean.serving:.1f} "
            f"| {mean.largest:.1f} | {mean.off:.0%} | {mean.median_sinr_db:.1f} | {mean.edge_sinr_db:.1f} "
            f"| {count.edge_lower:.0f} | {mean.halved:.0%} | {mean.time:.2f}"
            if runs.tinf.notna().any()
            else " | ".join("–" * 11)
        )
        print(f"| {name} | {runs.tinf.isna().sum()} | {cells} |", flush=True)


def against_brute_force(seeds: Iterable[int]) -> None:
    optimum = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "oracle.py"))["optimum"]
    sizes = [(8, 10, 2), (7, 8, 3), (6, 7, 4), (8, 5, 3)]
    records = []
    for seed in seeds:
        (b, u, M), alpha, side = sizes[seed % 4], (1, 2, 4)[seed % 3], (200, 300, 400, 500, 600)[seed % 5]
        W = signal_matrix(*random_network(b, u, seed=seed, side=side), alpha).toarray()
        cap = math.ceil(b / M) if seed // 4 % 2 else None
        if W.any(axis=1).sum() >= M and (best := optimum(W, M, cap)) is not None:
            found = (solve(W, M, "refined", effort=e, max_stations=cap).tinf for e in ("quick", "thorough"))
            records.append([*(x <= best * (1 + 1e-7) for x in found), lower_bound(W, M) > best + 1e-9])
    quick, thorough, above = np.sum(records, axis=0)
    print(
        f"\n### Against brute force\n\nOf {len(records)} networks, quick finds the optimum in {quick} and "
        f"thorough in {thorough}. The lower bound is above it in {above}."
    )


def report_tinf(seeds: range, melbourne: Scenario | None, small: int) -> None:
    # Warm up: the first calls compile.
    list(measure(generate_scenario(stations=12, users=40, side=300, clusters=4)))
    for title, values in SETUPS.items() if seeds else ():
        settings = dict(zip(("stations", "users", "clusters", "alpha", "layout"), values, strict=True))
        report(title, rate_quality.generated(settings, seeds))
    if melbourne:
        for M in MELBOURNE_CLUSTERS:
            report(f"Melbourne, M = {M}", [melbourne.replace(clusters=M)])
    if small > 0:
        against_brute_force(range(small))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=30, help="networks for each set-up")
    parser.add_argument("--small", type=int, default=300, help="networks to solve by brute force")
    parser.add_argument("--melbourne", nargs=2, metavar=("SITES", "USERS"), help="the EUA data set's files")
    parser.add_argument("--sites", nargs="+", default=(), metavar="FILE", help="lists of sites to plan")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="the parts to run")
    args = parser.parse_args()
    melbourne, seeds = (
        read_scenario(args.melbourne[0], args.melbourne[1], suggest=False) if args.melbourne else None,
        range(args.seeds),
    )
    for name, setup in rate_quality.SETUPS.items():
        if name in args.only and seeds:
            rate_quality.report(setup, rate_quality.generated(setup.settings, seeds))
    if "melbourne" in args.only and melbourne:
        for M in MELBOURNE_CLUSTERS:
            rate_quality.report(
                rate_quality.Setup(f"Melbourne, M = {M}", {}), [melbourne.replace(clusters=M)]
            )
    if "sites" in args.only:
        rate_quality.report_sites(args.sites, rounds=3)
    if "check" in args.only:
        rate_quality.report_check_cost(rounds=15)
    if "estimate" in args.only and seeds:
        rate_quality.report_estimate(seeds[:3])
    if "cost" in args.only:
        rate_quality.report_cost(rounds=3)
    if "tinf" in args.only:
        report_tinf(seeds, melbourne, args.small)


if __name__ == "__main__":
    main()
