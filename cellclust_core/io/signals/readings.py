"""Split a log into readings, one for each radio cell that a row names.

Logs often omit a reading's operator, channel or full cell id. A missing value is copied from the nearest
reading in the log that agrees in related fields (see `nearest`).
"""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cellclust_core.common.arrays import Flags, Ints
from cellclust_core.common.limits import check_limit
from cellclust_core.io.common import limits
from cellclust_core.io.common.formats import Columns
from cellclust_core.io.common.vocabulary import technologies_in
from cellclust_core.io.signals.logs import LinkColumns, users_of
from cellclust_core.io.signals.quantities import technology_of
from cellclust_core.io.tables.numerals import matches, numbers
from cellclust_core.io.tables.selection import known_ids
from cellclust_core.io.tables.table import Cells, Table, distinct, filled

_LARGEST_SHORT_ID = 65535
_FEWEST_IN_AN_AREA = 3


@dataclass(frozen=True, eq=False)
class Readings:
    """The readings of a log, as arrays with one entry for each reading.

    Unknown text values are empty.
    """

    row: Ints
    slot: Ints
    user: Cells
    operator: Cells
    value: Cells
    cell: Cells
    local: Cells
    technology: Cells
    channel: Cells

    def only(self, which: Flags | Ints) -> "Readings":
        rows = np.flatnonzero(which) if which.dtype == bool else which
        return (
            self
            if len(rows) == len(self.row)
            else Readings(*(each.take(rows) for each in vars(self).values()))
        )

    def in_areas(self, areas: Cells) -> "Readings":
        """Return the readings with separate ids for GSM or UMTS cells that share an id across location areas.

        `areas` contains the area code of each table row. A phone may report the previous area for a moment
        after a handover, so an area counts for a cell only if it occurs in several readings.
        """
        area = areas.take(self.row)
        short = (numbers(self.cell, "point") <= _LARGEST_SHORT_ID) & ~matches(self.technology, "LTE|NR")
        pairs = codes(self.cell, self.operator, area)
        known = short & (self.slot == 0) & filled(area) & ~matches(area, r"^(0|6553[45])$")
        known &= np.bincount(pairs, known)[pairs] >= _FEWEST_IN_AN_AREA
        cells = codes(self.cell, self.operator)
        firsts = np.unique(pairs[known], return_index=True)[1]
        shared = short & (np.bincount(cells[known][firsts], minlength=cells.max() + 1)[cells] > 1)
        if not shared.any():
            return self
        area = nearest(pc.if_else(known, area, ""), self.cell, self.operator)
        named = pc.binary_join_element_wise(self.cell, area, " in area ")
        return replace(self, cell=pc.if_else(shared, named, self.cell))

    def completed(self) -> "Readings":
        """Return the readings with missing technologies, channels and operators filled in from nearby ones.

        A neighbour often lacks its operator, and a cell may lack its channel for a moment.
        """
        technology = nearest(self.technology, self.channel)
        channel = nearest(self.channel, technology, self.cell, self.local)
        operator = nearest(nearest(self.operator, channel, self.user), channel)
        return replace(self, technology=technology, channel=channel, operator=nearest(operator))

    def stations(self) -> Cells:
        """Return the id of each reading's station.

        A reading with only a local id belongs to the cell that had this id nearest to it in the log. If there
        is none, the station is named after the local id.
        """
        cell = nearest(self.cell, self.local, self.channel, self.technology, self.operator)
        return pc.if_else(filled(cell), cell, pc.binary_join_element_wise("PCI", self.local, " "))


def codes(*keys: Cells) -> Ints:
    """Return an integer code for each row, which is equal for rows that agree in all `keys`."""
    found = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        encoded = key.dictionary_encode()
        if len(encoded.dictionary) > 1:
            found = pa.array(found * len(encoded.dictionary) + encoded.indices.to_numpy()).dictionary_encode()
            found = found.indices.to_numpy().astype(np.int64)
    return found


def nearest(cells: Cells, *keys: Cells) -> Cells:
    """Fill each empty entry with the text of the nearest filled entry that has the same `keys`."""
    given = filled(cells)
    if given.all() or not given.any():
        return cells
    key = codes(*keys) if keys else np.zeros(len(cells), np.int64)
    order = np.argsort(key, kind="stable")
    known = np.flatnonzero(given[order])
    after = np.searchsorted(known, np.arange(len(order)))
    sides = order[known[np.stack([after - 1, after]).clip(0, len(known) - 1)]]
    gaps = np.where(key[sides] == key[order], np.abs(sides - order), len(order))
    source = np.empty(len(order), np.int64)
    source[order] = np.where(gaps.min(axis=0) < len(order), np.choose(gaps.argmin(axis=0), sides), order)
    return cells.take(source)


def readings_of(table: Table, links: LinkColumns, operator: Columns) -> tuple[Readings, Columns]:
    """Return the readings of a log, and the columns that gave the levels of the rows' own cells."""
    own, count = links.slots[0], len(links.slots)
    check_limit(len(table) * count, limits.MAX_ROWS, "links in this log", limits.TRIM)
    blank = pa.repeat("", len(table))

    def ids(columns: Columns) -> Cells:
        return (
            pc.replace_substring_regex(known_ids(table, columns), r"^(\d+)\.0$", r"\1") if columns else blank
        )

    def cell(columns: Columns, local: Columns) -> Cells:
        found = known_ids(table, columns) if columns else blank
        return pc.if_else(matches(found, "^[0 .]*$"), "", found) if local else found

    def technology(columns: Columns) -> Cells:
        texts, which = distinct(ids(columns))
        return pa.array([next(iter(technologies_in(text)), "") for text in texts], pa.string()).take(which)

    kinds = technology(own.technology) if own.technology else _by_level(table, own.value)
    levels, used = _levels(table, own.value, kinds)
    rows = np.repeat(np.arange(len(table)), count)
    slots = np.tile(np.arange(count), len(table))
    by_slot = [
        (
            levels if slot is own else table.block(slot.value),
            cell(slot.cell, slot.local),
            ids(slot.local),
            technology(slot.technology) if slot.technology and slot is not own else kinds,
            ids(slot.frequency or own.frequency),
        )
        for slot in links.slots
    ]
    stacked = (
        pa.concat_arrays(field).take(slots * len(table) + rows) if count > 1 else field[0]
        for field in zip(*by_slot, strict=True)
    )
    owner = pc.binary_join_element_wise(*(ids((at,)) for at in operator), "-") if operator else blank
    owner = pc.if_else(matches(owner, r"^0*(-\d*)?$"), "", owner) if operator else owner
    return Readings(rows, slots, users_of(table, links).take(rows), owner.take(rows), *stacked), used


def _has_level(table: Table, column: int) -> Flags:
    return np.abs(numbers(table.column(column), "either")) < 1000


def _by_level(table: Table, columns: Columns) -> Cells:
    """Infer each row's technology from which kind of level it has, for a log without a technology column."""
    kinds = {technology_of(table.names[at]): at for at in reversed(columns) if technology_of(table.names[at])}
    found = pa.repeat("", len(table))
    for kind, at in kinds.items() if len(kinds) > 1 else ():
        found = pc.if_else(_has_level(table, at), kind, found)
    return found


def _levels(table: Table, columns: Columns, kinds: Cells) -> tuple[Cells, Columns]:
    """Return each row's level, and the columns that were used.

    Each technology in `kinds` takes its levels from the first of `columns` that has any for it.
    """
    levels, which, used = table.column(columns[0]), distinct(kinds)[1], [columns[0]]
    lacking = (
        np.bincount(which, _has_level(table, columns[0]))[which] == 0 if columns[1:] else np.zeros(1, bool)
    )
    for at in columns[1:]:
        if (taken := lacking & filled(kinds) & (np.bincount(which, _has_level(table, at))[which] > 0)).any():
            levels, lacking = pc.if_else(taken, table.column(at), levels), lacking & ~taken
            used.append(at)
    return levels, tuple(used)
