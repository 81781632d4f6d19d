"""Users' data rates, when the stations of each cluster work as one. docs/rates.md has the model."""

import copy
import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.checks import checked_noise, checked_seed, one_of, whole_number
from cellclust_core.common.errors import InputError
from cellclust_core.common.weights import Matrix, checked_weights, raw
from cellclust_core.scoring.download import download_rates
from cellclust_core.scoring.experience import CELL_EDGE_PERCENTILE
from cellclust_core.scoring.mmse import estimated_sinr, sampled_rates
from cellclust_core.scoring.objective import checked_labels
from cellclust_core.scoring.scores import EDGE_RATE, MEAN_RATE, MEDIAN_RATE, RATE_SCORES

DEFAULT_ANTENNAS = 4
MAX_ANTENNAS = 256
MAX_DRAWS = 1_000_000
PEAK_RATE = 7.4063
"""The most that one stream of LTE or NR carries, with 256-QAM, in bit/s/Hz."""
_DOWNLOAD_DRAWS = 200
_MAX_SNR = 1e200

Noise = float | ArrayLike | None
"""Noise power in the unit of W: one value, or one per station. None means the weakest link of W."""


def rates(
    W: Matrix,
    station_labels: ArrayLike,
    user_labels: ArrayLike,
    noise: Noise = None,
    antennas: int = DEFAULT_ANTENNAS,
    draws: int | None = None,
    seed: int = 0,
    *,
    direction: str = "upload",
) -> Floats:
    """Compute each user's data rate, with MMSE processing in its cluster and Rayleigh fading.

    All users are active at the same time.

    Parameters
    ----------
    W, station_labels, user_labels
        As in `tinf`.
    noise : float or array, optional
        The noise power in the unit of W, as one value or one per station. The default is W's weakest link.
    antennas : int
        The number of antennas at each station.
    draws : int, optional
        Average over this many samples of the fading, instead of using the fast estimate.
    seed : int
        The seed of those samples.
    direction : {"upload", "download"}
        Download has no fast estimate, so `draws` defaults to 200. Its noise is one value, at the user.

    Returns
    -------
    array of floats
        In bit/s/Hz. NaN for a user with no link, and 0 for one that its cluster cannot hear.

    Examples
    --------
    >>> rates([[4, 1], [1, 6]], [0, 1], [0, 1], noise=1).round(1).tolist()
    [3.7, 4.3]
    >>> rates([[10]], [0], [0], noise=1, antennas=1, draws=20_000, direction="download").round(1).tolist()
    [2.9]
    """
    snr = link_snr(checked_weights(W), noise)
    stations, users = checked_labels(snr.shape, station_labels, user_labels)
    antennas = checked_antennas(antennas)
    rng_seed = checked_seed(seed)
    upload = one_of(direction, "direction", ("upload", "download")) == "upload"
    if upload and draws is None:
        return as_rates(snr, _estimate(snr, stations, users, antennas, pick=False))
    if not upload and np.ndim(noise):  # type: ignore[arg-type]
        raise InputError("For download, noise must be one number: the noise at the user.")
    draws = whole_number(_DOWNLOAD_DRAWS if draws is None else draws, "draws", 1, MAX_DRAWS)
    sample = sampled_rates if upload else download_rates
    return nan_without_link(
        snr, sample(snr, stations, users, antennas, draws, np.random.default_rng(rng_seed))
    )


def reference_rates(
    W: Matrix, noise: Noise = None, antennas: int = DEFAULT_ANTENNAS
) -> tuple[Floats, Floats]:
    """Estimate the rates with every station alone, and with all stations in one cluster.

    In the first case, each user joins the station that gives it the best rate.
    """
    snr, antennas = link_snr(checked_weights(W), noise), checked_antennas(antennas)
    alone, together = (
        as_rates(snr, best_clusters(snr, labels, antennas)[1])
        for labels in (np.arange(snr.shape[0]), np.zeros(snr.shape[0], np.int64))
    )
    return alone, together


def best_clusters(snr: sparse.csr_array, station_labels: Ints, antennas: int) -> tuple[Ints, Floats]:
    """Return the cluster in which each user's estimated rate is highest, and its SINR there.

    `snr` comes from `link_snr`. A user that hears no cluster gets -1.
    """
    users = np.full(snr.shape[1], -1)
    return users, _estimate(snr, station_labels, users, antennas, pick=True)


def rate_figures(mbps: Floats) -> dict[str, float]:
    """Return the mean, the median and the cell edge (5th percentile) over the users that have a link."""
    linked = np.sort(mbps[~np.isnan(mbps)])
    if not len(linked):
        return {score.key: math.nan for score in RATE_SCORES}
    # This equals np.percentile, but takes a fifth of the time.
    places = np.array([50, CELL_EDGE_PERCENTILE]) * (len(linked) - 1) / 100
    median, edge = np.interp(places, np.arange(len(linked)), linked).tolist()
    return {MEAN_RATE.key: float(linked.mean()), MEDIAN_RATE.key: median, EDGE_RATE.key: edge}


def slow_limit(mbps: Floats) -> float:
    """Return the rate below which a user counts as slow: the median of `mbps`, rounded to one digit."""
    served = mbps[mbps > 0]
    if not len(served):
        return 1.0
    median = float(np.median(served))
    return round(median, -math.floor(math.log10(median)))


def checked_antennas(antennas: object) -> int:
    return whole_number(antennas, "antennas", 1, MAX_ANTENNAS)


def station_noise(W: sparse.csr_array, noise: Noise) -> Floats:
    """Validate `noise` and return its value at each station. W must already be validated."""
    if noise is None:
        return np.full(W.shape[0], W.data.min(initial=np.inf))
    try:
        given = np.asarray(noise)
    except ValueError as error:
        raise InputError("noise must be one number, or one a station.") from error
    if given.ndim == 0:
        return np.full(W.shape[0], checked_noise(given.item()))
    if given.shape != W.shape[:1] or given.dtype.kind not in "fiu":
        raise InputError(
            f"noise must be one number, or one a station ({W.shape[0]:,}), "
            f"not {given.dtype} of shape {given.shape}."
        )
    each = given.astype(np.float64)
    usable = (each >= 1e-300) & np.isfinite(each)
    if not usable.all():
        station = int(np.argmin(usable))
        raise InputError(
            f"noise must be finite, positive, linear power (not dBm), but is {each[station]:g} "
            f"at station {station}."
        )
    return each


def link_snr(W: sparse.csr_array, noise: Noise) -> sparse.csr_array:
    """Return each link's SNR: a validated W divided by the noise at the link's station.

    The result shares its index arrays with W.
    """
    with np.errstate(over="ignore"):
        data = W.data / np.repeat(station_noise(W, noise), np.diff(W.indptr))
    if data.max(initial=0.0) > _MAX_SNR:
        raise InputError(
            f"W's strongest link is over {_MAX_SNR:g} times the noise. Give the noise in the unit of W."
        )
    snr = copy.copy(W)  # Calling the constructor, with its checks, would make `rates` a tenth slower.
    snr.data = np.maximum(data, 1 / _MAX_SNR, out=data)
    return snr


def _estimate(snr: sparse.csr_array, stations: Ints, users: Ints, antennas: int, pick: bool) -> Floats:
    order = np.argsort(stations, kind="stable")
    bounds = np.cumsum(np.bincount(stations + 1))
    return estimated_sinr(raw(snr), order, bounds, users, float(antennas), pick)


def as_rates(snr: sparse.csr_array, sinr: Floats) -> Floats:
    return nan_without_link(snr, np.log1p(sinr) / np.log(2))


def nan_without_link(snr: sparse.csr_array, values: Floats) -> Floats:
    linked = np.zeros(len(values), np.bool_)
    linked[snr.indices] = True
    return np.where(linked, values, np.nan)
