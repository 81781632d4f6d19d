"""What every method promises."""

import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import oracle
import psutil
import pytest
from hypothesis import given, settings
from scipy import sparse

from cellclust_core import InputError, random_network, signal_matrix, solve
from cellclust_core.methods import METHODS, dot_product, solver
from cellclust_core.methods.kernels.serving import most_serving
from cellclust_core.methods.solver import sweep

# The library filters this warning itself, but pytest resets filters.
pytestmark = pytest.mark.filterwarnings("ignore:Number of distinct clusters")
every_method = pytest.mark.parametrize("method", METHODS)
every_method_with_m = pytest.mark.parametrize("method", [name for name in METHODS if METHODS[name].uses_m])
STATION_XY, USER_XY = random_network(30, 70, seed=5, side=700)
W = signal_matrix(STATION_XY, USER_XY)


def labels(result):
    return result.station_labels.tolist(), result.user_labels.tolist()


def run(matrix, M, method, **keywords):
    return solve(matrix, M, method, **{"station_xy": STATION_XY, "restarts": 2, **keywords})


@every_method
@settings(max_examples=80)
@given(oracle.problems())
def test_labels_and_tinf_are_as_defined(method, problem):
    dense, M = problem
    xy = np.random.default_rng(0).integers(0, 3, (len(dense), 2))  # Many of them coincide.
    if METHODS[method].always_serves and most_serving(sparse.csr_array(dense)) < M:
        with pytest.raises(InputError, match="Lower M"):
            solve(dense, M, method)
        return
    result = run(dense, M, method, station_xy=xy)
    stations, users = result.station_labels, result.user_labels
    assert ((stations == -1) == ~dense.any(axis=1)).all()
    assert ((users == -1) == ~dense.any(axis=0)).all()
    used = np.setdiff1d(np.concatenate([stations, users]), [-1])
    assert used.tolist() == list(range(len(used))) and (len(used) <= M or method in ("k-means", "alone"))
    expected = oracle.tinf(dense, stations, users)
    assert result.tinf == (None if expected is None else pytest.approx(expected))
    assert result.valid == (expected is not None) == (result.reason is None)
    assert result.valid or method == "spectral"
    together = (stations[:, None] == stations) & (stations >= 0)
    assert result.pairs == np.triu(together, 1).sum()


@pytest.mark.slow
@every_method
@pytest.mark.parametrize(
    "form", [sparse.coo_matrix, sparse.csc_array, sparse.csr_array, np.asfortranarray, list]
)
def test_any_form_of_w_gives_the_same_labels_and_is_left_alone(method, form):
    matrix = form(W.toarray())
    assert labels(run(matrix, 6, method)) == labels(run(W, 6, method))
    assert (sparse.csr_array(matrix if form is not list else np.array(matrix)) != W).nnz == 0


@pytest.mark.slow
@every_method
@pytest.mark.parametrize("keywords", [{}, {"switch_off": True}, {"max_stations": 5}])
@pytest.mark.parametrize("side", [500, 1000, 2000])
def test_the_unit_of_w_changes_no_label(method, keywords, side):
    station_xy, user_xy = random_network(40, 90, side=side)
    station_xy[1] = station_xy[0]
    matrix = signal_matrix(station_xy, user_xy)
    if "max_stations" in keywords and not METHODS[method].honours_cap:
        with pytest.raises(InputError, match="cannot honour a cap"):
            run(matrix, 8, method, station_xy=station_xy, **keywords)
        return
    plain = run(matrix, 8, method, station_xy=station_xy, **keywords)
    for factor in (1e-150, 0.37, 1e150):
        scaled = run(matrix * factor, 8, method, station_xy=station_xy, **keywords)
        assert labels(scaled) == labels(plain)
        assert scaled.tinf == (pytest.approx(plain.tinf) if plain.valid else None)


@every_method_with_m
def test_planted_clusters_are_found_in_any_order(method):
    rng = np.random.default_rng(1)
    centres = np.array([[0, 0], [190, 0], [0, 190], [2000, 2000]])
    station_home, user_home = rng.permutation(20) % 4, rng.permutation(60) % 4
    station_xy = centres[station_home] + rng.uniform(-20, 20, (20, 2))
    user_xy = centres[user_home] + rng.uniform(-20, 20, (60, 2))
    result = run(signal_matrix(station_xy, user_xy, dist_min=20), 4, method, station_xy=station_xy)
    found = np.concatenate([result.station_labels, result.user_labels])
    assert len(set(found)) == len(set(zip(found, [*station_home, *user_home], strict=True))) == 4


@every_method_with_m
def test_one_cluster_has_no_interference(method):
    result = run(W, 1, method)
    assert (result.tinf, result.serving) == (0, 1)


@every_method
def test_m_may_be_every_station_and_exceed_the_users(method):
    xy = STATION_XY[:6] / 7
    few_users = signal_matrix(xy, USER_XY[:3] / 7)
    if METHODS[method].always_serves:
        with pytest.raises(InputError, match="Lower M to 3 "):
            run(few_users, 6, method, station_xy=xy)
    else:
        result = run(few_users, 6, method, station_xy=xy)
        assert len({*result.station_labels, *result.user_labels}) == 6
        assert result.serving <= 3


@every_method_with_m
def test_a_sweep_gives_what_solve_gives(method):
    counts = [3, 99, 7, 1]
    swept = list(sweep(W, counts, method, station_xy=STATION_XY, restarts=2))
    assert "at most 30" in str(swept[1])
    for place in (0, 2, 3):
        assert labels(swept[place]) == labels(run(W, counts[place], method))


@every_method
def test_noise_and_antennas_matter_only_to_a_method_that_uses_rates(method):
    changed = labels(run(W, 6, method, noise=np.geomspace(1e-6, 1e-2, 30), antennas=1))
    assert (changed != labels(run(W, 6, method))) == METHODS[method].uses_rates


def test_processor_time_leaves_out_waiting(monkeypatch):
    def prepare(*arguments):
        time.sleep(0.2)
        return dot_product.prepare(*arguments)

    run(W, 6, "dot-product")
    monkeypatch.setitem(METHODS, "dot-product", replace(dot_product.METHOD, prepare=prepare))
    result = run(W, 6, "dot-product", progress=lambda done: None)
    assert 0 <= result.processor_seconds < result.seconds - 0.15
    assert np.isnan(next(sweep(W, [6])).processor_seconds)


@every_method
def test_threads_get_the_same_labels(method):
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda _: labels(run(W, 6, method)), range(3)))
    assert results == [labels(run(W, 6, method))] * 3


@every_method
def test_progress_rises_in_the_callers_thread_and_changes_nothing(method):
    calls = []
    result = run(W, 6, method, progress=lambda done: calls.append((threading.get_ident(), done)))
    threads, shares = zip(*calls, strict=True)
    assert set(threads) == {threading.get_ident()}
    assert list(shares) == sorted(shares) and shares[0] == 0 and shares[-1] <= 1
    assert labels(result) == labels(run(W, 6, method))


@every_method
def test_an_exception_from_progress_ends_the_run(method):
    calls = []

    def stop_at_the_second(done):
        calls.append(done)
        if len(calls) == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(W, 6, method, progress=stop_at_the_second)
    assert len(calls) == 2


@every_method_with_m
@pytest.mark.slow
def test_a_run_with_long_steps_gives_the_same_from_a_second_process(method, monkeypatch):
    here, before, started = run(W, 6, method), psutil.Process().children(), set()
    monkeypatch.setattr(solver, "_LONG_STEP_S", 0)
    there = run(W, 6, method, progress=lambda done: started.update(psutil.Process().children()))
    assert labels(there) == labels(here) and there.tinf == here.tinf
    assert any(not process.is_running() for process in started - set(before))


@pytest.mark.parametrize(
    ("M", "keywords", "cause"),
    [
        (0, {}, "M .* at least 1"),
        (2.5, {}, "whole number"),
        (31, {"progress": lambda done: None}, "at most 30"),
        (3, {"method": "magic"}, "method must be one of dot-product"),
        (3, {"seed": -1}, "seed"),
        (3, {"restarts": 0}, "restarts"),
        (3, {"effort": "heroic"}, "effort"),
        (3, {"max_stations": 0}, "max_stations"),
        (3, {"antennas": 0}, "antennas"),
        (3, {"noise": -90}, "not dBm"),
        (3, {"noise": [1.0, 2.0]}, r"one a station \(30\)"),
        (3, {"method": "geographic"}, "needs the stations' positions"),
        (3, {"method": "geographic", "station_xy": [[0, 0]]}, "1 rows, but W has 30"),
    ],
)
def test_bad_arguments_are_named(M, keywords, cause):
    with pytest.raises(InputError, match=cause):
        solve(W, M, **keywords)


def test_geographic_groups_nearby_stations_and_gives_users_to_the_strongest_cluster():
    result = run(W, 5, "geographic")
    member = result.station_labels == np.arange(5)[:, None]
    centres = member @ STATION_XY / member.sum(axis=1, keepdims=True)
    assert (
        np.linalg.norm(STATION_XY[:, None] - centres, axis=2).argmin(axis=1) == result.station_labels
    ).all()
    assert ((member @ W.toarray()).argmax(axis=0) == result.user_labels).all()


@pytest.mark.slow
def test_it_runs_where_no_cache_folder_is_writable():
    script = (
        # With no locator, numba finds nowhere to write.
        "from numba.core.caching import CacheImpl; CacheImpl._locator_classes = [];"
        "from cellclust_core import solve; from cellclust_core.scoring import objective;"
        "print(solve([[2, 1], [0, 4]], 2).tinf, objective._sum_links.stats.cache_path)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["0.75", "None"], done.stderr
