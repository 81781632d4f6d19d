"""Measure how close the two lower bounds come to the best clustering found, at the default size."""

import argparse

import numpy as np
from threadpoolctl import threadpool_limits

from cellclust import generate_scenario, lower_bound, solve
from cellclust_core.common.clock import Stopwatch

BOUNDS = {"default": False, "tight": True}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20, help="how many networks, from seed 0")
    count = parser.parse_args().seeds
    shares: dict[str, list[float]] = {name: [] for name in BOUNDS}
    seconds: dict[str, list[float]] = {name: [] for name in BOUNDS}
    for seed in range(count):
        scenario = generate_scenario(seed=seed)
        W, clusters = scenario.W, scenario.settings.clusters
        best = solve(W, clusters, "refined", effort="thorough", seed=seed).tinf
        assert best is not None
        for name, tight in BOUNDS.items():
            stopwatch = Stopwatch()
            shares[name].append(lower_bound(W, clusters, tight=tight) / best)
            seconds[name].append(stopwatch.processor_seconds)
    print(f"Bound / best tinf found (refined, thorough), over seeds 0 to {count - 1}\n")
    print("| Bound | Mean | Lowest | Highest | Median processor time (s) |\n|---|---|---|---|---|")
    for name, own in shares.items():
        print(
            f"| {name} | {np.mean(own):.1%} | {min(own):.1%} | {max(own):.1%} | "
            f"{np.median(seconds[name]):.2g} |"
        )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
