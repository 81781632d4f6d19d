"""Recognise the log of a drive test or a walk test, and find its columns.

Each row of a log names a radio cell and the level at which it was received. It may also list neighbouring
cells. A `Slot` contains the columns for one of these cells. A log rarely names users, so the position of each
measurement, or else its time, counts as a user.

A log differs from a list of sites in that the same cell appears at several positions or times.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from cellclust_core.common.notes import ChoiceError, Note, names_of, quoted
from cellclust_core.io.common import vocabulary
from cellclust_core.io.common.formats import Columns
from cellclust_core.io.common.options import ReadOptions
from cellclust_core.io.common.vocabulary import match, words
from cellclust_core.io.positions.columns import has_positions, position_columns
from cellclust_core.io.signals.levels import WEAKEST_DBM
from cellclust_core.io.signals.numbered_names import stem_of
from cellclust_core.io.signals.quantities import VAGUE, is_path_loss, level_rank, link_of
from cellclust_core.io.tables.angles import degrees, halves
from cellclust_core.io.tables.numerals import matches, numbers
from cellclust_core.io.tables.selection import joined, known_ids, picked
from cellclust_core.io.tables.table import Cells, Table, filled

LINK = ("station_column", "user_column", "value_column")

_WIDEST_LOOK = 300
_MOST_NEIGHBOURS = 32
_IDENTITY = vocabulary.GLOBAL_CELL | vocabulary.LOCAL_CELL
_NAMING = vocabulary.ID | vocabulary.NAME | {"identity", "address"}
_CELL, _SERVING = vocabulary.CELL, vocabulary.SERVING
_GATEWAY = frozenset(("gateway", "gw"))
_RSSI = VAGUE - 2


class Slot(NamedTuple):
    """The columns that describe one radio cell in a row: the row's own cell, or a neighbour."""

    cell: Columns
    """Columns of the cell's id.

    There are several if a site and a sector together identify the cell.
    """
    value: Columns
    """Columns of the received level, the best first.

    There are several if each technology has its own.
    """
    local: Columns = ()
    """Column of a local id such as the PCI, which is used for a reading without the cell's full id."""
    technology: Columns = ()
    frequency: Columns = ()


class LinkColumns(NamedTuple):
    slots: tuple[Slot, ...]
    """The columns of the row's own cell, followed by those of each neighbour."""
    user: Columns
    """Columns that identify the user.

    There may be several, such as the coordinates of the measurement.
    """
    placed: bool = False
    """Whether `user` is a position."""


def variety(table: Table, columns: Columns) -> int:
    """Count the different combinations of values in these columns."""
    return pc.count_distinct(joined(table, columns)).as_py()


def is_survey(table: Table, station: Columns, user: Columns) -> bool:
    """Tell whether stations reach several users, and users hear several stations."""
    return max(variety(table, station), variety(table, user)) <= 0.8 * variety(table, station + user)


def recur(table: Table, these: Columns, among: Columns) -> bool:
    """Tell whether the same value in `these` columns tends to occur with several values in `among`."""
    return variety(table, these) <= 0.8 * variety(table, these + among)


def _levels(table: Table) -> dict[int, int]:
    """Return the columns whose names and values look like received power, with their ranks (0 is best)."""
    sample, ranks, usual = table.sample(), {}, {}
    for at, name in enumerate(table.names[:_WIDEST_LOOK]):
        if (rank := level_rank(name)) is not None:
            values = numbers(sample.column(at), "either")
            heard = (values <= -20) & (values > WEAKEST_DBM)
            if heard.sum() > np.isfinite(values).sum() / 3:
                ranks[at], usual[at] = rank, np.median(values[heard])
    if sorted(ranks.values()) == [_RSSI, VAGUE]:
        rssi, vague = sorted(ranks, key=ranks.__getitem__)
        # A carrier's RSSI sums all its cells and their subcarriers, so a level far below it belongs to one
        # cell.
        ranks[vague] = 0 if usual[vague] < usual[rssi] - 10 else VAGUE
    return ranks


def received_levels(table: Table) -> list[int]:
    """Return the columns of the best kind of received level in the table, such as RSRP before RSSI."""
    ranks = _levels(table)
    return [at for at in ranks if ranks[at] == min(ranks.values())]


def _is_own(name: str) -> bool:
    return _SERVING.issuperset(set(link_of(name)) - _CELL)


def own_level(table: Table, levels: Sequence[int]) -> int | None:
    """Return the column among `levels` that belongs to the row's own cell, or None.

    It is not a neighbour's level, and not one of the many stations of a wide table.
    """
    own = [at for at in levels if _is_own(table.names[at])]
    lone = [at for at in levels if len(levels) == 1 and stem_of(table.names[at]) is None]
    return next(iter(own or lone), None)


def with_other_levels(table: Table, value: int, options: ReadOptions) -> Columns:
    """Return the column `value`, followed by the other level columns of the row's own cell, best first.

    The others are used for technologies that have no level in `value`.
    """
    ranks = {} if options.value_column else _levels(table)
    return value, *(
        at for at in sorted(ranks, key=ranks.__getitem__) if at != value and _is_own(table.names[at])
    )


def place_of(table: Table, options: ReadOptions) -> Columns:
    if not (options.picks_positions or has_positions(table)):
        return ()
    where = position_columns(table, options)
    return (*where.first, *where.second)


def _time_of(table: Table) -> Columns:
    ranks = [match(name, vocabulary.TIME) for name in table.names[:_WIDEST_LOOK]]
    return tuple(at for at, rank in enumerate(ranks) if rank == max(ranks) > 0)[:2]


def _names_a_cell(name: str) -> tuple[str, ...] | None:
    """Return the words of a column name that say which cell it identifies: ("n", "1") for "N1 PCI".

    Return None if the name is not that of a cell's id.
    """
    parts = words(name)
    if "".join(part for part in parts if part not in _NAMING) in _CELL:  # For example, "eNodeB ID".
        return ()
    return None if _CELL.isdisjoint(parts) else tuple(part for part in parts if part not in _CELL | _NAMING)


def _identifying_columns(table: Table, candidates: Sequence[int], named: int | None, gain: float) -> Columns:
    """Return a small set of the `candidates` that together identify the cells.

    Start with the column that distinguishes the most cells; `named` wins a tie. Add another column only if it
    multiplies their number by more than `gain`.
    """

    def count(columns: Columns) -> int:
        return pc.count_distinct(known_ids(table, columns)).as_py()

    ranked = sorted(candidates, key=lambda at: (-count((at,)), at != named))
    cell: Columns = tuple(ranked[:1])
    for at in ranked[1:]:
        if count((*cell, at)) > gain * count(cell):
            cell = tuple(sorted((*cell, at)))
    return cell


def _identified(table: Table, columns: Sequence[int]) -> Table:
    """Return the rows that have an id in any of these columns, or all rows if none has.

    0 does not count, because logs often write it for a neighbour's id.
    """
    known = matches(known_ids(table, tuple(columns)), "[^0 .]") if columns else np.zeros(1, bool)
    return table.rows(known) if known.any() else table


def _cell_of(table: Table, named: int | None, taken: Columns) -> tuple[Columns, Columns]:
    """Return the columns of the cell's id, and the column of its local id if that is a different one."""
    owners = {
        at: _names_a_cell(name) for at, name in enumerate(table.names[:_WIDEST_LOOK]) if at not in taken
    }
    own = [at for at, owner in owners.items() if owner is not None and _SERVING.issuperset(owner)]
    # A column such as "servingCell" may contain yes or no, which does not identify a cell.
    own = [at for at in own if not matches(table.sample().column(at), "(?i)^(true|false|yes|no)$").all()]
    # If a column names a LoRaWAN gateway, the "node" is the device that was heard, and not a cell.
    if any(match(table.names[at], _GATEWAY) for at in (*own, *([] if named is None else [named]))):
        own = [at for at in own if "node" not in words(table.names[at])]
    # Names are typed by people, so they are used only if no id column has long ids (five digits or more).
    typed = [at for at in own if re.search("name$", table.names[at], re.IGNORECASE)]
    if any(matches(table.sample().column(at), r"^\d{5}").any() for at in own if at not in typed):
        own = [at for at in own if at not in typed]
    local = [at for at in own if match(table.names[at], vocabulary.LOCAL_CELL)]
    rows = _identified(table, [at for at in own if local and at not in local])
    cell = _identifying_columns(rows, own or ([] if named is None else [named]), named, 1.1)
    return cell, tuple(local[:1] if set(local).isdisjoint(cell) else ())


def _slots(table: Table, levels: Sequence[int]) -> list[Slot]:
    """Return a slot for each pair of columns such as "N1 PCI" and "N1 RSRP".

    All slots use the same kind of id. The list is empty unless there are several slots, and the cell in at
    least one of them changes from row to row.
    """
    by_owner = {tuple(word for word in link_of(table.names[at]) if word not in _CELL): at for at in levels}
    by_kind: dict[frozenset[str], dict[int, Slot]] = {}
    channels = {
        tuple(word for word in words(name) if "arfcn" not in word): (at,)
        for at, name in enumerate(table.names[:_WIDEST_LOOK])
        if "arfcn" in name.lower()
    }
    for at, name in enumerate(table.names[:_WIDEST_LOOK]):
        owner = _names_a_cell(name)
        if owner is not None and owner in by_owner and level_rank(name) is None:
            slot = Slot((at,), (by_owner[owner],), frequency=channels.get(owner, ()) if owner else ())
            # A cell's id and its name share one level.
            by_kind.setdefault(_CELL.intersection(words(name)), {}).setdefault(by_owner[owner], slot)
    slots = list(max(by_kind.values(), key=len, default={}).values())
    changing = any(len(set(table.block(slot.cell).to_pylist()) - {""}) > 1 for slot in slots)
    return slots if len(slots) > 1 and changing else []


def known_log(table: Table, options: ReadOptions) -> LinkColumns | None:
    """Return the link columns of a known tool's log, or None.

    A column that the user selected overrides the tool's usual column.
    """
    entry = table.format
    if entry is None or not entry.log:
        return None

    def filled_ones(role: str, neighbour: int = 0) -> Columns:
        listed = entry.columns(role, table.names, neighbour)
        return tuple(at for (at,) in listed if filled(known_ids(table, (at,))).any())

    given = {name: picked(table, getattr(options, name), name) for name in LINK if getattr(options, name)}
    ids, local, value = (
        filled_ones("cell"),
        filled_ones("local")[:1],
        given.get(LINK[2]) or filled_ones("value"),
    )
    cell = given.get(LINK[0]) or _identifying_columns(_identified(table, ids), ids, None, 1) or local
    slots = [Slot(cell, value, () if cell == local or LINK[0] in given else local)]
    # Neighbours are read only if the rows' own cells have local ids too. Otherwise one cell would become two
    # stations: one under its full id, and one under its local id.
    for number in range(1, _MOST_NEIGHBOURS + 1) if slots[0].local and LINK[2] not in given else ():
        slot = Slot((), *(filled_ones(role, number)[:1] for role in Slot._fields[1:]))
        slots += [slot] if slot.value and slot.local else []
    place = place_of(table, options)
    user = given.get(LINK[1]) or place or _time_of(table)
    return LinkColumns(tuple(slots), user, user == place) if cell and value and user else None


def log_columns(
    table: Table, options: ReadOptions, station: int | None, user: int | None, value: int | None
) -> LinkColumns | None:
    """Return the link columns if the table is a log, and None otherwise.

    `station`, `user` and `value` are the columns that the user selected or that were recognised by name.
    """
    levels = received_levels(table)
    slots = [] if options.station_column or options.value_column else _slots(table, levels)
    cell: Columns
    local: Columns = ()
    if slots:
        cell, value = slots[0].cell, slots[0].value[0]
    else:
        value = own_level(table, levels) if value is None else value
        taken = (*levels, *(at for at in (user, value) if at is not None))
        if options.station_column and station is not None:
            cell = (station,)
        else:
            cell, local = _cell_of(table, station, taken)
    if not cell or (value is None and not levels):
        return None
    if value is None:
        if len(levels) <= 4 and _is_identity(table, cell) and 1 < variety(table, cell) <= 0.8 * len(table):
            raise ChoiceError(
                f"Each row names a cell, and any of {names_of(table.names[at] for at in levels)} could be "
                "its signal.",
                "value_column",
                "orientation",
            )
        return None
    # RSRP may have lost its minus sign, and a path loss has none.
    title = table.names[value]
    received = value in levels or level_rank(title) not in (None, VAGUE) or is_path_loss(title)
    where = _measured_at(table, options, cell, user, bool(slots), received)
    placed = user is None or not options.user_column
    slots = slots or [Slot(cell, with_other_levels(table, value, options), local)]
    return LinkColumns(tuple(slots), where, placed and where == place_of(table, options)) if where else None


def users_of(table: Table, links: LinkColumns) -> Cells:
    """Return the id of each row's user.

    A position is one user however it is written. A row without a position fix gets an empty id.
    """
    texts = joined(table, links.user)
    if not links.placed or len(links.user) > 2:
        return texts
    cells = [table.column(at) for at in links.user]
    first, second = map(degrees, cells if len(cells) == 2 else halves(cells[0]))
    known = np.isfinite(first) & np.isfinite(second)
    # In degrees, (0, 0) is what a receiver writes before it has a fix. On a floor plan it is a real corner.
    fixed = known & ((first != 0) | (second != 0))
    in_degrees = len(cells) == 1 or match(table.names[links.user[0]], vocabulary.LATITUDE)
    if in_degrees and (first[fixed] % 1 != 0).any():
        known = fixed
    places = np.column_stack([first, second]).view(complex).ravel()
    _, earliest, which = np.unique(np.where(known, places, np.inf), return_index=True, return_inverse=True)
    return pc.if_else(known, texts.take(earliest[which]), "")


def _is_identity(table: Table, cell: Columns) -> bool:
    return any(match(table.names[at], _IDENTITY | {"cell"}) for at in cell)


def _subscriber_of(table: Table, cell: Columns, time: Columns) -> Columns:
    """Return the column, such as the IMSI, that tells apart several users who hear a cell at one time."""
    named = [at for at, name in enumerate(table.names[:_WIDEST_LOOK]) if match(name, vocabulary.SUBSCRIBER)]
    telling = [at for at in named if recur(table, cell + time, (at,))]
    if not telling:
        return ()
    best = max(telling, key=lambda at: variety(table, (at,)))
    # An RNTI is unique only within its cell.
    return (*cell, best) if "rnti" in words(table.names[best]) else (best,)


def _measured_at(
    table: Table, options: ReadOptions, cell: Columns, user: int | None, sure: bool, received: bool
) -> Columns:
    """Return the columns that identify the user, or an empty tuple if the table is not a log.

    A column that the user selected comes first. Otherwise it is usually the position of each measurement, or
    else a subscriber's id or the time.
    """
    if options.user_column and user is not None:
        return (user,)
    place, time = place_of(table, options), _time_of(table)
    named = () if user is None else (user,)
    if time and not place and (subscriber := _subscriber_of(table, cell, time)):
        return subscriber
    stand_ins = [columns for columns in (place, time) if columns]
    for columns in stand_ins:
        if is_survey(table, cell, columns):
            return columns
    if place and received and recur(table, cell, place):
        return place
    if not place and (named or time) and received and (sure or recur(table, cell, named or time)):
        return named or time
    if stand_ins and (sure or options.content or options.orientation or options.picks_links):
        return stand_ins[0]
    if received and not place and (sure or variety(table, cell) <= 0.8 * len(table)):
        raise ChoiceError("Each row has a cell and its signal, but nothing says who measured it.", *LINK)
    return ()


def unused_levels(table: Table, options: ReadOptions) -> list[Note]:
    """Return a note if a table that was read as positions also has signal levels, and so may be a log."""
    named = received_levels(table)
    if options.content or not named:
        return []
    text = (
        f"{quoted(table.names[named[0]])} contains signal levels, but no column has cells that are heard at "
        "several places. So each row was read as a point, and the levels were not used."
    )
    if column := _unnamed_stations(table):
        text = (
            f"Each row was read as a point, and the levels in {quoted(table.names[named[0]])} were not used. "
            f"This could be a log of measurements, with the stations in {quoted(column)}."
        )
        return [Note(text, ("station_column", "content"), doubt=True)]
    dated = bool(_time_of(table)) and any(match(name, _CELL) for name in table.names[:_WIDEST_LOOK])
    if dated:
        text += " It could be a log of measurements."
    return [Note(text, ("content", "station_column"), dated)]


def _unnamed_stations(table: Table) -> str | None:
    """Return the name of a column whose values behave like stations, each heard at many places, or None."""
    head = table.rows(slice(2000))
    try:
        place = place_of(head, ReadOptions())
    except ChoiceError:
        return None
    for at, name in enumerate(head.names[:_WIDEST_LOOK] if place else ()):
        # Sector numbers, azimuths and bands repeat at each site too, but are short.
        like_ids = at not in place and matches(head.column(at), r"^[\w:.-]{5,}$").all()
        if name and like_ids and is_survey(head, (at,), place):
            return name
    return None
