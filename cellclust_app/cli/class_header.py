"""Decide which row of a class's table is its header, if any.

The reader's general rule looks for words above numbers, which a table of names and links does not have.
Here the header is at or above the first answer. It is certain if a cell consists of words such as "name" or
"email". Otherwise it is a guess, which the caller must report, because the row may be a student's.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from cellclust.workspace.saving.pasted_links import LinkKind, link_kind, links_in, without_links
from cellclust_core.io.common.vocabulary import MISSING, folded, words

_TITLES = (
    "name names first last full given family surname firstname lastname username user student students id "
    "number e mail email address timestamp time date group team your the link links url answer homework "
    "submission response vorname nachname matrikelnummer nom prenom lien nombre apellido enlace nome"
)
_HEADER_WORDS = frozenset(_TITLES.split())
_NO_ANSWER = MISSING | {"absent", "missing", "late", "sick", "excused", "not submitted", "no submission"}


@dataclass(frozen=True, eq=False)
class Row:
    number: int
    """The row's number in the file, from 1."""
    cells: list[str]
    hyperlinks: dict[int, str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @cached_property
    def links(self) -> dict[int, list[str]]:
        """The links of each column that has any. A cell's text comes before its hyperlink."""
        texts = (f"{cell} {self.hyperlinks.get(column, '')}" for column, cell in enumerate(self.cells))
        return {column: links for column, text in enumerate(texts) if (links := links_in(text))}

    def kind(self, column: int) -> LinkKind:
        return link_kind(self.links[column][0]) if column in self.links else LinkKind.NONE

    @property
    def answer_columns(self) -> list[int]:
        return [column for column in self.links if self.kind(column) == LinkKind.ANSWER]


class Header(NamedTuple):
    row: Row
    certain: bool


def find_header(rows: Sequence[Row], link_column: int) -> Header | None:
    kinds = [row.kind(link_column) for row in rows]
    first = kinds.index(max(kinds))
    candidates = [row for row in rows[: first + 1] if _may_be_header(row, link_column)]
    students = rows[first:]
    titles = {row: _count_titles(row, link_column, students) for row in candidates}
    best = max(titles, key=titles.__getitem__, default=None)
    if best is not None and titles[best]:
        return Header(best, certain=folded(best.cell(link_column)) not in _NO_ANSWER)
    guesses = [row for row in candidates if _asks_for_link(row, link_column) and not _is_like(row, students)]
    fullest = max(guesses, key=lambda row: sum(map(bool, row.cells)), default=None)
    return None if fullest is None else Header(fullest, certain=False)


def _may_be_header(row: Row, link_column: int) -> bool:
    """Tell whether a row could be the header, judging by the answers in it.

    A header may quote an example of an answer, but then it has other text as well.
    """
    quotes_example = len(words(without_links(row.cell(link_column)))) > 2
    return not row.answer_columns or (quotes_example and link_column not in row.hyperlinks)


def _count_titles(row: Row, link_column: int, students: Sequence[Row]) -> int:
    """Count the cells that are usual column names.

    A value that students have too, such as a role, does not count. Nor does the link column on its own.
    """
    titles = [
        column
        for column, cell in enumerate(row.cells)
        if words(cell)
        and _HEADER_WORDS.issuperset(words(cell))
        and not any(other.cell(column) == cell and other.links for other in students if other is not row)
    ]
    only_link_title = titles == [link_column] and sum(map(bool, row.cells)) > 1
    return 0 if only_link_title else len(titles)


def _asks_for_link(row: Row, link_column: int) -> bool:
    """Tell whether the cell in the link column could be a title or a form's question."""
    text = without_links(row.cell(link_column))
    only_assignments = all("homework=new" in link for link in row.links.get(link_column, ()))
    return folded(text) not in _NO_ANSWER and only_assignments


def _is_like(row: Row, students: Sequence[Row]) -> bool:
    """Tell whether the row has an email address, or a number in the same form, where the students do."""

    def form(cell: str) -> str:
        return "@" if "@" in cell else re.sub(r"\d+", "0", cell) if re.search(r"\d", cell) else ""

    others = [other for other in students if other is not row]
    return any(
        form(cell) and sum(form(other.cell(column)) == form(cell) for other in others) > len(others) / 2
        for column, cell in enumerate(row.cells)
    )
