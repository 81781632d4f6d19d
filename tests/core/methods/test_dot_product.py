import numpy as np
import oracle
import pytest
from hypothesis import given, settings

from cellclust_core import lower_bound, random_network, signal_matrix, solve
from cellclust_core.methods.kernels.merge_tree import merge_tree
from cellclust_core.methods.solver import sweep


@settings(max_examples=400)
@given(oracle.problems())
def test_equals_the_literal_algorithms(problem):
    W, M = problem
    result = solve(W, M)
    stations, users = oracle.dot_product(W, M)
    assert result.station_labels.tolist() == stations.tolist()
    assert result.user_labels.tolist() == users.tolist()
    assert result.tinf == pytest.approx(oracle.tinf(W, stations, users))


@pytest.mark.parametrize("seed", range(40))
def test_ties_go_to_the_lowest_index(seed):
    W = np.random.default_rng(seed).integers(0, 2, (10, 6)).astype(float)
    for M in range(1, W.any(axis=1).sum() + 1):
        stations, users = oracle.dot_product(W, M)
        result = solve(W * 0.37, M)
        assert result.station_labels.tolist() == stations.tolist()
        assert result.user_labels.tolist() == users.tolist()


def test_similarity_can_rise_along_the_merges_and_the_result_is_still_literal():
    W = signal_matrix(*random_network(45, 120, side=500), alpha=1)
    assert (np.diff(merge_tree(W).similarity) > 0).any()
    for M in (2, 7, 20):
        assert solve(W, M).station_labels.tolist() == oracle.dot_product(W.toarray(), M)[0].tolist()


@pytest.mark.parametrize(
    ("b", "u", "M", "alpha", "seed", "tinf", "serving", "unheard", "out_of_range", "bound"),
    [
        (100, 200, 20, 2, 0, 6.469709, 20, 0, 0, 3.209126),
        (100, 200, 20, 2, 1, 7.501382, 20, 0, 0, 3.347136),
        (50, 200, 10, 2, 0, 1.088343, 10, 0, 2, 0.488507),
        (200, 500, 40, 2, 0, 18.126055, 40, 0, 0, 9.253802),
        (200, 500, 40, 1, 0, 117.260358, 38, 0, 0, 58.533893),
        (200, 500, 40, 4, 0, 0.453641, 40, 0, 0, 0.174074),
        (100, 20, 10, 2, 0, 1.106036, 10, 5, 0, 0.540683),
        (10, 200, 4, 2, 0, 0, 4, 0, 53, 0),
    ],
)
def test_reference_values(b, u, M, alpha, seed, tinf, serving, unheard, out_of_range, bound):
    W = signal_matrix(*random_network(b, u, seed=seed), alpha=alpha)
    result = solve(W, M)
    assert result.tinf == pytest.approx(tinf, abs=1e-6)
    assert result.serving == serving
    assert (result.station_labels == -1).sum() == unheard
    assert (result.user_labels == -1).sum() == out_of_range
    assert lower_bound(W, M) == pytest.approx(bound, abs=1e-6)


def test_one_tree_serves_every_m():
    W = signal_matrix(*random_network(30, 60))
    for M, result in enumerate(sweep(W, range(1, 26)), start=1):
        assert result.station_labels.tolist() == solve(W, M).station_labels.tolist()
        assert np.isnan(result.seconds)
