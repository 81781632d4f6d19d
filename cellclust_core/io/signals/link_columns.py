"""Decide whether a table lists one link a row, and which columns say station, user and signal."""

from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from cellclust_core.io.common import vocabulary
from cellclust_core.io.common.notes import ChoiceError, names_of
from cellclust_core.io.common.options import ReadOptions
from cellclust_core.io.common.vocabulary import match, words
from cellclust_core.io.positions.columns import has_positions, named_columns
from cellclust_core.io.signals.numbered_names import kind_named, stem_of
from cellclust_core.io.tables.angles import is_value
from cellclust_core.io.tables.table import Cells, Table, distinct, filled

LINK = ("station_column", "user_column", "value_column")
_STATION, _USER, _VALUE = range(3)
_WORDS = (
    (vocabulary.STATION,),
    (vocabulary.USER, vocabulary.SAMPLE),
    (vocabulary.DBM, vocabulary.SIGNAL),
)
_COORDINATE = vocabulary.LATITUDE | vocabulary.LONGITUDE | vocabulary.X | vocabulary.Y
_LOOK = 50_000


class LinkColumns(NamedTuple):
    station: int
    user: tuple[int, ...]
    """Several where the place of a measurement stands for its user."""
    value: int

    def user_cells(self, table: Table) -> Cells:
        return pc.utf8_trim(pc.binary_join_element_wise(*map(table.column, self.user), " "), " ")


def link_columns(table: Table, options: ReadOptions) -> LinkColumns | None:
    if options.orientation not in (None, "long"):
        return None
    asked = options.orientation == "long" or options.picks_links
    found = _named(table, options)
    head = table.rows(slice(_LOOK))
    if len(table.names) == 3 and len(found) < 3:
        found = _of_three(head, found, asked)
    if len(set(found.values())) == 3:
        links = LinkColumns(found[_STATION], (found[_USER],), found[_VALUE])
        # A list of sites may well have the columns "Site", "Location" and "Power" beside its coordinates.
        sure = asked or options.content or not has_positions(head) or _is_survey(head, links)
        return links if sure else None
    if set(found) == {_STATION, _VALUE} and match(table.names[found[_VALUE]], vocabulary.DBM):
        for user in _stand_ins(head):
            links = LinkColumns(found[_STATION], user, found[_VALUE])
            if asked or _is_survey(head, links):
                return links
    if asked:
        raise ChoiceError("A long table needs three different columns: station, user and signal.", *LINK)
    return None


def _named(table: Table, options: ReadOptions) -> dict[int, int]:
    """The column of each role that was picked, or that one name alone points to."""
    found = {
        at: table.find(getattr(options, name), name) for at, name in enumerate(LINK) if getattr(options, name)
    }
    plain = [
        at for at, name in enumerate(table.names) if stem_of(name) is None and not match(name, _COORDINATE)
    ]
    for role in (_VALUE, _STATION, _USER):
        for group in _WORDS[role]:
            rank = {at: _rank(table.names[at], group) for at in plain if at not in found.values()}
            top = max(rank.values(), default=0)
            best = [at for at in rank if rank[at] == top > 0]
            if role not in found and len(best) == 1:
                found[role] = best[0]
            if best:
                break
    return found


def _rank(name: str, group: frozenset[str]) -> int:
    bare = "".join(word for word in words(name) if word not in vocabulary.ID | vocabulary.NAME)
    return 2 if bare in group or bare.removesuffix("id") in group else match(name, group)


def _of_three(table: Table, found: dict[int, int], asked: bool) -> dict[int, int]:
    """Two columns of names and one of numbers are links, whatever the header says."""
    sample = table.sample()
    ends = sample.block([0, 1])
    linking = filled(ends).all() and not is_value(ends).any() and is_value(sample.column(2)).mean() > 0.5
    linking = linking and _repeats(table.column(0)) and not has_positions(table)
    if linking and _VALUE not in found:
        found = found | {_VALUE: 2}
    for at in (0, 1) if linking else ():
        kind = kind_named(sample.column(at).to_pylist())
        if kind and at not in found.values():
            found = {_STATION if kind == "station" else _USER: at} | found
    if ((asked or linking) and len(found) == 2) or (asked and not table.has_header):
        rest = (at for at in range(3) if at not in found.values())
        return {role: found[role] if role in found else next(rest) for role in range(3)}
    if linking and len(found) < 3:
        raise ChoiceError(
            f"Each row seems to be a link, but nothing says which of {names_of(table.names[:2])} holds the "
            "stations.",
            *LINK,
        )
    return found


def _stand_ins(table: Table) -> list[tuple[int, ...]]:
    """Where no column names the users: the place of each measurement, or else its time."""
    where = named_columns(table) if has_positions(table) else None
    times = [(at,) for at, name in enumerate(table.names) if match(name, vocabulary.TIME) == 2]
    return ([(*where.first, *where.second)] if where else []) + times[:1]


def _repeats(cells: Cells) -> bool:
    return len(distinct(cells)[0]) <= 0.8 * len(cells)


def _is_survey(table: Table, links: LinkColumns) -> bool:
    """Whether stations reach several users and users hear several stations."""
    stations, users = distinct(table.column(links.station))[1], distinct(links.user_cells(table))[1]
    pairs = len(np.unique(stations.astype(np.int64) * len(table) + users))
    return bool(max(stations.max(), users.max()) + 1 <= 0.8 * pairs)
