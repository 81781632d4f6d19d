"""`import cellclust`, as a program uses it."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import cellclust
import cellclust_core
from cellclust import InputError, InputWarning, evaluate, generate_scenario, read_scenario

FIXTURES = Path(__file__).parent / "fixtures"
SMALL = generate_scenario(stations=12, users=40, side=300, clusters=3)
SITES = "name,east,north,owner\n" + "".join(
    f"A{n},{n % 4 * 90},{n // 4 * 90},{'XY'[n % 2]}\n" for n in range(16)
)


@pytest.mark.slow
def test_it_has_the_cores_names_and_needs_no_streamlit():
    assert all(getattr(cellclust, name) is getattr(cellclust_core, name) for name in cellclust_core.__all__)
    script = (
        "import sys, cellclust.report.page, cellclust.report.sweep_picture, cellclust.figures.inspection;"
        "sys.exit('streamlit' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_a_district_is_scored_with_its_azimuths_and_its_noise():
    scenario = generate_scenario(layout="district", model="urban-macro", stations=90, side=2500, clusters=15)
    result = evaluate(scenario)
    assert result.edge_mbps == pytest.approx(20, abs=0.5)
    by_hand = cellclust.rates(scenario.W, result.station_labels, result.user_labels, scenario.rate_noise)
    assert result.mbps == pytest.approx(20 * by_hand)


def test_replace_draws_a_generated_network_again_and_keeps_any_other():
    assert (SMALL.replace(seed=3).W != generate_scenario(**SMALL.settings.changed(), seed=3).W).nnz == 0
    assert SMALL.replace(clusters=5).W is SMALL.W and SMALL.settings.clusters == 3
    own = read_scenario(FIXTURES / "scenario_v2_sectors.json")
    assert own.replace(seed=9).network is own.network
    with pytest.raises(InputError, match="users is for a generated network"):
        own.replace(users=5)


def test_a_scenario_has_none_of_the_apps_limits(tmp_path):
    scenario = generate_scenario(stations=10_001, users=50, alpha=8, side=200_000, dist_max=3000, clusters=2)
    scenario.save(tmp_path / "large.json")
    assert evaluate(read_scenario(tmp_path / "large.json")).tinf == evaluate(scenario).tinf


def test_labels_are_scored_as_a_methods_are_whatever_their_numbers():
    scenario = generate_scenario(stations=40, users=30, clusters=6, switch_off=True)
    found = evaluate(scenario)
    unheard = np.diff(scenario.W.indptr) == 0
    assert unheard.any() and len(found.switched_off)
    labels = np.where(unheard, 7, np.where(found.station_labels < 0, -1, 10 * found.station_labels + 7))
    users = np.where(found.user_labels < 0, -1, 10 * found.user_labels + 7)
    own = evaluate(scenario, labels=labels, user_labels=users).summary()
    same = ("tinf", "pairs", "edge_mbps", "switched_off", "unheard_stations")
    assert [own[key] for key in same] == [found.summary()[key] for key in same]
    assert (own["method"], own["seconds"]) == ("own", None)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: generate_scenario(n_clusters=3), "no setting called 'n_clusters'"),
        (lambda: generate_scenario(model="urban"), "model must be one of paper, urban-macro"),
        (lambda: evaluate(SMALL.W), "For a W, use solve"),
        (lambda: evaluate(SMALL, "magic"), "method must be one of"),
        (lambda: evaluate(SMALL.replace(dist_min=300)), "dist_min .* is above dist_max"),
        (lambda: evaluate(SMALL, "spectral", labels=[0] * 12), "not both"),
        (lambda: evaluate(SMALL, labels=[0, 1]), "one label per station"),
        (lambda: evaluate(SMALL, labels=[-1] * 12), "switch off every station"),
        (lambda: evaluate(SMALL, user_labels=[0] * 40), "needs the stations' labels"),
        (
            lambda: evaluate(read_scenario(FIXTURES / "scenario_v2_measured.json"), "geographic"),
            "needs positions",
        ),
        (lambda: read_scenario(FIXTURES / "none.csv"), "none.csv: Cannot read"),
        (
            lambda: read_scenario(FIXTURES / "scenario_v2_measured.json", users=5),
            "only to a file of positions",
        ),
        (lambda: read_scenario(FIXTURES / "cases" / "sites.kml", layout="stadium"), "layout does not apply"),
        (lambda: read_scenario(FIXTURES / "cases" / "sites.kml", shet=1), "no setting called 'shet'"),
        (lambda: read_scenario(FIXTURES / "cases" / "sites.kml", crop=500), "crop must be"),
        (lambda: read_scenario(FIXTURES / "cases" / "sites.kml", filter="a=b"), "filter must name"),
        (lambda: read_scenario(b"x,y"), "the path of a file"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_a_file_takes_the_flags_as_keywords_and_says_what_was_assumed(tmp_path):
    (path := tmp_path / "sites.csv").write_text(SITES.replace("east,north", "a,b"))
    with pytest.raises(InputError, match=r"Resolve it with .*x_column="):
        read_scenario(path)
    scenario = read_scenario(path, 30, False, x_column="a", y_column=3, filter={"owner": "X"})
    assert scenario.W.shape == (8, 30) and scenario.settings.clusters == 2
    assert "30 were generated" in " ".join(scenario.notes) and "M becomes 2" in " ".join(scenario.notes)
    assert evaluate(scenario).summary()["users_generated"] is True


def test_a_suggestion_gives_way_to_the_settings_that_are_named(tmp_path):
    (path := tmp_path / "sites.csv").write_text(SITES)
    assert read_scenario(path).settings.model == "urban-micro"
    named = read_scenario(path, alpha=3, clusters=2).settings
    assert (named.model, named.alpha, named.clusters, named.right) == ("paper", 3, 2, "throughput")


def test_a_unit_in_doubt_is_a_warning(tmp_path):
    (path := tmp_path / "sites.csv").write_text("x,y,power\n0,0,40\n200,0,40\n0,200,20\n")
    with pytest.warns(InputWarning, match="power_unit="):
        read_scenario(path)


def test_a_suggested_plan_leaves_the_given_methods_alone(tmp_path):
    (path := tmp_path / "sites.csv").write_text(
        "x,y\n" + "\n".join(f"{400 * (n % 5)},{400 * (n // 5)}" for n in range(20))
    )
    settings = cellclust.read_scenario(path, suggest=True, left="refined", right="spectral").settings
    assert (settings.left, settings.right) == ("refined", "spectral")
