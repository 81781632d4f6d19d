"""Sector sheets, made up in the shapes that regulators, operators and planning tools give them."""

import numpy as np
import pytest
from reading import read

from cellclust_core.common.notes import ChoiceError
from cellclust_core.io.sectors.bands import band_name, megahertz, named_frequencies
from cellclust_core.io.sectors.options import SectorOptions
from cellclust_core.io.sectors.sheet import read_sheet
from cellclust_core.io.sectors.stations import select

NAN = np.nan


def sheet_of(header, *rows, **options):
    """Cells are parted by semicolons, and each row gets a position of its own."""
    lines = [f"lat;lon;{header}", *(f"48.{n + 1}1;2.31;{row}" for n, row in enumerate(rows))]
    return read_sheet(read("\n".join(lines)), SectorOptions(**options))


def selected(text, **options):
    return select(read_sheet(read(text), SectorOptions(**options)), SectorOptions(**options))


def said(notes):
    return " ".join(note.text for note in notes)


SHAPES = {
    "Canada": (
        "structure_height;rx_frequency;tx_frequency;tx_power;rx_ant_height;tx_ant_height;"
        "tx_ant_omni_indicator;rx_ant_azimuth;tx_ant_azimuth;tx_ant_elevation_angle",
        ["58;1872.5;1952.5;46.02;9;51;D;5;0;-2", "24;1872.5;1952.5;43;9;19.2;N;5;0;0"],
        {"azimuth": [0, NAN], "height": [51, 19.2], "power": [46.02, 43], "tilt": [2, 0]},
        ["1900 MHz"],
    ),
    "France": (
        "Azimut;Hauteur/sol;Système",
        ["120;31,5;LTE 800", ";28;5G NR 3500"],
        {"azimuth": [120, NAN], "height": [31.5, 28]},
        ["800 MHz", "3500 MHz"],
    ),
    "Britain": (
        "Antennaht;Maxpwrdbm;Powerdbw;Freqband",
        ["15;62;20.5;900", "17.5;62;26;2100"],
        {"height": [15, 17.5], "power": [50.5, 56]},
        ["900 MHz", "2100 MHz"],
    ),
    "an operator": (
        "Azimuth;Height;LTE_Band;earfcndl;Mech. Tilt;LTE Etilt",
        ["60;30;L18;1680;2;4", "360;24;L8;6300;;3"],
        {"azimuth": [60, 0], "height": [30, 24], "tilt": [6, 3]},
        ["1800 MHz", "800 MHz"],
    ),
    "channel numbers": ("earfcndl", ["1680", "100"], {}, ["1800 MHz", "2100 MHz"]),
    "a planning tool": (
        "Transmit Azimuth Orientation (°);Transmit Antenna Height  (m);Transmit Power (dBW);"
        "Frequency (MHz);Transmit Beam Tilt (°)",
        ["90;40;13;2655;-8", "210;35;16;2655;-4"],
        {"azimuth": [90, 210], "height": [40, 35], "power": [43, 46], "tilt": [8, 4]},
        ["2600 MHz"],
    ),
    "hertz": (
        "angle;txMaxPower;frequency;antTilt",
        ["45;43;783000000;5", "165;46;783000000;7"],
        {"azimuth": [45, 165], "power": [43, 46], "tilt": [5, 7]},
        ["700 MHz"],
    ),
    "band names": ("antDir;band", ["10;N78", "-90;B1"], {"azimuth": [10, 270]}, ["3500 MHz", "2100 MHz"]),
    "band numbers": (
        "orientation;Band",
        ["NE;3", "omni;20"],
        {"azimuth": [45, NAN]},
        ["1800 MHz", "800 MHz"],
    ),
    "other units": (
        "Antenna height (ft);Power (W);Freq;Total tilt;M-Tilt;E-Tilt",
        ["100;20;3.5;6;2;4", "250;10;3.6;3;0;3"],
        {"height": [30.48, 76.2], "power": [43.01, 40], "tilt": [6, 3]},
        ["3500 MHz"],
    ),
    "units in the cells": (
        "height;power",
        ["100 ft;20 W", "50 ft;1 W"],
        {"height": [30.48, 15.24], "power": [43.01, 30]},
        [],
    ),
    "radiated power": ("azimuth;EIRP (dBm)", ["10;62", ";50"], {"azimuth": [10, NAN], "power": [44, 40]}, []),
}


@pytest.mark.parametrize(("header", "rows", "antennas", "bands"), SHAPES.values(), ids=SHAPES)
def test_columns_and_units(header, rows, antennas, bands):
    sheet = sheet_of(header, *rows)
    assert sheet.antennas.keys() == antennas.keys()
    for name, values in antennas.items():
        assert sheet.antennas[name] == pytest.approx(values, abs=0.01, nan_ok=True)
        assert f'{name.title()} from "{sheet.columns[name][0]}"' in said(sheet.notes)
    assert (sheet.bands.names if sheet.bands else [], sheet.questions) == (bands, [])


@pytest.mark.parametrize(
    "name", ["Altitude", "ELEVATION", "Height ASL (m)", "ground_height", "structure_height"]
)
def test_the_height_of_the_ground_or_the_mast_is_named_and_not_used(name):
    sheet = sheet_of(name, "35", "48")
    assert not sheet.antennas
    assert name in said(sheet.notes)


@pytest.mark.parametrize(
    ("header", "rows", "doubt", "unit", "values"),
    [
        ("Height(m)", ["596", "1075"], "altitude", "ft", [181.66, 327.66]),
        ("height", ["90", "180"], "feet", "ft", [27.43, 54.86]),
        ("power", ["40", "60"], "dBm or watts", "w", [46.02, 47.78]),
        ("power", ["13", "16"], "dBW", "dbw", [43, 46]),
        ("power", ["430", "460"], "tenths", "dbm-tenths", [43, 46]),
        ("tilt", ["-4", "3"], "Either sign", "up", [4, -3]),
        ("downtilt", ["-4", "-3"], "Either sign", "up", [4, 3]),
        ("tilt", ["40", "60"], "tenths", "down-tenths", [4, 6]),
        ("azimuth", ["1.571", "3.1416"], "radians", "radians", [90.01, 180]),
    ],
)
def test_a_column_in_doubt_waits_for_its_unit(header, rows, doubt, unit, values):
    sheet = sheet_of(header, *rows)
    (question,) = sheet.questions
    assert doubt in question.text
    assert not sheet.antennas
    (answered,) = sheet_of(header, *rows, **{question.options[0]: unit}).antennas.values()
    assert answered == pytest.approx(values, abs=0.01)


def test_a_frequency_in_doubt_waits_too():
    assert "5G channel numbers" in said(sheet_of("freq", "632628", "636666").questions)
    assert sheet_of("freq", "632628", "636666", frequency_unit="nr-arfcn").bands.names == ["3500 MHz"]


def test_columns_are_overruled_and_a_wrong_one_is_refused():
    rows = "azimuth;p;q;note", "10;100;2;a", "20;200;3;b"
    assert sheet_of(*rows, azimuth_column=("p",)).antennas["azimuth"].tolist() == [100, 200]
    assert sheet_of(*rows, tilt_column=("q", "q")).antennas["tilt"].tolist() == [4, 6]
    assert not sheet_of(*rows, azimuth_column=("none",)).antennas
    for options, cause in (
        ({"power_column": ("note",)}, "has no power"),
        ({"height_column": ("absent",)}, "no column"),
        ({"height_unit": "ft"}, "no column was found"),
        ({"azimuth_column": ("p", "q")}, "one column"),
    ):
        with pytest.raises(ChoiceError, match=cause):
            sheet_of(*rows, **options)


def test_impossible_values_are_counted_and_left_to_the_model():
    sheet = sheet_of("height", "30", "-9999", "tall", "", "25", "inf", "28")
    assert sheet.antennas["height"] == pytest.approx([30, NAN, NAN, NAN, 25, NAN, 28], nan_ok=True)
    assert "no usable value in 3 rows, first in row 3" in said(sheet.notes)


def test_frequencies_as_people_write_them():
    assert named_frequencies("2G 900 / 4G L1800+n78") == [900, 1800, 3550]
    assert named_frequencies("3,5 GHz") == [3500]
    assert named_frequencies("3G/4G/5G") == []
    assert megahertz(1680, "earfcn") == 1853
    assert megahertz(632_628, "nr-arfcn") == pytest.approx(3489.42)
    assert [band_name(mhz) for mhz in (748.5, 806, 887.5, 2132.5, 161.2)] == [
        f"{name} MHz" for name in (700, 800, 850, 2100, 160)
    ]


CARRIERS = """id,x,y,operator,azimuth,power_dbm,frequency
a,0,0,North,0,43,1850
b,0,0,NORTH,359.9,46,1870
c,0,0,North,120,43,1850
d,0,0,North,120,43,806
e,900,0,North,120,43,806
f,0,0,South,0,43,2140
g,0,0,South,90,43,2140
h,0,0,South,200,43,2140
i,0,0,South,200,43,2150
j,0,900,North,10,43,2650
"""


def test_the_pair_with_the_most_stations_is_chosen_and_the_others_are_counted():
    selection = selected(CARRIERS)
    assert (selection.operators.chosen, selection.bands.chosen, selection.ghz) == ("South", "2100 MHz", 2.14)
    assert selection.operators.counts == {"North": 4, "South": 3}
    assert "Left out: North (4)" in said(selection.notes)


def test_carriers_become_the_one_with_the_most_power():
    selection = selected(CARRIERS, operator="nor", band="B3")
    assert selection.points.ids("S") == ("b", "c")
    assert selection.sectors.power_dbm.tolist() == [46, 43]
    assert selection.bands.counts == {"1800 MHz": 2, "800 MHz": 2, "2600 MHz": 1}
    assert "3 rows make 2 stations" in said(selection.notes)


def test_a_band_alone_picks_its_operator_and_all_keeps_everyone():
    assert selected(CARRIERS, band="800").operators.chosen == "North"
    everyone = selected(CARRIERS, operator="all", band="all")
    assert len(everyone.points) == 7
    assert "2 operators are taken as one" in said(everyone.notes)


def test_a_row_may_be_in_several_bands():
    selection = selected("x,y,bands\n0,0,800/1800\n500,0,1800\n900,0,L2100\n")
    assert selection.bands.counts == {"1800 MHz": 2, "800 MHz": 1, "2100 MHz": 1}


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (CARRIERS, {"operator": "East"}, 'one of "North", "South"'),
        (CARRIERS, {"operator": "South", "band": "800"}, r"It has 2100 MHz \(3\)"),
        ("x,y\n0,0\n500,0", {"band": "800"}, "No column was found that gives the band"),
    ],
)
def test_a_choice_that_the_file_lacks_is_refused(text, options, cause):
    with pytest.raises(ChoiceError, match=cause):
        selected(text, **options)


def test_assumed_sectors_are_marked_and_given_ones_stay():
    selection = selected("id,x,y,azimuth\nA,0,0,\nB,500,0,70\n", assume_sectors=3)
    assert selection.sectors.azimuth_deg.tolist() == [0, 120, 240, 70]
    assert selection.points.ids("S") == ("A (assumed 0°)", "A (assumed 120°)", "A (assumed 240°)", "B")
    assert selection.words == ["3 assumed sectors a site"]
