import numpy as np
import pytest
from scipy import sparse

from cellclust_core import InputError, lower_bound, random_network, signal_matrix, sinr, solve, tinf
from cellclust_core.common import limits
from cellclust_core.common.weights import Graph, checked_weights
from cellclust_core.methods.kernels.gram import gram

CALLS = [
    lambda W: solve(W, 1),
    lambda W: lower_bound(W, 1),
    lambda W: tinf(W, [0, 0], [0, 0, 0]),
    lambda W: sinr(W, [0, 0], [0, 0, 0]),
]


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("form", [np.array, sparse.coo_array])
@pytest.mark.parametrize(
    ("value", "name"), [(np.nan, "NaN"), (np.inf, "infinite"), (-np.inf, "infinite"), (-70, "negative")]
)
def test_a_bad_weight_is_refused_by_name_and_place(call, form, value, name):
    with pytest.raises(InputError, match=f"{name} weight .* at station 1, user 2"):
        call(form([[1.0, 0, 2], [0, 3, value]]))


@pytest.mark.parametrize(
    ("W", "cause"),
    [
        ([1, 2], "two-dimensional"),
        (None, "two-dimensional"),
        ([[1, 2], [3]], "equally long"),
        ([["1"]], "real numbers"),
        ([[1j]], "real numbers"),
        ([[1e305]], "Scale it down"),
        ([[1e100, 1e-100]], "times its weakest"),
        (np.zeros((2, 2)), "No user is in range"),
        (np.zeros((0, 2)), "no stations"),
        (np.zeros((2, 0)), "no users"),
        (sparse.coo_array((10**9, 1)), "Too many stations"),
    ],
)
def test_an_unusable_matrix_is_refused(W, cause):
    with pytest.raises(InputError, match=cause):
        solve(W, 1)


def test_stored_zeros_repeats_and_disorder_are_tidied_in_a_copy():
    parts = np.array([2.0, 1, 3, 0]), np.array([2, 0, 2, 1], np.int32), np.array([0, 3, 4], np.int32)
    W = sparse.csr_array(parts, shape=(2, 3))
    tidy = checked_weights(W)
    assert (tidy.data.tolist(), tidy.indices.tolist()) == ([1, 5], [0, 2])
    assert solve(W, 1).station_labels.tolist() == [0, -1]
    assert (W.data.tolist(), W.indices.tolist()) == ([2, 1, 3, 0], [2, 0, 2, 1])


@pytest.mark.parametrize("dtype", [bool, np.int8, np.float16, np.float32])
def test_any_real_type_will_do(dtype):
    assert solve(np.array([[1, 1], [0, 1]], dtype), 2).tinf == solve([[1.0, 1], [0, 1]], 2).tinf


@pytest.mark.parametrize(("b", "u", "side"), [(30, 50, 2000), (400, 3000, 1000), (300, 20, 100)])
def test_the_gram_matrix_is_w_times_its_transpose(b, u, side):
    W = Graph.of(signal_matrix(*random_network(b, u, side=side))).W
    found = gram(W)
    whole = sparse.csr_array((found.dots, found.others, found.starts), shape=(W.shape[0],) * 2).toarray()
    ordered = W[found.order]
    assert sorted(found.order) == list(range(W.shape[0]))
    np.testing.assert_allclose(whole + np.diag(found.diagonal), (ordered @ ordered.T).toarray(), rtol=1e-12)


def test_too_many_pairs_of_stations_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_STATION_PAIRS", 44_850)
    assert solve(np.ones((300, 1)), 2).valid
    for n_stations in (301, 900):
        with pytest.raises(InputError, match="44,850 pairs of stations"):
            solve(np.ones((n_stations, 1)), 2)
