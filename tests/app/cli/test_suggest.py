"""`solve --suggest`, and the flags of a sector sheet."""

import pytest
from reading import refusal, run, saved

SHEET = "x,y,operator,azimuth,height,band\n" + "\n".join(
    f"{500 * (site % 4)},{500 * (site // 4)},{'AAB'[site % 3]},{azimuth},{20 + site},{band}"
    for site in range(12)
    for azimuth in (0, 120, 240)
    for band in ("L1800", "L1800", "L800")[: 2 + site % 2]
)


@pytest.fixture
def sheet(tmp_path):
    return "solve", "--stations", saved(tmp_path, "sheet.csv", SHEET)


@pytest.mark.parametrize(
    ("name", "stations", "model"),
    [("paris_sites.csv", 566, "urban-macro"), ("ised_sectors.csv.gz", 214, "rural")],
)
def test_public_lists_give_believable_plans(capsys, public_data, name, stations, model):
    report = run(capsys, "solve", "--stations", public_data / name, "--suggest", "--method", "throughput")
    assert (report["stations"], report["model"], report["users_generated"]) == (stations, model, True)
    assert report["warnings"] == [] and report["out_of_range_users"] <= 1
    assert report["largest"] <= 24
    assert 0.5 < report["edge_mbps"] < report["median_mbps"] < 300


def test_without_the_flag_every_row_is_a_station_and_what_is_unused_is_named(capsys, sheet):
    report = run(capsys, *sheet)
    assert (report["stations"], report["model"]) == (90, "paper")
    notes = " ".join(report["notes"])
    for words in ('no use of "azimuth", "height"', "2 operators and 2 bands", "--suggest"):
        assert words in notes


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["--suggest"], {"stations": 24, "users": 48, "model": "urban-macro", "clusters": 5}),
        (["--suggest", "--operator", "b", "--band", 800], {"stations": 6}),
        (["--suggest", "--azimuth-column", "none"], {"stations": 8}),
        (["--suggest", "--crop", 0, 0, 1100], {"stations": 9}),
        (["--suggest", "--clusters", 2, "--generate-users", 70], {"clusters": 2, "users": 70}),
        (["--suggest", "--alpha", 3], {"model": "paper", "warnings": []}),
        (["--suggest", "--method", "geographic"], {"method": "geographic"}),
        (["--model", "rural"], {"stations": 24, "clusters": 20}),
        (["--operator", "B", "--clusters", 2], {"stations": 12, "model": "paper"}),
    ],
)
def test_flags_overrule(capsys, sheet, flags, expected):
    report = run(capsys, *sheet, *flags)
    assert {key: report[key] for key in expected} == expected


def test_a_plan_is_saved_and_exported_with_its_generated_users(capsys, sheet, tmp_path):
    scenario, table = tmp_path / "plan.json", tmp_path / "plan.csv"
    first = run(capsys, *sheet, "--suggest", "--save-scenario", scenario, "--assignments", table)
    again = run(capsys, "solve", scenario)
    assert (again["tinf"], again["users_generated"]) == (first["tinf"], True)
    from_table = run(capsys, "solve", table, "--suggest")
    assert (from_table["stations"], from_table["users_generated"]) == (24, True)


def test_flags_that_cannot_apply_are_refused(capsys, sheet):
    assert "--suggest does not apply without a file" in refusal(capsys, "solve", "--suggest")
    assert "only with --suggest" in refusal(capsys, *sheet, "--no-crop")
    assert "Resolve it with --operator" in refusal(capsys, *sheet, "--operator", "C")
    assert "whole number" in refusal(capsys, *sheet, "--suggest", "--max-stations", -1)
