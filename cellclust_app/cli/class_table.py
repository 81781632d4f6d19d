"""Read a table of students and their links. Every row that is left out is quoted in a note."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from cellclust.workspace.saving.pasted_links import LinkKind
from cellclust_app.cli.class_header import Row, find_header
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import ChoiceError, Note, names_of, quoted
from cellclust_core.io.common.options import TableOptions
from cellclust_core.io.common.vocabulary import TOTAL, match
from cellclust_core.io.reader import open_file
from cellclust_core.io.tables.header import unique_names
from cellclust_core.io.tables.opening import Opening
from cellclust_core.io.tables.table import Table, index_of

_NO_LINKS = "No column contains links. The table needs a column of names, and one of links from Copy link."


@dataclass(frozen=True)
class Submission:
    row: int
    student: list[str]
    """The row's cells other than the link. A form's export has several about each student."""
    links: list[str]
    note: str


@dataclass(frozen=True)
class ClassTable:
    student_columns: list[str]
    submissions: list[Submission]
    notes: list[Note]


def read_class_table(data: bytes, options: TableOptions, link_column: str | None = None) -> ClassTable:
    table = open_file(data, Opening(options, as_grid=True, is_wanted_sheet=_has_answers))
    if not isinstance(table, Table):
        raise InputError(_NO_LINKS)
    rows, notes = _rows(table), list(table.notes)
    if not any(row.links for row in rows):
        text, others = table.other_parts
        hint = (
            ""
            if "sheet" in table.parts
            else " If the links were hyperlinks, give the Excel file: CSV drops them."
        )
        raise ChoiceError(_NO_LINKS + hint + text, *others)
    column = _likeliest_column(rows)
    titles, rows = (table.names, rows) if table.has_header else _split(rows, column, options, notes)
    if not rows:
        raise ChoiceError("This file has a header but no rows of students.", "header_row")
    # A sheet's rows end at their last cell, so there a long row is not a damaged one.
    lengths = [len(row.cells) for row in rows]
    usual = max(lengths) if "sheet" in table.parts else 0 if titles else Counter(lengths).most_common(1)[0][0]
    names = unique_names([*titles, *[""] * (max(usual, column + 1) - len(titles))])
    if link_column is not None:
        column = _named_column(link_column, names)
    answers = Counter(at for row in rows if len(row.cells) <= len(names) for at in row.answer_columns)
    if link_column is None and (others_used := [names[at] for at in answers if at != column]):
        text = (
            f"Marked the column {quoted(names[column])}. There are also answers in {names_of(others_used)}."
        )
        notes.append(Note(text, ("link_column",)))
    # A column with several answers is another assignment. A single answer was pasted into the wrong field.
    strays = [at for at, count in answers.items() if count == 1 and link_column is None]
    submissions = [_submission(row, column, names, strays) for row in _students(rows, column, titles, notes)]
    return ClassTable([name for at, name in enumerate(names) if at != column], submissions, notes)


def _rows(table: Table) -> list[Row]:
    hyperlinks: dict[int, dict[int, str]] = {}
    for (number, column), target in table.hyperlinks.items():
        hyperlinks.setdefault(number, {})[column] = target
    numbers = table.numbers.tolist()
    return [Row(number, table.row(at), hyperlinks.get(number, {})) for at, number in enumerate(numbers)]


def _has_answers(sheet: Table) -> bool:
    return any(row.answer_columns for row in _rows(sheet))


def _likeliest_column(rows: Sequence[Row]) -> int:
    """Return the column with the most answers, or else the most links to Cellclust, or to any site."""
    counts = Counter((column, row.kind(column)) for row in rows for column in row.links)
    kinds = sorted(LinkKind, reverse=True)
    return max(sorted({column for column, _ in counts}), key=lambda at: [counts[at, kind] for kind in kinds])


def _named_column(name: str, names: Sequence[str]) -> int:
    column = index_of(name, names)
    if column is None:
        raise ChoiceError(
            f"There is no column {quoted(name)}. The columns are {names_of(names)}.", "link_column"
        )
    return column


def _described(row: Row) -> str:
    return f"{row.number} ({quoted(', '.join(filter(None, row.cells)), 60)})"


def _split(
    rows: list[Row], column: int, options: TableOptions, notes: list[Note]
) -> tuple[Sequence[str], list[Row]]:
    """Return the header's cells, if there is a header, and the rows below it."""
    header = next((row for row in rows if row.number == options.header_row), None)
    if options.header_row and header is None:
        text = f"Row {options.header_row:,} is empty or past the end, so it cannot be the header."
        raise ChoiceError(text, "header_row")
    if options.header_row is None and (found := find_header(rows, column)):
        header = found.row
        if not found.certain or header.answer_columns:
            text = f"Row {_described(header)} was read as the header, not as a student."
            notes.append(Note(text, ("header_row",)))
    if header is None:
        return (), rows
    at = rows.index(header)
    notes += [
        Note(f"Left out row {_described(row)}, above the header.", ("header_row",)) for row in rows[:at]
    ]
    return header.cells, rows[at + 1 :]


def _students(rows: list[Row], column: int, titles: Sequence[str], notes: list[Note]) -> list[Row]:
    """Return the rows without repeated headers, rules and totals."""
    students: list[Row] = []
    for row in rows:
        if row.cells == list(titles):
            notes.append(Note(f"Left out row {row.number}, which repeats the header."))
        elif not "".join(row.cells).strip("-=:+ ") and not row.links:
            notes.append(Note(f"Left out row {_described(row)}, which is only a line."))
        elif row is rows[-1] and students and _is_total(row, column, students):
            notes.append(Note(f"Left out row {_described(row)}, which has totals and no link."))
        else:
            students.append(row)
    return students


def _is_total(row: Row, column: int, students: Sequence[Row]) -> bool:
    """Tell a row of totals from a student named Total, who has a link or the same cells as the others."""
    if row.links or not any(match(cell, TOTAL) == 2 for cell in row.cells):
        return False
    required = (at for at in range(len(students[0].cells)) if all(each.cell(at) for each in students))
    return row.cell(column).isdecimal() or any(not row.cell(at) for at in required if at != column)


def _submission(row: Row, column: int, names: Sequence[str], strays: Sequence[int]) -> Submission:
    width, note = len(names), ""
    cells = [row.cell(at) for at in range(max(width, len(row.cells)))]
    overflows = any(cells[width:])
    source = column
    if row.kind(column) < LinkKind.CELLCLUST:
        source = next((at for at in row.answer_columns if overflows or at in strays), column)
    if overflows:
        note = f"Row {row.number} has more cells than the table has columns."
    elif source != column:
        note = f"The link was taken from the column {quoted(names[source])}."
    del cells[source if overflows else column]
    # An unquoted comma splits a cell. The surplus is joined to the last column, so that no text is lost.
    last = max(width - 2, 0)
    student = [*cells[:last], ", ".join(filter(None, cells[last:]))][: width - 1]
    return Submission(row.number, student, row.links.get(source, []), note)
