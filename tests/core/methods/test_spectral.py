"""The decomposition, and the method and the bound that rest on it."""

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from scipy import sparse

from cellclust_core import InputError, lower_bound, random_network, signal_matrix, solve
from cellclust_core.common.weights import Graph
from cellclust_core.scoring import footprint, spectrum
from cellclust_core.scoring.spectral_bound import lower_bounds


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


@pytest.mark.slow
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


def never(*args, **keywords):
    raise AssertionError("The memory was spent.")


def test_a_decomposition_that_would_go_dense_past_the_memory_is_declined_before_it_starts(monkeypatch):
    W = signal_matrix(*random_network(12_000, 12_000, side=7746))
    monkeypatch.setattr(spectrum, "_leading", never)
    with pytest.raises(InputError, match=r"about 5\.8 GB of memory.*an M of at most 2,400"):
        solve(W, 2450, "spectral")


@pytest.mark.parametrize("spare", [0, -1])
def test_the_product_s_entries_are_counted_exactly(monkeypatch, spare):
    W = Graph.of(signal_matrix(*random_network(120, 400))).W
    monkeypatch.setattr(footprint, "MAX_BYTES", 48 * (W @ W.T).nnz + spare)
    assert footprint.product_fits(W) == (spare == 0)
    if spare:
        with pytest.raises(InputError, match="Too many stations share users"):
            lower_bound(W, 3)


def test_factors_are_declined_where_they_would_fill_up_and_only_there(monkeypatch):
    nearby = Graph.of(signal_matrix(*random_network(1000, 3000, side=6000))).W
    scattered = sparse.random_array(nearby.shape, density=0.003, rng=0)
    monkeypatch.setattr(spectrum, "DENSE_UP_TO", 10)
    monkeypatch.setattr(footprint, "MAX_BYTES", 4_000_000)
    assert lower_bound(nearby, 20) > 0
    monkeypatch.setattr(spectrum, "_factors", never)
    with pytest.raises(InputError, match="Too many stations share users"):
        lower_bound(scattered, 20)


@pytest.mark.parametrize("n_clusters", [1, 12, 300])
def test_the_values_alone_are_those_of_the_whole_decomposition(n_clusters):
    W = Graph.of(signal_matrix(*random_network(700, 2000, side=3000))).W
    expected = spectrum.spectrum(W, n_clusters).values
    np.testing.assert_allclose(spectrum.singular_values(W, n_clusters), expected, atol=1e-10)


def test_a_value_that_iterating_skips_is_noticed(monkeypatch):
    W = Graph.of(signal_matrix(*random_network(700, 2000, side=3000))).W
    expected, iterative = spectrum.spectrum(W, 12).values, spectrum._iterative
    monkeypatch.setattr(
        spectrum, "_iterative", lambda product, count: (np.delete(iterative(product, count + 1)[0], 5), None)
    )
    np.testing.assert_allclose(spectrum.singular_values(W, 12), expected, atol=1e-10)
