"""Merged cells, GeoPackage, nested Parquet and stray quotation marks."""

import gzip
import io
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt
from reading import read

from cellclust import InputError
from cellclust_core.io.reader import open_file

CASES = Path(__file__).parents[3] / "fixtures" / "cases"
PACKAGE = (CASES / "sites.gpkg").read_bytes()
BY_GDAL = gzip.decompress((CASES / "written_by_gdal.gpkg.gz").read_bytes())


def rows_of(data):
    table = open_file(data.encode() if isinstance(data, str) else data)
    return [table.rows(slice(n, n + 1)).block(range(len(table.names))).to_pylist() for n in range(len(table))]


def saved_book(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_merged_cell_applies_to_its_rows_but_a_title_a_tall_header_and_a_plain_gap_do_not():
    book = openpyxl.Workbook()
    rows = [["Sites"], ["id", "x", "y", "hub"], [], ["a", 5, 6, "H"], ["b"], ["c", 7, 8], ["d", 9, 9]]
    for row in rows:
        book.active.append(row)
    for cells in ("A1:D1", "A2:A3", "D2:D3", "B4:B5", "C4:C5", "D4:D6"):
        book.active.merge_cells(cells)
    expected = [["a", "5", "6", "H"], ["b", "5", "6", "H"], ["c", "7", "8", "H"], ["d", "9", "9", ""]]
    assert rows_of(saved_book(book)) == expected


def test_merged_cells_in_the_old_format():
    sheet = (book := xlwt.Workbook()).add_sheet("Sites")
    for r, row in enumerate([["x", "y", "hub"], [500, 600], [700, 800]]):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    sheet.write_merge(1, 2, 2, 2, "H")
    assert rows_of(saved_book(book)) == [["500", "600", "H"], ["700", "800", "H"]]


def changed(script):
    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(PACKAGE)
        database.executescript(script)
        return database.serialize()


def test_a_geopackage_has_a_layer_for_each_role():
    assert read(BY_GDAL, role="station").ids("S")[0] == "Città 0"
    assert read(BY_GDAL, role="user").values[0].tolist() == [45.066, 7.68]
    with pytest.raises(InputError, match='Several layers could contain the data: "sites", "users"'):
        read(BY_GDAL)
    with pytest.raises(InputError, match=r"POLYGON.*not points"):
        read(BY_GDAL, layer="districts")


def test_a_geopackage_that_qgis_left_with_a_write_ahead_log_or_a_missing_geometry():
    assert len(read(PACKAGE[:18] + b"\2\2" + PACKAGE[20:])) == 12
    assert len(read(changed("UPDATE sites SET geom = NULL WHERE fid = 2"))) == 11


ENDLESS = """DROP TABLE sites; CREATE VIEW sites AS
    WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT NULL AS geom, max(i) FROM n"""


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (PACKAGE[:5000], "damaged"),
        (changed("UPDATE sites SET geom = x'4750000100'"), "damaged"),
        (changed(ENDLESS), "damaged"),
        (changed("DROP TABLE gpkg_contents"), "not a GeoPackage"),
        (changed("UPDATE gpkg_contents SET data_type = 'tiles'"), "no layer of points"),
        (changed("DELETE FROM sites"), "no features"),
    ],
    ids=range(6),
)
def test_an_unusable_geopackage_is_refused_by_its_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


def parquet(records):
    pq.write_table(pa.Table.from_pylist(records), file := io.BytesIO())
    return file.getvalue()


def test_nested_parquet_is_read_as_json_is():
    antennas = [
        [{"azimuth": 10, "band": "L8"}, {"azimuth": 130, "band": "L18"}],
        [{"azimuth": 5, "band": "L8"}],
    ]
    records = [
        {"id": f"s{n}", "x": 500 + n, "y": 600, "owner": {"operator": "A"}, "antennas": own}
        for n, own in enumerate(antennas)
    ]
    assert open_file(parquet(records)).names == open_file(json.dumps(records).encode()).names
    assert rows_of(parquet(records)) == rows_of(json.dumps(records))
    assert len(read(parquet([*records, records[0] | {"antennas": None}]))) == 4


def test_another_list_in_parquet_is_still_a_column():
    points = read(parquet([{"x": 500, "y": 600, "tags": ["a", "b"]}, {"x": 700, "y": 600, "tags": []}]))
    assert (len(points), points.table.names) == (2, ("x", "y", "tags"))


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ('x,y,name\n500,600,"Alfa\n700,800,Roof\n', ['"Alfa', "Roof"]),
        ('x,y,name\n500,600,"Alfa\n700,800,Roof\n900,900,Beta"\n', ['"Alfa', "Roof", 'Beta"']),
        ('x,y,name\n500,600,"two\nlines"\n700,800,Roof\n', ["two\nlines", "Roof"]),
        (
            'x,y,name\n500,600,"1 High St\nLeeds, LS1, UK"\n700,800,Roof\n',
            ["1 High St\nLeeds, LS1, UK", "Roof"],
        ),
    ],
)
def test_a_stray_quotation_mark_is_text_but_a_cell_may_span_lines(text, names):
    assert [row[2] for row in rows_of(text)] == names
