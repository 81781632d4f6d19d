"""Users' download rates, when each cluster aims a beam at each of its users. docs/rates.md has the model."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.worker import Progress, no_progress
from cellclust_core.scoring.mmse import BATCH, check_channel

Complexes = NDArray[np.complexfloating[Any, Any]]

_PLAIN_UP_TO = 1e10
"""The highest SNR for which H Hᴴ + I is formed directly. Above it, the weak links would lose precision."""
_MOST_HELD = 2_000_000
"""The limit on draws x users that are in memory at once."""


class _Cluster(NamedTuple):
    heard: Ints
    """The users that the cluster hears, strongest first, so that QR preserves the precision of weak ones."""
    own: Ints
    """The indices in `heard` of the users that the cluster serves."""
    n_stations: int
    places: Ints
    """The flat index of each link in a matrix of heard users x the cluster's stations."""
    snr: Floats


def _clusters(snr: sparse.csr_array, stations: Ints, users: Ints, antennas: int) -> list[_Cluster]:
    """Return the clusters that transmit, which are those that serve at least one user."""
    links, found = snr.tocoo(), []
    order = np.argsort(stations[links.row], kind="stable")
    for part in np.split(order, np.cumsum(np.bincount(stations[links.row] + 1, minlength=1)))[1:]:
        senders, columns = np.unique(links.row[part], return_inverse=True)
        heard, rows = np.unique(links.col[part], return_inverse=True)
        by_power = np.argsort(-np.bincount(rows, links.data[part]), kind="stable")
        own = np.flatnonzero(users[heard[by_power]] == stations[senders[:1]])
        if len(own):
            check_channel(
                len(senders) * antennas, len(heard), len(own), "Use fewer antennas or more clusters."
            )
            places = np.argsort(by_power)[rows] * len(senders) + columns
            found.append(_Cluster(heard[by_power], own, len(senders), places, links.data[part]))
    return found


def download_work(snr: sparse.csr_array, stations: Ints, antennas: int) -> float:
    """Estimate the number of complex multiplications in one draw."""
    links = snr.tocoo()
    on = stations[links.row] >= 0
    hearing = sparse.csr_array((links.data[on], (stations[links.row[on]], links.col[on])))
    heard, width = np.diff(hearing.indptr), float(antennas) * np.bincount(stations + 1)[1:]
    return float(width[: len(heard)] ** 2 @ (width[: len(heard)] + heard))


def download_rates(
    snr: sparse.csr_array,
    stations: Ints,
    users: Ints,
    antennas: int,
    draws: int,
    rng: np.random.Generator,
    progress: Progress = no_progress,
) -> Floats:
    """Return each user's download rate, averaged over `draws` samples of the fading."""
    clusters, total = _clusters(snr, stations, users, antennas), np.zeros(len(users))
    held = max(1, _MOST_HELD // max(1, len(users)))
    for done in range(0, draws, held):
        signal, rest = np.zeros((2, min(held, draws - done), len(users)))
        for place, cluster in enumerate(clusters):
            heard, n_stations, own = len(cluster.heard), cluster.n_stations, cluster.own
            batch = max(1, BATCH // ((heard + n_stations * antennas) * max(n_stations * antennas, len(own))))
            for first in range(0, len(signal), batch):
                progress((done + len(signal) * place / len(clusters)) / draws)
                some = slice(first, first + batch)
                power = _received(cluster, antennas, len(signal[some]), rng)
                wanted = (slice(None), own, np.arange(len(own)))
                signal[some, cluster.heard[own]] = power[wanted]
                # Subtracting it from the sum instead would lose all precision at a high SNR.
                power[wanted] = 0.0
                rest[some, cluster.heard] += power.sum(axis=2)
        total += np.log1p(signal / (1 + rest)).sum(axis=0)
    return total / draws / np.log(2)


def _received(cluster: _Cluster, antennas: int, draws: int, rng: np.random.Generator) -> Floats:
    """Return the power that each heard user gets from each beam, as a draws x users x beams array."""
    heard, n_stations = len(cluster.heard), cluster.n_stations
    fading = rng.standard_normal((draws, len(cluster.snr), 2 * antennas))
    fading *= np.sqrt(cluster.snr / 2)[:, None]
    channel = np.zeros((draws, heard * n_stations, antennas), np.complex128)
    channel[:, cluster.places] = fading.view(np.complex128)
    beams_of = _beams if cluster.snr.max() <= _PLAIN_UP_TO else _beams_by_qr
    beams, received = beams_of(channel.reshape(draws, heard, -1), cluster.own)
    sent = _power(beams).reshape(draws, n_stations, antennas, -1).sum(axis=2)
    length = sent.sum(axis=1, keepdims=True)
    busiest = (sent / length).sum(axis=2).max(axis=1)
    return _power(received) / (length * busiest[:, None, None])


def _power(amplitude: Complexes) -> Floats:
    return amplitude.real**2 + amplitude.imag**2


def _beams(channel: Complexes, own: Ints) -> tuple[Complexes, Complexes]:
    """Return the beams (H Hᴴ + I)⁻¹ h, and Hᴴ times those beams. `channel` is Hᴴ for each draw."""
    H = channel.conj().transpose(0, 2, 1)
    heard, width = channel.shape[1:]
    if heard < width:  # H (Hᴴ H + I)⁻¹ gives the same beams from a smaller system.
        eye = np.eye(heard)
        beams = H @ np.linalg.solve(channel @ H + eye, eye[None, :, own])
    else:
        beams = np.linalg.solve(H @ channel + np.eye(width), H[:, :, own])
    return beams, channel @ beams


def _beams_by_qr(channel: Complexes, own: Ints) -> tuple[Complexes, Complexes]:
    """Compute the result of `_beams` accurately at a high SNR, by projecting onto the columns of [Hᴴ; I]."""
    draws, heard, width = channel.shape
    noise = np.broadcast_to(np.eye(width), (draws, width, width))
    basis = np.linalg.qr(np.concatenate([channel, noise], axis=1))[0]
    both = basis @ basis[:, own].conj().transpose(0, 2, 1)
    return both[:, heard:], both[:, :heard]
