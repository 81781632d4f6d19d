"""Each sample file is read as every release read it, unless that reading is listed here as wrong.

fixtures/readings has what `cellclust inspect` gave, or null for a refusal. Never edit a release's file:
when a rule changes a reading on purpose, list it below and add a file for the new readings.
"""

import json
from pathlib import Path

import pytest
from reading import run

FIXTURES = Path(__file__).parents[2] / "fixtures"
READINGS = {path.stem: json.loads(path.read_bytes()) for path in sorted((FIXTURES / "readings").iterdir())}
WRONG_IN_BOTH = (
    "cell_id_and_name.csv cell_id_unavailable.csv level_beside_rssi.txt mixed_technologies.csv "
    "mounts_in_the_west.csv neighbours_by_pci.txt neighbours_id_zero.csv same_pci_two_carriers.csv "
    "sector_as_cell_id.csv survey_with_best.csv ids_missed.csv operator_polish.csv"
)
WRONG = {
    "2e4dbf9": f"{WRONG_IN_BOTH} drive_log.csv empty_id_column.csv headerless_cell_pairs.csv "
    "positions_among_signals.csv sector_numbers.csv whole_degrees.geojson",
    "a29a75e": f"{WRONG_IN_BOTH} links_with_jitter.csv links_with_places.csv nested_antennas.json "
    "keyed_by_id.json",
}
# The two releases differ on it, and both readings are possible. This flag gives the first one's.
FLAGS = {("2e4dbf9", "users_with_serving_cell.csv"): ["--content", "positions"]}


@pytest.mark.parametrize(
    ("release", "name"),
    [
        (release, name)
        for release, files in READINGS.items()
        for name, reading in files.items()
        if reading and name not in WRONG.get(release, "").split()
    ],
)
def test_a_file_is_read_as_it_was(request, capsys, release, name):
    folder = FIXTURES / "cases"
    folder = folder if (folder / name).exists() else request.getfixturevalue("public_data")
    now = run(capsys, "inspect", folder / name, *FLAGS.get((release, name), []))
    for key, then in READINGS[release][name].items():
        assert now[key] == (pytest.approx(then) if key.endswith("_range") else then), key


def test_every_sample_has_its_readings():
    names = {path.name for path in (FIXTURES / "cases").iterdir()}
    assert names <= READINGS["with_roles"].keys() | READINGS["with_sense"].keys()
