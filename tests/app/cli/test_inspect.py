from pathlib import Path

import pytest
from reading import refusal, run, saved

from cellclust_app.cli import main

WORLD = "radio,lat,lon\nLTE,52.5,13.4\nGSM,52.501,13.401\nLTE,52.502,13.402\nLTE,-33.9,151.2\n"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("melbourne_sites.csv", {"points": 125, "lat_range": [-37.82091, -37.809041]}),
        ("melbourne_users.csv", {"points": 816, "too_wide": False}),
        ("opencellid.csv.gz", {"points": 999, "too_wide": True, "lon_range": [-99.289338, 152.901791]}),
        ("paris_sites.csv", {"points": 2014, "place": "48.86° N, 2.35° E, near Paris, France"}),
        ("uji_rssi.csv", {"stations": 520, "users": 843, "unheard_stations": 213, "unit": "dbm"}),
    ],
)
def test_public_files(capsys, public_data, name, expected):
    assert expected.items() <= run(capsys, "inspect", public_data / name).items()


def test_metres_have_x_and_y_ranges(capsys, tmp_path):
    report = run(capsys, "inspect", saved(tmp_path, "a.csv", "id;x;y\n007;10,5;900\n008;400;-20\n009;;\n"))
    assert (report["points"], report["x_range"], report["y_range"]) == (2, [10.5, 400], [-20, 900])
    assert report["first_ids"] == ["007", "008"]
    assert "row 4" in report["notes"][0]


def test_the_suggested_crop_and_a_filter_narrow_a_world_wide_file(capsys, tmp_path):
    path = saved(tmp_path, "a.csv", WORLD)
    crop = run(capsys, "inspect", path)["suggested_crop"]
    report = run(capsys, "inspect", path, "--crop", *crop, "--filter", "radio=lte")
    assert (report["points"], report["lat_range"]) == (2, [52.5, 52.502])
    assert "Berlin" in report["place"]


def test_a_doubt_names_the_flag_that_settles_it(capsys, tmp_path):
    path = saved(tmp_path, "a.csv", "lat,lon\n144.9,-37.8\n")
    assert "--swap" in refusal(capsys, "inspect", path)
    assert run(capsys, "inspect", path, "--swap")["lat_range"] == [-37.8, -37.8]


def test_a_scenario_is_described(capsys):
    report = run(capsys, "inspect", Path(__file__).parents[2] / "fixtures" / "scenario_v1_geographic.json")
    assert (report["content"], report["stations"], report["users"]) == ("scenario", 3, 3)
    assert report["lat_range"] == pytest.approx([47.375, 47.3775])


def test_text_from_a_file_cannot_steer_the_terminal(capsys, tmp_path):
    assert main(["inspect", str(saved(tmp_path, "a.csv", "\x1b[2Jname,lat,lon\na,47.5,8.5\n"))]) == 0
    printed = capsys.readouterr().out
    assert "[2Jname" in printed
    assert "\x1b" not in printed


@pytest.mark.parametrize(("name", "message"), [("missing.csv", "No such file"), (".", "directory")])
def test_a_path_that_is_no_file_is_refused(capsys, tmp_path, name, message):
    assert message in refusal(capsys, "inspect", tmp_path / name)
