"""Measure the gains and costs of each re-clustering policy, and print them as Markdown.

The measurement covers several seeds, speeds and thresholds.
"""

import argparse
from typing import Any

import numpy as np

from cellclust import generate_scenario
from cellclust_core.live.simulation import DEFAULT_STEPS, POLICIES, simulate_scenario

CASES: list[dict[str, Any]] = [
    {},
    *({"threshold": threshold} for threshold in (1.05, 1.25, 1.5)),
    *({"speed": speed} for speed in (0.5, 5, 15)),
    *({"movement": "hotspot", "speed": speed} for speed in (1.5, 5)),
]
SIDE_BY_SIDE = {"mean_tinf": ".1f", "mean_serving": ".1f", "handovers": ".0f", "station_changes": ".0f"}


def row(case: dict[str, Any], seeds: int) -> list[str]:
    results = [simulate_scenario(generate_scenario(seed=seed), seed=seed, **case) for seed in range(seeds)]

    def figures(key: str) -> np.ndarray:
        return np.array([[run.policies[name].summary()[key] for run in results] for name in POLICIES], float)

    counts, kept = figures("reclusterings")[1], np.array([run.gain_kept for run in results], float)
    seconds = figures("seconds").mean(axis=1)
    return [
        ", ".join(f"{name} {value}" for name, value in case.items()) or "defaults",
        f"{counts.mean():.0f} ({counts.min():.0f} to {counts.max():.0f})",
        f"{np.nanmedian(kept):.0%} ({np.nanmin(kept):.0%})",
        str(((counts <= DEFAULT_STEPS / 4) & (kept >= 0.8)).sum()),
        *(
            " / ".join(format(x, form) for x in figures(key).mean(axis=1))
            for key, form in SIDE_BY_SIDE.items()
        ),
        f"{seconds[1] / seconds[2]:.0%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=30, help="networks and movements for each row")
    seeds = parser.parse_args().seeds
    print(
        "| Settings | Re-clusterings | Gain kept: median (worst) | Thrifty seeds | Mean tinf "
        "| Serving | Handovers | Station changes | Time against always |\n" + "|---" * 9 + "|"
    )
    for case in CASES:
        print(f"| {' | '.join(row(case, seeds))} |", flush=True)


if __name__ == "__main__":
    main()
