"""Files of known tools, and the kinds of fault that the small cases stand for."""

import json
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely
from reading import kml, placemark, read, refusal, run, said, saved

from cellclust import InputError, InputWarning, read_scenario
from cellclust_core.io.known import known
from cellclust_core.io.roles import roles_of
from cellclust_core.io.sectors.bands import band_name, carrier, named_frequencies
from cellclust_core.io.sectors.options import SectorOptions
from cellclust_core.io.sectors.sheet import read_sheet

CASES = Path(__file__).parents[2] / "fixtures" / "cases"


def case(name, *changes):
    text = (CASES / name).read_text()
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


def size(signals):
    return *signals.network.W.shape, signals.network.W.nnz


def sheet_of(header, *rows, **options):
    lines = [f"lat;lon;{header}", *(f"48.{n + 1}1;2.31;{row}" for n, row in enumerate(rows))]
    return read_sheet(read("\n".join(lines)), SectorOptions(**options))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (case("sector_as_cell_id.csv", "Timestamp", "when"), (4, 8, 8)),
        (case("level_beside_rssi.txt", "Timestamp", "time", "NetworkTech", "t"), (4, 8, 8)),
        (case("neighbours_id_zero.csv", "deviceTime", "time"), (2, 6, 12)),
        (case("neighbours_id_zero.csv", ",0,0,0,0,", ",,,,,"), (2, 6, 12)),
        (case("neighbours_id_zero.csv", ",0,0,0,0,", ",0,0,0,2147483647,"), (2, 6, 12)),
        (case("mixed_technologies.csv", "measured_at", "time"), (2, 4, 4)),
        (case("mixed_technologies.csv", "net_type", "unknown"), (2, 4, 4)),
        (case("same_pci_two_carriers.csv", "earfcn", "operator"), (2, 4, 8)),
        (case("survey_with_best.csv", "best_", "serving_"), (3, 12, 36)),
        (case("neighbours_by_pci.txt", "NRxLev1", "N Rx Lev 1"), (2, 6, 12)),
        (case("cellmapper_log.csv", "\n", ",\n"), (2, 6, 6)),
        (case("cell_id_and_name.csv", "Hill,-90.3", "HILL.,-90.3"), (3, 8, 24)),
        *(
            (case("cell_id_unavailable.csv", "4294967295", unknown), (2, 4, 4))
            for unknown in ("9223372036854775807", "-1", "2147483647.0", "- -", "9.22337E+18")
        ),
    ],
    ids=lambda value: "",
)
def test_the_rules_hold_for_other_names_and_values(text, expected):
    assert size(read(text)) == expected


def test_a_pci_that_is_used_twice_goes_to_the_nearer_cell():
    cells = [(700, 40, 41), (701, 41, 40), (701, 41, 99), (702, 42, 40), (703, 40, 42)]
    rows = (
        f"t,10.{n}1,50.1,{node},1,4G,-80,{own},{other},-9{n}" for n, (node, own, other) in enumerate(cells)
    )
    header = "Timestamp,Longitude,Latitude,Node,CellID,NetworkTech,Level,PSC,NCell1,NRxLev1"
    network = read("\n".join([header, *rows])).network
    heard = [{network.station_ids[row] for row in np.flatnonzero(user)} for user in network.W.toarray().T]
    assert heard == [{"700", "701"}] * 2 + [{"701", "PCI 99"}, {"702", "703"}, {"702", "703"}]


def test_a_neighbour_on_another_carrier_does_not_interfere():
    text = case("neighbours_by_pci.txt", "41\t1300\t-9", "41\t6300\t-9")
    assert (size(read(text)), size(read(text, band="6300"))) == ((2, 6, 9), (1, 3, 3))


def test_netmonster_with_positions_in_exponent_notation():
    points = read("\n".join(f"4G;230;04;{n};21800;1000;{n};5.008e+01;1.442E+01;Roof;6200" for n in (1, 2, 3)))
    assert points.values.tolist() == [[50.08, 14.42]] * 3


def test_netmonster():
    rows = [
        "4G;999;04;13;218;7001;270;50.0874;14.4212;Town, a pylon;6200",
        "4G;999;04;13;218;7002;2147483647;50.0974;14.4312;Hill;6200",
        "3G;999;04;35796;218;4011;211;50.0874;14.4212;Town, a pylon;10812",
        "2G;999;04;8136;218;;25;50.0874;14.4212;Town, a pylon;60",
        "5G;999;04;212737;218;;752;50.0874;14.4212;Town, a pylon;151600",
    ]
    points = read("\n".join(rows))
    assert points.ids("S") == ("7001 13", "7002 13", "4011 35796", "8136", "212737")
    assert points.values[0].tolist() == [50.0874, 14.4212]
    assert read_sheet(points, SectorOptions()).bands.names == [f"{n} MHz" for n in (800, 2100, 900, 700)]


def test_our_own_files_that_hold_no_network_say_so(capsys, tmp_path):
    run(
        capsys,
        "solve",
        CASES / "sites.parquet",
        "--geojson",
        tmp_path / "t",
        "--save-scenario",
        tmp_path / "s",
    )
    assert "clusters' areas, and no stations" in refusal(capsys, "inspect", tmp_path / "t")
    assert "results, and no network" in refusal(capsys, "inspect", CASES.parent / "sweep_v2_finished.csv")
    whole = (tmp_path / "s").read_text().rstrip()
    for end in range(60, len(whole), 97):
        with pytest.raises(InputError, match="cut short"):
            read(whole[:end])


def test_lte_channel_numbers_belong_to_one_band_each():
    lte = sorted(
        (first, first + round(10 * (high - low)))
        for low, high, *rest in known("bands")["bands"].values()
        for first in rest
    )
    assert len(lte) > 60 and all(end <= start for (_, end), (start, _) in pairwise(lte))


@pytest.mark.parametrize(
    ("text", "mhz"),
    [
        ("NR78", 3550),
        ("LTE 20", 806),
        ("2.6G", 2600),
        ("1,800 MHz", 1800),
        ("B46", 5537.5),
        ("LTE 2.6", 2600),
        ("L3", 1842.5),
    ],
)
def test_names_of_bands(text, mhz):
    assert named_frequencies(text) == [mhz]


def test_overlapping_bands_and_other_channel_numbers():
    assert [band_name(mhz) for mhz in (763, 798, 796, 800, 811)] == ["700 MHz"] * 2 + ["800 MHz"] * 3
    assert carrier(6.3, "earfcn") == {"800 MHz": 806}
    assert carrier(62, "arfcn", "GSM") == {"900 MHz": pytest.approx(947.4)}
    assert carrier(10_700, "arfcn", "UMTS") == {"2100 MHz": pytest.approx(2140)}


def test_a_short_name_that_could_be_either_is_asked_about():
    sheet = sheet_of("band", "L7", "L8")
    assert (sheet.bands.names, len(sheet.questions)) == (["700 MHz", "800 MHz"], 1)
    sheet = sheet_of("band", "L7", "L8", frequency_unit="band")
    assert (sheet.bands.names, sheet.questions) == (["2600 MHz", "900 MHz"], [])
    assert sheet_of("band", "L7", "L20").bands.names == ["2600 MHz", "800 MHz"]
    assert "GSM or of LTE" in sheet_of("ARFCN", "62", "100").questions[0].text


def test_a_channel_with_grouped_thousands_is_not_taken_for_a_small_one():
    assert sheet_of("ARFCN", "524.190", "524.190").bands.names == ["2600 MHz"]
    assert sheet_of("ARFCN", "6.300", "1.300").bands.names == ["800 MHz", "1800 MHz"]


@pytest.mark.parametrize("spell", [str, str.upper, str.lower])
@pytest.mark.parametrize(
    ("header", "row", "quantity", "value"),
    [
        ("AnguloElevacao", "-4", "tilt", 4),
        ("AntElevationAngle", "-4", "tilt", 4),
        ("MaxTilt;TiltMin;Tilt", "12;1;4", "tilt", 4),
        ("RSPower_dBm;TxPower_dBm", "18;46", "power", 46),
        ("ReferenceSignalPower;TxPower", "18;46", "power", 46),
    ],
)
def test_words_that_run_together_in_a_header(spell, header, row, quantity, value):
    assert sheet_of(spell(header), row, row).antennas[quantity].tolist() == [value] * 2


def test_technologies_in_one_band():
    assert sheet_of("system", "GSM 900", "LTE 900", "LTE 800").bands.names == [
        "900 MHz GSM",
        "900 MHz LTE",
        "800 MHz",
    ]
    assert sheet_of("freq;tech", "2100;LTE", "2100;5G").bands.names == ["2100 MHz"]
    assert sheet_of("freq;tech", "900;2G", "900;4G", technology_column=("none",)).bands.names == ["900 MHz"]


def test_radiated_power_includes_the_antenna():
    assert sheet_of("azimuth;Radiated power (dBm)", "10;62").antennas["power"].tolist() == [44]


def sites(group):
    xy = np.random.default_rng(0).uniform(0, 5000, (120, 2)).round()
    return "\n".join(["x,y,Szolgáltató", *(f"{x},{y},{group(n, x)}" for n, (x, y) in enumerate(xy))])


def test_an_unknown_column_that_parts_one_area_is_a_warning_until_it_is_settled(capsys, tmp_path):
    path = saved(tmp_path, "a.csv", sites(lambda n, x: ["Egy", "Egy", "Két"][n % 3]))
    words = "solve", "--stations", path, "--suggest"
    report = run(capsys, *words)
    assert report["stations"] == 120 and "Szolgáltató" in report["warnings"][0]
    for flag, stations in (("--operator-column", 80), ("--frequency-column", 80), ("--leave-out", 120)):
        report = run(capsys, *words, flag, "Szolgáltató")
        assert (report["stations"], report["warnings"]) == (stations, [])
    with pytest.warns(InputWarning, match="Szolgáltató"):
        read_scenario(path)


@pytest.mark.parametrize(
    "group", [lambda n, x: "Kelet" if x > 2500 else "Nyugat", lambda n, x: 20 + 5 * (n % 3)]
)
def test_districts_and_measures_are_no_operators(capsys, tmp_path, group):
    assert run(capsys, "inspect", saved(tmp_path, "a.csv", sites(group)))["warnings"] == []


def test_a_logs_unknown_column_is_offered_too():
    rows = (
        f"50.{n}1,10.2,{cell},-8{n},{'Egy' if cell < 3 else 'Két'}" for n in range(4) for cell in range(5)
    )
    text = "\n".join(["lat,lon,cell,rsrp,Hálózat", *rows])
    assert ["Hálózat" in note.text for note in read(text).notes if note.doubt] == [True]
    assert size(read(text, operator_column=("Hálózat",))) == (3, 4, 12)


def test_every_column_has_its_role_and_any_role_can_be_none(capsys):
    roles = run(capsys, "inspect", CASES / "register_brazil.csv")["roles"]
    assert list(roles.values()) == [
        "operator",
        "id",
        "position",
        "position",
        "azimuth",
        "not used",
        "tilt",
        "power",
    ]
    flags = "--id-column", "none", "--operator-column", "none", "--leave-out", "Azimute"
    roles = run(capsys, "inspect", CASES / "register_brazil.csv", *flags)["roles"]
    assert [roles[name] for name in ("NumEstacao", "NomeEntidade", "Azimute")] == ["not used"] * 3
    assert size(read(case("links_with_jitter.csv"), user_column="none")) == (3, 30, 30)
    assert size(read(case("same_pci_two_carriers.csv"), frequency_column=("none",))) == (2, 4, 8)
    assert roles_of(read(case("neighbours_by_pci.txt"), leave_out=("NRxLev1",)))["NCell1"] == "not used"
    assert len(read("kind,x,y\nstation,0,0\nuser,500,0\nrelay,9,9", kind_column="none")) == 3


def test_a_stray_point_is_named():
    assert '"m4" (row 6)' in said(read(case("mounts_in_the_west.csv", "m4,Tower,47.608", "m4,Tower,48.608")))


def test_a_filter_is_in_the_record():
    scenario = read_scenario(CASES / "ids_missed.csv", filter={"BBU_ID": "2"})
    assert scenario.provenance.selection.startswith('only BBU_ID "2";')
    scenario = read_scenario(CASES / "same_pci_two_carriers.csv", band=6300, filter={"pci": 40})
    assert scenario.provenance.selection == 'only pci "40"; carrier 6300'


def test_more_forms_of_map_files():
    data = '<ExtendedData xmlns:c="urn:c"><c:azimuth>120</c:azimuth></ExtendedData>'
    assert read_sheet(read(kml(placemark("A", 45.1, 15.2, data))), SectorOptions()).antennas["azimuth"] == [
        120
    ]
    parts = [
        {"type": "LineString", "coordinates": [[0, 0], [1, 1]]},
        {"type": "Point", "coordinates": [500_000, 5_000_000]},
    ]
    feature = {"type": "Feature", "geometry": {"type": "GeometryCollection", "geometries": parts}}
    crs = {"properties": {"name": "http://www.opengis.net/def/crs/EPSG/0/25832"}}
    points = read(json.dumps({"type": "FeatureCollection", "features": [feature], "crs": crs}))
    assert points.values.round(3).tolist() == [[45.153, 9]]


def test_geoparquet_and_a_parquet_file_that_unpacks_to_too_much(tmp_path):
    about = {
        "primary_column": "shape",
        "columns": {"shape": {"crs": {"id": {"authority": "EPSG", "code": 25832}}}},
    }
    table = pa.table({"id": ["007"], "tags": [[1]], "shape": [shapely.Point(500_000, 5_000_000).wkb]})
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(about)}), tmp_path / "a")
    points = read((tmp_path / "a").read_bytes())
    assert (points.ids("S"), points.values.round(3).tolist()) == (("007",), [[45.153, 9]])
    texts = pa.DictionaryArray.from_arrays(np.zeros(50_000, np.int32), ["a" * 100_000])
    pq.write_table(pa.table({"x": texts}), tmp_path / "b")
    with pytest.raises(InputError, match="over the limit"):
        read((tmp_path / "b").read_bytes())


def test_a_sweep_names_the_file_that_it_cannot_write(capsys, tmp_path):
    assert str(tmp_path / "no" / "a.csv") in refusal(
        capsys, "experiment", "--output", tmp_path / "no" / "a.csv"
    )


def test_the_cells_that_a_phone_heard_are_no_antennas():
    records = [
        {"x": 500 * n, "y": 0, "cells": [{"cid": 1, "rsrp": -80}, {"cid": 2, "rsrp": -90}]} for n in range(3)
    ]
    assert len(read(json.dumps(records))) == 3
    assert read(json.dumps(records).replace("rsrp", "azimuth")).ids("S")[:3] == ("1-1", "1-2", "2-1")
