"""The definitions written out literally, dense and slow, for the library to be tested against."""

from itertools import combinations, product

import numpy as np
from hypothesis import strategies as st


def signal(station_xy, user_xy, alpha=2.0, dist_min=1.0, dist_max=200.0):
    W = np.zeros((len(station_xy), len(user_xy)))
    for i, station in enumerate(station_xy):
        for j, user in enumerate(user_xy):
            distance = np.hypot(*np.subtract(station, user))
            if distance <= dist_max:
                W[i, j] = max(distance, dist_min) ** -alpha
    return W


def first_largest(values):
    values = np.asarray(values)
    return int(np.argmax(values >= values.max() * (1 - 1e-13)))


def dot_product(W, M):
    clusters = [[i] for i in range(len(W)) if W[i].any()]
    while len(clusters) > M:
        vec = [W[cluster].sum(axis=0) for cluster in clusters]
        pairs = list(combinations(range(len(clusters)), 2))
        rho = [vec[k] @ vec[m] / np.linalg.norm(vec[k]) / np.linalg.norm(vec[m]) for k, m in pairs]
        k, m = pairs[first_largest(rho)]
        clusters[k] += clusters.pop(m)
    stations = np.full(len(W), -1)
    for label, cluster in enumerate(clusters):
        stations[cluster] = label
    users = [first_largest([column[c].sum() for c in clusters]) if column.any() else -1 for column in W.T]
    return stations, np.array(users)


def tinf(W, stations, users):
    """Return tinf by its definition, or None for an invalid clustering."""
    W = np.where(np.asarray(stations)[:, None] >= 0, W, 0.0)
    if any(W[:, j].any() and not W[stations == users[j], j].any() for j in range(W.shape[1])):
        return None
    total = 0.0
    for label in set(users[W.any(axis=0)]):
        rows, columns = stations == label, users == label
        total += (W[rows][:, ~columns].sum() + W[~rows][:, columns].sum()) / W[rows][:, columns].sum()
    return total


def sinr(W, stations, users, noise):
    ratios = []
    for j, label in enumerate(users):
        own = sum(W[i, j] for i in range(len(W)) if stations[i] == label)
        other = sum(W[i, j] for i in range(len(W)) if stations[i] not in (label, -1))
        ratios.append(own / (other + noise) if label >= 0 else np.nan)
    return np.array(ratios)


def sampled_rates(W, stations, users, noise, antennas, draws, rng):
    """Return each user's mean rate over `draws` samples of the fading, from its SINR against all others."""
    snr, rates = W / np.reshape(noise, (-1, 1)), np.where(W.any(axis=0), 0.0, np.nan)
    for k in np.flatnonzero(W.any(axis=0) & (users >= 0)):
        amplitude = np.sqrt(np.repeat(snr[stations == users[k]], antennas, axis=0))
        shape = (draws, *amplitude.shape)
        H = amplitude * (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)
        h, others = H[:, :, [k]], np.delete(H, k, axis=2)
        rest = others @ others.conj().swapaxes(1, 2) + np.eye(len(amplitude))
        rates[k] = np.log2(1 + (h.conj() * np.linalg.solve(rest, h)).sum(axis=(1, 2)).real).mean()
    return rates


def cluster_rates(snr, antennas, rounds=300):
    """Return every user's rate in one cluster, by iterating the estimate's equations.

    `snr` contains the cluster's rows of W / noise.
    """
    other_stations, other_users = 1 - np.eye(snr.shape[0]), 1 - np.eye(snr.shape[1])
    m = np.zeros_like(snr)
    for _ in range(rounds):
        t = snr / (1 + other_stations @ m + m * (1 - 1 / antennas))
        m = antennas * snr / (1 + t @ other_users)
    return np.log1p(m.sum(axis=0)) / np.log(2)


def rate_table(W, stations, noise, antennas, rounds=300):
    """Return the estimated rate of each user in each cluster, as a clusters x users array."""
    snr = W / np.reshape(noise, (-1, 1))
    return np.array([cluster_rates(snr[stations == c], antennas, rounds) for c in range(max(stations) + 1)])


def partitions(count, most):
    """Yield each partition of `count` stations into at most `most` clusters once."""
    for labels in product(range(most), repeat=count):
        if list(dict.fromkeys(labels)) == list(range(max(labels) + 1)):
            yield np.array(labels)


def normalised(W):
    W = W[W.any(axis=1)][:, W.any(axis=0)]
    return W / np.sqrt(np.outer(W.sum(axis=1), W.sum(axis=0)))


def optimum(W, M, cap=None):
    """Find by brute force the least tinf of any valid clustering with M serving clusters, or None."""
    W = W[W.any(axis=1)][:, W.any(axis=0)]
    b, u = W.shape
    # Assignments x clusters x users: whether the user is in the cluster.
    inside = np.array(list(product(range(M), repeat=u)))[:, None, :] == np.arange(M)[:, None]
    best = np.inf
    for stations in partitions(b, M):
        if stations.max() < M - 1 or np.bincount(stations).max() > (cap or b):
            continue
        power = (stations == np.arange(M)[:, None]) @ W
        chosen = inside[inside.any(axis=2).all(axis=1) & ~(inside & (power == 0)).any(axis=(1, 2))]
        cut = (~chosen * power).sum(axis=2) + (chosen * ((1 - np.eye(M)) @ power)).sum(axis=2)
        best = (cut / (chosen * power).sum(axis=2)).sum(axis=1).min(initial=best)
    return None if best == np.inf else best


@st.composite
def problems(draw, most_stations=14, most_users=25):
    """Draw a dense W with at least one link, and a feasible M.

    The network is often disconnected, or has points that coincide.
    """
    rng = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    side = draw(st.sampled_from([200, 500, 1000]))
    stations = rng.uniform(0, side, (draw(st.integers(1, most_stations)), 2))
    users = rng.uniform(0, side, (draw(st.integers(1, most_users)), 2))
    users[0] = stations[0] + 30
    if draw(st.booleans()):
        stations[-1] = stations[0]
    W = signal(stations, users, alpha=draw(st.sampled_from([1.0, 2.0, 3.0])))
    return W, draw(st.integers(1, int(W.any(axis=1).sum())))
