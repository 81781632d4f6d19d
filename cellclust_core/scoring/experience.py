"""Users' SINR and Shannon rate under a clustering. Fading and sharing inside a cluster are left out."""

import numpy as np
from numpy.typing import ArrayLike

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.checks import checked_noise
from cellclust_core.common.weights import Matrix, checked_weights
from cellclust_core.scoring.objective import checked_labels

CELL_EDGE_PERCENTILE = 5


def received_power(W: Matrix, station_labels: ArrayLike, user_labels: ArrayLike) -> tuple[Floats, Floats]:
    """Return each user's linear power from its own cluster, and from all other stations that are on."""
    W = checked_weights(W)
    stations, users = checked_labels(W.shape, station_labels, user_labels)
    senders = np.repeat(stations, np.diff(W.indptr))
    return _inside_and_outside(W.data, senders, W.indices, users)


def _inside_and_outside(power: Floats, far_labels: Ints, ends: Ints, labels: Ints) -> tuple[Floats, Floats]:
    """Sum the links' power at their `ends`, separately for links inside a cluster and between clusters."""
    on, inside = far_labels >= 0, far_labels == labels[ends]
    own, other = (
        np.bincount(ends, power * counted, len(labels)).astype(float)
        for counted in (on & inside, on & ~inside)
    )
    return own, other


def sinr(W: Matrix, station_labels: ArrayLike, user_labels: ArrayLike, noise: float | None = None) -> Floats:
    """Compute each user's SINR: the power from its own cluster, divided by all other power plus the noise.

    Parameters
    ----------
    W, station_labels, user_labels
        As in `tinf`.
    noise : float, optional
        The noise power in the unit of W. The default is the weakest link of W. For the paper's model, pass
        dist_max ** -alpha.

    Returns
    -------
    array of floats
        A linear ratio for each user, and NaN for one labelled -1.

    Examples
    --------
    >>> sinr([[4, 1], [1, 6]], [0, 1], [0, 1], noise=1).tolist()
    [2.0, 3.0]
    """
    W = checked_weights(W)
    floor = W.data.min(initial=np.inf) if noise is None else checked_noise(noise)
    return sinr_of(*received_power(W, station_labels, user_labels), user_labels, floor)


def sinr_of(signal: Floats, interference: Floats, user_labels: ArrayLike, noise: float) -> Floats:
    """Compute `sinr` from the output of `received_power`."""
    return np.where(np.asarray(user_labels) >= 0, signal / (interference + noise), np.nan)


def rate(ratio: Floats) -> Floats:
    """Return the Shannon rate in bit/s/Hz for a linear SINR."""
    return np.log2(1 + ratio)


def decibels(ratio: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return 10 * np.log10(ratio)


def median_and_edge(values: Floats) -> tuple[float, float]:
    """Return the median and the cell edge (5th percentile) of the users' values, ignoring NaN."""
    median, edge = np.nanpercentile(values, [50, CELL_EDGE_PERCENTILE])
    return float(median), float(edge)


def user_figures(ratio: Floats) -> dict[str, float]:
    """Return the median and cell-edge SINR (dB) and rate (bit/s/Hz), given each user's linear SINR."""
    typical = np.array(median_and_edge(ratio))
    names = ("median_sinr_db", "edge_sinr_db", "median_rate", "edge_rate")
    return dict(zip(names, map(float, (*decibels(typical), *rate(typical))), strict=True))


def distribution(values: Floats, most: int = 400) -> tuple[Floats, Floats]:
    """Return up to `most` values in rising order, and the percentage of users at or below each.

    NaN values are ignored.
    """
    ordered = np.sort(values[~np.isnan(values)])
    kept = np.linspace(0, len(ordered) - 1, min(most, len(ordered))).round().astype(int)
    return ordered[kept], 100 * (kept + 1) / max(len(ordered), 1)


def sent_power(W: Matrix, station_labels: ArrayLike, user_labels: ArrayLike) -> tuple[Floats, Floats]:
    """Return each station's linear power to the users of its own cluster, and to those of other clusters."""
    W = checked_weights(W)
    stations, users = checked_labels(W.shape, station_labels, user_labels)
    senders = np.repeat(np.arange(len(stations)), np.diff(W.indptr))
    return _inside_and_outside(W.data, users[W.indices], senders, stations)
