"""Compare spectral clustering and the lower bound with scikit-learn and with another version.

Run it as: python benchmarks/spectral.py

It measures their times, and counts the networks on which a seed gives the same clusters in both versions.
"""

import argparse
import itertools
import json
import math
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits
from versions import NOW, add_against, checkouts

from cellclust_app.cli.speed.timing import scikit_learn_calls
from cellclust_core import Clustering, InputError, lower_bound, random_network, signal_matrix, solve

_LAYOUTS = ("uniform", "hexagonal", "hotspots", "stadium", "highway")
_PAPER_SIZES = ((50, 200, 10), (100, 200, 5), (100, 200, 20), (100, 200, 40), (200, 500, 40))
_LARGE = "spectral, 2,000 / 5,000 / 400"


def _labels(result: Clustering) -> list[int]:
    return [*result.station_labels.tolist(), *result.user_labels.tolist()]


def _scikit_learn(W: Any, n_clusters: int) -> None:
    with warnings.catch_warnings(action="ignore"):
        scikit_learn_calls(W, n_clusters)["scikit-learn, sparse"]()


def _small_networks(method: str, seeds: int) -> list[list[int] | None]:
    found: list[list[int] | None] = []
    for layout, (stations, users, M), seed in itertools.product(_LAYOUTS, _PAPER_SIZES, range(seeds)):
        station_xy, user_xy = random_network(stations, users, layout=layout, seed=seed)
        try:
            W = signal_matrix(station_xy, user_xy)
            found.append(_labels(solve(W, M, method, seed=seed, station_xy=station_xy)))
        except InputError:
            found.append(None)
    return found


def _measurements(networks: int, seeds: int) -> dict[str, Any]:
    """Return the times and the results of the version of Cellclust that this process imports."""
    seconds: dict[str, float] = {}

    def timed(title: str, work: Callable[..., Any], cases: list[Any], *arguments: Any) -> list[Any]:
        began = time.process_time()
        results = [work(W, *arguments) for W in cases]
        seconds[title] = (time.process_time() - began) / len(cases)
        return results

    labels = {method: _small_networks(method, seeds) for method in ("spectral", "geographic")}
    small = [signal_matrix(*random_network(100, 200, seed=seed)) for seed in range(30)]
    side = 1000 * math.sqrt(10)
    large = [signal_matrix(*random_network(2000, 5000, side=side, seed=seed)) for seed in range(networks)]
    lower_bound(large[0], 1), solve(small[0], 20)  # Warm up: load what they need.
    timed("spectral, 100 / 200 / 20", solve, small, 20, "spectral")
    results = timed(_LARGE, solve, large, 400, "spectral")
    labels[_LARGE] = [_labels(result) for result in results]
    timed("scikit-learn, 100 / 200 / 20", _scikit_learn, small, 20)
    timed("scikit-learn, 2,000 / 5,000 / 400", _scikit_learn, large, 400)
    timed("dot-product, 2,000 / 5,000 / 400", solve, large * 10, 400)
    bounds = [timed(f"lower bound, 2,000 / 5,000 / {M}", lower_bound, large, M) for M in (20, 400)]
    return {"seconds": seconds, "labels": labels, "bounds": bounds, "tinfs": [r.tinf for r in results]}


def _measured_in(folder: Path) -> dict[str, Any]:
    words = [sys.executable, str(Path(__file__).resolve()), *sys.argv[1:], "--raw"]
    answer = subprocess.check_output(words, env={**os.environ, "PYTHONPATH": str(folder)})
    return dict(json.loads(answer))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_against(parser)
    parser.add_argument(
        "--networks", type=int, default=1, choices=range(1, 31), metavar="1..30", help="large ones"
    )
    parser.add_argument(
        "--seeds",
        type=int,
        default=8,
        choices=range(1, 201),
        metavar="1..200",
        help="for each small size and layout",
    )
    parser.add_argument("--raw", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.raw:
        with threadpool_limits(1):
            print(json.dumps(_measurements(args.networks, args.seeds)))
        return
    with checkouts(args.against) as folders:
        found = {name: _measured_in(folder) for name, folder in folders.items()}
    old, new = found.get(args.against, found[NOW]), found[NOW]
    print(f"{'Processor time on one thread, ms':<36}{next(iter(found)):>12}{NOW:>12}   ratio")
    for title, now in new["seconds"].items():
        before = old["seconds"][title]
        print(f"{title:<36}{before * 1e3:>12,.1f}{now * 1e3:>12,.1f}{now / before:>8.3f}")
    for name, own in found.items():
        valid = [tinf for tinf in own["tinfs"] if tinf is not None]
        mean = f"{np.mean(valid):.2f}" if valid else "none"
        print(f"{_LARGE}, {name}: mean tinf {mean}, {args.networks - len(valid)} of {args.networks} invalid")
    if old is not new:
        for title, labels in new["labels"].items():
            pairs = [pair for pair in zip(labels, old["labels"][title], strict=True) if any(pair)]
            print(f"The same clusters, {title}: {sum(a == b for a, b in pairs)} of {len(pairs)}")
        print(f"The bounds differ by at most {np.abs(np.subtract(new['bounds'], old['bounds'])).max():.0e}")


if __name__ == "__main__":
    main()
