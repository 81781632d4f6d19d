import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellclust_core import InputError, random_network, signal_matrix, solve
from cellclust_core.common.weights import Graph
from cellclust_core.methods import METHODS, solver
from cellclust_core.methods.base import Options
from cellclust_core.methods.choose import choose_clusters
from cellclust_core.methods.kernels.merge_tree import merge_tree
from cellclust_core.methods.solver import sweep

W = signal_matrix(*random_network(30, 70, side=700))


def every_result(matrix, method, keywords):
    for M in range(1, len(matrix) + 1):
        try:
            yield solve(matrix, M, method, **keywords)
        except InputError:
            continue


@pytest.mark.slow
@pytest.mark.parametrize("method", [name for name in METHODS if METHODS[name].uses_m])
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


def tied(seed):
    """Levels in whole steps of 10 dB, as coarse measurements have, so that many sums tie."""
    rng = np.random.default_rng(seed)
    return 10.0 ** -rng.integers(0, 3, (40, 60)) * (rng.random((40, 60)) < 0.12)


@pytest.mark.parametrize("cap", [None, 4])
@pytest.mark.parametrize(
    "matrix",
    [
        *map(tied, range(4)),
        signal_matrix(*random_network(90, 60, layout="district")),
        signal_matrix(*random_network(80, 300, layout="stadium"), alpha=8, dist_min=0.01),
        signal_matrix(*random_network(80, 300)),
    ],
)
def test_dot_products_outlook_has_the_serving_clusters_and_never_overstates_tinf(matrix, cap):
    graph, options = Graph.of(matrix), Options(max_stations=cap)
    serving, least = METHODS["dot-product"].outlook(graph.W, options)
    on_tree = len(graph.stations) - len(merge_tree(graph.W, 1, cap).pairs)
    results = list(sweep(matrix, range(on_tree, len(graph.stations) + 1), max_stations=cap))
    assert serving.tolist() == [*range(1, on_tree), *(result.serving for result in results)]
    assert (least <= [0] * (on_tree - 1) + [result.tinf for result in results]).all()


def test_dot_product_scores_only_the_few_m_that_can_win(monkeypatch):
    matrix, scored, original = signal_matrix(*random_network(200, 500)), [], solver.terms_of
    best = min((r for r in sweep(matrix, range(1, 201)) if r.tinf <= 20), key=lambda r: (-r.serving, r.tinf))
    solve(matrix, 1)
    monkeypatch.setattr(solver, "terms_of", lambda *args: scored.append(1) or original(*args))
    assert choose_clusters(matrix, 20).n_clusters == best.n_clusters
    assert len(scored) <= 3
