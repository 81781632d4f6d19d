"""Recognise the log of a drive test or a walk: in each row, a cell and the level at which it was received."""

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
    """The columns that say one thing of one cell in a row."""

    cell: Columns
    """Several where it takes a site and a sector to name a cell."""
    value: Columns
    """Several where technologies have their own, the best first."""
    local: Columns = ()
    """An id such as the PCI, for a reading that lacks the cell's."""
    technology: Columns = ()
    frequency: Columns = ()


class LinkColumns(NamedTuple):
    slots: tuple[Slot, ...]
    """The row's own cell, and then its neighbours."""
    user: Columns
    """Several where the place of a measurement stands for its user."""
    placed: bool = False
    """Whether `user` is a position."""


def variety(table: Table, columns: Columns) -> int:
    """How many different rows these columns have."""
    return pc.count_distinct(joined(table, columns)).as_py()


def is_survey(table: Table, station: Columns, user: Columns) -> bool:
    """Whether stations reach several users and users hear several stations."""
    return max(variety(table, station), variety(table, user)) <= 0.8 * variety(table, station + user)


def recur(table: Table, these: Columns, among: Columns) -> bool:
    """Whether the same value of `these` comes with several values of `among`."""
    return variety(table, these) <= 0.8 * variety(table, these + among)


def _levels(table: Table) -> dict[int, int]:
    """The columns whose names and values are those of received power, each with its rank."""
    sample, ranks, usual = table.sample(), {}, {}
    for at, name in enumerate(table.names[:_WIDEST_LOOK]):
        if (rank := level_rank(name)) is not None:
            values = numbers(sample.column(at), "either")
            heard = (values <= -20) & (values > WEAKEST_DBM)
            if heard.sum() > np.isfinite(values).sum() / 3:
                ranks[at], usual[at] = rank, np.median(values[heard])
    if sorted(ranks.values()) == [_RSSI, VAGUE]:
        rssi, vague = sorted(ranks, key=ranks.__getitem__)
        # A carrier's RSSI sums its cells and their subcarriers, so a level far below it is one cell's.
        ranks[vague] = 0 if usual[vague] < usual[rssi] - 10 else VAGUE
    return ranks


def received_levels(table: Table) -> list[int]:
    """Those of the best quantity there is."""
    ranks = _levels(table)
    return [at for at in ranks if ranks[at] == min(ranks.values())]


def _is_own(name: str) -> bool:
    return _SERVING.issuperset(set(link_of(name)) - _CELL)


def own_level(table: Table, levels: Sequence[int]) -> int | None:
    """The level of the row's own cell, as against a neighbour's, or one station's of many."""
    own = [at for at in levels if _is_own(table.names[at])]
    lone = [at for at in levels if len(levels) == 1 and stem_of(table.names[at]) is None]
    return next(iter(own or lone), None)


def with_other_levels(table: Table, value: int, options: ReadOptions) -> Columns:
    """And those that a technology without that level may have."""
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
    """For the name of a cell's id, whose cell it is: ("n", "1") for "N1 PCI"."""
    parts = words(name)
    if "".join(part for part in parts if part not in _NAMING) in _CELL:  # Such as eNodeB ID.
        return ()
    return None if _CELL.isdisjoint(parts) else tuple(part for part in parts if part not in _CELL | _NAMING)


def _fewest(table: Table, candidates: Sequence[int], named: int | None, gain: float) -> Columns:
    """The column that tells most cells apart, with any other that tells `gain` times as many."""

    def count(columns: Columns) -> int:
        return pc.count_distinct(known_ids(table, columns)).as_py()

    ranked = sorted(candidates, key=lambda at: (-count((at,)), at != named))
    cell: Columns = tuple(ranked[:1])
    for at in ranked[1:]:
        if count((*cell, at)) > gain * count(cell):
            cell = tuple(sorted((*cell, at)))
    return cell


def _identified(table: Table, columns: Sequence[int]) -> Table:
    """The rows that have any of these ids, if some do. A neighbour's is often 0."""
    known = matches(known_ids(table, tuple(columns)), "[^0 .]") if columns else np.zeros(1, bool)
    return table.rows(known) if known.any() else table


def _cell_of(table: Table, named: int | None, taken: Columns) -> tuple[Columns, Columns]:
    """The columns of a cell's id, and that of its local id if it is another."""
    owners = {
        at: _names_a_cell(name) for at, name in enumerate(table.names[:_WIDEST_LOOK]) if at not in taken
    }
    own = [at for at, owner in owners.items() if owner is not None and _SERVING.issuperset(owner)]
    # "servingCell" says whether, and not which.
    own = [at for at in own if not matches(table.sample().column(at), "(?i)^(true|false|yes|no)$").all()]
    # Beside a LoRaWAN gateway, the node is the device that was heard.
    if any(match(table.names[at], _GATEWAY) for at in (*own, *([] if named is None else [named]))):
        own = [at for at in own if "node" not in words(table.names[at])]
    # Names are typed by hand, so they count only where no id is more than a sector's number.
    typed = [at for at in own if re.search("name$", table.names[at], re.IGNORECASE)]
    if any(matches(table.sample().column(at), r"^\d{5}").any() for at in own if at not in typed):
        own = [at for at in own if at not in typed]
    local = [at for at in own if match(table.names[at], vocabulary.LOCAL_CELL)]
    rows = _identified(table, [at for at in own if local and at not in local])
    cell = _fewest(rows, own or ([] if named is None else [named]), named, 1.1)
    return cell, tuple(local[:1] if set(local).isdisjoint(cell) else ())


def _slots(table: Table, levels: Sequence[int]) -> list[Slot]:
    """Pairs such as "N1 PCI" and "N1 RSRP", whose cell changes from row to row, with one kind of id."""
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
    """The links of a known tool's log. A column that was picked overrules the tool's."""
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
    cell = given.get(LINK[0]) or _fewest(_identified(table, ids), ids, None, 1) or local
    slots = [Slot(cell, value, () if cell == local or LINK[0] in given else local)]
    # Without the cells' own local ids, a cell would have a second identity as a neighbour.
    for number in range(1, _MOST_NEIGHBOURS + 1) if slots[0].local and LINK[2] not in given else ():
        slot = Slot((), *(filled_ones(role, number)[:1] for role in Slot._fields[1:]))
        slots += [slot] if slot.value and slot.local else []
    place = place_of(table, options)
    user = given.get(LINK[1]) or place or _time_of(table)
    return LinkColumns(tuple(slots), user, user == place) if cell and value and user else None


def log_columns(
    table: Table, options: ReadOptions, station: int | None, user: int | None, value: int | None
) -> LinkColumns | None:
    """The links of a log, given the columns that were picked or that their names point to."""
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
    """Each row's user. One place is one user however it is written, and a row without a fix has none."""
    texts = joined(table, links.user)
    if not links.placed or len(links.user) > 2:
        return texts
    cells = [table.column(at) for at in links.user]
    first, second = map(degrees, cells if len(cells) == 2 else halves(cells[0]))
    known = np.isfinite(first) & np.isfinite(second)
    # Beside degrees, (0, 0) is what a receiver writes before it has a fix. On a floor plan it is a corner.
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
    """What stands for the user: the place of each measurement, or else its time. Empty if this is no log."""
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
    """For a table that was read as positions: a note if these may be where something was measured."""
    named = received_levels(table)
    if options.content or not named:
        return []
    text = (
        f"{quoted(table.names[named[0]])} holds signal levels, but no column has cells that are heard at "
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
    """Return the name of a column whose values behave like stations: each is heard at many of the places."""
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
