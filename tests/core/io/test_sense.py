"""Columns are chosen by their values as well as their names, and an unlikely reading gets a warning."""

import numpy as np
import pytest
from reading import read, run, said, saved, written
from scipy.io import savemat

from cellclust import InputError, read_scenario
from cellclust_core.io.sectors.bands import megahertz, named_frequencies

RNG = np.random.default_rng(0)
LOSS = RNG.uniform(85, 125, (4, 6))
ROWS = {"orientation": "stations-in-rows"}


def doubts(content):
    return " ".join(note.text for note in content.notes if note.doubt)


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


@pytest.mark.parametrize("name", ["PL_dB", "pldB", "pathLossdB", "coupling_loss_db", "L_dB"])
def test_a_loss_in_decibels_is_known_by_its_name_and_its_values(name):
    values = np.where(np.eye(4, 6), 999, LOSS)
    signals = read(written(savemat, {name: values}), **ROWS)
    assert signals.network.W.toarray() == pytest.approx((values < 999) * 10 ** (-LOSS / 10), abs=0)
    assert bool(doubts(signals)) == (name == "L_dB")


def test_a_gain_over_noise_may_exceed_any_level_in_dbm():
    values = np.linspace(-8, 75, 24).reshape(4, 6)
    signals = read(written(savemat, {"gain_over_noise_dB": values}), **ROWS)
    assert signals.network.W.toarray() == pytest.approx(10 ** (values / 10))


def test_linear_powers_that_look_like_a_loss_stay_linear_with_a_warning():
    data = written(np.save, np.where(np.eye(4, 6), 300, LOSS))
    signals = read(data, **ROWS)
    assert signals.unit == "linear" and "may be a path loss" in doubts(signals)
    assert not doubts(read(data, unit="linear", **ROWS))
    assert not doubts(read(written(np.save, 10 ** (LOSS / 10 - 9)), **ROWS))


def test_a_level_that_never_varies_gets_a_warning():
    rows = [(f"AP{n % 3}", f"U{n // 3}", -24) for n in range(12)]
    assert "never varies" in doubts(read(table("station,user,rssi", rows)))
    assert not doubts(read(table("station,user,rssi", rows[:4])))


@pytest.mark.parametrize(("levels", "links"), [((-1, -70, -80, -90), 3), ((-1, -4, -20, -40), 4)])
def test_minus_one_is_a_marker_only_far_above_the_other_levels(levels, links):
    assert read("user,AP1,AP2\nU1,{},{}\nU2,{},{}".format(*levels)).network.W.nnz == links


@pytest.mark.parametrize("ends", ["Tx,Rx", "TX_FREQ,RX_FREQ", "Tx height,Rx height"])
def test_a_quantity_of_the_receiver_is_not_a_user(ends):
    pairs = ((806, 847, 5), (1842.5, 1747.5, 40), (2655, 2535, 60))
    rows = [(f"T{n}", *pair, 45 + n / 100, 7.6) for n in range(6) for pair in pairs]
    assert len(read(table(f"Station,{ends},Power W,lat,lon", rows))) == 18


def walk(header, stations):
    places = [(f"10:00:{n:02}", 50.1 + n / 2000, 10.2) for n in range(10)]
    rows = [(*place, *each, -70 - n - k) for n, place in enumerate(places) for k, each in enumerate(stations)]
    return table(f"time,lat,lon,{header},rssi", rows)


@pytest.mark.parametrize("header", ["node_id,gateway_id", "devaddr,gatewayeui", "nodeaddr,gw_addr"])
def test_a_gateway_is_the_station(header):
    signals = read(walk(header, [("a", "G1"), ("b", "G1"), ("a", "G2"), ("b", "G3")]))
    assert signals.network.station_ids == ("G1", "G2", "G3")


def test_stations_under_an_unknown_name_are_found_by_their_values():
    text = walk("lähetin", [("00AA01",), ("00AA02",), ("00AA03",)])
    assert 'with the stations in "lähetin"' in doubts(read(text))
    assert read(text, station_column="lähetin").network.W.shape == (3, 10)


def test_one_phone_is_not_one_user_but_several_at_a_time_are():
    rows = [(f"10:00:{n // 2:02}", 5 + n % 2, 2620100001, -70 - n) for n in range(20)]
    assert read(table("time,cellid,imsi,rsrp", rows)).network.W.shape == (2, 10)
    rows = [(n // 4, 5 + n % 2, 1 + n // 2 % 2, -70 - n) for n in range(20)]
    assert read(table("time,cellid,rnti,rsrp", rows)).network.W.shape == (2, 4)


def test_a_stale_location_area_does_not_split_a_cell():
    cells = [(100, 11)] * 6 + [(100, 12)] + [(101, 12)] * 6 + [(101, 11)] * 6
    rows = [(50.1 + n / 2000, 10.2, *cell, -70 - n) for n, cell in enumerate(cells)]
    signals = read(table("lat,lon,LAC,cellid,rxlev", rows))
    assert signals.network.station_ids == ("11 in area 100", "12", "11 in area 101")


def test_gsm_cells_with_one_bsic_on_two_channels_are_two_stations_of_one_network():
    signals = read(walk("bsic,arfcn", [(7, 20), (7, 23), (9, 26)]))
    assert signals.network.station_ids == ("7 on 20", "7 on 23", "9")


def test_a_stack_of_drops_runs_along_the_dimension_that_its_language_prefers():
    stack = RNG.uniform(1e-9, 1e-6, (3, 4, 5))
    from_numpy, from_matlab = written(np.save, stack), written(savemat, {"beta": stack})
    for data, options, expected in (
        (from_numpy, {}, stack[0]),
        (from_matlab, {}, stack[:, :, 0]),
        (from_matlab, {"stack": "drops-first", "drop": 3}, stack[2]),
    ):
        signals = read(data, **ROWS, **options)
        assert signals.network.W.toarray().tolist() == expected.tolist()
        assert bool(doubts(signals)) == ("stack" not in options)
    with pytest.raises(InputError, match="There is no drop 4"):
        read(from_numpy, drop=4, **ROWS)
    with pytest.raises(InputError, match="not a stack"):
        read(written(np.save, stack[0]), drop=1, **ROWS)


def test_a_radio_map_is_known_by_its_smooth_levels():
    y, x = np.indices((20, 30))
    maps = np.array([1e-4 / (4 + (x - east) ** 2 + (y - 9) ** 2) for east in (3, 15, 26)])
    signals = read(written(np.save, maps))
    assert signals.network.W.toarray().tolist() == maps.reshape(3, 600).tolist()
    assert read(written(np.save, RNG.permuted(maps, axis=2)), **ROWS).network.W.shape == (20, 30)


def test_complex_numbers_are_positions_in_metres():
    data = written(np.save, np.array([47.123 + 19.456j, 47.124 + 19.457j, 47.125 + 19.451j]))
    points = read(data, content="positions")
    assert not points.geographic and points.values[0].tolist() == [47.123, 19.456]


def sites(header, *columns, spacing=0.006, lon=7.6):
    rows = [
        (f"S{n}", 45 + n // 4 * spacing, lon + n % 4 * spacing, *(each[n % len(each)] for each in columns))
        for n in range(12)
    ]
    return table(f"id,lat,lon,{header}", rows)


@pytest.fixture
def plan(capsys, tmp_path):
    def plan(text, *flags):
        words = ("--suggest", "--save-scenario", tmp_path / "plan", *flags)
        report = run(capsys, "solve", saved(tmp_path, "sites.csv", text), *words)
        scenario = read_scenario(tmp_path / "plan")
        assert set(scenario.provenance.doubts) <= set(report["warnings"])
        return scenario, " ".join(scenario.provenance.doubts)

    return plan


def test_an_azimuth_that_never_varies_gives_way_or_gets_a_warning(plan):
    scenario, warned = plan(sites("Azimuth offset,Bearing", [30], [10, 130, 250]))
    assert (scenario.network.sectors.azimuth_deg[:3].tolist(), warned) == ([10, 130, 250], "")
    assert "same azimuth, 0°" in plan(sites("azimuth", [0]))[1]
    assert plan(sites("azimuth", [0]), "--azimuth-column", "azimuth")[1] == ""


def test_an_altitude_gives_way_to_a_height(plan):
    scenario, warned = plan(sites("Antenna height,Height 2", [412, 430], [28, 31]))
    assert (scenario.network.sectors.height_m[:2].tolist(), warned) == ([28, 31], "")


@pytest.mark.parametrize(
    ("header", "value", "spacing", "ghz", "warning"),
    [
        ("freq", 38950, 0.006, 2.33, "read as LTE channel numbers"),
        ("freq", 38950, 0.001, 38.95, ""),
        ("freq", 39000, 0.006, 39, "very high for sites this far apart"),
        ("freq MHz", 38375, 0.006, 38.375, "very high for sites this far apart"),
        ("freq", 1300, 0.006, 1.3, "may be channel numbers"),
        ("freq", 1800, 0.006, 1.8, ""),
    ],
)
def test_a_frequency_must_suit_a_mobile_network(plan, header, value, spacing, ghz, warning):
    scenario, warned = plan(sites(header, [value], spacing=spacing))
    assert scenario.settings.ghz == ghz and warning in warned and bool(warned) == bool(warning)


@pytest.mark.parametrize(("lon", "ghz"), [(7.6, 1.823), (-93.0, 1.948)])
def test_gsm_channels_are_at_1900_mhz_in_the_americas(plan, lon, ghz):
    assert plan(sites("radio,arfcn", ["GSM"], [600], lon=lon))[0].settings.ghz == ghz


@pytest.mark.parametrize(
    ("channel", "mhz"), [(412, 1932.5), (687, 1987.5), (712, 877.4), (1087, 887.5), (2087, 2152.5)]
)
def test_additional_umts_channels(channel, mhz):
    assert megahertz(channel, "uarfcn") == pytest.approx(mhz)


@pytest.mark.parametrize(
    ("text", "mhz"),
    [
        ("n78 (100MHz)", [3550]),
        ("n258 400 MHz", [25875]),
        ("N21", [2100]),
        ("B35", [1880]),
        ("450 MHz", [450]),
    ],
)
def test_a_band_is_not_its_width_or_a_number_that_5g_lacks(text, mhz):
    assert named_frequencies(text) == mhz


def test_n26_beside_n35_is_2600_mhz(plan):
    assert plan(sites("band", ["N26", "N26", "N35"]))[0].settings.ghz == 2.6


@pytest.mark.parametrize(
    ("header", "values", "flags", "stations", "warning"),
    [
        ("On air", ["yes", "yes", "no"], (), 8, ""),
        ("Site status", ["In service", "Decommissioned"], (), 6, ""),
        ("Status", ["Live", "Live", "Planned"], (), 12, "treated as on the air"),
        ("Active", [1, 1, 0], ("--leave-out", "Active"), 12, ""),
        ("Active", [1, 1, 0], ("--filter", "Active=0"), 4, ""),
        ("Active antenna", ["yes", "no"], (), 12, ""),
    ],
)
def test_rows_that_are_off_the_air_are_not_planned(plan, header, values, flags, stations, warning):
    scenario, warned = plan(sites(header, values), *flags)
    assert (len(scenario.network.stations), bool(warned)) == (stations, bool(warning)) and warning in warned


def test_without_a_plan_rows_that_are_off_the_air_stay_with_a_warning(capsys, tmp_path):
    report = run(capsys, "solve", saved(tmp_path, "sites.csv", sites("Active", [1, 1, 0])))
    assert report["stations"] == 12 and any("off the air" in text for text in report["warnings"])


def test_two_sets_of_positions_that_disagree_get_a_warning():
    def points(shift, blank=()):
        rows = [(45 + n / 100 + shift, 7.6, f'"7.6, {45 + n / 100:.3f}"') for n in range(6)]
        return read(
            table("lat,lon,coordinates", [("", "", r[2]) if n in blank else r for n, r in enumerate(rows)])
        )

    assert (points(0).notes, points(0.01).values[0, 0]) == ((), 45.01)
    assert "about 1,11" in doubts(points(0.01))
    assert points(0, blank=(1, 2)).values[:, 0] == pytest.approx(45 + np.arange(6) / 100)
    assert "lack some" in said(points(0, blank=(1, 2)))


def test_without_a_header_the_ids_of_sites_stay_though_they_repeat():
    rows = [(f"Site{n // 3}", f"Cell{n}", 112.1001 + n // 3 / 100, 33.4007) for n in range(12)]
    assert read(table("", rows)).ids("S")[:4] == ("Site0", "Site0", "Site0", "Site1")


def test_a_position_that_was_merged_before_saving_as_csv_applies_to_the_sectors_of_its_site():
    def points(name):
        rows = [(name(n), *(("", "") if n % 3 else (45.001 + n / 100, 7.6)), n % 3 * 120) for n in range(12)]
        return read(table("id,lat,lon,azimuth", rows))

    sectors = points(lambda n: f"T{n // 3}{'ABC'[n % 3]}")
    assert sectors.values[:4, 0].tolist() == [45.001] * 3 + [45.031] and "merged" in doubts(sectors)
    assert len(points(lambda n: f"T{n:02}")) == 4
