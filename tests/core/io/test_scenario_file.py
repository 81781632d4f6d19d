import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cellclust import evaluate, read_scenario
from cellclust_core import InputError
from cellclust_core.io.scenario_file import dump_scenario, load_scenario
from cellclust_core.maps.projection import to_lat_lon
from cellclust_core.model.network import Network, Points
from cellclust_core.model.provenance import Provenance
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

FIXTURES = Path(__file__).parents[2] / "fixtures"
PLACED = (FIXTURES / "scenario_v1_placed.json").read_bytes()
MEASURED = (FIXTURES / "scenario_v1_measured.json").read_bytes()
SECTORS = (FIXTURES / "scenario_v2_sectors.json").read_bytes()


@pytest.mark.parametrize("case", ["generated", "placed", "geographic", "measured"])
def test_version_1_loses_nothing(case):
    data = (FIXTURES / f"scenario_v1_{case}.json").read_bytes()
    saved, again = json.loads(data), json.loads(dump_scenario(load_scenario(data)))
    assert saved.pop("version") == 1
    assert saved.pop("settings").items() <= again["settings"].items()
    assert saved.items() <= again.items()


def test_version_1_with_a_generated_network_still_opens():
    scenario = load_scenario((FIXTURES / "scenario_v1_generated.json").read_bytes())
    assert scenario.source == "generated"
    assert scenario.settings == Settings(
        "hotspots", 6, 12, 3, 400, 2, 2.5, 2, 250, 4, "refined", "dot-product", 3, "thorough", 4, True
    )
    assert scenario.network.users.xy.tolist() == scenario.settings.generate().users.xy.tolist()


def test_version_1_with_latitudes_and_longitudes_still_opens():
    network = load_scenario((FIXTURES / "scenario_v1_geographic.json").read_bytes()).network
    assert network.station_ids == ("007", "=Zürich <b>HB</b>", "007")
    expected = np.array([[47.375, 8.5425], [47.3775, 8.54], [47.376, 8.541]])
    assert to_lat_lon(network.origin, network.stations.xy) == pytest.approx(expected, abs=1e-9)


def test_version_1_with_hand_placed_points_still_opens():
    scenario = load_scenario(PLACED)
    assert scenario.source == "edited"
    assert scenario.settings == Settings(
        stations=3, users=5, seed=7, side=300, clusters=2, alpha=3, restarts=4
    )
    assert scenario.network.station_ids == ("S1", "S2", "S3", "S4")
    assert scenario.network.stations.xy[-1].tolist() == [0.1 + 0.2, 250.0]
    assert scenario.network.users.xy[-1].tolist() == [100 / 3, 200.5]
    assert scenario.network.origin is None


def test_version_1_with_a_measured_matrix_still_opens():
    network = load_scenario(MEASURED).network
    assert (network.station_ids, network.user_ids) == (("007", "Zürich HB"), ("a", "b", "c"))
    assert network.W.toarray().tolist() == [[1e-7, 0, 2.5e-9], [0, 3e-6, 1e-8]]


@pytest.mark.parametrize(
    ("case", "users_generated", "edited"),
    [
        ("generated", True, False),
        ("placed", True, True),
        ("geographic", None, False),
        ("measured", False, False),
    ],
)
def test_version_1_claims_no_more_than_it_recorded(case, users_generated, edited):
    first = load_scenario((FIXTURES / f"scenario_v1_{case}.json").read_bytes())
    for scenario in (first, load_scenario(dump_scenario(first))):
        assert (scenario.users_generated, scenario.origins.edited) == (users_generated, edited)
        assert scenario.settings.model == "paper"
        assert ("does not say" in " ".join(scenario.origin_notes())) == (users_generated is None)


@pytest.mark.parametrize(
    ("case", "total_power"),
    [
        ("generated", 0.00364096661),
        ("district", 0.000639502447),
        ("sectors", 0.000373655154),
        ("measured", 3.1125e-06),
    ],
)
def test_version_2_loses_nothing_and_gives_the_same_signals(case, total_power):
    data = (FIXTURES / f"scenario_v2_{case}.json").read_bytes()
    scenario = load_scenario(data)
    saved, again = json.loads(data), json.loads(dump_scenario(scenario))
    assert saved.pop("version") == 2
    for part in ("settings", "provenance"):
        assert saved.pop(part).items() <= again[part].items()
    assert saved.items() <= again.items()
    assert scenario.signal().sum() == pytest.approx(total_power, rel=1e-7, abs=0)


def test_version_3_keeps_a_plan_s_peak_its_user_placement_and_its_result():
    data = (FIXTURES / "scenario_v3_plan.json").read_bytes()
    scenario = load_scenario(data)
    assert (scenario.settings.peak_rate, scenario.settings.right) == (7.4063, "k-means")
    assert scenario.provenance.planned and scenario.provenance.placement.spread
    assert load_scenario(dump_scenario(scenario)).provenance == scenario.provenance
    assert evaluate(scenario).tinf == pytest.approx(0.000735841)
    with pytest.raises(InputError, match="radius of its generated users"):
        load_scenario(data.replace(b'"radius_m": ', b'"radius_m": -'))


def test_version_2_with_a_district_still_opens():
    scenario = load_scenario((FIXTURES / "scenario_v2_district.json").read_bytes())
    settings, again = scenario.settings, scenario.settings.generate()
    assert (settings.height_m, settings.power_dbm, settings.tilt_deg) == (30, None, 0)
    assert scenario.network.stations.xy.tolist() == again.stations.xy.tolist()
    assert scenario.network.sectors.azimuth_deg.tolist() == again.sectors.azimuth_deg.tolist()


def test_version_2_with_sectors_and_provenance_still_opens():
    scenario = load_scenario(SECTORS)
    np.testing.assert_equal(scenario.network.sectors.azimuth_deg, [30, 210.5, np.nan, np.nan])
    np.testing.assert_equal(scenario.network.sectors.power_dbm, [46.02, np.nan, 40, np.nan])
    assert scenario.provenance == Provenance(
        ("Zürich sectors.csv",), "operator Alpha, band 1900 MHz", True, True, (3,), (1,)
    )


@given(st.lists(st.tuples(st.text(), st.floats(-1e9, 1e9), st.floats(-1e9, 1e9)), max_size=5))
def test_everything_comes_back_exactly(rows):
    points = Points(np.array([row[1:] for row in rows]).reshape(-1, 2), tuple(row[0] for row in rows))
    saved = Scenario(
        Settings(alpha=2.1, switch_off=True), Network(points, points, (-37.8, 144.9)), "imported"
    )
    opened = load_scenario(dump_scenario(saved))
    assert (opened.settings, opened.source, opened.network.origin) == (
        saved.settings,
        "imported",
        (-37.8, 144.9),
    )
    assert opened.network.user_ids == points.ids
    assert opened.network.stations.xy.tobytes() == points.xy.tobytes()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (PLACED.replace(b'"version": 1', b'"version": 99'), "newer Cellclust"),
        (b"lat,lon\n1,2\n", "not a Cellclust scenario"),
        (PLACED[:-40], "cut short"),
        (b'{"a":' + b"[" * 100_000, "nesting"),
        (PLACED.replace(b"250.0", b"NaN"), "finite numbers"),
        (PLACED.replace(b'"alpha"', b'"beta"'), "does not know: 'beta'"),
        (MEASURED.replace(b"1e-07", b"-1e-07"), "negative weight"),
        (SECTORS.replace(b"[28.0, 28.0,", b"[28.0,"), '"height_m" of its sectors'),
        (SECTORS.replace(b"46.02", b"460.2"), "power_dbm must be from"),
        (SECTORS.replace(b'"hand_users": [1]', b'"hand_users": [3]'), "hand_users"),
        (SECTORS.replace(b'"provenance"', b'"history"'), '"provenance" is missing'),
        (SECTORS.replace(b"urban-micro", b"indoor"), "model must be one of"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_by_its_cause(data, message):
    with pytest.raises(InputError, match=message):
        load_scenario(data)


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner),
)


@given(st.sampled_from([PLACED, MEASURED, SECTORS]), VALUES, st.data())
def test_any_changed_value_gives_a_scenario_or_our_error(original, value, data):
    parent = document = json.loads(original)
    key = data.draw(st.sampled_from(list(parent)))
    while isinstance(parent[key], dict | list) and data.draw(st.integers(0, 3)):
        parent = parent[key]
        key = data.draw(st.sampled_from(list(parent) if isinstance(parent, dict) else range(len(parent))))
    parent[key] = value
    try:
        scenario = load_scenario(json.dumps(document).encode())
    except InputError:
        return
    assert dump_scenario(load_scenario(dump_scenario(scenario))) == dump_scenario(scenario)


def test_version_4_keeps_its_owners_clusters():
    data = (FIXTURES / "scenario_v4_labels.json").read_bytes()
    scenario, saved = load_scenario(data), json.loads(data)
    assert json.loads(dump_scenario(scenario))["labels"] == saved["labels"]
    result = evaluate(scenario)
    assert [*map(result.name_of, result.station_labels)] == ["007", "=Nord", "007", "alone 1", "-1"]


def test_version_5_keeps_its_doubts_and_what_was_chosen_for_its_files():
    scenario = load_scenario((FIXTURES / "scenario_v5_doubts.json").read_bytes())
    assert "likeliest numbers" in evaluate(scenario).summary()["warnings"][-1]
    assert (scenario.settings.model, scenario.own_settings) == ("urban-macro", Settings(antennas=8))


@pytest.mark.parametrize(("name", "cap"), [("v5_doubts", 8), ("v6_suggested", 9)])
def test_own_clusters_replace_a_cap_only_if_the_file_records_it_as_suggested(name, cap, tmp_path):
    path = FIXTURES / f"scenario_{name}.json"
    saved, again = json.loads(path.read_bytes()), json.loads(dump_scenario(read_scenario(path)))
    assert saved["provenance"].items() <= again["provenance"].items()
    assert saved["settings"] == again["settings"] and saved["settings"]["max_stations"] == 8
    hubs = tmp_path / "hubs.csv"
    hubs.write_text("id,hub\n" + "".join(f"A{n},{'east' if n < 9 else 'west'}\n" for n in range(12)))
    assert read_scenario(path, labels=hubs).settings.max_stations == cap
