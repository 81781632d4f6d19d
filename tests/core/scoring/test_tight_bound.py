from itertools import product

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from scipy import sparse
from scipy.linalg import block_diag
from scipy.optimize import nnls

from cellclust import InputError, lower_bound, random_network, signal_matrix, tinf
from cellclust_core.scoring import tight_bound
from cellclust_core.scoring.tight_bound import MAX_POINTS, QUICK_POINTS, is_quick, tight_lower_bound

ROUNDING = 1e-9
"""The spectral bound rounds its matrix to 37 bits, and the tight bound is never below the spectral one."""


def assert_valid(W, M):
    """Check the bound against brute force, and return it with the optimum."""
    bound, best = lower_bound(W, M, tight=True), oracle.optimum(W, M)
    assert np.isfinite(bound) and bound >= lower_bound(W, M)
    assert best is None or bound <= best * (1 + ROUNDING) + ROUNDING
    return bound, best


def tiny(seed, decades=2):
    rng = np.random.default_rng(seed)
    W = 10.0 ** rng.uniform(-decades, 0, (4, 5))
    return W * ((rng.random(W.shape) < 0.7) | np.eye(4, 5, dtype=bool))


@settings(max_examples=60)
@given(oracle.problems(5, 5))
def test_it_is_never_above_the_optimum(problem):
    assert_valid(*problem)


@pytest.mark.parametrize("decades", [1, 8, 30, 149])
@pytest.mark.parametrize("seed", range(4))
def test_it_is_valid_for_every_m_and_any_spread_of_weights(seed, decades):
    for M in range(1, 5):
        assert_valid(tiny(seed, decades), M)


@pytest.mark.parametrize("factor", [1e-300, 1e-75, 1e74, 1e299])
def test_the_unit_of_w_does_not_matter(factor):
    assert tight_lower_bound(tiny(0) * factor, 3) == pytest.approx(tight_lower_bound(tiny(0), 3))


def test_separate_pieces_and_points_without_links():
    W = block_diag([[3, 1, 1], [1, 2, 0]], [[0]], [[5, 2], [1, 4]])
    bounds = [assert_valid(W, M)[0] for M in range(1, 5)]
    assert bounds[:2] == [0, 0] and lower_bound(W, 3) < bounds[2] < bounds[3]


@pytest.mark.parametrize("rounds", [0, 1, 2, 5])
def test_it_is_valid_before_convergence(rounds, monkeypatch):
    monkeypatch.setattr(tight_bound, "ROUNDS", rounds)
    for seed in range(10):
        assert_valid(tiny(seed), 2 + seed % 3)


def test_it_is_valid_even_if_the_projection_is_wrong(monkeypatch):
    monkeypatch.setattr(tight_bound, "_project_onto_cone", lambda V, e: np.clip(V, 0, 0.05))
    for seed in range(10):
        assert_valid(tiny(seed), 2 + seed % 3)


def test_the_projection_onto_the_cone_is_exact():
    """Compare with non-negative least squares over the cone's extreme rays."""
    rng = np.random.default_rng(0)
    corners = np.array(list(product((0, 1), repeat=6)))
    for _ in range(20):
        V, e = rng.normal(size=(6, 6)), 10 ** rng.uniform(-2, 0, 6)
        for i, row in enumerate(tight_bound._project_onto_cone(V, e)):
            rays = (corners[corners[:, i] == 1] * e / e[i]).T
            assert row == pytest.approx(rays @ nnls(rays, V[i])[0], abs=1e-9)


def test_it_does_not_cover_further_idle_clusters():
    """The last station interferes less from an idle cluster than from any of the four that serve."""
    W = np.vstack([np.eye(4), np.full(4, 0.05)])
    bound, _ = assert_valid(W, 4)
    assert lower_bound(W, 4) <= tinf(W, range(5), range(4)) < bound


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stations", "users", "M", "alpha", "seed", "expected", "digits"),
    [
        (100, 200, 20, 2, 0, 4.26, 2),
        (100, 200, 20, 2, 1, 4.64, 2),
        (50, 200, 10, 2, 0, 0.70, 2),
        (200, 500, 40, 2, 0, 11.57, 2),
        (100, 200, 20, 4, 0, 0.179, 3),
    ],
)
def test_it_agrees_with_an_independent_implementation(stations, users, M, alpha, seed, expected, digits):
    W = signal_matrix(*random_network(stations, users, seed=seed), alpha)
    assert round(lower_bound(W, M, tight=True), digits) == expected


def test_progress_is_reported_each_round_and_can_cancel_the_run():
    shares = []
    tight_lower_bound(tiny(0), 2, shares.append)
    assert shares == [done / 100 for done in range(101)]

    def cancel(share):
        if share > 0.1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tight_lower_bound(tiny(0), 2, cancel)


def test_only_points_with_a_link_count_towards_the_size():
    assert is_quick(np.ones((50, QUICK_POINTS - 50))) and not is_quick(np.ones((51, QUICK_POINTS - 50)))
    assert is_quick(sparse.eye_array(10, 100_000))
    with pytest.raises(InputError, match="too large for the tight lower bound: 2,001 stations and users"):
        lower_bound(np.ones((1, MAX_POINTS)), 1, tight=True)


@pytest.mark.parametrize(("W", "M", "cause"), [(tiny(0), 5, "at most 4"), (np.zeros((2, 2)), 1, "No user")])
def test_bad_arguments_are_named(W, M, cause):
    with pytest.raises(InputError, match=cause):
        lower_bound(W, M, tight=True)
