"""The decomposition, and the method and the bound that rest on it."""

import numpy as np
import oracle
import pytest
from hypothesis import given, settings

from cellclust_core import InputError, lower_bound, random_network, signal_matrix, solve
from cellclust_core.common.weights import Graph
from cellclust_core.scoring import spectrum
from cellclust_core.scoring.bound import lower_bounds


def test_the_embedding_is_that_of_the_whole_laplacian():
    W = signal_matrix(*random_network(20, 45, side=400))
    N = oracle.normalised(W.toarray())
    laplacian = np.eye(65) - np.block([[np.zeros((20, 20)), N], [N.T, np.zeros((45, 45))]])
    expected = np.linalg.eigh(laplacian)[1][:, :6]
    expected /= np.linalg.norm(expected, axis=1, keepdims=True)
    rows = spectrum.spectrum(W, 6).embedding(6)
    np.testing.assert_allclose(rows @ rows.T, expected @ expected.T, atol=1e-7)


@pytest.mark.parametrize("arpack_fails", [False, True])
def test_the_iterative_solvers_agree_with_the_dense_one(monkeypatch, arpack_fails):
    def give_up(*args, **keywords):
        raise spectrum.sparse_linalg.ArpackNoConvergence("", [], [])

    W = Graph.of(signal_matrix(*random_network(120, 400))).W
    dense = spectrum.spectrum(W, 8).values
    monkeypatch.setattr(spectrum, "DENSE_UP_TO", 10)
    if arpack_fails:
        monkeypatch.setattr(spectrum.sparse_linalg, "eigsh", give_up)
    np.testing.assert_allclose(spectrum.spectrum(W, 8).values, dense, atol=1e-7)


def test_too_large_a_decomposition_is_declined(monkeypatch):
    monkeypatch.setattr(spectrum, "MAX_EMBEDDING", 300)
    with pytest.raises(InputError, match="is 400, and the limit is 300"):
        solve(np.ones((30, 70)), 4, "spectral")


@pytest.mark.parametrize(("restarts", "samples", "mean"), [(1, 100, 9.83), (10, 50, 7.99)])
def test_means_are_near_those_of_an_independent_implementation(restarts, samples, mean):
    networks = (signal_matrix(*random_network(100, 200, seed=seed)) for seed in range(samples))
    results = [solve(W, 20, "spectral", restarts=restarts) for W in networks]
    assert np.mean([result.tinf for result in results if result.valid]) == pytest.approx(mean, rel=0.1)
    assert {result.restarts for result in results} == {restarts}
    assert 0 < sum(not result.valid for result in results) < 0.3 * samples


@settings(max_examples=200)
@given(oracle.problems())
def test_the_bound_is_its_formula(problem):
    W, M = problem
    s = np.linalg.svd(oracle.normalised(W), compute_uv=False)[:M].sum()
    assert lower_bound(W, M) == pytest.approx(2 * M * (M / s - 1), rel=1e-6, abs=1e-6)
    assert lower_bound(W * 1e-150, M) == pytest.approx(lower_bound(W, M), rel=1e-6, abs=1e-9)


@settings(max_examples=100)
@given(oracle.problems(most_stations=5, most_users=5))
def test_the_bound_never_exceeds_the_optimum(problem):
    W, most = problem
    for M, bound in enumerate(lower_bounds(W, min(most, 4)), start=1):
        best = oracle.optimum(W, M)
        assert best is None or bound <= best + 1e-8
