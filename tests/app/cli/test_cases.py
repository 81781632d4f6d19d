"""Small made-up files, each in the shape of a real one that is easy to misread."""

from pathlib import Path

import numpy as np
import pytest
from reading import archive, refusal, run, saved

from cellclust import evaluate, read_scenario
from cellclust_app.cli import inspect
from cellclust_core.evaluation.changes import Changes

CASES = Path(__file__).parents[2] / "fixtures" / "cases"
SITES = {
    "points": 3,
    "lat_range": [45.101, 45.121],
    "lon_range": [15.201, 15.221],
    "first_ids": ["Hill", "Mill", "Quay"],
}
GAIN = {"stations": 2, "users": 3, "links": 6, "signal_range": [3e-9, 1e-6]}


def links(stations, users, count):
    return {"stations": stations, "users": users, "links": count}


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
        ("links_with_places.csv", links(3, 10, 30)),
        ("links_with_jitter.csv", links(3, 10, 30)),
        ("survey_with_best.csv", links(3, 12, 36)),
        ("headerless_with_height.csv", {"points": 12, "x_range": [73.5, 898.5]}),
        ("access_points_with_date.csv", {"points": 12}),
        ("sector_as_cell_id.csv", links(4, 8, 8) | {"format": "G-NetTrack"}),
        ("level_beside_rssi.txt", {"links": 8, "signal_range": [-104, -90]}),
        ("level_beside_rssi.txt --band 3G", {"links": 2, "warnings": []}),
        ("neighbours_by_pci.txt", links(2, 6, 12) | {"signal_range": [-100, -80]}),
        ("neighbours_id_zero.csv", links(2, 6, 12) | {"format": "Network Survey"}),
        ("cell_id_and_name.csv", links(3, 8, 24)),
        ("same_pci_two_carriers.csv", links(2, 4, 8) | {"band": "1300", "bands": {"1300": 8, "6300": 4}}),
        ("same_pci_two_carriers.csv --band L800", links(1, 4, 4) | {"signal_range": [-78, -75]}),
        ("same_pci_two_carriers.csv --band all", links(3, 4, 12)),
        ("mixed_technologies.csv", links(2, 4, 4) | {"bands": {"LTE": 4, "UMTS": 4}}),
        ("mixed_technologies.csv --band UMTS", links(2, 4, 4) | {"signal_range": [-92, -89]}),
        ("cell_id_unavailable.csv", links(2, 4, 4)),
        ("cellmapper_log.csv", links(2, 6, 6) | {"format": "CellMapper"}),
        ("cellmapper_log.csv --lat-column 1 --lon-column 2", links(2, 6, 6)),
        ("mounts_in_the_west.csv", {"points": 12, "lon_range": [-122.39, -122.35]}),
        ("headerless_sectors.csv", {"points": 12, "geographic": True}),
        ("sites.parquet", {"points": 6, "lat_range": [50.1, 50.1075]}),
        ("loss_with_300.mat --orientation stations-in-rows", links(6, 15, 51) | {"unit": "loss-db"}),
        ("level_stuck.txt", links(4, 16, 16) | {"band": "LTE 1650", "warnings": []}),
        ("level_minus_one.csv", links(3, 12, 32)),
        ("trace_with_imsi.txt", links(3, 12, 12) | {"unit": "linear"}),
        ("lora_gwaddr.csv", links(3, 12, 36)),
        ("wifi_with_cells.csv", links(10, 12, 120) | {"bands": {"Wi-Fi": 120, "GSM": 36}}),
        ("gsm_two_areas.csv", links(6, 60, 60)),
        ("gsm_neighbours.csv", links(8, 60, 180) | {"band": "GSM 900 MHz"}),
        ("gsm_neighbours.csv --band 23", links(1, 20, 20)),
        ("drops_3d.npz --orientation stations-in-rows", links(6, 15, 90)),
        ("drops_3d.npz --stack radio-map", links(4, 90, 360) | {"warnings": []}),
        ("register_with_rx_frequency.csv", {"points": 36, "warnings": []}),
        ("camera_columns.csv", {"points": 12, "lat_range": [45.0705, 45.0809], "warnings": []}),
        ("id_one_repeat.csv", {"first_ids": ["R00", "R01", "R02", "R03", "R04"]}),
        ("headerless_town_first.csv", {"first_ids": [f"71000{n}-1" for n in range(5)]}),
        *(
            (name, {"points": count, "lat_range": [40.741, 40.7589]})
            for name, count in (
                ("feet_without_crs_id.parquet", 40),
                ("point_encoding.parquet", 40),
                ("nested_antennas.parquet", 120),
            )
        ),
        ("sites.gpkg", {"points": 12, "first_ids": ["G0", "G1", "G2", "G3", "G4"]}),
        ("written_by_gdal.gpkg.gz", {"points": 6, "lat_range": [45.0648, 45.0678]}),
        ("written_by_gdal.gpkg.gz --layer users", {"points": 8, "lon_range": [7.68, 7.7]}),
        ("complex_positions.mat --content positions", {"points": 9, "geographic": False}),
        ("open_quote.ntm", {"points": 30, "format": "NetMonster"}),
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
    ("name", "cause"),
    [
        ("headerless_with_height.csv", '"column 2", "column 3"'),
        ("access_points_with_date.csv", "could be a log"),
        ("level_beside_rssi.txt", "LTE and UMTS"),
    ],
)
def test_a_reading_in_doubt_has_a_warning(capsys, name, cause):
    for command in ("inspect", "solve"):
        assert any(cause in text for text in run(capsys, command, CASES / name)["warnings"])


@pytest.mark.parametrize(
    ("name", "ids", "values", "note"),
    [
        ("operator_polish.csv", "K11 K12 K13 K14", {}, "Beta (2)"),
        (
            "register_brazil.csv",
            "900 901 902 903",
            {"power_dbm": [46.02] * 3 + [43.01], "tilt_deg": [4] * 4},
            "BETA",
        ),
        ("mnc_zeros.csv", "1 2 3 4", {}, "460-01 (2)"),
        ("gsm_with_lte.csv", "4G0 4G1 4G2 4G3", {}, "GSM (2)"),
        ("band_numbers.csv", "c0 c1 c2 c3", {"ghz": 0.806}, "2100 MHz (3)"),
        ("band_28_beside_20.csv", "c0 c1 c2 c3", {}, "800 MHz (3)"),
        ("arfcn_ignored.csv", 6, {"ghz": 2.621}, ""),
        (
            "units_in_cells.csv",
            6,
            {"height_m": [30, 30.48, 30, 30.48, 25, 25], "power_dbm": [46.02, 46.02, 43.01] * 2},
            "",
        ),
        (
            "nested_antennas.json",
            12,
            {"ghz": 0.773, "height_m": [31] * 12, "azimuth_deg": [20, 140, 260] * 4},
            "",
        ),
        ("city_with_outskirts.csv", 69, {"model": "urban-macro"}, ""),
        ("mounts_in_the_west.csv", 12, {}, ""),
        ("ids_missed.csv", "R20 R21 R22 R23 R24 R25", {}, '"BBU_ID" looks like clusters'),
        ("sites.parquet", 6, {}, ""),
        ("register_with_rx_frequency.csv", 12, {"ghz": 1.843, "power_dbm": [46.02] * 12}, ""),
        ("channel_as_mhz.csv", 24, {"ghz": 1.893}, "LTE channel numbers"),
        ("band_with_width.csv", 12, {"ghz": 3.55}, ""),
        ("band_n35.csv", 30, {"ghz": 3.5}, ""),
        ("azimuth_after_step.csv", 18, {"azimuth_deg": [20, 140, 260] * 6}, ""),
        ("inactive_transmitters.txt", 27, {}, "Left out 9 rows as off the air"),
        ("merged_position.xlsx", 36, {"azimuth_deg": [0, 120, 240] * 12}, ""),
        ("nested_antennas.parquet", 60, {"azimuth_deg": [0, 120, 240] * 20}, "Left out: B (60)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_list_of_sites_gives_its_right_plan(capsys, tmp_path, name, ids, values, note):
    report = run(capsys, "solve", "--stations", CASES / name, "--suggest", "--save-scenario", tmp_path / "s")
    assert report["station_ids"] == ids.split() if isinstance(ids, str) else report["stations"] == ids
    assert note in " ".join(report["notes"])
    plan = read_scenario(tmp_path / "s")
    for key, value in values.items():
        found = getattr(plan.network.sectors if isinstance(value, list) else plan.settings, key)
        assert found == pytest.approx(value, abs=0.001 if key == "ghz" else 0.01)


@pytest.mark.parametrize(("name", "tinf"), [("loss_with_300.mat", 0.201), ("gain_over_noise.mat", 0.215)])
def test_an_array_in_decibels_gives_its_right_tinf(capsys, name, tinf):
    report = run(capsys, "solve", CASES / name, "--orientation", "stations-in-rows", "--clusters", 3)
    assert (round(report["tinf"], 3), report["warnings"]) == (tinf, [])


@pytest.mark.parametrize(
    ("sites", "name", "matched_by"),
    [
        ("numbered_sites.csv", "labels_with_row_numbers.csv", "site"),
        ("sites.csv", "labels_with_parent.csv", "site"),
        ("sites.csv", "labels_named_na.csv", "id"),
        ("sites.csv", "labels_with_type.csv", "id"),
    ],
)
def test_each_clusters_file_gives_its_right_answer(capsys, sites, name, matched_by):
    folder = CASES.parent / "clusters"
    report = run(capsys, "solve", "--stations", folder / sites, "--labels", folder / name)
    assert (round(report["tinf"], 4), report["pairs"]) == (0.6733, 18)
    assert f'matched to the stations by "{matched_by}"' in " ".join(report["notes"])


@pytest.mark.parametrize(
    ("name", "column", "names", "pairs"),
    [
        ("hub_spellings.csv", "hub", ["North", "South"], 30),
        ("merged_hub.xlsx", "Hub", ["H1", "H2", "H3"], 18),
    ],
)
def test_each_column_of_clusters_gives_its_right_answer(capsys, name, column, names, pairs):
    report = run(capsys, "solve", "--suggest", "--stations", CASES / name, "--labels-column", column)
    assert (report["cluster_names"], report["pairs"]) == (names, pairs)


def test_each_move_identifies_one_sector():
    scenario = read_scenario(CASES / "sectors_keyed_by_site.csv", labels_column="hub")
    changes = Changes(evaluate(scenario), evaluate(scenario, "dot-product"))
    ids, azimuths = scenario.network.station_ids, scenario.network.sectors.azimuth_deg
    names = [move.station for move in changes.moves()]
    assert names == [f"{ids[row]} ({azimuths[row]:g}°)" for row in changes.moved]
    assert len(set(names)) == len(names) > len({ids[row] for row in changes.moved})


def test_a_flag_settles_what_a_file_holds(capsys):
    log, sites = CASES / "users_with_serving_cell.csv", CASES / "access_points_with_date.csv"
    assert run(capsys, "solve", "--stations", sites, "--users", log)["users"] == 30
    report = run(capsys, "solve", "--stations", log)
    assert report["stations"] == 30 and "looks like a log" in report["warnings"][-1]
    assert run(capsys, "solve", log, "--clusters", 2)["stations"] == 3


def test_the_usual_m_gives_way_but_not_one_that_was_asked_for(capsys):
    report = run(capsys, "solve", CASES / "drive_log.csv")
    assert report["clusters"] == 2 and "M becomes 2" in " ".join(report["notes"])
    assert "20" in refusal(capsys, "solve", CASES / "drive_log.csv", "--clusters", 20)
    few_heard = "simulate", CASES / "city_with_outskirts.csv", "--generate-users", 5, "--steps", 2
    assert run(capsys, *few_heard)["clusters"] == 20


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
