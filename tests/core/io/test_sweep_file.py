import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from sweeps import finished, small

from cellclust_app.cli import main
from cellclust_core import InputError
from cellclust_core.experiments.results import Results
from cellclust_core.experiments.runner import run_sweep
from cellclust_core.io.sweep_file import checkpoint, to_csv

FIXTURES = Path(__file__).parents[2] / "fixtures"
PLAIN = (
    "--stations 24 --users 14 --side 600 --values 2,9,16,24 --clusters 5 --restarts 1 --timing-users 10,20"
)
RICH = (
    "--methods dot-product,refined --vary alpha --values 1.5,3 --stations 20 --users 40 --side 500 "
    "--clusters 4 --layout hotspots --shadowing-db 4 --max-stations 8 --switch-off --timing-users 40"
)
RADIO = (
    "--model urban-micro --ghz 2.6 --indoor-share 0.5 --tilt-deg 8 --layout district --stations 18 "
    "--users 30 --side 500 --values 2,3,4,6 --restarts 1 --timing-users 10,20"
)
COMMANDS = {
    "sweep_v1_finished": f"{PLAIN} --seed 4",
    "sweep_v1_cut_short": RICH,
    "sweep_v2_finished": f"{PLAIN} --seed 4 --antennas 2 --bandwidth-mhz 10",
    "sweep_v2_cut_short": RICH,
    "sweep_v2_from_v1": RICH,
    "sweep_v3_finished": RADIO,
    "sweep_v3_cut_short": RADIO,
    "sweep_v4_finished": f"{RADIO} --peak-rate 3",
    "sweep_v5_finished": f"{RADIO} --methods dot-product,{FIXTURES / 'sweep_v5_method.py'}:in_turn",
}
HEADER = (FIXTURES / "sweep_v2_finished.csv").read_bytes().partition(b"\n")[0] + b"\n"
NEW_COLUMNS = ("antennas", "bandwidth_mhz", "pairs", "mean_mbps", "median_mbps", "edge_mbps")


@pytest.fixture
def resume(tmp_path, capsys):
    """Runs a fixture's command on a copy of it. Gives the JSON that is printed, and the copy."""

    def resume(name, *more):
        path = shutil.copy(FIXTURES / f"{name}.csv", tmp_path)
        words = [*COMMANDS[name].split(), "--samples", "3", "--workers", "1", "--output", path, *more]
        assert main(["experiment", "--json", *words]) == 0
        return json.loads(capsys.readouterr().out), Path(path)

    return resume


def whole_rows(path):
    return list(csv.DictReader(path.read_text().rpartition("\n")[0].splitlines()))


# Sentences may be reworded, but their figures must stay the same.
REWORDED = {
    "; they are left out of its failure rate, means and times": (
        ". They lose to any valid result, and are left out of its failure rate and means"
    ),
    ", and tinf skips idle clusters, which favours the method that serves with fewer": (
        ". tinf ignores clusters without users, so it favours the method with fewer"
    ),
    "pays for": "needs",
    "more cooperating pairs": "more cooperation",
}


def holds(new, old):
    """Whether `new` has all that `old` has."""
    if isinstance(old, dict):
        return all(holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == (pytest.approx(old, rel=1e-12) if isinstance(old, float) else old)


@pytest.mark.parametrize(
    "name",
    ["sweep_v1_finished", "sweep_v2_finished", "sweep_v3_finished", "sweep_v4_finished", "sweep_v5_finished"],
)
def test_a_finished_file_gives_what_its_release_printed_and_stays_as_it_is(resume, name):
    report, path = resume(name)
    printed = (FIXTURES / f"{name}.json").read_text()
    for old, new in REWORDED.items():
        printed = printed.replace(old, new)
    assert holds(report, json.loads(printed) | {"resumed_runs": 36})
    assert path.read_bytes() == (FIXTURES / f"{name}.csv").read_bytes()


@pytest.mark.parametrize("name", ["sweep_v1_cut_short", "sweep_v2_cut_short", "sweep_v2_from_v1"])
def test_a_stored_file_keeps_every_cell_and_gains_the_runs_that_it_lacks(resume, name):
    before = whole_rows(FIXTURES / f"{name}.csv")
    report, path = resume(name)
    after = whole_rows(path)
    assert path.read_bytes().startswith(HEADER)
    assert report["resumed_runs"] == len(before) < len(after) == 18
    assert after[: len(before)] == [dict.fromkeys(NEW_COLUMNS, "") | row for row in before]
    assert all(row[column] for row in after[len(before) :] for column in NEW_COLUMNS)


def test_a_sweep_under_a_3gpp_model_resumes_only_under_that_model(resume):
    before, whole = (whole_rows(FIXTURES / f"sweep_v3_{name}.csv") for name in ("cut_short", "finished"))
    report, path = resume("sweep_v3_cut_short")
    after = whole_rows(path)
    assert report["resumed_runs"] == len(before) < len(after) and after[: len(before)] == before
    tinfs = [[float(row["tinf"] or "nan") for row in rows] for rows in (after, whole)]
    assert tinfs[0] == pytest.approx(tinfs[1], nan_ok=True)
    assert {(row["model"], row["ghz"], row["height_m"], row["alpha"]) for row in after} == {
        ("urban-micro", "2.6", "", "")
    }
    assert main(["experiment", *RADIO.split(), "--samples", "3", "--ghz", "3", "--output", str(path)]) == 2
    assert whole_rows(path) == after


def test_runs_of_version_1_are_never_shown_as_having_rates(resume, tmp_path):
    report, _ = resume("sweep_v1_finished", "--rank-by", "edge-rate", "--figure", str(tmp_path / "f.svg"))
    for row in report["quality"]:
        assert row["rated"] == 0
        assert {row[key] for key in ("mean_edge_mbps", "mean_mbps", "mean_pairs", "edge_win_share")} == {None}
    assert report["conclusion"] == ""
    assert "have no rates" in report["notes"][-1]
    assert "have no rates" in (tmp_path / "f.svg").read_text()
    assert "rate" not in resume("sweep_v1_finished")[0]["conclusion"]

    # The file holds the first network whole, and dot-product's runs on the second.
    report, path = resume("sweep_v1_cut_short", "--rank-by", "edge-rate", "--antennas", "2")
    assert [(row["valid"], row["rated"]) for row in report["quality"][:2]] == [(3, 1), (3, 2)]
    (only,) = [
        row for row in whole_rows(path)[12:] if (row["method"], row["alpha"]) == ("dot-product", "1.5")
    ]
    assert report["quality"][0]["mean_edge_mbps"] == float(only["edge_mbps"])
    assert report["conclusion"].startswith("On 1 network")
    assert report["notes"][-1].startswith("6 of the 12 valid runs")


def test_a_migration_that_fails_leaves_the_old_runs(tmp_path, monkeypatch, capsys):
    def full(self, target):
        raise OSError(28, "No space left on device")

    path = Path(shutil.copy(FIXTURES / "sweep_v1_cut_short.csv", tmp_path))
    monkeypatch.setattr(Path, "replace", full)
    assert main(["experiment", *RICH.split(), "--samples", "3", "--output", str(path)]) == 2
    assert "No space left" in capsys.readouterr().err
    assert whole_rows(path) == whole_rows(FIXTURES / path.name)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.slow
def test_a_file_cut_anywhere_resumes_to_the_same_results(tmp_path):
    whole = finished(small(samples=2))
    data, path = to_csv(whole), tmp_path / "sweep.csv"
    for cut in [0, 9, *range(170, len(data), 211), len(data)]:
        path.write_bytes(data[:cut])
        results = Results(whole.sweep)
        with checkpoint(str(path), results) as append:
            assert results.runs_done == max(0, data[:cut].count(b"\n") - 1)
            run_sweep(results, append)
        assert path.read_bytes().count(b"\n") == data.count(b"\n")
        with checkpoint(str(path), reread := Results(whole.sweep)):
            np.testing.assert_array_equal(reread.panels["quality"]["tinf"], whole.panels["quality"]["tinf"])


@pytest.mark.parametrize(
    ("sweep", "damage", "message"),
    [
        (small(alpha=3), lambda data: data, "another sweep.*alpha '2'"),
        (small(antennas=2), lambda data: data, "another sweep.*antennas '4'"),
        (small(bandwidth_mhz=5), lambda data: data, "another sweep.*bandwidth_mhz '20'"),
        (small(), lambda data: data.replace(b",4,20,", b",4,20,-", 1), "line 2 is damaged"),
        (small(model="rural"), lambda data: data, "another sweep.*model 'paper'"),
        (small(seed=5), lambda data: data, "another sweep.*seed '4'"),
        (small(("spectral",)), lambda data: data, "another sweep.*method"),
        (small(), lambda data: data.replace(b",valid,", b",valid,x", 1), "line 2 is damaged"),
        (small(), lambda data: b"my,own\n1,2\n", "not a sweep's CSV"),
    ],
)
def test_a_foreign_file_is_refused_and_left_alone(tmp_path, sweep, damage, message):
    path, data = tmp_path / "sweep.csv", damage(to_csv(finished(small())))
    path.write_bytes(data)
    with pytest.raises(InputError, match=message), checkpoint(str(path), Results(sweep)):
        pass
    assert path.read_bytes() == data
