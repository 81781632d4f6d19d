import csv
import json
import os

import numpy as np
import pytest
import shapely
from reading import refusal, run, saved

from cellclust_app.cli import main
from cellclust_core import random_network, signal_matrix, solve
from cellclust_core.model.layouts import generated_network
from cellclust_core.model.radio import radio_matrix
from cellclust_core.scoring.rates import rates

SITES = "id,lat,lon\n007,47.375,8.5425\n=1+1,47.3775,8.54\n007,47.376,8.541\n"
USERS = "lat;lon\n47,3752;8,542\n47,377;8,5402\n47,3763;8,5412\n47,39;8,56\n"
MATRIX = "AP1,AP2,AP3\n-50,-60,100\n100,-40,-80\n-70,100,-90\n"
SMALL = ("solve", "--generate-stations", 30, "--generate-users", 80, "--side", 500)


@pytest.fixture
def zurich(tmp_path):
    sites, users = saved(tmp_path, "sites.csv", SITES), saved(tmp_path, "users.csv", USERS)
    return "solve", "--stations", sites, "--users", users, "--clusters", 2


@pytest.mark.parametrize(("clusters", "tinf"), [(10, 1.0957), (20, 3.2543), (40, 11.8595)])
def test_melbourne(capsys, public_data, clusters, tinf):
    sites, users = public_data / "melbourne_sites.csv", public_data / "melbourne_users.csv"
    report = run(capsys, "solve", "--stations", sites, "--users", users, "--clusters", clusters)
    assert (round(report["tinf"], 4), report["links"]) == (tinf, 6178)


@pytest.mark.parametrize(
    ("clusters", "tinf", "serving"), [(10, 0.02127, 6), (20, 0.34889, 13), (40, 6.31749, 31)]
)
def test_uji(capsys, public_data, clusters, tinf, serving):
    report = run(capsys, "solve", "--matrix", public_data / "uji_rssi.csv", "--clusters", clusters)
    assert (round(report["tinf"], 5), report["serving"]) == (tinf, serving)


def test_site_lists_get_generated_users(capsys, public_data):
    paris = run(capsys, "solve", public_data / "paris_sites.csv", "--filter", "operateur=orange")
    assert paris["stations"] < 1000
    assert (paris["valid"], paris["users"], paris["out_of_range_users"]) == (True, 2 * paris["stations"], 0)
    world = public_data / "opencellid.csv.gz"
    crop = refusal(capsys, "solve", world).rpartition("--crop ")[2].split()[:3]
    assert run(capsys, "solve", world, "--crop", *crop)["valid"]


def test_without_files_it_solves_the_default_network(capsys):
    report = run(capsys, "solve")
    assert (report["tinf"], report["lower_bound"]) == pytest.approx((6.469709, 3.209126), abs=1e-6)


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        (("--method", "spectral", "--restarts", 2), {"method": "spectral", "restarts": 2}),
        (("--method", "geographic"), {"method": "geographic"}),
        (("--max-stations", 5, "--switch-off"), {"max_stations": 5, "switch_off": True}),
        (("--method", "refined", "--effort", "thorough"), {"method": "refined", "effort": "thorough"}),
    ],
)
def test_flags_mean_what_the_library_s_keywords_do(capsys, flags, keywords):
    stations, users = random_network(30, 80, seed=4, side=500)
    W = signal_matrix(stations, users, 3, 2, 150, shadowing_db=6, seed=4)
    model = ("--alpha", 3, "--dist-min", 2, "--dist-max", 150, "--shadowing-db", 6, "--seed", 4)
    report = run(capsys, *SMALL, "--clusters", 6, *model, *flags)
    expected = solve(W, 6, seed=4, station_xy=stations, **keywords)
    assert report["station_labels"] == expected.station_labels.tolist()
    assert (report["tinf"], report["switched_off"]) == (expected.tinf, expected.switched_off.tolist())
    assert (report["lower_bound"] is None) == (len(expected.switched_off) > 0 or not expected.valid)


def test_a_budget_chooses_m(capsys):
    report = run(capsys, *SMALL, "--tinf-budget", 2)
    assert report["tinf"] <= 2 < run(capsys, *SMALL, "--clusters", report["clusters"] + 1)["tinf"]


def test_sinr_is_own_power_over_the_rest_and_noise(capsys, tmp_path):
    path = saved(tmp_path, "a.csv", "station,user,value\nA,u,8\nB,u,1\nA,v,1\nB,v,8\n")
    report = run(capsys, "solve", path, "--clusters", 2)
    assert (report["median_sinr_db"], report["edge_rate"]) == pytest.approx((10 * np.log10(4), np.log2(5)))


def test_the_summary_is_in_words(capsys):
    assert main(["solve"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[:3] == [
        "Method Dot-product",
        "tinf 6.4697",
        "Lower bound 3.2091 (the optimum may be higher)",
    ]
    [rate] = (line for line in lines if line.startswith("Rate"))
    assert rate.count("Mbit/s") == 3
    assert not any("bit/s/Hz" in line or line.startswith("Warning") for line in lines)


def test_the_default_network_s_rates_are_the_sampled_reference_s(capsys):
    report = run(capsys, "solve")
    assert (report["mean_mbps"], report["median_mbps"]) == pytest.approx((20 * 4.02, 20 * 3.46), rel=0.03)
    assert [report[key] for key in ("pairs", "model", "users_generated", "warnings")] == [
        425,
        "paper",
        True,
        [],
    ]


def test_the_3gpp_flags_mean_what_the_library_s_keywords_do(capsys, tmp_path):
    network = generated_network(30, 80, layout="district", seed=4, side=500)
    keywords = {"ghz": 2, "indoor_share": 0.3, "height_m": 15, "power_dbm": 40, "tilt_deg": 0, "seed": 4}
    flags = [word for name, value in keywords.items() for word in ("--" + name.replace("_", "-"), value)]
    flags += ["--layout", "district", "--model", "urban-micro", "--antennas", 2, "--bandwidth-mhz", 10]
    report = run(capsys, *SMALL, "--clusters", 6, *flags, "--save-scenario", tmp_path / "s.json")
    W = radio_matrix(
        network.stations.xy,
        network.users.xy,
        "urban-micro",
        azimuth_deg=network.sectors.azimuth_deg,
        sensitivity_dbm=-110,
        **keywords,
    )
    expected = solve(W, 6)
    noise_mw = 10 ** ((-174 + 70 + 5 + 40 - 23) / 10)
    mbps = 10 * rates(W, expected.station_labels, expected.user_labels, noise_mw, 2)
    assert (report["model"], report["tinf"]) == ("urban-micro", expected.tinf)
    assert report["edge_mbps"] == pytest.approx(np.nanpercentile(mbps, 5))
    again = run(capsys, "solve", tmp_path / "s.json")
    assert again["edge_mbps"] == report["edge_mbps"]


def test_it_says_whose_the_users_are(capsys, zurich, tmp_path):
    assert run(capsys, *zurich)["users_generated"] is False
    assert run(capsys, *zurich[:3], "--clusters", 2)["users_generated"] is True
    measured = run(capsys, "solve", saved(tmp_path, "m.csv", MATRIX), "--clusters", 2)
    assert (measured["model"], measured["users_generated"], measured["origin_notes"]) == (None, False, [])


def test_a_result_that_means_little_says_so_in_both_forms(capsys):
    words = ["solve", "--side", "6000", "--clusters", "5"]
    warnings = run(capsys, *words)["warnings"]
    assert len(warnings) >= 2
    assert main(words) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split(None, 1)[1] for line in lines if line.startswith("Warning")] == warnings


def test_assignments_keep_ids_as_text_and_can_be_read_again(capsys, zurich, tmp_path):
    path = tmp_path / "out.csv"
    report = run(capsys, *zurich, "--assignments", path)
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert [row["id"] for row in rows] == ["007", "'=1+1", "007", "U1", "U2", "U3", "U4"]
    assert [int(row["cluster_dot-product"]) for row in rows] == report["station_labels"] + report[
        "user_labels"
    ]
    assert (rows[0]["latitude"], rows[-1]["sinr_db_dot-product"]) == ("47.375", "")
    again = run(capsys, "solve", path, "--clusters", 2)
    assert (again["station_ids"], again["tinf"]) == (["007", "=1+1", "007"], pytest.approx(report["tinf"]))


def test_territories_hold_their_stations_in_longitude_and_latitude(capsys, zurich, tmp_path):
    labels = run(capsys, *zurich, "--geojson", tmp_path / "out.json")["station_labels"]
    features = json.loads((tmp_path / "out.json").read_text())["features"]
    shapes = {item["properties"]["cluster"]: shapely.geometry.shape(item["geometry"]) for item in features}
    for label, line in zip(labels, SITES.split()[1:], strict=True):
        _, lat, lon = line.split(",")
        assert shapes[label].contains(shapely.Point(float(lon), float(lat)))


def test_a_saved_scenario_gives_the_same_result(capsys, zurich, tmp_path):
    path = tmp_path / "saved.json"
    first = run(capsys, *zurich, "--alpha", 3, "--method", "spectral", "--save-scenario", path)
    second = run(capsys, "solve", "--scenario", path)
    for key in ("tinf", "method", "station_ids", "user_labels"):
        assert second[key] == first[key]


def test_a_failed_export_leaves_the_old_file(capsys, zurich, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = saved(tmp_path, "out.csv", "old")
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in refusal(capsys, *zurich, "--assignments", path)
    assert path.read_text() == "old"
    assert sorted(os.listdir(tmp_path)) == ["out.csv", "sites.csv", "users.csv"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--clusters 101", "at most 100"),
        ("--clusters many", "--clusters"),
        ("--clusters 5 --tinf-budget 1", "not allowed with"),
        ("--tinf-budget nan", "finite number"),
        ("--dist-min 300", "above dist_max"),
        ("--ghz 2", "Add --model"),
        ("--model rural --alpha 3", "belongs to --model paper"),
        ("--model rural --ghz 3500", "frequency in GHz"),
        ("--model rural --indoor-share 80", "--indoor-share"),
        ("--antennas 0", "antennas"),
        ("--bandwidth-mhz 0", "--bandwidth-mhz"),
        ("matrix.csv --model rural", "measured signals"),
        ("--max-stations -1", "--max-stations"),
        ("--method spectral --max-stations 9", "cannot honour a cap"),
        ("--generate-users 1000000000", "number of users"),
        ("--users sites.csv", "without --stations"),
        ("--geojson out.json", "without latitude and longitude"),
        ("--stations matrix.csv", "--matrix"),
        ("--scenario sites.csv", "not a scenario"),
        ("matrix.csv --alpha 3", "measured signals"),
        ("matrix.csv --clusters 2 --method geographic", "positions"),
        ("sites.csv --assignments sites.csv", "already an input"),
        ("sites.csv --assignments nowhere/out.csv", "folder that exists"),
        ("sites.csv --crop 0 0 100", "No station lies inside"),
        ("sites.csv --users sites.csv --users-swap", "swapped"),
    ],
)
def test_bad_input_is_refused_by_its_cause(capsys, tmp_path, monkeypatch, words, message):
    saved(tmp_path, "sites.csv", SITES)
    saved(tmp_path, "matrix.csv", MATRIX)
    monkeypatch.chdir(tmp_path)
    assert message in refusal(capsys, "solve", *words.split())
