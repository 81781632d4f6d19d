"""Small made-up files, each in the shape of a real one that is easy to misread."""

from pathlib import Path

import numpy as np
import pytest
from reading import archive, refusal, run, saved

from cellclust_app.cli import inspect

CASES = Path(__file__).parents[2] / "fixtures" / "cases"
SITES = {
    "points": 3,
    "lat_range": [45.101, 45.121],
    "lon_range": [15.201, 15.221],
    "first_ids": ["Hill", "Mill", "Quay"],
}
GAIN = {"stations": 2, "users": 3, "links": 6, "signal_range": [3e-9, 1e-6]}


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (
            "positions_among_signals.csv",
            {"stations": 5, "users": 6, "links": 16, "signal_range": [-91.4, -64.5]},
        ),
        ("drive_log.csv", {"stations": 3, "users": 3, "links": 6, "signal_range": [-102, -79]}),
        (
            "grid_in_km.csv --crs EPSG:27700",
            {"points": 4, "lat_range": [51.5049, 51.5119], "lon_range": [-0.1269, -0.1151]},
        ),
        ("whole_degrees.geojson", {"geographic": True, "lat_range": [47, 48]}),
        *(
            (f"headerless_split_degrees.csv {flags}", {"lat_range": [47.2, 47.35], "lon_range": [-0.5, 0.21]})
            for flags in ("", "--lat-column 4 --lon-column 8", "--x-column 8 --y-column 4")
        ),
        ("positions_on_another_sheet.xlsx", {"points": 2, "lat_range": [45.101, 45.111]}),
        ("sector_numbers.csv", {"first_ids": ["K100A", "K100B", "K200A", "K200B"]}),
        ("empty_id_column.csv", SITES),
        ("keyed_by_id.json", {"points": 3, "x_range": [120500, 122100], "y_range": [479800, 481100]}),
        *((name, SITES) for name in ("sites.kml", "sites.kmz", "sites_shapefile.zip")),
        ("gain.mat --orientation stations-in-rows", GAIN),
        ("gain.npy --orientation users-in-rows", GAIN | {"stations": 3, "users": 2}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_case_gives_its_right_answer(capsys, words, expected):
    name, *flags = words.split()
    report = run(capsys, "inspect", CASES / name, *flags)
    for key, value in expected.items():
        rounded = key in ("lat_range", "lon_range")
        assert (np.round(report[key], 4).tolist() if rounded else report[key]) == value


@pytest.mark.parametrize(
    ("name", "flag"), [("headerless_cell_pairs.csv", "--lat-column"), ("gain.mat", "--orientation")]
)
def test_thin_evidence_gets_a_question(capsys, name, flag):
    assert flag in refusal(capsys, "inspect", CASES / name)


def test_a_drive_log_and_an_array_are_solved(capsys):
    assert run(capsys, "solve", CASES / "drive_log.csv", "--clusters", 2)["station_ids"] == [
        "501",
        "502",
        "503",
    ]
    flags = ("--orientation", "stations-in-rows", "--clusters", 2)
    labels = run(capsys, "solve", "--matrix", CASES / "gain.mat", *flags)
    assert labels["user_labels"] == [labels["station_labels"][at] for at in (0, 1, 1)]


def test_each_role_takes_its_own_file_from_one_zip(capsys, tmp_path):
    path = tmp_path / "both.zip"
    path.write_bytes(archive({"a/s.csv": "x,y\n500,0\n600,0", "a/u.csv": "x,y\n500,9\n590,9\n610,9"}))
    assert "--member" in refusal(capsys, "inspect", path)
    assert run(capsys, "inspect", path, "--member", "2")["members"] == ["a/s.csv", "a/u.csv"]
    flags = ("--stations-member", "s.csv", "--users-member", "u.csv", "--clusters", 2)
    report = run(capsys, "solve", "--stations", path, "--users", path, *flags)
    assert (report["stations"], report["users"]) == (2, 3)


def test_one_grid_named_for_two_files_leaves_the_one_in_degrees_alone(capsys, tmp_path):
    stations = saved(tmp_path, "s.csv", "lat,lon\n51.5049,-0.1269\n51.5119,-0.1151")
    words = ("solve", "--stations", stations, "--users", CASES / "grid_in_km.csv", "--clusters", 2)
    assert "crs" in refusal(capsys, *words)
    assert "London" in " ".join(run(capsys, *words, "--crs", "EPSG:27700")["notes"])


def test_running_out_of_memory_is_one_plain_message(capsys, monkeypatch):
    monkeypatch.setattr(inspect, "read_files", lambda *given: np.empty(2**60, np.int8))
    assert "not enough memory" in refusal(capsys, "inspect", "any.csv")
