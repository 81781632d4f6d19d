"""3GPP's calibration drop for TR 38.901 (R1-165974), for the radio benchmark and its test."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats
from cellclust_core.model.radio import RadioModel, radio_matrix

PERCENTILES = (5, 50, 95)


class Drop(NamedTuple):
    spacing_m: float
    nearest_m: float
    gain_db: tuple[float, float, float]
    sinr_db: tuple[float, float, float]
    """The SINR that 3GPP's member companies found, at PERCENTILES. `gain_db` has their gains."""


DROPS = {
    "urban-macro": Drop(500, 35, (-150.4, -120.3, -86.0), (-9.5, 5.8, 24.7)),
    "urban-micro": Drop(200, 10, (-142.3, -112.2, -74.8), (-7.0, 5.5, 23.9)),
}


def hexagonal_sectors(rings: int, spacing_m: float) -> tuple[Floats, Floats]:
    """Return the positions and azimuths of the sectors on a hexagonal grid of sites.

    Each of a site's three sectors faces a neighbouring site.
    """
    q, r = np.mgrid[-rings : rings + 1, -rings : rings + 1].reshape(2, -1)
    sites = spacing_m * np.column_stack([q + r / 2, r * np.sqrt(3) / 2])[abs(q + r) <= rings]
    return np.repeat(sites, 3, axis=0), np.tile([90.0, 210.0, 330.0], len(sites))


def best_and_sinr_db(W: sparse.csr_array, noise: float) -> tuple[Floats, Floats]:
    """Return each user's strongest link in dBm, and the SINR of that link in dB."""
    best = W.max(axis=0).toarray().ravel()
    return 10 * np.log10(best), 10 * np.log10(best / (W.sum(axis=0) - best + noise))


def calibrate(name: str, seed: int, tries: int = 20_000) -> tuple[Floats, Floats]:
    """Return the gain to the serving sector and the SINR, at PERCENTILES.

    The users are in the middle cell of 19 sites.
    """
    drop, model = DROPS[name], RadioModel(name)
    stations, azimuths = hexagonal_sectors(2, drop.spacing_m)
    users = drop.spacing_m * np.random.default_rng(seed).uniform(-0.6, 0.6, (tries, 2))
    distances = np.linalg.norm(users[:, None] - stations[::3], axis=2)
    own = np.hypot(*users.T)
    users = users[(own <= distances.min(axis=1) + 1e-6) & (own >= drop.nearest_m)]
    W = radio_matrix(stations, users, name, ghz=6, azimuth_deg=azimuths, indoor_share=0.8, seed=seed)
    best, sinr = best_and_sinr_db(W, model.noise)
    return np.percentile(best - model.assumed("power_dbm"), PERCENTILES), np.percentile(sinr, PERCENTILES)
