"""Decide whether a table has one link in each row, and find its station, user and signal columns."""

import re

import numpy as np

from cellclust_core.common.notes import ChoiceError, names_of
from cellclust_core.io.common import vocabulary
from cellclust_core.io.common.formats import Columns
from cellclust_core.io.common.options import ReadOptions
from cellclust_core.io.common.vocabulary import match, words
from cellclust_core.io.positions.columns import has_positions, position_columns
from cellclust_core.io.positions.window import METRES_PER_DEGREE
from cellclust_core.io.sectors.bands import is_mobile
from cellclust_core.io.signals.logs import (
    LINK,
    LinkColumns,
    Slot,
    is_survey,
    known_log,
    log_columns,
    own_level,
    place_of,
    received_levels,
    recur,
    variety,
    with_other_levels,
)
from cellclust_core.io.signals.numbered_names import kind_named, stem_of
from cellclust_core.io.signals.quantities import VAGUE, is_path_loss, is_setting, level_rank, link_of
from cellclust_core.io.tables.angles import degrees, is_value
from cellclust_core.io.tables.numerals import numbers
from cellclust_core.io.tables.selection import picked
from cellclust_core.io.tables.table import Table, distinct, filled

_STATION, _USER, _VALUE = range(3)
_WORDS = (
    (vocabulary.STATION,),
    (vocabulary.USER, vocabulary.SAMPLE),
    (vocabulary.DBM, vocabulary.SIGNAL),
)
_NO_ROLE = vocabulary.LATITUDE | vocabulary.LONGITUDE | vocabulary.X | vocabulary.Y | vocabulary.QUALITY
_GLUED_ID = re.compile("(id|addr|address|eui|mac|name)$")
_LOOK = 50_000
_JITTER_M = 50.0
"""Largest distance between the position fixes of a phone that is not moving."""


def link_columns(table: Table, options: ReadOptions) -> LinkColumns | None:
    if options.orientation not in (None, "long"):
        return None
    asked = options.orientation == "long" or options.picks_links
    if log := known_log(table, options):
        return log
    head = table.rows(slice(_LOOK))
    found = _named(head, options)
    if len(table.names) == 3 and len(found) < 3:
        found = _of_three(head, found, asked)
    station, user, value = (found.get(role) for role in range(3))
    ends = ((station,), (user,)) if station is not None and user is not None else None
    surveyed = ends is not None and is_survey(head, *ends)
    # In a list of sites, sector numbers and a "Location" repeat as a survey's stations and users do. So
    # repetition is enough only if the column has a name such as "User".
    sure = (
        asked
        or options.content
        or (surveyed and user is not None and match(table.names[user], vocabulary.USER))
    )
    if value is not None and not sure and _is_equipment(head, value):
        return None
    if station is not None and not asked and _names_columns(head, station):
        return None
    title = "" if value is None else table.names[value]
    in_decibels = (
        options.value_column
        or is_path_loss(title)
        or (match(title, vocabulary.DBM) and not is_setting(title))
    )
    named = None
    if ends and value is not None and len({station, user, value}) == 3:
        named = LinkColumns((Slot(ends[0], with_other_levels(head, value, options)),), ends[1])
        # A list of sites may well have the columns "Site", "Location" and "Power" beside its coordinates.
        if options.user_column or not has_positions(head):
            return named
        if not _travels(head, *ends, options) and (sure or surveyed):
            return named
    if log := log_columns(head, options, station, user, value if in_decibels else None):
        return log
    if named and (sure or surveyed):
        return named
    if asked:
        raise ChoiceError("A long table needs three different columns: station, user and signal.", *LINK)
    return None


def _is_equipment(table: Table, column: int) -> bool:
    """Tell whether a column in a table with positions describes the station's equipment, not a signal.

    Examples are a power of 46, and a few dB of gain or of cable loss.
    """
    name = table.names[column]
    values = numbers(table.sample().column(column), "either")
    if match(name, vocabulary.TRANSMITTED | vocabulary.LINEAR | {"power", "tx", "dbm", "gain"}):
        alike = (values >= 1) & (level_rank(name) in (None, VAGUE))
    else:
        alike = (np.abs(values) < 20) & bool(match(name, vocabulary.LOSS | {"db"}))
    return bool(alike.sum() > np.isfinite(values).sum() / 2 and has_positions(table))


def _names_columns(table: Table, column: int) -> bool:
    """Tell whether a column's values name other columns, as the "best station" of a wide table does."""
    texts = [words(text) for text in distinct(table.sample().column(column))[0] if text]
    titles = {link_of(name) for name in table.names} - {()}
    return len(table.names) > 4 and sum(text in titles for text in texts) >= len(texts) / 2


def _travels(table: Table, station: Columns, user: Columns, options: ReadOptions) -> bool:
    """Tell whether the "user" is a phone that moved around, so that each of its positions is a user."""
    if not match(table.names[user[0]], vocabulary.USER):
        return False
    try:
        place = place_of(table, options)
    except ChoiceError:  # There are several positions, such as one for each end of the link.
        return False
    # If a station always has the same position, the positions are those of the stations.
    if 3 * variety(table, user) > variety(table, user + place) or not recur(table, station, place):
        return False
    xy = np.column_stack([*map(degrees, position_columns(table, options).cells(table))]).clip(-1e9, 1e9)
    placed = np.isfinite(xy).all(axis=1)
    if not placed.any():
        return False
    _, first, whose = np.unique(
        distinct(table.block(user))[1][placed], return_index=True, return_inverse=True
    )
    xy, in_degrees = xy[placed], len(place) != 2 or match(table.names[place[0]], vocabulary.LATITUDE)
    wander = np.quantile(np.abs(xy - xy[first][whose]).max(axis=1), 0.9)
    return bool(
        wander > min(np.ptp(xy, axis=0).max() / 10, _JITTER_M / (METRES_PER_DEGREE if in_degrees else 1))
    )


def _named(table: Table, options: ReadOptions) -> dict[int, int]:
    """Return the column for each of the roles station, user and signal, where one is found.

    It is the column that the user selected, or else the only one whose name fits the role best.
    """
    given = {
        at: picked(table, getattr(options, name), name)
        for at, name in enumerate(LINK)
        if getattr(options, name)
    }
    found = {role: columns[0] for role, columns in given.items() if columns}
    if _VALUE not in found and (level := own_level(table, received_levels(table))) is not None:
        found[_VALUE] = level
    plain = [at for at, name in enumerate(table.names) if stem_of(name) is None and not match(name, _NO_ROLE)]
    for role in (_VALUE, _STATION, _USER):
        for group in _WORDS[role]:
            rank = {at: _rank(table.names[at], group) for at in plain if at not in found.values()}
            rank = {at: n for at, n in rank.items() if n and (role == _VALUE or not _is_quantity(table, at))}
            top = max(rank.values(), default=0)
            best = [at for at in rank if rank[at] == top > 0]
            if role not in found | given and len(best) == 1:
                found[role] = best[0]
            if best:
                break
    return found


def _is_quantity(table: Table, column: int) -> bool:
    """Tell whether a column such as "Rx frequency" describes one end of a link, and does not identify it."""
    name = table.names[column]
    if not (match(name, vocabulary.QUANTITY) or words(name) in (("rx",), ("tx",))):
        return False
    values = numbers(table.sample().column(column), "either")
    values = values[np.isfinite(values)]
    if match(name, vocabulary.QUANTITY):
        return len(values) > 0
    # A register may call its two frequencies just "Tx" and "Rx". Ids would lie closer together.
    apart = len(values) > 0 and np.ptp(values) > 100
    return bool(apart and all(map(is_mobile, set(values.tolist()))) and has_positions(table))


def _rank(name: str, group: frozenset[str]) -> int:
    bare = "".join(word for word in words(name) if word not in vocabulary.ID | vocabulary.NAME)
    return 2 if bare in group or _GLUED_ID.sub("", bare) in group else match(name, group)


def _of_three(table: Table, found: dict[int, int], asked: bool) -> dict[int, int]:
    """Complete the roles in `found` for a table of three columns.

    Two columns of names and one of numbers are read as links, whatever the header says.
    """
    sample = table.sample()
    ends = sample.block([0, 1])
    linking = filled(ends).all() and not is_value(ends).any() and is_value(sample.column(2)).mean() > 0.5
    linking = linking and variety(table, (0,)) <= 0.8 * len(table) and not has_positions(table)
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
            f"Each row seems to be a link, but nothing says which of {names_of(table.names[:2])} contains "
            "the stations.",
            *LINK,
        )
    return found
