"""Users' upload SINR and rates under MMSE combining, by a fast estimate or by sampling the fading.

The estimate needs no matrices. Each link has a share (m in docs/rates.md), and a user's SINR in a cluster is
the sum of its links' shares. Each link also puts a load (t) on its station. A higher load from other users
lowers a link's share, and higher shares lower the user's loads. The two are recomputed in turn, starting from
zero shares, until the SINRs change by less than TOLERANCE. Each cluster is solved separately.

Sampling draws Rayleigh fading for every antenna, computes the exact MMSE rates, and averages them. It is much
slower.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints, i64, inner, kernel
from cellclust_core.common.errors import InputError

TOLERANCE = 1e-3
"""The convergence threshold for the relative change in any SINR, over one turn and its extrapolation."""
_MOST_TURNS = 500
_LONGEST_LEAP, _MOST_GROWTH = 30.0, 4.0
_TINY = 1e-300
_CLEARLY_MORE = 1 + 1e-9
_MAX_CHANNEL, BATCH = 20_000_000, 500_000
"""The most complex numbers in one draw for one cluster, and in one batch of draws."""

Four = tuple[Floats, Floats, Floats, Floats]

# Unsigned indices spare numba a test on each access.
_u64 = cast(Callable[[Any], int], np.uint64)


@inner
def _clear(values: Floats) -> None:
    for place in range(len(values)):
        values[place] = 0.0


@inner
def _there_and_back(links: tuple[Ints, Ints, Floats], antennas: float, state: Four, total: Floats) -> None:
    """Two rounds of the estimate, over a cluster's stations in order and then in reverse.

    A sum over all terms but one is never computed by subtraction, which loses all precision at a high SNR.
    Instead, a user's SINR from the other stations has two parts. `total` covers the stations before this one
    in the current round. `beside` covers those after it, saved from the last round, which ran the other way.
    """
    starts, heard, snr = links
    share, beside, load, earlier = state
    kept, n_stations = 1 - 1 / antennas, len(starts) - 1
    for back in range(2):
        _clear(total)
        for step in range(n_stations):
            station = n_stations - 1 - step if back else step
            first, end = _u64(starts[station]), _u64(starts[station + 1])
            running = 1.0
            for link in range(first, end):
                load[link] = snr[link] / (1 + total[heard[link]] + beside[link] + kept * share[link])
                earlier[link] = running
                running += load[link]
            running = 0.0
            for count in range(first, end):
                link = _u64(first + end - count - _u64(1))
                share[link] = antennas * snr[link] / (earlier[link] + running)
                running += load[link]
                beside[link] = total[heard[link]]
                total[heard[link]] += share[link]


@inner
def _settle(
    links: tuple[Ints, Ints, Floats], n_heard: int, antennas: float, state: Four, users: Four
) -> None:
    """Put the SINR of each user that one cluster hears in `users[0]`.

    With about as many users as antennas and a high SNR, plain rounds creep. The ratio of two successive
    changes then says how far there is to go, and the shares leap there (Aitken's method). `state` and
    `users` are working arrays, for at least as many links and users.
    """
    heard = links[1]
    total, last, change, factor = users[0][:n_heard], users[1], users[2], users[3]
    share, beside = state[0], state[1]
    for link in range(len(heard)):
        share[link] = beside[link] = 0.0
    for user in range(n_heard):
        last[user] = change[user] = 0.0
    leap = 1.0
    for turn in range(_MOST_TURNS):
        _there_and_back(links, antennas, state, total)
        along = square = largest = 0.0
        for user in range(n_heard):
            step = 2 * (total[user] - last[user]) / (total[user] + last[user] + _TINY)
            along += step * change[user]
            square += change[user] ** 2
            largest = max(largest, abs(step))
            change[user], last[user] = step, total[user]
        leaping = turn > 1 and turn % 2 == 1
        if leaping:
            leap = min(max(along, 0.0) / max(square - along, _TINY), _LONGEST_LEAP)
        if largest * (1 + leap) < TOLERANCE:
            break
        if leaping:
            for user in range(n_heard):
                growth = min(1 + leap * abs(change[user]), _MOST_GROWTH)
                factor[user] = growth if change[user] > 0 else 1 / growth
                last[user] *= factor[user]
            for link in range(len(heard)):
                share[link] *= factor[heard[link]]
                beside[link] *= factor[heard[link]]


def estimated_sinr(
    links: tuple[Ints, Ints, Floats], order: Ints, bounds: Ints, users: Ints, antennas: float, pick: bool
) -> Floats:
    """Estimate each user's SINR in its cluster.

    With `pick`, each entry of `users` is set to that user's best cluster, and the SINR is for that cluster.
    Cluster c has the stations `order[bounds[c] : bounds[c + 1]]`.
    """
    # Allocating here and not in the kernel halves the time that it takes to compile.
    before = np.append(0, np.cumsum(np.diff(links[0].astype(np.int64))[order]))
    most_links, sinr = int(np.diff(before[bounds]).max(initial=0)), np.zeros(len(users))
    own_links = np.zeros(len(order) + 1, np.int64), np.empty(most_links, np.uint32), np.empty(most_links)
    places = np.full(len(users), -1), np.empty(len(users), np.int64)
    working = tuple(np.empty((4, most_links))), tuple(np.empty((4, len(users))))
    _estimate(links, order, bounds, users, antennas, pick, sinr, own_links, places, working)
    return sinr


@kernel
def _estimate(
    links: tuple[Ints, Ints, Floats],
    order: Ints,
    bounds: Ints,
    users: Ints,
    antennas: float,
    pick: bool,
    sinr: Floats,
    own_links: tuple[Ints, Ints, Floats],
    places: tuple[Ints, Ints],
    working: tuple[Any, Any],
) -> None:
    """Fill in `sinr`. The arguments after it are working arrays."""
    (starts, columns, data), (own_starts, heard, snr), (place, who) = links, own_links, places
    for cluster in range(len(bounds) - 1):
        n_stations, n_links, n_heard = bounds[cluster + 1] - bounds[cluster], 0, i64(0)
        for step in range(n_stations):
            station = order[bounds[cluster] + step]
            for link in range(starts[station], starts[station + 1]):
                user = columns[link]
                if place[user] < 0:
                    place[user], who[n_heard] = n_heard, user
                    n_heard += 1
                heard[n_links], snr[n_links] = place[user], data[link]
                n_links += 1
            own_starts[step + 1] = n_links
        own = own_starts[: n_stations + 1], heard[:n_links], snr[:n_links]
        _settle(own, n_heard, antennas, working[0], working[1])
        found = working[1][0]
        for local in range(n_heard):
            user = who[local]
            place[user] = -1
            if pick and found[local] > sinr[user] * _CLEARLY_MORE:
                users[user] = cluster
            if users[user] == cluster:
                sinr[user] = found[local]


def check_channel(n_antennas: int, heard: int, own: int, advice: str) -> int:
    """Return how many complex numbers one draw for a cluster needs, or raise InputError if it is too many."""
    size = (heard + n_antennas) * max(n_antennas, own)
    if size > _MAX_CHANNEL:
        raise InputError(
            f"A cluster with {n_antennas:,} antennas that hears {heard:,} users is too large to "
            f"sample. {advice}"
        )
    return size


def sampled_rates(
    snr: sparse.csr_array, stations: Ints, users: Ints, antennas: int, draws: int, rng: np.random.Generator
) -> Floats:
    """Return each user's rate in its cluster, averaged over `draws` samples of the fading."""
    found = np.zeros(len(users))
    for cluster in np.intersect1d(stations[stations >= 0], users):
        part = snr[np.flatnonzero(stations == cluster)]
        heard = np.unique(part.indices)
        # Householder QR preserves the precision of weak rows if the strong rows come first.
        heard = heard[np.argsort(-part.sum(axis=0)[heard], kind="stable")]
        own, n_antennas = np.flatnonzero(users[heard] == cluster), part.shape[0] * antennas
        size = check_channel(n_antennas, len(heard), len(own), "Leave out draws, for the estimate.")
        if len(own):
            amplitude = np.repeat(np.sqrt(part[:, heard].toarray().T / 2), antennas, axis=1)
            batch = max(1, BATCH // size)
            for done in range(0, draws, batch):
                found[heard[own]] += _summed_rates(amplitude, own, min(batch, draws - done), rng)
    return found / draws


def _summed_rates(amplitude: Floats, own: Ints, draws: int, rng: np.random.Generator) -> Floats:
    """Return the rates of the users `own`, summed over `draws` samples of the fading.

    `amplitude` is users x antennas. Let P be the projection onto the columns of [Hᴴ; I], and q a user's entry
    on its diagonal. Since P = P², the rest of that row has the squared length q (1 - q). This gives the SINR
    q / (1 - q) without a subtraction.
    """
    n_antennas = amplitude.shape[1]
    channel = amplitude * rng.standard_normal((draws, *amplitude.shape, 2)).view(np.complex128)[..., 0]
    noise = np.broadcast_to(np.eye(n_antennas), (draws, n_antennas, n_antennas))
    basis = np.linalg.qr(np.concatenate([channel, noise], axis=1))[0]
    squares = np.abs(basis[:, own].conj() @ basis.transpose(0, 2, 1)) ** 2
    diagonal = (slice(None), np.arange(len(own)), own)
    q_squared = squares[diagonal]
    squares[diagonal] = 0.0
    sinr = q_squared / np.maximum(squares.sum(axis=2), _TINY)
    return np.log1p(sinr).sum(axis=0) / np.log(2)
