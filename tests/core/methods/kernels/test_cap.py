import math

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellclust_core import InputError, random_network, signal_matrix, solve
from cellclust_core.methods.kernels.merge_tree import merge_tree


@settings(max_examples=400)
@given(oracle.problems(most_stations=30), st.integers(0, 2))
def test_any_cap_with_room_for_all_is_met(problem, slack):
    W, M = problem
    cap = math.ceil(W.any(axis=1).sum() / M) + slack
    result = solve(W, M, max_stations=cap)
    assert ((result.station_labels >= 0) == W.any(axis=1)).all()
    sizes = np.bincount(result.station_labels[W.any(axis=1)])
    assert len(sizes) <= M and sizes.max() <= cap
    assert result.tinf == pytest.approx(oracle.tinf(W, result.station_labels, result.user_labels))


@settings(max_examples=300)
@given(oracle.problems(most_stations=30), st.sampled_from([0, 1, 10**30]))
def test_a_cap_that_never_binds_changes_nothing(problem, slack):
    W, M = problem
    free = solve(W, M)
    capped = solve(W, M, max_stations=free.largest + slack)
    assert capped.station_labels.tolist() == free.station_labels.tolist()
    assert capped.user_labels.tolist() == free.user_labels.tolist()


@pytest.mark.parametrize("method", ["dot-product", "refined"])
@pytest.mark.parametrize(("M", "cap"), [(40, 5), (10, 20), (100, 2), (2, 100)])
def test_an_exact_fit_is_met_where_greedy_merging_is_stuck(method, M, cap):
    W = signal_matrix(*random_network(200, 500))
    assert merge_tree(W, M, cap).cut(M).max() >= M
    result = solve(W, M, method, max_stations=cap)
    assert result.valid
    assert np.bincount(result.station_labels).tolist() == [cap] * M


def test_the_repair_keeps_clusters_together():
    station_xy, user_xy = random_network(200, 500)
    W = signal_matrix(station_xy, user_xy)

    def radii(result):
        clusters = (station_xy[result.station_labels == label] for label in range(40))
        return [np.linalg.norm(xy - xy.mean(axis=0), axis=1).max() for xy in clusters]

    repaired, compact = solve(W, 40, max_stations=5), solve(W, 40, "geographic", station_xy=station_xy)
    assert np.median(radii(repaired)) < 2 * np.median(radii(compact))
    assert max(radii(repaired)) < 400  # Stations further apart than this share no user.


@pytest.mark.parametrize("method", ["dot-product", "refined"])
def test_too_small_a_cap_names_the_smallest_m_and_t_that_do(method):
    W = np.vstack([np.random.default_rng(0).random((23, 30)), np.zeros((9, 30))])
    with pytest.raises(InputError, match=r"M to at least 8, or T \(max_stations\) to at least 6"):
        solve(W, 4, method, max_stations=3)
    assert solve(W, 8, method, max_stations=3).largest == 3
    assert solve(W, 4, method, max_stations=6).largest == 6
