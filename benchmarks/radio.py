"""Measure the 3GPP models: their calibration, the accuracy lost by a sparse W, and time and memory.

Run it as: python benchmarks/radio.py
"""

import resource
import sys
from unittest.mock import patch

import numpy as np
from calibration import DROPS, PERCENTILES, best_and_sinr_db, calibrate, hexagonal_sectors
from scipy import sparse

from cellclust_core.common.clock import Stopwatch
from cellclust_core.model import links
from cellclust_core.model.layouts import generated_network
from cellclust_core.model.radio import RadioModel
from cellclust_core.model.sectors import Sectors

SPACINGS_M = {"urban-macro": 500, "urban-micro": 200, "rural": 1732}
SEEDS = 10


def calibration() -> None:
    print(f"Calibration, dB at the percentiles {PERCENTILES}: mean of {SEEDS} seeds (3GPP's figure)")
    for name, drop in DROPS.items():
        found = np.array([calibrate(name, seed) for seed in range(SEEDS)])
        for label, ours, theirs in zip(("gain", "SINR"), found.mean(axis=0), drop[2:], strict=True):
            print(
                f"  {name} {label}:", ", ".join(f"{a:.1f} ({b})" for a, b in zip(ours, theirs, strict=True))
            )
        print(f"  {name}, furthest off in any seed: {abs(found - drop[2:]).max():.1f}")


def sparsity() -> None:
    print(f"Seeking links among {links.NEAREST_SITES} sites, against all in reach; outdoors, 1,261 sites")
    for name, spacing in SPACINGS_M.items():
        stations, azimuths = hexagonal_sectors(20, spacing)
        users = np.random.default_rng(0).uniform(-2 * spacing, 2 * spacing, (5000, 2))
        model = RadioModel(name, sectors=Sectors.of(len(stations), azimuths), sensitivity_dbm=None)
        best, sinr = best_and_sinr_db(model.matrix(stations, users), model.noise)
        with patch.object(links, "NEAREST_SITES", len(stations)):
            true_best, true_sinr = best_and_sinr_db(model.matrix(stations, users), model.noise)
        off = np.percentile(sinr, PERCENTILES) - np.percentile(true_sinr, PERCENTILES)
        print(
            f"  {name}: SINR {off.round(2)} dB higher; {(best < true_best).mean():.2%} miss their best link"
        )


def timed(name: str, sectors: int, users: int, repeats: int) -> tuple[float, sparse.csr_array]:
    """Return the shortest processor time to compute W, and W, for a district at the model's usual spacing."""
    side = SPACINGS_M[name] * np.sqrt(sectors / 3 * np.sqrt(3) / 2)
    network = generated_network(sectors, users, layout="district", side=side)
    model, times = RadioModel(name, indoor_share=0.5, sectors=network.sectors), []
    for _ in range(repeats):
        stopwatch = Stopwatch()
        W = model.matrix(network.stations.xy, network.users.xy)
        times.append(stopwatch.processor_seconds)
    return min(times), W


def scaling() -> bool:
    print("Time, with half of the users indoors")
    linear = True
    for name in SPACINGS_M:
        each = []
        for sectors, users, repeats in ((90, 300, 20), (2000, 20_000, 3), (20_000, 200_000, 1)):
            seconds, W = timed(name, sectors, users, repeats)
            each.append(seconds / W.nnz)
            print(
                f"  {name}, {sectors:,} sectors, {users:,} users: {W.nnz:,} links, {seconds * 1000:,.1f} ms"
            )
        print(f"  {name}: at ten times the size, a link takes {each[2] / each[1]:.2f} times as long")
        linear &= each[2] / each[1] <= 1.5
    return linear


def main() -> int:
    calibration()
    sparsity()
    linear = scaling()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"Peak memory of this whole process: {peak / 1e6:,.0f} MB")
    return 0 if linear and peak < 2e9 else 1


if __name__ == "__main__":
    sys.exit(main())
