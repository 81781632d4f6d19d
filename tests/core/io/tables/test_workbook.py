import tracemalloc

import pytest
from reading import archive, members, read, xlsx

from cellclust_core import InputError
from cellclust_core.io.common import limits

SHEET = "xl/worksheets/sheet1.xml"


def changed(part, old, new):
    parts = members(xlsx(Sites=[["x", "y"], [500, 600]]))
    assert old in parts[part]
    return archive(parts | {part: parts[part].replace(old, new, 1)})


def test_a_row_of_millions_of_empty_cells_is_refused_before_it_is_built():
    data = changed(SHEET, b"</row>", b"<c/>" * 21_000_000 + b"</row>")
    tracemalloc.start()
    with pytest.raises(InputError, match="Too many cells"):
        read(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(data) < 100_000 and peak < 10 * limits.MB


@pytest.mark.parametrize(
    ("part", "end", "filling"),
    [
        (SHEET, b"</row>", b"<c/>"),
        (SHEET, b"</row>", b"<c/><!-- </row> -->"),
        (SHEET, b"</sheetData>", b"<other/>"),
        ("xl/styles.xml", b"</cellXfs>", b"<xf/>"),
    ],
)
def test_no_part_grows_into_a_large_tree(monkeypatch, part, end, filling):
    monkeypatch.setattr(limits, "MAX_WORKBOOK_ELEMENTS", 1000)
    with pytest.raises(InputError, match="cells in one row, or styles"):
        read(changed(part, end, filling * 5000 + end))


def test_the_rows_that_have_been_read_do_not_count(monkeypatch):
    monkeypatch.setattr(limits, "MAX_WORKBOOK_ELEMENTS", 1000)
    assert len(read(xlsx(Sites=[["id", "x", "y"], *([f"n{n}", 500, n] for n in range(1500))]))) == 1500


def test_a_workbook_has_no_entities_and_no_deep_nesting():
    with pytest.raises(InputError, match="damaged"):
        read(changed(SHEET, b"<worksheet", b'<!DOCTYPE w [<!ENTITY e "x">]><worksheet'))
    with pytest.raises(InputError, match="levels of nesting"):
        read(changed(SHEET, b"</row>", b"<c>" * 100_000))
