import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellclust_core import InputError, random_network, signal_matrix, solve
from cellclust_core.methods import METHODS
from cellclust_core.methods.choose import choose_clusters

W = signal_matrix(*random_network(30, 70, side=700))


def every_result(matrix, method, keywords):
    for M in range(1, len(matrix) + 1):
        try:
            yield solve(matrix, M, method, **keywords)
        except InputError:
            continue


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=40)
@given(oracle.problems(10, 15), st.sampled_from([0, 0.1, 1, 5]), st.booleans(), st.sampled_from([None, 3]))
def test_it_equals_trying_every_m(method, problem, budget, switch_off, cap):
    matrix, _ = problem
    keywords = {
        "restarts": 1,
        "switch_off": switch_off,
        "max_stations": cap if METHODS[method].honours_cap else None,
        "station_xy": np.random.default_rng(0).random((len(matrix), 2)),
    }
    within = [r for r in every_result(matrix, method, keywords) if r.valid and r.tinf <= budget]
    if not within:
        with pytest.raises(InputError, match=r"at no M|Lower M"):
            choose_clusters(matrix, budget, method, **keywords)
        return
    best = min(within, key=lambda r: (-r.serving, r.tinf, r.n_clusters))
    chosen = choose_clusters(matrix, budget, method, **keywords)
    assert chosen.n_clusters == best.n_clusters
    assert chosen.station_labels.tolist() == best.station_labels.tolist()


def test_it_looks_past_an_m_that_breaks_the_budget():
    station_xy, _ = random_network(30, 70, side=700)
    tinfs = [solve(W, M, "geographic", station_xy=station_xy, restarts=1).tinf for M in range(1, 16)]
    dip = int(np.flatnonzero(np.diff(tinfs) < 0)[0]) + 1
    chosen = choose_clusters(W, tinfs[dip], "geographic", station_xy=station_xy, restarts=1)
    assert chosen.n_clusters >= dip + 1


@pytest.mark.parametrize(
    ("budget", "keywords", "cause"),
    [
        (-1, {}, "budget"),
        (float("nan"), {}, "budget"),
        (0.001, {"max_stations": 3}, "The lowest tinf found is"),
        (1, {"method": "spectral", "max_stations": 3}, "cannot honour a cap"),
    ],
)
def test_refusals_name_the_cause(budget, keywords, cause):
    with pytest.raises(InputError, match=cause):
        choose_clusters(W, budget, **keywords)


def test_progress_rises():
    shares = []
    choose_clusters(W, 2, progress=shares.append)
    assert shares == sorted(shares) and shares[0] == 0 and 0.5 < shares[-1] <= 1
