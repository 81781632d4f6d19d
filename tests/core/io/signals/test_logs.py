"""Measurements are not stations, and the other quantities of a link are not signals."""

from pathlib import Path

import numpy as np
import pytest
from reading import read, said

from cellclust_core.common.notes import ChoiceError
from cellclust_core.io.positions.points import Positions

DBM = [[-81, -88, None], [-97, -90, -79], [None, None, -102]]
READINGS = [(0, 501, -81), (0, 502, -97), (1, 501, -88), (1, 502, -90), (2, 502, -79), (2, 503, -102)]


def log(header, row, readings=READINGS):
    rows = (
        row.format(at=f"-50.1{n}1,-70.2{n}5", n=n, cell=cell, level=level, other=level + 20 + n)
        for n, cell, level in readings
    )
    return "\n".join([header, *rows])


def dbm(signals):
    return [[round(10 * np.log10(w), 6) if w else None for w in row] for row in signals.network.W.toarray()]


LOGS = {
    "the case": (Path(__file__).parents[3] / "fixtures" / "cases" / "drive_log.csv").read_text(),
    "rssi first": log("lat,lon,ECI,RSSI (dBm),SINR (dB),ssRsrp", "{at},{cell},{other},-3,{level}"),
    "a vague name": log("Latitude,Longitude,CellID,Level,Qual", "{at},{cell},{level},-9"),
    "one phone": log("Device,lat,lon,PCI,RSRP", "Pixel,{at},{cell},{level}"),
    "several ids": log("lat,lon,eNB,CID,PCI,RSCP", "{at},7,{cell},1{cell},{level}"),
    "times only": log("Date,Time,Cell ID,RxLev", "2024-05-01,10:00:0{n},{cell},{level}"),
    "named users": log("ue,cell,rssi,rsrp,rsrq", "u{n},{cell},{other},{level},-11"),
    "both ends placed": log(
        "ue,ue_lat,ue_lon,bs,bs_lat,bs_lon,rssi", "u{n},{at},{cell},-50.{cell},-70.{cell},{level}"
    ),
    "the phone's own power": log("lat,lon,cell,TxPower (dBm),RSRP", "{at},{cell},-2{n},{level}"),
    "a neighbour's level": log("lat,lon,CellID,NRxRSRP,RSRP", "{at},{cell},{other},{level}"),
    "neighbours in the row": "lat,lon,CellID,PCI,RSRP,RSRQ,N1 PCI,N1 RSRP,N2 PCI,N2 RSRP\n"
    "1.5,2.5,9001,501,-81,-9,502,-97,,\n1.6,2.6,9001,501,-88,-9,502,-90,,\n1.7,2.7,9002,502,-79,-9,,,503,-102",
    "wide, with two quantities": "time,a_rssi,a_rsrp,b_rssi,b_rsrp,c_rssi,c_rsrp\n"
    "t1,-60,-81,-70,-97,,\nt2,-61,-88,-71,-90,,\nt3,,,-62,-79,-72,-102",
    "wide, numbered": "RSSI_1,RSSI_2,RSSI_3,RSRP_1,RSRP_2,RSRP_3\n"
    "-60,-70,,-81,-97,\n-61,-71,,-88,-90,\n,-62,-72,,-79,-102",
}


@pytest.mark.parametrize("name", LOGS)
def test_every_log_gives_the_same_levels(name):
    assert dbm(read(LOGS[name])) == DBM


def test_a_log_of_the_serving_cell_alone_is_signals_and_says_how_little_it_shows():
    signals = read(log("lat,lon,cell,rsrp", "{at},{cell},{level}", [(0, 1, -80), (1, 1, -90), (2, 2, -85)]))
    assert dbm(signals) == [[-80, -90, None], [None, None, -85]]
    assert "no interference" in said(signals)


def test_a_place_is_one_user_however_it_is_written_and_a_row_without_a_fix_or_a_cell_is_none():
    text = LOGS["a vague name"].replace("-50.101,", "-50.1010,", 1)
    signals = read(f"{text}\n0,0,501,-70,-9\nn/a,n/a,502,-70,-9\n-50.101,,503,-70,-9\n-50.2,-70.3,-,-70,-9")
    assert dbm(signals) == DBM
    assert "rows 8, 9, 10, 11" in said(signals)


def test_a_neighbour_written_as_a_float_is_the_same_cell():
    assert dbm(read(LOGS["neighbours in the row"].replace("-9,502,", "-9,502.0,"))) == DBM


def test_a_site_and_a_sector_together_name_a_cell():
    rows = [f"1.{n}5,2.5,{site},{sector},-8{n}" for n in range(3) for site in (70, 71) for sector in (1, 2)]
    signals = read("\n".join(["lat,lon,eNB,Cell ID,RSRP", *rows]))
    assert signals.network.station_ids == ("70 1", "70 2", "71 1", "71 2")


def test_picking_where_a_log_was_measured_keeps_it_a_log():
    text = log("ue_lat,ue_lon,cell,bs_lat,bs_lon,rsrp", "{at},{cell},-50.{cell},-70.{cell},{level}")
    with pytest.raises(ChoiceError, match="Several columns could contain the position"):
        read(text)
    assert dbm(read(text, lat_column="ue_lat", lon_column="ue_lon")) == DBM
    assert isinstance(read(text, lat_column="bs_lat", lon_column="bs_lon"), Positions)


@pytest.mark.parametrize(("name", "answer"), [("path_loss", {}), ("RSRP", {"unit": "loss-db"})])
def test_a_log_without_minus_signs_is_still_a_log(name, answer):
    readings = [(0, 1, 80), (1, 1, 90), (2, 2, 85)]
    signals = read(log(f"lat,lon,cell,{name}", "{at},{cell},{level}", readings), **answer)
    assert dbm(signals) == [[-80, -90, None], [None, None, -85]]


def test_another_quantity_can_be_picked():
    assert dbm(read(LOGS["the case"], value_column="RSSI"))[0] == [-60, -64, None]


@pytest.mark.parametrize(
    "names",
    [
        "{0}_x,{0}_y",
        "{0}_lon,{0}_lat",
        "x_{0},y_{0}",
        "{0}Easting,{0}Northing",
        "{0}sitelng,{0}sitelat",
        "{0}_tilt,{0}_dip",
    ],
)
def test_what_else_is_said_of_a_moving_station_is_no_signal(names):
    vans = [f"van{n}" for n in (1, 2, 3)]
    header = ",".join(["time", *(names.format(van) for van in vans), *(f"{van}_rss" for van in vans)])
    rows = [[f"t{n}", *[f"-7{n}.5,-3{n}.5"] * 3, *(row[n] or "" for row in DBM)] for n in range(3)]
    assert dbm(read("\n".join([header, *(",".join(map(str, row)) for row in rows)]))) == DBM


def test_coordinates_in_rows_are_no_stations():
    text = "id,UE1,UE2,UE3\nLong Street,-81,-88,\nB,-97,-90,-79\nC,,,-102\nue_x,-70,-71,-72\nue_y,-30,-31,-32"
    assert dbm(read(text)) == DBM


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Cell,Power (dBm)", "46"),
        ("Cell,Tx power dBm", "43"),
        ("Cell,Cable loss (dB)", "2.5"),
        ("Cell,averageSignal", "-85"),
        ("Cell,RSRP threshold", "-110"),
        ("Cell,Rx sensitivity (dBm)", "-102"),
    ],
)
def test_a_sector_sheet_stays_a_list_of_stations(header, value):
    rows = [f"45.{site}1,15.2,{sector},{value}" for site in range(4) for sector in (1, 2, 3)]
    points = read("\n".join([f"lat,lon,{header}", *rows]))
    assert isinstance(points, Positions) and len(points) == 12


def test_levels_that_were_not_used_are_pointed_out():
    assert '"RSRP" contains signal levels' in said(read(log("lat,lon,RSRP,RSSI", "{at},{level},{other}")))


def test_a_log_too_short_to_tell_stays_positions_with_a_warning():
    text = log("time,lat,lon,cell,rsrp", "t{n},{at},{cell},{level}", [(0, 1, -80), (1, 2, -90)])
    assert ["could be a log" in note.text for note in read(text).notes if note.doubt] == [True]
    assert dbm(read(text, content="matrix")) == [[-80, None], [None, -90]]
    assert len(read(text, content="positions")) == 2


def test_the_ports_of_one_cell_are_not_taken_for_stations():
    text = log("lat,lon,PCI,RSRP0,RSRP1,RSRP2", "{at},{cell},{level},{other},{other}")
    with pytest.raises(ChoiceError, match="could be its signal"):
        read(text)
    assert dbm(read(text, value_column="RSRP0")) == DBM
