import numpy as np
import oracle
import pytest
from hypothesis import assume, given, settings

from cellclust_core import random_network, signal_matrix, solve
from cellclust_core.common.weights import checked_weights
from cellclust_core.methods import METHODS
from cellclust_core.methods.kernels.switch_off import switched_off


def own_ratio(W, stations, users, label):
    rows, columns = stations == label, users == label
    others = (stations >= 0) & ~rows
    return (W[rows][:, ~columns].sum() + W[others][:, columns].sum()) / W[rows][:, columns].sum()


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=70)
@given(oracle.problems())
def test_guarantees(method, problem):
    W, M = problem
    M = min(M, np.linalg.matrix_rank(W))  # That many clusters can always serve.
    keywords = {"restarts": 1, "station_xy": np.random.default_rng(0).random((len(W), 2))}
    before = solve(W, M, method, **keywords)
    assume(before.valid)
    after = solve(W, M, method, switch_off=True, **keywords)
    stations, users = after.station_labels, after.user_labels
    on = stations >= 0
    assert users.tolist() == before.user_labels.tolist()
    assert (stations[on] == before.station_labels[on]).all()
    assert after.switched_off.tolist() == np.flatnonzero(~on & W.any(axis=1)).tolist()
    assert after.tinf == pytest.approx(oracle.tinf(W, stations, users))
    assert after.tinf <= before.tinf * (1 + 1e-12)
    assert after.serving == before.serving
    assert set(stations[on]) == set(users[users >= 0])
    inner = (W > 0) & (stations[:, None] == users) & on[:, None]
    assert (inner.any(axis=0) == W.any(axis=0)).all()
    for station in np.flatnonzero(on):
        if not (inner[station] & (inner.sum(axis=0) == 1)).any():  # No user depends on it alone.
            without = np.where(np.arange(len(W)) == station, -1, stations)
            label = stations[station]
            assert own_ratio(W, without, users, label) >= own_ratio(W, stations, users, label) * (1 - 1e-8)


def test_a_harmful_station_stays_on_for_a_user_that_hears_no_other():
    W = np.array([[10.0, 0, 0], [1, 5, 0], [0, 10, 0]])
    stations, users = np.array([0, 0, 1]), np.array([0, 1, 0])
    assert switched_off(checked_weights(W[:, :2]), stations, users[:2]).tolist() == [0, -1, 1]
    W[1, 2] = 0.1
    assert switched_off(checked_weights(W), stations, users).tolist() == [0, 0, 1]


def test_an_invalid_clustering_is_not_repaired():
    stations = np.array([0, 1, 2])
    W = checked_weights([[1, 0], [0, 1], [1, 1]])
    assert switched_off(W, stations, np.array([0, 0])).tolist() == [0, 1, 2]


def test_it_cuts_tinf_markedly_on_the_papers_network():
    W = signal_matrix(*random_network(200, 500))
    result = solve(W, 40, switch_off=True)
    assert result.tinf < 0.85 * solve(W, 40).tinf
    assert 30 < len(result.switched_off) < 100
