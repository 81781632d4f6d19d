import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellclust_core.io.common.formulas import neutralised, restored

IDS = st.text("=+-@;,|\t\n\r \"'a1", max_size=8)


@settings(max_examples=500)
@given(IDS)
def test_an_id_reads_back_the_same(text):
    assert restored(neutralised(text)) == text


@settings(max_examples=500)
@given(IDS, st.sampled_from(",;\t|"))
def test_no_cell_is_a_formula_whatever_the_file_is_split_on(text, separator):
    file = io.StringIO(newline="")
    csv.writer(file).writerow(["station", neutralised(text), "1"])
    file.seek(0)
    cells = [cell for row in csv.reader(file, delimiter=separator) for cell in row]
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("=1+1", "'=1+1"),
        ("x;=1+1", "x;'=1+1"),
        ("x =1+1", "x '=1+1"),
        ("x -A1", "x '-A1"),
        *((plain, plain) for plain in ("Hill - North", "Level -1", "50.1 -10.2", "a-b;c", "O'Hare")),
    ],
)
def test_only_what_could_run_is_changed(text, written):
    assert neutralised(text) == written
