"""tinf and SINR, for labels from anywhere."""

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellclust_core import InputError, sinr, tinf
from cellclust_core.common.weights import checked_weights
from cellclust_core.scoring.experience import user_figures
from cellclust_core.scoring.objective import terms_of

W = np.array([[4.0, 1, 0], [2, 8, 0], [1, 0, 0]])


def any_labels(matrix, seed):
    """Often valid, with stations that are off or idle, and names with gaps."""
    rng = np.random.default_rng(seed)
    stations = rng.choice([-1, 0, 3, 70], len(matrix))
    users = stations[((matrix > 0) * rng.random(matrix.shape) * (stations >= 0)[:, None]).argmax(axis=0)]
    if seed % 3 == 0:
        users[0] = rng.choice([-1, 0, 3, 99])
    return stations, users


@settings(max_examples=300)
@given(oracle.problems(), st.integers(0, 999))
def test_tinf_and_sinr_equal_the_literal_sums(problem, seed):
    matrix, _ = problem
    stations, users = any_labels(matrix, seed)
    expected = oracle.sinr(matrix, stations, users, 1e-5)
    np.testing.assert_allclose(sinr(matrix, stations, users, 1e-5), expected, rtol=1e-12)
    # A user whose stations are all off is stranded if it has a cluster, and else takes no part.
    users[~matrix[stations >= 0].any(axis=0)] = -1
    total = oracle.tinf(matrix, stations, users)
    assert tinf(matrix, stations, users) == (None if total is None else pytest.approx(total))


def test_an_idle_cluster_adds_no_term_but_interferes_until_it_is_off():
    assert tinf(W, [0, 1, 2], [0, 1, -1]) == pytest.approx(4 / 4 + 3 / 8)
    assert tinf(W, [0, 1, -1], [0, 1, -1]) == pytest.approx(3 / 4 + 3 / 8)


@pytest.mark.parametrize(
    ("stations", "users", "reason"),
    [
        ([0, 0, 0], [0, 1, -1], "1 user ended up in a cluster with no station."),
        ([0, 0, 1], [0, 1, -1], "1 user cannot hear any station of their own cluster."),
        ([-1, -1, 0], [0, 0, -1], "1 user cannot hear any station of their own cluster."),
    ],
)
def test_an_invalid_clustering_has_a_reason_and_no_tinf(stations, users, reason):
    assert tinf(W, stations, users) is None
    assert terms_of(checked_weights(W), np.array(stations), np.array(users)).reason == reason


@pytest.mark.parametrize("stations", [[0, 1], [0, 1, -2], [0, 1, 0.5], [0, 1, np.nan], ["a", "b", "c"]])
def test_bad_labels_are_named(stations):
    with pytest.raises(InputError, match="station_labels"):
        tinf(W, stations, [0, 1, -1])


def test_noise_defaults_to_the_weakest_link():
    np.testing.assert_allclose(sinr(W, [0, 1, 2], [0, 1, -1]), [4 / (3 + 1), 8 / (1 + 1), np.nan])


def test_user_figures_leave_out_those_who_take_no_part():
    assert user_figures(np.append(np.arange(101.0), np.nan)) == pytest.approx(
        {
            "median_sinr_db": 10 * np.log10(50),
            "edge_sinr_db": 10 * np.log10(5),
            "median_rate": np.log2(51),
            "edge_rate": np.log2(6),
        }
    )
