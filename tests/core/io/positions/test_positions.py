import bz2
import gzip
import io
import json
import lzma

import numpy as np
import openpyxl
import pytest
from reading import archive, read, said, xls, xlsx

from cellclust_core import InputError
from cellclust_core.common.notes import ChoiceError

IDS = ("007", "Zürich", "007")
LAT_LON = [[47.375, 8.5425], [47.3775, 8.54], [47.38, 8.545]]
CLEAN = "id,lat,lon\n007,47.375,8.5425\nZürich,47.3775,8.54\n007,47.38,8.545\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",").replace("lat;lon", "Breitengrad;Längengrad")
ROWS = [["id", "lat", "lon"], *([name, *point] for name, point in zip(IDS, LAT_LON, strict=True))]


def table(header, row):
    return "\n".join([header, *(row.format(id=name, lat=lat, lon=lon) for name, lat, lon in ROWS[1:])])


def zipped(**members):
    return archive({name.replace("_", "."): text for name, text in members.items()})


def features(*geometries, **members):
    every = [
        {"type": "Feature", "properties": {"id": IDS[n]}, "geometry": g} for n, g in enumerate(geometries)
    ]
    return json.dumps({"type": "FeatureCollection", "features": every, **members})


def point(x, y):
    return {"type": "Point", "coordinates": [x, y]}


SAVINGS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "cp1252, semicolons and decimal commas": GERMAN.encode("cp1252"),
    "russian": CLEAN.replace("id,lat,lon", "Название,Широта,Долгота"),
    "chinese": CLEAN.replace("id,lat,lon", "基站编号,基站纬度,基站经度").encode("gb18030"),
    "old mac": CLEAN.replace("\n", "\r"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", "   "),
    "excel's hint": "sep=;\n" + GERMAN,
    "code fence": f"```csv\n{CLEAN}```\n",
    "title": "Sites, by town, 2024\n\nRows,3\n" + CLEAN,
    "title over decimal commas": "Standorte, Zürich\nStand: Mai, 2024\n" + GERMAN,
    "two headers": "Site,Position,Position\n" + CLEAN,
    "units": CLEAN.replace("lon\n", "lon\n,deg,deg\n"),
    "empty rows": CLEAN.replace("\n", "\n,,\n  \n"),
    "totals": CLEAN + "Total,47.5,8.6\n",
    "trailing separators": CLEAN.replace("\n", ",\n").replace("lon,", "lon"),
    "wordy names": table("Site ID,Longitude (WGS84),siteLatitude", "{id},{lon},{lat}"),
    "semicolons inside cells": table("id,bands,lat,lon", "{id},2G;3G;4G;5G;6G,{lat},{lon}"),
    "line break in a cell": table("id,remark,lat,lon", '{id},"a\nb, ""c""",{lat},{lon}'),
    "one cell": table("id;geo_point_2d", "{id};{lat}, {lon}"),
    "one cell, named lon first": table("id,lon_lat", '{id},"({lon}, {lat})"'),
    "wkt": table("WKT,id", "POINT ({lon} {lat}),{id}"),
    "ewkt": table("id,shape", "{id},SRID=4326;POINT Z({lon} {lat} 400)"),
    "x and y in degrees": table("X,Y,name", "{lon},{lat},{id}"),
    "degrees beside a grid": table("id,x,y,lat,lon", "{id},2683000,1247000,{lat},{lon}"),
    "dms": "id,lat,lon\n007,47°22'30\"N,8°32'33\"E\nZürich,N 47 22 39,8E32'24\"\n007,47°22.8′,8:32:42",
    "dms in one cell": (
        "id;GPS\n007;8°32'33\"E 47°22'30\"N\nZürich;8°32'24\"E, 47°22'39\"N\n007;8.545°E 47.38°N"
    ),
    "dms in columns": "id,LAT_DEG,LAT_MIN,LAT_SEC,LAT_DIR,LON_DEG,LON_MIN,LON_SEC,LON_DIR\n"
    "007,47,22,30,N,8,32,33,E\nZürich,47,22,39,N,8,32,24,E\n007,47,22,48,N,8,32,42,E",
    "dms without signs": "id,lat,lon\n007,472230N,0083233E\nZürich,47N2239,08E3224\n007,472248N,8E3242",
    "dms under unknown names": "id;Dł geogr;Szer geogr\n007;8E32'33\";47N22'30\"\n"
    "Zürich;8E32'24\";47N22'39\"\n007;8E32'42\";47N22'48\"",
    "names run together": table("id,X,Y,Sitelng,Sitelat", "{id},2683000,1247000,{lon},{lat}"),
    "the same position twice": table("id;coordonnees;coord", "{id};{lat} , {lon};{lat}°N {lon}°E"),
    "under an address": table("id,Location 1", '{id},"1 Main St\nTown\n({lat}, {lon})"'),
    "numpy.savetxt": table("# id lat lon", "{id} {lat} {lon}"),
    "json lines": table("", '{{"id": "{id}", "lat": {lat}, "lon": {lon}}}'),
    "json, wrapped and nested": json.dumps(
        {"count": 3, "results": [{"id": name, "at": {"lon": lon, "lat": lat}} for name, lat, lon in ROWS[1:]]}
    ),
    "json with geometries": json.dumps(
        [{"id": name, "shape": point(lon, lat)} for name, lat, lon in ROWS[1:]]
    ),
    "arcgis": json.dumps(
        {
            "spatialReference": {"wkid": 4326},
            "fields": [{"name": "id"}],
            "features": [{"attributes": {"id": n}, "geometry": {"x": x, "y": y}} for n, y, x in ROWS[1:]],
        }
    ),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(readme_txt="Sites", sites_csv=CLEAN),
    "xlsx": xlsx(About=[["Made in 2024"]], Data=[["Our sites"], [], *([None, *row] for row in ROWS)]),
    "xls": xls([["Our sites"], *ROWS]),
    "geojson": features(*(point(lon, lat) for lat, lon in LAT_LON)),
    "json records": json.dumps([dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]),
}


@pytest.mark.parametrize("name", SAVINGS)
def test_every_saving_gives_the_clean_result(name):
    points = read(SAVINGS[name])
    assert points.geographic
    assert points.values == pytest.approx(np.array(LAT_LON), abs=1e-12)
    assert points.ids("S") == IDS


@pytest.mark.parametrize(
    "cell", ["-33.5", "−33,5", "33.5 S", "33°30'S", "S33 30", "-33°30'00''", "(33.5)", "33.5-"]
)
def test_the_south_is_negative(cell):
    assert read(f"lat;lon\n{cell};70°15'W").values.tolist() == [[-33.5, -70.25]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x,y\n10,20\n30.5,900", [[10, 20], [30.5, 900]]),
        ("0,20\n300,900", [[0, 20], [300, 900]]),
        ("1,10,20\n2,300,900", [[10, 20], [300, 900]]),
        (
            "Northing;Easting\n5.400.000,5;500.123\n5 400 100;500.200,25",
            [[500123, 5400000.5], [500200.25, 5400100]],
        ),
        ('x,y\n"1,234",5.5\n"2,000.5",6', [[1234, 5.5], [2000.5, 6]]),
        ("x (km),y (km)\n0.5,1.25", [[500, 1250]]),
        ("x,y\nkm,km\n0.5,1.25", [[500, 1250]]),
        ("LONGITUDE,LATITUDE\n-7515.5,4864889.25", [[-7515.5, 4864889.25]]),
        ("x,y\n" + "100,200\n" * 6 + "600,1200", [[100, 200]] * 6),
    ],
)
def test_metres(text, expected):
    points = read(text)
    assert not points.geographic
    assert points.values.tolist() == expected


@pytest.mark.parametrize(
    ("data", "option", "answer", "first"),
    [
        (
            "47.375,8.5425\n47.3775,8.54\n47.38,8.545",
            "lat_column",
            {"lat_column": "2", "lon_column": "1"},
            [8.5425, 47.375],
        ),
        ("a,b\n47.375,8.5425", "lat_column", {"lat_column": "A", "lon_column": "b"}, [47.375, 8.5425]),
        ("lat,lon\n144.9,-37.8", "swap", {"swap": True}, [-37.8, 144.9]),
        ("x;y\n1,234;5,678\n900;2,100", "decimal", {"decimal": "comma"}, [1.234, 5.678]),
        ("x;y\n1.234;513\n900;2.100", "decimal", {"decimal": "comma"}, [1234, 513]),
        (
            "x,y\n8.54251,47.37512\n11.57612,48.13721",
            "coordinates",
            {"coordinates": "degrees"},
            [47.37512, 8.54251],
        ),
        ("lat,lon\n473750,85425", "coordinates", {"coordinates": "metres"}, [85425, 473750]),
        (
            "a_lat,a_lon,b_lat,b_lon\n1.5,2.5,3.5,4.5",
            "lat_column",
            {"lat_column": "b_lat", "lon_column": "b_lon"},
            [3.5, 4.5],
        ),
        (xlsx(North=ROWS, South=[ROWS[0], ["a", -1.5, 2]]), "sheet", {"sheet": "south"}, [-1.5, 2]),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_an_ambiguity_names_the_option_that_settles_it(data, option, answer, first):
    with pytest.raises(ChoiceError) as asked:
        read(data)
    assert option in asked.value.options
    assert read(data, **answer).values[0].tolist() == first


def test_rows_left_out_are_named():
    points = read(CLEAN + "a,n/a,8.5\n\nb,0,0\nc,95,8.5\nBahnhof, Ost,47.1,8.5\nid,lat,lon\nd,47°61',8\n")
    assert points.values.tolist() == LAT_LON
    for expected in (
        '"n/a", "8.5"): rows 5, 10, 11.',
        '"0", "0"): row 7.',
        '"95", "8.5"): row 8.',
        "3 columns: row 9.",
    ):
        assert expected in said(points)


def test_a_guessed_code_page_is_stated_and_can_be_overruled():
    data = "name,lat,lon\nŁęczna,51.3,22.9".encode("cp1250")
    assert "cp1252" in said(read(data))
    assert read(data, encoding="cp1250").ids("S") == ("Łęczna",)


def test_an_opencellid_download_needs_no_header():
    rows = [
        f"{radio},262,2,801,{n},,13.{n}1,52.{n}2,37,7,1,1282569574,1300175362,0"
        for n, radio in enumerate(["LTE", "GSM", "LTE"])
    ]
    points = read("\n".join(rows), filter=(("radio", ("lte",)),))
    assert points.values.tolist() == [[52.02, 13.01], [52.22, 13.21]]
    assert points.ids("S") == ("0", "2")


def test_a_column_tells_stations_from_users_and_a_filter_spares_the_users():
    text = "Type,op,x,y\nBase station,A,0,0\nUE,,500,5\nBS,B,900,9\nue,,700,7\nrelay,A,1,1"
    points = read(text, filter=(("op", ("B",)),))
    assert points.is_user.tolist() == [True, False, True]
    assert points.ids("P") == ("P1", "P2", "P2")
    assert '("relay"): row 6.' in said(points)


@pytest.mark.parametrize(
    ("name", "station", "user"), [("type", "S", "U"), ("is_station", "TRUE", "false"), ("isUser", "0", "1")]
)
def test_initials_and_flags_tell_stations_from_users(name, station, user):
    text = f"x,y,{name}\n0,0,{station}\n500,5,{user}\n900,9,{user}"
    assert read(text).is_user.tolist() == [False, True, True]


def test_a_column_that_may_tell_them_apart_is_pointed_out():
    text = "type,x,y\nBS,0,0\nlaptop,500,5"
    assert read(text).is_user is None
    assert '"type" contains "BS", "laptop"' in said(read(text))
    assert read(text, kind_column="type").is_user.tolist() == [False, True]


def test_a_filter_that_matches_nothing_lists_the_values():
    with pytest.raises(ChoiceError, match='contains "007", "Zürich"'):
        read(CLEAN, filter=(("id", ("Bern",)),))


def test_a_map_grid_is_converted_when_its_system_is_known():
    # On a UTM zone's central meridian (9° E for zone 32), the easting is 500 km.
    named = features(point(500000, 0.001), crs={"properties": {"name": "urn:ogc:def:crs:EPSG::32632"}})
    for points in (read(named), read("x,y\n500000,0.001", crs="EPSG:32632")):
        assert points.geographic
        assert points.values[0] == pytest.approx([0, 9], abs=1e-7)


def test_geojson_shapes_other_than_points_are_named():
    points = read(features(point(8.5, 47.5), {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}, None))
    assert points.values.tolist() == [[47.5, 8.5]]
    assert '"LineString"): rows 2, 3.' in said(points)


def test_a_sheet_is_chosen_by_role_and_formatted_ids_keep_their_zeros():
    book = openpyxl.load_workbook(io.BytesIO(xlsx(Stations=ROWS, Users=[ROWS[0], [42, 1.5, 2.5]])))
    book["Users"]["A2"].number_format = "0000"
    file = io.BytesIO()
    book.save(file)
    assert read(file.getvalue(), role="user").ids("U") == ("0042",)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        ("lat,lon\n", "no rows"),
        ('id,lat,lon\n"a,1.5\nb,1.5,2.5\n', "Line 2 has a quotation mark"),
        ('id,lat,lon\n"a,1.5\n"b",1.5,2.5\n', "Line 2 has a quotation mark"),
        ("lat,lon\n47,375,8,5425\n47,38,8,545\n", "both separator and decimal mark"),
        ("lat,lon\nnorth,east\n", 'row 2 has "north", "east"'),
        (SAVINGS["gzip"][:-12], "damaged"),
        (SAVINGS["xlsx"][:-200], "damaged"),
        (zipped(a_csv=CLEAN, b_csv=CLEAN), '"a.csv", "b.csv"'),
        (b"%PDF-1.7", "PDF"),
        ("<!DOCTYPE html><p>Not found", "web page"),
        (bytes(range(256)) * 4, "not a text file"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_an_unusable_file_is_refused_by_its_cause(data, message):
    with pytest.raises(InputError, match=message):
        read(data)
