import csv
import json
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from reading import refusal, run, saved
from sklearn.cluster import (
    DBSCAN,
    AgglomerativeClustering,
    KMeans,
    SpectralBiclustering,
    SpectralCoclustering,
)
from sklearn.decomposition import PCA
from sklearn.mixture import GaussianMixture
from sklearn.neighbors import KNeighborsTransformer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, Normalizer, normalize

from cellclust import InputError, check, evaluate, generate_scenario, read_scenario, solve
from cellclust_app.cli import main
from cellclust_core.methods import clusterers

SCENARIO = generate_scenario(stations=30, users=60, side=500, clusters=5)
FLAGS = ("--generate-stations", 30, "--generate-users", 60, "--side", 500, "--clusters", 5)
SWEEP = ("experiment", *FLAGS, "--values", "3,5", "--samples", 2, "--timing-users", 60)
CODE = """import cellclust
print("loading")
def paper(W, M):
    print("running")
    return cellclust.solve(W, M).station_labels
def broken(W, M):
    return 1 / 0
"""


@pytest.mark.parametrize("settings", [{}, {"switch_off": True}, {"side": 2500}, {"model": "urban-micro"}])
def test_a_function_is_scored_as_our_own_method_would_be(settings):
    scenario = SCENARIO.replace(**settings)

    def mine(W, n_clusters):
        labels = solve(W, n_clusters).station_labels
        W.data[:] = 0
        return labels

    result = evaluate(scenario, mine)
    assert result.labels.tolist() == evaluate(scenario).labels.tolist() and scenario.W.data.all()
    assert (result.method, result.n_clusters) == ("mine", 5) and result.seconds > 0


def test_it_may_place_the_users_too_and_never_passes_for_ours():
    def spectral(W, M):
        found = solve(W, M, "spectral")
        return found.station_labels, found.user_labels

    ours = evaluate(SCENARIO, "spectral")
    for method, name in ((spectral, "my-spectral"), (partial(solve, method="spectral"), "solve")):
        result = evaluate(SCENARIO, method)
        assert (result.method, result.labels.tolist()) == (name, ours.labels.tolist())
    assert check(result, ours).recommended != "solve"
    assert "ran without one" in evaluate(SCENARIO.replace(max_stations=7), spectral).notes[0]


@pytest.mark.parametrize("given", [KMeans, KMeans(2), make_pipeline(FunctionTransformer(), KMeans())])
def test_a_clusterer_gets_m_the_seed_and_rows_of_length_one(given):
    expected = KMeans(5, random_state=0).fit_predict(normalize(SCENARIO.W.toarray()))
    assert evaluate(SCENARIO, given).station_labels.tolist() == expected.tolist()
    assert not hasattr(given, "labels_")


def test_precomputed_distances_and_noise():
    kinds = (AgglomerativeClustering(metric=name, linkage="average") for name in ("precomputed", "cosine"))
    assert len({evaluate(SCENARIO, each).tinf for each in kinds}) == 1
    alone = evaluate(SCENARIO, DBSCAN(eps=1e-6))
    assert (alone.pairs, len(alone.switched_off)) == (0, 0)


def test_a_mixture_gets_m_as_its_components_and_an_earlier_step_keeps_its_own():
    rows = normalize(SCENARIO.W.toarray())
    for given, samples in [
        (GaussianMixture(), rows),
        (make_pipeline(PCA(3), GaussianMixture()), PCA(3, random_state=0).fit_transform(rows)),
    ]:
        result = evaluate(SCENARIO, given)
        expected = GaussianMixture(5, random_state=0).fit_predict(samples)
        assert result.station_labels.tolist() == expected.tolist() and result.tinf > 0 and not result.notes


def test_co_clustering_labels_stations_and_users():
    result = evaluate(SCENARIO, SpectralCoclustering())
    expected = SpectralCoclustering(5, random_state=0).fit(SCENARIO.W)
    assert result.labels.tolist() == [*expected.row_labels_, *expected.column_labels_]
    assert len(set(evaluate(SCENARIO, SpectralBiclustering()).station_labels)) == 5


@pytest.mark.parametrize("users", [60, 30])
@pytest.mark.parametrize(
    "before", [[], [Normalizer()], [FunctionTransformer(lambda rows: 1 - rows @ rows.T)]]
)
def test_precomputed_inside_a_pipeline(before, users):
    scenario = SCENARIO.replace(users=users)
    piped = make_pipeline(*before, AgglomerativeClustering(metric="precomputed", linkage="average"))
    plain = AgglomerativeClustering(metric="cosine", linkage="average")
    assert evaluate(scenario, piped).tinf == pytest.approx(evaluate(scenario, plain).tinf)


def test_a_pipeline_that_makes_its_own_neighbour_graph_is_left_alone():
    piped = make_pipeline(KNeighborsTransformer(n_neighbors=29), DBSCAN(0.9, metric="precomputed"))
    assert evaluate(SCENARIO, piped).labels.tolist() == evaluate(SCENARIO, DBSCAN(0.9)).labels.tolist()


def test_a_clusterer_that_needs_dense_samples_runs_on_a_large_network(monkeypatch):
    expected = evaluate(SCENARIO, AgglomerativeClustering())
    monkeypatch.setattr(clusterers, "MOST_DENSE_VALUES", 30 * 30)
    assert evaluate(SCENARIO, AgglomerativeClustering()).tinf == pytest.approx(expected.tinf)
    monkeypatch.setattr(clusterers, "MOST_DENSE_VALUES", 20 * 20)
    with pytest.raises(InputError, match=r"up to 20 stations, and this network has 30\. Put TruncatedSVD"):
        evaluate(SCENARIO, AgglomerativeClustering())


def test_a_note_says_when_m_could_not_be_passed(capsys, tmp_path):
    for given in (DBSCAN(), AgglomerativeClustering(None, distance_threshold=1.5)):
        assert "M could not be passed to" in evaluate(SCENARIO, given).notes[0]
    method = f"{saved(tmp_path, 'mine.py', 'from sklearn.cluster import DBSCAN')}:DBSCAN"
    for words in (("solve", *FLAGS, "--method", method), (*SWEEP, "--workers", 1, "--methods", method)):
        assert "M could not be passed to DBSCAN" in printed(capsys, *words)["notes"][0]


def test_a_function_that_asks_for_positions_gets_a_copy_of_them(tmp_path):
    def strips(W, M, station_xy):
        labels = (M * station_xy[:, 0] // 500).astype(int)
        station_xy[:] = 0
        return labels

    xy = SCENARIO.network.stations.xy
    assert evaluate(SCENARIO, strips).station_labels.tolist() == (xy[:, 0] // 100).tolist()
    assert evaluate(SCENARIO, partial(strips, station_xy=np.zeros((30, 2)))).largest == 30
    measured = read_scenario(saved(tmp_path, "m.csv", "user,AP1,AP2\nU1,-61,-78\nU2,-80,-55"), clusters=2)
    with pytest.raises(InputError, match="strips needs the stations' positions"):
        evaluate(measured, strips)
    assert evaluate(measured, solve).valid


NOISY = """import atexit, ctypes, os, sys
atexit.register(print, "at exit")
def strips(W, M, station_xy):
    os.write(1, b"descriptor")
    print("buffered", file=sys.__stdout__)
    ctypes.CDLL(None).puts(b"compiled code")
    return (M * station_xy[:, 0] // 500).astype(int)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it calls the C library")
@pytest.mark.parametrize("words", [("solve", *FLAGS, "--method"), (*SWEEP, "--workers", 2, "--methods")])
def test_nothing_that_a_method_prints_gets_into_the_json(words, tmp_path):
    method = f"{saved(tmp_path, 'mine.py', NOISY)}:strips"
    command = [sys.executable, "-m", "cellclust_app", *map(str, words), method, "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "notes" in json.loads(done.stdout)
    assert all(text in done.stderr for text in ("descriptor", "buffered", "at exit"))


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (lambda W, M: W.nothing, r"failed in line \d+ of test_custom.py: AttributeError"),
        (lambda W: [], "takes 1 positional argument"),
        (lambda W, M: exit(), "SystemExit"),
        (lambda W, M: None, "returned None"),
        (lambda W, M: np.zeros(60), r"one label per station \(30\), not the shape \(60,\)"),
        (lambda W, M: (np.zeros(30), np.zeros(3)), "one label per user"),
        (lambda W, M: np.full(30, 0.5), "whole numbers"),
        (lambda W, M: [[0], [1, 2], []], "cannot be used"),
    ],
)
def test_a_failure_says_what_is_wanted(method, words):
    with pytest.raises(InputError, match=f"{words}.*is called with W"):
        evaluate(SCENARIO, method)


def printed(capsys, *words):
    assert main([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_solve_takes_a_file_and_saves_what_it_gave(capsys, tmp_path):
    method, path = f"{saved(tmp_path, 'mine.py', CODE)}:paper", tmp_path / "saved.json"
    report = printed(capsys, "solve", *FLAGS, "--method", method, "--check", "--save-scenario", path)
    assert (report["method"], report["tinf"]) == ("paper", evaluate(SCENARIO).tinf)
    assert "mine.py" not in path.read_text() and run(capsys, "solve", path)["tinf"] == report["tinf"]


@pytest.mark.parametrize(
    ("code", "words", "message"),
    [
        ("def f(W, M):\n    return 1 / 0", ":f", "f failed in line 2 of mine.py: ZeroDivisionError"),
        ("def f(:", ":f", "mine.py could not be loaded: SyntaxError"),
        ("f = 3", ":f", "no function or clusterer called f"),
        ("", "", "FILE.py:FUNCTION"),
        ("", "x.py:f", "Cannot read"),
    ],
)
def test_a_file_that_does_not_work_gets_one_line(code, words, message, capsys, tmp_path):
    method = f"{saved(tmp_path, 'mine.py', code)}{words}"
    assert message in refusal(capsys, "solve", "--method", method)
    assert message in refusal(capsys, *SWEEP, "--workers", 1, "--methods", f"dot-product,{method}")


@pytest.mark.slow
def test_a_sweep_runs_it_on_workers_and_does_not_resume_after_it_changes(capsys, tmp_path):
    file, output = saved(tmp_path, "mine.py", CODE), tmp_path / "sweep.csv"
    words = (*SWEEP, "--methods", f"dot-product,{file}:paper", "--output", output)
    printed(capsys, *words, "--workers", 2, "--figure", tmp_path / "sweep.png")
    rows = list(csv.DictReader(output.read_text().splitlines()))
    ours, theirs = ([row["tinf"] for row in rows if row["method"] == m] for m in ("dot-product", "paper"))
    assert ours == theirs and len(ours) == 6 and all(ours)
    assert printed(capsys, *words, "--workers", 1)["resumed_runs"] == 12
    file.write_text(CODE.replace("solve(W, M)", "solve(W, M, 'spectral')"))
    assert main([*map(str, words)]) == 2 and "the code of paper changed" in capsys.readouterr().err


def test_no_link_and_no_scenario_file_runs_code(capsys, tmp_path):
    trace = tmp_path / "ran"
    method = f"{saved(tmp_path, 'mine.py', f'open({str(trace)!r}, chr(119))')}:f"
    assert "left must be one of" in refusal(capsys, "solve", "--link", f"?left={method}")
    SCENARIO.save(path := tmp_path / "saved.json")
    document = json.loads(path.read_text())
    document["settings"]["left"] = method
    assert "left must be one of" in refusal(capsys, "solve", saved(tmp_path, "a.json", json.dumps(document)))
    with pytest.raises(InputError, match="must be one of"):
        evaluate(SCENARIO, method)
    assert not trace.exists()
    document["settings"]["left"] = "from_another_server"
    opened = read_scenario(saved(tmp_path, "b.json", json.dumps(document)))
    assert opened.settings == SCENARIO.settings and "is not offered here" in opened.notes[0]
