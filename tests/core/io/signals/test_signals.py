import numpy as np
import pytest
from reading import read, said

from cellclust_core import InputError
from cellclust_core.common.notes import ChoiceError

MILLIWATTS = np.array([[1e-5, 0, 1e-7, 0], [1e-6, 1e-4, 0, 0], [0, 1e-8, 1e-9, 1e-3]])
WIDE = "AP1,AP2,AP3\n-50,-60,~\n~,-40,-80\n-70,~,-90\n~,~,-30"
LONG = "AP1,a,-50\nAP2,a,-60\nAP2,b,-40\nAP3,b,-80\nAP1,c,-70\nAP3,c,-90\nAP3,d,-30"


def wide(marker="100", before=("", ""), after=("", "")):
    header, *rows = WIDE.replace("~", marker).split("\n")
    body = (before[1].format(n=n) + row + after[1].format(n=n) for n, row in enumerate(rows))
    return "\n".join([before[0] + header + after[0], *body])


SAVINGS = {
    **{
        f"marker {marker!r}": wide(marker)
        for marker in ("100", "0", "-200", "-999", "", "NaN", "-", "-inf", "+100.0")
    },
    "survey columns": wide(after=(",LONGITUDE,LATITUDE,FLOOR,USERID", ",-87.6{n},41.8,{n},0")),
    "unknown columns": wide(before=("Raum,Nummer,", "Küche,{n},"), after=(",tilt", ",-1.5")),
    "title and semicolons": "Survey of May\n\n" + wide().replace(",", ";").replace("-50", "-50,0 dBm"),
    "trailing separators": wide().replace("\n", ",\n"),
    "mac addresses": wide().replace("AP", "00:1a:2b:3c:4d:e"),
    "beacons": wide("-200", before=("location,date,", "K0{n},10-18-2016 11:15,")).replace("AP", "b300"),
    "stations in rows": "cell,UE1,UE2,UE3,UE4\nA,-50,,-70,\nB,-60,-40,,\nC,,-80,-90,-30\nFLOOR,1,2,1,1",
    "numbered users": "station,101,102,103,104\nA,-50,,-70,\nB,-60,-40,,\nC,,-80,-90,-30",
    "linear": ",U1,U2,U3,U4\nS1,1e-5,0,1e-7,0\nS2,1e-6,0.0001,0,0\nS3,,1e-8,1e-9,0.001",
    "long": "station,user,value\n" + LONG,
    "long with other names": "BSSID,Point ID,RSSI (dBm),lat,lon\n"
    + LONG.replace("\n", ",1.5,2.5\n")
    + ",1.5,2.5",
    "long without names": LONG,
    "long as an edge list": "source,target,weight\n" + LONG,
    "long by time": "bssid,timestamp,rssi\n" + LONG,
    "long by place": "mac,x,y,rssi\n"
    + LONG.translate({ord(user): f"{n},0.5" for n, user in enumerate("abcd")}),
    "two markers": wide().replace("100", "0", 2),
    "named networks": wide(before=("x,y,", "{n},2,")).replace("AP1,AP2,AP3", "eduroam,guest,lab"),
    "quality beside power": wide(after=(",RSRQ_1,RSRQ_2,RSRQ_3", ",-11,-12,-19.5")).replace("AP", "RSRP_"),
    "long path loss": "cell_id,ue_id,pathloss\n" + LONG.replace("-", ""),
}


@pytest.mark.parametrize("name", SAVINGS)
def test_every_saving_gives_the_same_matrix(name):
    assert read(SAVINGS[name]).network.W.toarray() == pytest.approx(MILLIWATTS, rel=1e-12, abs=0)


def test_what_was_assumed_is_said():
    signals = read(SAVINGS["survey columns"])
    assert signals.left_out == ("LONGITUDE", "LATITUDE", "FLOOR", "USERID")
    assert (signals.network.station_ids, signals.network.user_ids) == (
        ("AP1", "AP2", "AP3"),
        ("U1", "U2", "U3", "U4"),
    )
    for expected in ("dBm", "100 was read as not heard (5 cells)", "each row is a user", '"FLOOR"'):
        assert expected in said(signals)


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        (wide().split("\n", 1)[1], {"orientation": "users-in-rows"}),
        (",0,1,2\n0,-50,-60,\n1,,-40,-80\n2,-70,,-90\n3,,,-30", {"orientation": "users-in-rows"}),
        (wide("").replace("-", ""), {"unit": "loss-db"}),
        (wide("weak"), {"not_heard": "Weak"}),
        (SAVINGS["linear"].replace(",0,", ",NaN,"), {"not_heard": "nan"}),
        (SAVINGS["linear"].replace(",0,", ",-1,"), {"not_heard": "-1"}),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(text, answer):
    with pytest.raises(ChoiceError) as asked:
        read(text)
    assert set(answer) <= set(asked.value.options)
    assert read(text, **answer).network.W.toarray() == pytest.approx(MILLIWATTS, rel=1e-12, abs=0)


def test_a_floor_is_a_marker_only_when_it_far_outnumbers_the_other_levels():
    assert read(wide("-110")).network.W.nnz == 7
    assert read(wide("-110"), not_heard="none").network.W.nnz == 12
    assert read(wide("-110").replace("-110", "-95", 2)).network.W.nnz == 12


def test_columns_can_be_left_out_or_kept():
    text = wide(after=(",Z", ",-55"))
    assert read(text).network.station_ids == ("AP1", "AP2", "AP3")
    assert read(text, leave_out=("ap1",), keep=("Z",)).network.station_ids == ("AP2", "AP3", "Z")


def test_repeated_readings_are_averaged_as_power():
    signals = read("station,user,rssi\nA,u,-30\nA,u,-40\nB,u,-50")
    assert signals.network.W.toarray()[:, 0] == pytest.approx([5.5e-4, 1e-5])
    assert "1 link measured more than once" in said(signals)


@pytest.mark.parametrize(("cell", "name"), [("NaN", "a NaN"), ("inf", "an infinite"), ("-0.5", "a negative")])
def test_bad_weights_are_refused_by_name_and_place(cell, name):
    with pytest.raises(InputError, match=f'Row 3, column "U2", contains "{cell}", {name} weight'):
        read(SAVINGS["linear"].replace("0.0001", cell))


@pytest.mark.parametrize(("header", "cell"), [(True, "-37.5"), (False, "-7515.9")])
def test_a_negative_coordinate_is_not_taken_for_a_station(header, cell):
    rows = [
        ",".join("-60" if (row + n) % 3 == 0 else "100" for n in range(6)) + f",{cell}" for row in range(12)
    ]
    text = "\n".join(["M1,M2,M3,M4,M5,M6,NCoord"] * header + rows)
    assert read(text, orientation="users-in-rows").network.W.shape == (6, 12)


def test_a_site_list_with_a_location_and_a_power_is_not_a_matrix():
    points = read("Site,Location,Power,lat,lon\nA,Roof,20,47.5,8.5\nB,Mast,40,47.6,8.6\nC,Roof,20,47.7,8.6")
    assert points.ids("S") == ("A", "B", "C")


def test_positions_with_a_few_levels_are_not_a_matrix():
    points = read("site,lat,lon,rsrp,rssi,height\na,-34.6,-58.4,-90,-60,30\nb,-34.7,-58.5,-95,-70,25")
    assert points.values.tolist() == [[-34.6, -58.4], [-34.7, -58.5]]
