"""`cellclust mark` on the tables that forms, mail programs and spreadsheets produce."""

import csv
import io
import struct
from pathlib import Path
from urllib.parse import quote

import openpyxl
import pytest
from reading import refusal, run, saved, xlsx

from cellclust.workspace.saving.pasted_links import links_in
from cellclust_app.cli.class_table import read_class_table
from cellclust_core.io.common.options import TableOptions

CASES = Path(__file__).parents[2] / "fixtures" / "class_tables"
GAME = "https://example.org/how_it_works?step=7&answer=01110010213113"
OTHER = GAME.replace("0111", "0011")
TASK = "https://example.org/how_it_works?step=7&homework=new"
ENCODED = quote(GAME, safe="")
ESCAPED = GAME.replace("&", "&amp;")
SAFE_LINK = f"https://eur01.safelinks.protection.outlook.com/?url={ENCODED}&data=05|01|x&reserved=0"


def read(data, link_column=None, **options):
    """Return each student's cells and first link, and the table's notes."""
    data = data.encode() if isinstance(data, str) else data
    table = read_class_table(data, TableOptions(**options), link_column)
    found = [("|".join(each.student), "".join(each.links[:1])) for each in table.submissions]
    return found, " ".join(note.text for note in table.notes)


def resaved(path, form):
    rows = list(csv.reader(path.read_text().splitlines()))
    if form == "xlsx":
        return xlsx(Sheet=rows)
    text = io.StringIO()
    separator, encoding = form
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue().encode(encoding)


@pytest.mark.parametrize("form", [(",", "utf-8"), (";", "utf-8-sig"), ("\t", "utf-16"), "xlsx"], ids=str)
@pytest.mark.parametrize(
    ("name", "valid"),
    [
        ("links_first_row_blank.csv", [False, True, True, True]),
        ("links_in_header.csv", [True, True]),
        ("links_after_profile.csv", [True, True, True]),
    ],
)
def test_every_student_is_marked_once(capsys, tmp_path, name, valid, form):
    (tmp_path / "table").write_bytes(resaved(CASES / name, form))
    report = run(capsys, "mark", tmp_path / "table")
    expected = [(f"student {number}", each) for number, each in enumerate(valid, 1)]
    assert [(mark["student"][0], mark["valid"]) for mark in report["marks"]] == expected
    assert report["notes"] == []


def test_wrapped_links_score_like_the_plain_one(capsys):
    marks = {mark["student"][0]: mark for mark in run(capsys, "mark", CASES / "links_wrapped.csv")["marks"]}
    assert [name for name, mark in marks.items() if not mark["valid"]] == ["cut", "empty", "unknown"]
    assert [round(mark["tinf"], 4) for mark in marks.values() if mark["valid"]] == [1.8452] * 9


def test_hyperlinks_are_marked_like_their_targets(capsys, tmp_path):
    path = CASES / "links_as_hyperlinks.xlsx"
    rows = openpyxl.load_workbook(path).active.iter_rows(min_row=2)
    typed = "\n".join(f"{name.value},{link.hyperlink.target}" for name, link in rows)
    marks = run(capsys, "mark", path)["marks"]
    assert [mark["valid"] for mark in marks] == [True] * 3
    assert marks == run(capsys, "mark", saved(tmp_path, "typed.csv", typed))["marks"]


@pytest.mark.parametrize(
    "text",
    [
        ESCAPED.replace("&", "&amp;"),
        f'<a href="{ESCAPED}">mine</a>',
        f"[{GAME}]({GAME})",
        f'=HYPERLINK("{GAME}","mine")',
        f"“{GAME}”!",
        f"{TASK},{GAME}",
        GAME.replace("&", "\n&"),
        ENCODED,
        SAFE_LINK,
        f"https://www.google.com/url?q={quote(SAFE_LINK, safe='')}&sa=D",
        f"https://urldefense.com/v3/__{GAME}__;!!abc$",
        "https://urldefense.proofpoint.com/v2/url?u=https-3A__example.org_how-5Fit-5Fworks-3Fstep-3D7"
        "-26answer-3D01110010213113&d=x",
    ],
)
def test_the_answer_is_found_in_pasted_text(text):
    assert links_in(text)[0] == GAME


@pytest.mark.parametrize("link", [ESCAPED, SAFE_LINK])
def test_punctuation_in_every_link_is_not_the_separator(link):
    assert read(f"Ann,{link}\nBo,{link}") == ([("Ann", GAME), ("Bo", GAME)], "")


@pytest.mark.parametrize(
    ("first", "link"), [("Ann,", ""), ("Ann", ""), ("Ann,n/a", ""), (f"Ann,{TASK}", TASK), ("Name Ng,", "")]
)
def test_a_first_student_without_an_answer_is_not_the_header(first, link):
    assert read(f"{first}\nBo,{GAME}") == ([(first.partition(",")[0], link), ("Bo", GAME)], "")


def test_a_role_or_a_yes_or_no_answer_does_not_make_a_header():
    assert read(f"Ann,Student,No,\nBo,Student,Yes,{GAME}") == (
        [("Ann|Student|No", ""), ("Bo|Student|Yes", GAME)],
        "",
    )


def test_a_first_student_with_an_excuse_is_recognised_or_named_in_a_note():
    assert read(f"a@x.org,I lost my link\nb@x.org,{GAME}")[0] == [("a@x.org", ""), ("b@x.org", GAME)]
    text = f"Ann,I lost my link\nBo,{GAME}"
    assert read(text) == (
        [("Bo", GAME)],
        'Row 1 ("Ann, I lost my link") was read as the header, not as a student.',
    )
    assert read(text, header_row=0) == ([("Ann", ""), ("Bo", GAME)], "")


@pytest.mark.parametrize(
    "header", ["Kto,Adres", "name,", f"Kto,Otwórz {TASK}", f"Name,Paste a link like {OTHER}"]
)
def test_a_header_is_not_a_student(header):
    assert read(f"{header}\nAnn,\nBo,{GAME}")[0] == [("Ann", ""), ("Bo", GAME)]


@pytest.mark.parametrize("name", ["Total", "Suma", "m", "Name"])
@pytest.mark.parametrize("header", ["", "name,link\n"])
def test_no_name_makes_a_student_vanish(name, header):
    found, _ = read(f"{header}{name},{GAME}\nBo,{GAME}\n{name},{GAME}\n{name},")
    assert found == [(name, GAME), ("Bo", GAME), (name, GAME), (name, "")]


def test_each_row_that_is_left_out_is_named():
    found, notes = read(f"Class 7,\nname,link\n---,---\nAnn,{GAME}\nname,link\nBo,{GAME}\nTotal,2")
    assert found == [("Ann", GAME), ("Bo", GAME)]
    for row in ('row 1 ("Class 7")', "row 3 ", "row 5,", 'row 7 ("Total, 2")'):
        assert f"Left out {row}" in notes


def test_an_unquoted_comma_or_a_link_in_the_wrong_field_costs_no_mark(capsys, tmp_path):
    text = f"name,link,comment\nAnn,{GAME},\nBo,{GAME},\nDoe, Jo,{GAME},late\nCy,,{GAME}"
    marks = run(capsys, "mark", saved(tmp_path, "a.csv", text))["marks"]
    assert [mark["valid"] for mark in marks] == [True] * 4
    assert marks[2]["student"] == ["Doe", "Jo, late"] and "more cells" in marks[2]["note"]
    assert 'from the column "comment"' in marks[3]["note"]


def test_two_assignments_are_not_mixed_and_a_flag_picks_one(capsys, tmp_path):
    text = f"name,one,two\nAnn,{GAME},{OTHER}\nBo,,{OTHER}\nCy,{GAME},"
    found, notes = read(text)
    assert [link for _, link in found] == [GAME, "", GAME] and 'also answers in "two"' in notes
    assert [link for _, link in read(text, "two")[0]] == [OTHER, OTHER, ""]
    path = saved(tmp_path, "a.csv", text)
    assert run(capsys, "mark", path, "--link-column", "3")["marks"][2]["note"] == "No link was handed in."
    assert 'no column "three"' in refusal(capsys, "mark", path, "--link-column", "three")
    assert "past the end" in refusal(capsys, "mark", path, "--header-row", "9")


def test_two_different_answers_in_one_cell_are_reported(capsys, tmp_path):
    text = f"Ann,{GAME}\nBo,{GAME} or {OTHER}\nCy,{GAME[:-3]} I mean {GAME}"
    ann, bo, cy = run(capsys, "mark", saved(tmp_path, "a.csv", text))["marks"]
    assert ann["tinf"] == bo["tinf"] == cy["tinf"]
    assert "different answers" in bo["note"] and "different answers" not in cy["note"]


def test_the_sheet_with_answers_is_read_with_its_formulas_and_hyperlinks():
    rows = [["name", "link"], ["Ann", f'=HYPERLINK("{GAME}","mine")'], ["Bo", GAME], ["Cy", "here"]]
    book = openpyxl.load_workbook(io.BytesIO(xlsx(Task=[[TASK], [1, 2]], Empty=[], Class=rows)))
    for cell, target in {"A2": "mailto:ann@example.org", "B3": OTHER, "B4": OTHER}.items():
        book["Class"][cell].hyperlink = target
    book.save(file := io.BytesIO())
    found, notes = read(file.getvalue())
    assert found == [("Ann", GAME), ("Bo", GAME), ("Cy", OTHER)] and 'only the sheet "Class"' in notes


def test_hyperlinks_of_an_xls_file_are_read():
    import xlwt

    # xlwt cannot write an inserted hyperlink, so its HLINK record is put before the sheet's EOF record.
    url = f"{GAME}\0".encode("utf-16-le")
    link_class = bytes.fromhex("d0c9ea79f9bace118c8200aa004ba90b")
    url_class = bytes.fromhex("e0c9ea79f9bace118c8200aa004ba90b")
    body = struct.pack("<4H", 0, 0, 1, 1) + link_class + struct.pack("<2I", 2, 3) + url_class
    body += struct.pack("<I", len(url)) + url
    book = xlwt.Workbook()
    sheet = book.add_sheet("Class")
    sheet.write(0, 0, "Ann")
    sheet.write(0, 1, "my answer")
    records = sheet.get_biff_data()
    sheet.get_biff_data = lambda: records[:-4] + struct.pack("<2H", 0x1B8, len(body)) + body + records[-4:]
    book.save(file := io.BytesIO())
    assert read(file.getvalue()) == ([("Ann", GAME)], "")
