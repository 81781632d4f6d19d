"""Decide which column contains the ids: one that is named like an id, and differs between rows."""

import pyarrow.compute as pc

from cellclust_core.io.common import vocabulary
from cellclust_core.io.common.formats import Columns
from cellclust_core.io.common.options import ReadOptions
from cellclust_core.io.common.vocabulary import match, words
from cellclust_core.io.tables.numerals import matches
from cellclust_core.io.tables.selection import joined, picked
from cellclust_core.io.tables.table import Table, filled

_LOOK = 100_000
_MOST_CANDIDATES = 50
_NEARLY = 0.9
_LIKE_AN_ID = r"^\d{4,}$|\pL|\d[-_/]\d"


def id_columns(table: Table, options: ReadOptions, position: set[int], kinds: int | None) -> Columns:
    if options.id_column:
        return picked(table, options.id_column, "id_column")
    if table.format and (listed := table.format.columns("id", table.names)):
        return listed[0]
    free = [at for at, name in enumerate(table.names) if name and at not in {*position, kinds}]
    merits = {at: _merit(table.names[at], at) if table.has_header else at == 0 for at in free}
    named = sorted((at for at in merits if merits[at]), key=lambda at: -merits[at])
    head = table.rows(slice(_LOOK))
    told = {at: _told_apart(head, at, kinds) for at in named[:_MOST_CANDIDATES]}
    others: list[int] = []
    if not any(told.values()):
        # As a fallback, accept any column with "id" in its name, even if its other words are unknown.
        others = [at for at in free if "id" in words(table.names[at])]
    if not table.has_header and 0 < told.get(0, 0) < _NEARLY * _places(head, position):
        # The first column names something larger than a site, such as a town.
        others = [at for at in free if matches(head.sample().column(at), _LIKE_AN_ID).all()]
    counts = {at: _told_apart(head, at, kinds) for at in others[:_MOST_CANDIDATES]}
    if counts and max(counts.values()) >= _NEARLY * len(head) > 2:
        return (max(counts, key=counts.__getitem__),)
    if not any(told.values()):
        return ()
    return tuple(at for at in told if told[at] >= _NEARLY * max(told.values()))[:1]


def _places(table: Table, position: set[int]) -> int:
    return pc.count_distinct(joined(table, tuple(position))).as_py()


def _merit(name: str, column: int) -> int:
    things = vocabulary.STATION | vocabulary.USER
    is_id, is_thing, is_name = (match(name, group) for group in (vocabulary.ID, things, vocabulary.NAME))
    # "postal code" and "operator id" identify something else, so such names count only in the first column.
    tests = (
        is_id == 2,
        is_id and is_thing,
        is_thing == 2,
        is_id and column == 0 and not match(name, vocabulary.CLUSTER),
        is_name == 2,
        is_name and is_thing,
    )
    return next((len(tests) - place for place, passed in enumerate(tests) if passed), 0)


def _told_apart(table: Table, column: int, kinds: int | None) -> int:
    """Return the number of different ids in a column.

    Return 0 if the column is empty, constant, or contains only sector numbers or letters.
    """
    given = table.rows(filled(table.column(column)))
    cells = given.column(column)
    # Stations and users may each be numbered from 1.
    keys = cells if kinds is None else pc.binary_join_element_wise(cells, given.column(kinds), " ")
    count = pc.count_distinct(keys).as_py()
    repeats = count < _NEARLY * len(cells)
    return 0 if repeats and (count == 1 or matches(cells, r"^(\d\d?(\.0)?|[A-Fa-f])$").all()) else count
