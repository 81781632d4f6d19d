import csv
import io
import math
from dataclasses import replace

import numpy as np
import pytest
from sweeps import BOTH, finished, small

from cellclust_core import InputError, random_network, signal_matrix, solve
from cellclust_core.experiments.plan import PRESETS, Run
from cellclust_core.experiments.results import Results
from cellclust_core.experiments.sample import Record, measure
from cellclust_core.experiments.summary import summarise
from cellclust_core.experiments.values import USUAL_VALUES, parse_values, values_text
from cellclust_core.io.sweep_file import to_csv
from cellclust_core.methods import METHODS, dot_product, spectral
from cellclust_core.scoring.rates import rates


@pytest.mark.slow
@pytest.mark.parametrize(
    "sweep",
    [
        small(tuple(METHODS), samples=2, antennas=2, bandwidth_mhz=5),
        small(vary="alpha", values=(1, 2.5), shadowing_db=4, layout="hotspots"),
        small(vary="stations", values=(10, 30), switch_off=True),
        small(vary="users", values=(20, 70), restarts=3),
        small(("dot-product",), "max_stations", (5, 8)),
    ],
    ids=lambda sweep: sweep.vary,
)
def test_each_row_of_the_csv_can_be_run_again_from_its_own_cells(sweep):
    rows = list(csv.DictReader(io.StringIO(to_csv(finished(sweep)).decode())))
    assert len(rows) == sweep.size
    assert {float(row[sweep.vary]) for row in rows if row["panel"] == "quality"} == set(sweep.values)
    for row in (row for row in rows if row["status"] != "refused"):
        seed, counts = int(row["seed"]), (int(row["stations"]), int(row["users"]))
        xy = random_network(*counts, layout=row["layout"], seed=seed, side=float(row["side"]))
        W = signal_matrix(*xy, float(row["alpha"]), shadowing_db=float(row["shadowing_db"]), seed=seed)
        keywords = {"max_stations": int(row["max_stations"]) or None, "switch_off": row["switch_off"] == "1"}
        radio = {"noise": 200.0 ** -float(row["alpha"]), "antennas": int(row["antennas"])}
        again = solve(
            W,
            int(row["clusters"]),
            row["method"],
            seed=seed,
            restarts=int(row["restarts"]),
            station_xy=xy[0],
            **keywords | radio,
        )
        assert (float(row["tinf"]) if row["tinf"] else None) == again.tinf
        assert (int(row["serving"]), bool(row["seconds"])) == (again.serving, row["panel"] == "timing")
        assert int(row["pairs"]) == again.pairs
        figures = [row[name] for name in ("mean_mbps", "median_mbps", "edge_mbps")]
        if again.valid:
            mbps = float(row["bandwidth_mhz"]) * rates(W, again.station_labels, again.user_labels, **radio)
            expected = [np.nanmean(mbps), *np.nanpercentile(mbps, [50, 5])]
            assert list(map(float, figures)) == pytest.approx(expected)
        else:
            assert figures == [""] * 3


@pytest.mark.parametrize(
    ("preset", "clusters", "dot_mean", "spectral_mean"),
    [("figure2", 20, 8.37, 9.75), ("figure3", 40, 19.69, 27.39), ("figure3", 65, 53.55, 67.62)],
)
@pytest.mark.slow
def test_the_presets_agree_with_an_independent_implementation(preset, clusters, dot_mean, spectral_mean):
    assert clusters in PRESETS[preset].values
    quality = summarise(finished(replace(PRESETS[preset], values=(clusters,), timing_users=()))).quality
    assert quality.mean_tinf[0, 0] == pytest.approx(dot_mean, abs=0.005)
    # Spectral's mean depends on the k-means seed.
    assert quality.mean_tinf[1, 0] == pytest.approx(spectral_mean, rel=0.1)
    assert quality.failure_rate[0, 0] == 0 < quality.failure_rate[1, 0] < 0.5


@pytest.mark.parametrize(("module", "shared"), [(dot_product, "merge_tree"), (spectral, "spectrum")])
def test_quality_shares_work_across_m_and_timing_does_not(monkeypatch, module, shared):
    sweep = small(("spectral" if module is spectral else "dot-product",))
    measure(sweep, sweep.runs(4))
    calls, original = [], getattr(module, shared)
    monkeypatch.setattr(module, shared, lambda *args: calls.append(args) or original(*args))
    measure(sweep, [run for run in sweep.runs(4) if run.panel == "quality"])
    assert len(calls) == 1
    measure(sweep, [run for run in sweep.runs(4) if run.panel == "timing"])
    assert len(calls) >= 1 + len(sweep.timing_users)


def test_a_sample_done_in_slices_equals_one_done_whole():
    sweep = small(samples=1)
    sliced, slices = Results(sweep), 0
    while pending := sliced.pending(4):
        sliced.add(measure(sweep, pending, seconds=-1))
        slices += 1
    assert slices == sweep.size
    np.testing.assert_array_equal(sliced.panels["quality"]["tinf"], finished(sweep).panels["quality"]["tinf"])


def test_the_summary_of_known_outcomes():
    results = Results(small(values=(2,), samples=6, seed=0))
    samples = [(1, 2), (3, None), (5, 5), (7, 4), (None, None), (9,)]
    for seed, sample in enumerate(samples):
        for method, tinf in zip(BOTH, sample, strict=False):
            outcome = Record("invalid") if tinf is None else Record("valid", tinf, 1 + (method == "spectral"))
            results.add([(Run("quality", seed, method, 2), outcome)])
        results.add([(Run("timing", seed, "spectral", 50), Record("valid", seconds=2.0**seed))])
    summary = summarise(results)
    first, second = summary.rows("quality")
    assert (first["mean_tinf"], first["std_tinf"]) == pytest.approx((5, math.sqrt(10)))
    assert second["mean_tinf"] == pytest.approx(11 / 3)
    assert (first["failure_rate"], second["failure_rate"]) == (1 / 6, 2 / 5)
    # The last sample is no contest yet, and the one before has no winner.
    assert (first["win_share"], second["win_share"], summary.standing.tie_share[0]) == (0.5, 0.25, 0.25)
    assert [row["median_seconds"] for row in summary.rows("timing")[-2:]] == [None, 6]
    assert "serving clusters differ by up to 1.0" in summary.notes[0]


def test_a_run_that_cannot_be_made_is_no_failure_and_is_explained():
    summary = summarise(finished(small(values=(1, 24), users=3)))
    assert summary.quality.refused.tolist() == [[0, 3], [0, 3]]
    assert np.isnan(summary.quality.failure_rate[:, 1]).all()
    assert "M = 24 is too many clusters" in summary.warnings[0]


def test_values_as_typed():
    assert parse_values("7, 1..3,2") == (1, 2, 3, 7)
    assert parse_values("1..1.35:0.1") == (1, 1.1, 1.2, 1.3)
    for text in [*USUAL_VALUES.values(), "7", "1, 2, 4, 8", "0.5, 2.25"]:
        assert values_text(parse_values(text)) == text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "Cannot read"),
        ("nan", "Cannot read"),
        ("5..1", "upwards"),
        ("1..5:0", "above 0"),
        ("1..9999999999:0.0000000001", "Too many values"),
    ],
)
def test_bad_values_are_named(text, message):
    with pytest.raises(InputError, match=message):
        parse_values(text)
