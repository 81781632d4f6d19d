import math
import zlib

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellclust import evaluate
from cellclust_core import InputError, random_network, rates, signal_matrix, solve
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.rates import rate_figures
from cellclust_core.settings import Settings

NOISE = 200.0**-2
W = signal_matrix(*random_network(30, 70, seed=5, side=700))


def objective(matrix, stations, noise, antennas=4, rounds=300):
    best = oracle.rate_table(matrix, stations, noise, antennas, rounds).max(axis=0)
    return np.log(best[matrix.any(axis=0)]).sum()


def within_cooperation_limit(result, base):
    sizes = np.bincount(result.station_labels[result.station_labels >= 0])
    return len(sizes) <= base.n_clusters and result.largest <= base.largest and result.pairs <= base.pairs


def gains(matrix, result, base, noise, draws=None):
    ours, theirs = (
        rate_figures(rates(matrix, r.station_labels, r.user_labels, noise, draws=draws))
        for r in (result, base)
    )
    return ours["edge_mbps"] / theirs["edge_mbps"], ours["mean_mbps"] / theirs["mean_mbps"]


@pytest.mark.slow
@settings(max_examples=100)
@given(
    oracle.problems(most_stations=20),
    st.sampled_from([None, 0, 2]),
    st.sampled_from([1, 4]),
    st.integers(0, 9),
)
def test_guarantees(problem, slack, antennas, seed):
    dense, M = problem
    cap = None if slack is None else math.ceil(dense.any(axis=1).sum() / M) + slack
    noise = dense[dense > 0].min() * np.random.default_rng(seed).uniform(0.5, 20, len(dense))
    base = solve(dense, M, max_stations=cap)
    result = solve(dense, M, "throughput", max_stations=cap, noise=noise, antennas=antennas, seed=seed)
    assert result.valid and within_cooperation_limit(result, base)
    linked = np.flatnonzero(dense.any(axis=0))
    table = oracle.rate_table(dense, result.station_labels, noise, antennas)
    own = table[result.user_labels[linked], linked]
    assert own == pytest.approx(table.max(axis=0)[linked], rel=2e-3)
    assert np.log(own).sum() >= objective(dense, base.station_labels, noise, antennas) - 2e-3


@pytest.mark.slow
def test_it_finds_the_optimum_of_small_networks():
    hits, easy = [], []
    for seed in range(12):
        alpha, M = (2, 4)[seed % 2], 3
        dense, noise = (
            signal_matrix(*random_network(7, 16, seed=seed, side=260), alpha).toarray(),
            200.0**-alpha,
        )
        base, snr = solve(dense, M), dense / noise
        in_subset = {}
        best = -np.inf
        for stations in oracle.partitions(7, M):
            sizes = np.bincount(stations)
            if sizes.max() <= base.largest and sum(math.comb(size, 2) for size in sizes) <= base.pairs:
                subsets = [tuple(np.flatnonzero(stations == cluster)) for cluster in range(len(sizes))]
                for subset in set(subsets) - set(in_subset):
                    in_subset[subset] = oracle.cluster_rates(snr[list(subset)], 4, rounds=100)
                best = max(
                    best, np.log(np.max([in_subset[s] for s in subsets], axis=0)[dense.any(axis=0)]).sum()
                )
        found = solve(dense, M, "throughput", noise=noise, effort="thorough")
        hits.append(objective(dense, found.station_labels, noise) > best - 0.01)
        easy.append(objective(dense, base.station_labels, noise) > best - 0.01)
    assert sum(hits) >= 11 and sum(easy) <= 8


def test_it_finds_planted_clusters_that_a_few_strong_links_hide():
    rng = np.random.default_rng(0)
    station_home, user_home = rng.permutation(12) % 3, rng.permutation(36) % 3
    planted = (station_home[:, None] == user_home) * rng.uniform(50, 100, (12, 36))
    # Each further user is right beside two stations of different clusters, which dot-product then merges.
    decoys = np.zeros((12, 6))
    decoys[np.argsort(station_home), np.arange(12) % 6] = 1e5
    matrix = NOISE * np.hstack([planted, decoys])

    def kinds(method):
        result = solve(matrix, 3, method, max_stations=4, noise=NOISE)
        found = np.append(result.station_labels, result.user_labels[:36])
        return len(set(zip(found, [*station_home, *user_home], strict=True)))

    assert kinds("throughput") == 3 < kinds("dot-product")


def test_users_get_more_at_the_default_size_from_fewer_clusters():
    matrix = signal_matrix(*random_network(100, 200))
    base, result = solve(matrix, 20), solve(matrix, 20, "throughput", noise=NOISE)
    edge, mean = gains(matrix, result, base, NOISE, draws=30)
    assert within_cooperation_limit(result, base) and edge > 1.5 and mean > 1.1
    assert result.serving < 20


def test_a_seed_gives_the_same_labels_on_every_computer():
    # Recorded on one computer, for others to match. A change to the search changes it too.
    matrix = signal_matrix(*random_network(100, 200))
    results = (solve(matrix, 20, "throughput", noise=NOISE, seed=seed) for seed in (0, 1))
    first, other = (zlib.crc32(bytes([*r.station_labels, *r.user_labels])) for r in results)
    assert first == 4200259304 != other


def test_it_works_on_sectors_with_their_own_noise():
    district = {"layout": "district", "model": "urban-macro", "stations": 90, "users": 300, "side": 2500}
    scenario = Scenario.generated(Settings(**district, max_stations=12))
    matrix, (base, result) = (
        scenario.W,
        (evaluate(scenario.replace(clusters=12), m) for m in ("dot-product", "throughput")),
    )
    edge, mean = gains(matrix, result, base, scenario.rate_noise)
    assert result.valid and within_cooperation_limit(result, base) and edge > 1.2 and mean > 1.02


def test_it_works_on_a_measured_matrix(public_data):
    dbm = np.loadtxt(public_data / "uji_rssi.csv", delimiter=",", skiprows=1, usecols=range(520))[::4].T
    matrix = np.where(dbm == 100, 0, 10 ** (dbm / 10))
    base, result = solve(matrix, 40), solve(matrix, 40, "throughput")
    assert (
        result.valid and within_cooperation_limit(result, base) and min(gains(matrix, result, base, None)) > 1
    )


@pytest.mark.parametrize("antennas", [1, 4, 256])
@pytest.mark.parametrize("noise", [1e-150, 1e-25, 1e100])
def test_any_snr_gives_a_valid_result_that_is_no_worse(noise, antennas):
    base, result = solve(W, 6), solve(W, 6, "throughput", noise=noise, antennas=antennas)
    ours, theirs = (
        np.nansum(np.log(rates(W, r.station_labels, r.user_labels, noise, antennas))) for r in (result, base)
    )
    assert result.valid and within_cooperation_limit(result, base) and ours >= theirs


@pytest.mark.parametrize("factor", [1e-150, 0.37, 1e150])
def test_noise_follows_the_unit_of_w_and_the_stations_that_take_part(factor):
    noise = NOISE * np.geomspace(0.1, 10, 30)
    plain = solve(W, 6, "throughput", noise=noise)
    padded = np.vstack([np.zeros(70), W.toarray()]) * factor
    scaled = solve(padded, 6, "throughput", noise=np.append(1, noise) * factor)
    assert scaled.station_labels.tolist() == [-1, *plain.station_labels]
    assert scaled.user_labels.tolist() == plain.user_labels.tolist()


def test_no_noise_means_the_weakest_link():
    found = [
        solve(W, 6, "throughput", noise=noise).station_labels.tolist() for noise in (None, W.data.min(), 1)
    ]
    assert found[0] == found[1] != found[2]


def test_noise_in_another_unit_is_refused():
    with pytest.raises(InputError, match="times the noise"):
        solve(W, 6, "throughput", noise=1e-250)


def test_how_the_work_is_sliced_changes_nothing(monkeypatch):
    whole, shares = solve(W, 6, "throughput"), []
    monkeypatch.setattr("cellclust_core.methods.kernels.rate_search._SLICE", 100_000)
    sliced = solve(W, 6, "throughput", progress=shares.append)
    assert sliced.station_labels.tolist() == whole.station_labels.tolist()
    assert len(set(shares)) > 20 and shares[-1] == 1
