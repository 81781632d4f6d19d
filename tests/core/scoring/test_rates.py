import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.special import digamma, exp1

from cellclust_core import InputError, random_network, rates, signal_matrix, solve
from cellclust_core.scoring.rates import rate_figures, reference_rates

NOISE = 200.0**-2
W = signal_matrix(*random_network(12, 30, seed=2, side=450))
RESULT = solve(W, 3)
LABELS = RESULT.station_labels, RESULT.user_labels
both_ways = pytest.mark.parametrize("draws", [None, 20])


def in_one_cluster(matrix, *arguments, **keywords):
    return rates(matrix, *(np.zeros(count, int) for count in np.shape(matrix)), *arguments, **keywords)


@pytest.mark.parametrize("snr", [0.1, 10, 1e6])
def test_one_link_gives_the_closed_form(snr):
    exact = np.exp(1 / snr) * exp1(1 / snr) / np.log(2)
    assert in_one_cluster([[snr]], 1, 1, draws=100_000) == pytest.approx(exact, rel=0.01)
    assert in_one_cluster([[snr]], 1, 4) == pytest.approx(np.log2(1 + 4 * snr))


@pytest.mark.parametrize("snr", [1e6, 1e20])
def test_at_a_high_snr_each_other_user_costs_one_antenna(snr):
    # Zero forcing: the SINR is the SNR times a gamma variable of shape antennas - users + 1.
    matrix, exact = np.full((3, 5), snr), np.log2(snr) + digamma(12 - 5 + 1) / np.log(2)
    assert in_one_cluster(matrix, 1, 4, draws=2000) == pytest.approx([exact] * 5, abs=0.05)
    assert in_one_cluster(matrix, 1, 4) == pytest.approx([exact] * 5, abs=0.15)


@pytest.mark.parametrize("snr", [1e3, 1e6])
def test_the_estimate_settles_where_plain_rounds_creep(snr):
    # With equal links, and as many users as antennas, its equations are one quadratic in a link's share m.
    stations, users, antennas = 8, 32, 4
    a = stations - 1 / antennas
    m = np.roots([a, 1 + (users - 1) * snr - antennas * snr * a, -antennas * snr]).max()
    found = in_one_cluster(np.full((stations, users), snr), 1, antennas)
    assert found == pytest.approx([np.log2(1 + stations * m)] * users, rel=5e-3)


@pytest.mark.parametrize("antennas", [1, 4])
def test_a_very_strong_link_leaves_the_weak_ones_their_digits(antennas):
    matrix = np.array([[1e30, 3, 0.5], [2, 5, 1], [0, 1e18, 4]])
    assert in_one_cluster(matrix, 1, antennas) == pytest.approx(
        oracle.cluster_rates(matrix, antennas), rel=1e-3
    )


@pytest.mark.parametrize("antennas", [1, 3])
def test_sampling_agrees_with_the_dense_definition(antennas):
    stations, users = (labels.copy() for labels in LABELS)
    stations[0], users[:3] = -1, (users[:3] + 1) % 3
    noise = NOISE * np.geomspace(0.1, 10, 12)
    expected = oracle.sampled_rates(
        W.toarray(), stations, users, noise, antennas, 1000, np.random.default_rng(1)
    )
    found = rates(W, stations, users, noise, antennas, draws=2000)
    assert found == pytest.approx(expected, rel=0.05, abs=0.05, nan_ok=True)
    assert np.nanmean(found) == pytest.approx(np.nanmean(expected), rel=0.01)


@settings(max_examples=60)
@given(oracle.problems(), st.sampled_from([1, 2, 4, 64]), st.integers(0, 99))
def test_the_estimate_solves_its_equations_for_any_labels(problem, antennas, seed):
    dense, M = problem
    rng = np.random.default_rng(seed)
    stations, users = (rng.integers(-1, M, count) for count in dense.shape)
    noise = dense[dense > 0].min() * rng.uniform(0.5, 20, len(dense))
    table = np.zeros((M + 1, len(users)))
    for cluster in set(stations) - {-1}:
        table[cluster] = oracle.cluster_rates((dense / noise[:, None])[stations == cluster], antennas)
    expected = np.where(dense.any(axis=0), table[users, np.arange(len(users))], np.nan)
    assert rates(dense, stations, users, noise, antennas) == pytest.approx(expected, rel=2e-3, nan_ok=True)


@pytest.mark.parametrize(
    ("alpha", "pairs", "mean", "median", "edge"), [(2, 425, 4.02, 3.46, 1.3), (4, 447, 6.96, 6.48, 1.4)]
)
def test_the_default_network_has_its_reference_values_and_a_close_estimate(alpha, pairs, mean, median, edge):
    matrix = signal_matrix(*random_network(100, 200), alpha)
    result = solve(matrix, 20)
    arguments = matrix, result.station_labels, result.user_labels, 200.0**-alpha
    sampled = rates(*arguments, draws=100)
    assert result.pairs == pairs
    assert rate_figures(sampled) == {
        "mean_mbps": pytest.approx(mean, rel=0.01),
        "median_mbps": pytest.approx(median, rel=0.03),
        "edge_mbps": pytest.approx(edge, abs=0.12),
    }
    assert np.nanmedian(np.abs(rates(*arguments) / sampled - 1)) < 0.03


@both_ways
def test_no_link_is_nan_and_not_being_heard_is_zero(draws):
    matrix = [[4, 0, 1, 0, 2], [0, 0, 0, 3, 0], [0, 0, 0, 0, 0]]
    found = rates(matrix, [7, -1, 2], [7, 7, 2, 7, -1], 1, draws=draws)
    assert found[0] > 0 and np.isnan(found[1]) and found[2:].tolist() == [0, 0, 0]
    assert np.isnan(rates(np.zeros((2, 2)), [0, 1], [0, 1], draws=draws)).all()
    assert np.isnan(rates(np.zeros((0, 2)), [], [-1, -1], draws=draws)).all()
    assert rates(np.zeros((2, 0)), [0, 0], [], draws=draws).shape == (0,)


@both_ways
def test_a_station_that_is_off_might_as_well_not_exist(draws):
    stations, users = LABELS
    off = rates(W, np.append(-1, stations[1:]), users, NOISE, draws=draws)
    assert off == pytest.approx(np.nan_to_num(rates(W[1:], stations[1:], users, NOISE, draws=draws)))
    assert off.sum() < rates(W, *LABELS, NOISE, draws=draws).sum()


def test_a_rate_does_not_depend_on_the_labels_of_other_users():
    stations, users = LABELS
    alone = np.append(users[:1], np.full(len(users) - 1, -1))
    assert rates(W, stations, alone, NOISE)[0] == rates(W, stations, users, NOISE)[0] > 0


@both_ways
@pytest.mark.parametrize("factor", [1e-280, 0.37, 1e280])
def test_only_the_ratio_of_links_to_noise_counts(factor, draws):
    plain = rates(W, *LABELS, NOISE, draws=draws)
    assert rates(W * factor, *LABELS, NOISE * factor, draws=draws) == pytest.approx(plain)
    each = np.geomspace(1, 1000, 12)
    assert rates(W.toarray() * each[:, None], *LABELS, NOISE * each, draws=draws) == pytest.approx(plain)
    assert rates(W * factor, *LABELS, draws=draws) == pytest.approx(
        rates(W, *LABELS, W.data.min(), draws=draws)
    )


@pytest.mark.parametrize("form", [sparse.coo_matrix, sparse.csc_array, sparse.csr_array, np.asfortranarray])
def test_any_form_of_w_gives_the_same_and_is_left_alone(form):
    matrix = form(W.toarray())
    assert rates(matrix, *LABELS, NOISE).tolist() == rates(W, *LABELS, NOISE).tolist()
    assert (sparse.csr_array(matrix) != W).nnz == 0


def test_a_seed_fixes_the_sample():
    first, again, other = (rates(W, *LABELS, NOISE, draws=5, seed=seed).tolist() for seed in (3, 3, 4))
    assert first == again != other


def test_the_references_are_each_station_alone_and_one_cluster():
    dense = np.column_stack([W.toarray(), np.zeros(12)])
    alone, together = reference_rates(dense, NOISE, 2)
    assert np.isnan([alone[-1], together[-1]]).all()
    assert alone[:-1] == pytest.approx(
        oracle.rate_table(dense, np.arange(12), NOISE, 2).max(axis=0)[:-1], rel=1e-3
    )
    assert together[:-1] == pytest.approx(oracle.cluster_rates(dense / NOISE, 2)[:-1], rel=1e-3)


@pytest.mark.parametrize("count", [1, 2, 37])
def test_figures_count_zeros_and_skip_nan(count):
    values = np.append(0, np.random.default_rng(0).random(count - 1))
    expected = [values.mean(), *np.percentile(values, [50, 5])]
    assert list(rate_figures(np.append(np.nan, values)).values()) == pytest.approx(expected)
    assert np.isnan(list(rate_figures(np.full(count, np.nan)).values())).all()


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"noise": 0}, "noise must be above 0"),
        ({"noise": np.nan}, "noise must be a finite number"),
        ({"noise": "low"}, "noise must be a finite number"),
        ({"noise": [1, 2]}, r"one a station \(12\)"),
        ({"noise": [[1], [1, 2]]}, "one a station"),
        ({"noise": [1.0] * 11 + [-94.0]}, "-94 at station 11"),
        ({"noise": 1e-300}, "times the noise"),
        ({"antennas": 0}, "antennas"),
        ({"antennas": 2.5}, "antennas"),
        ({"draws": 0}, "draws"),
        ({"seed": -1}, "seed"),
        ({"user_labels": [0]}, "one label per user"),
    ],
)
def test_bad_arguments_are_named(keywords, cause):
    with pytest.raises(InputError, match=cause):
        rates(W, **{"station_labels": LABELS[0], "user_labels": LABELS[1], **keywords})


def test_a_cluster_too_large_to_sample_is_refused():
    with pytest.raises(InputError, match="Leave out draws"):
        in_one_cluster(np.ones((100, 3)), 1, 64, draws=1)
