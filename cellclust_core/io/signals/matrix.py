"""A measured signal matrix from a table, wide or long."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cellclust_core.common import limits as library_limits
from cellclust_core.common.arrays import Ints
from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import check_limit
from cellclust_core.common.weights import checked_weights
from cellclust_core.io.common import limits, vocabulary
from cellclust_core.io.common.notes import ChoiceError, Note, counted, listed, names_of, quoted
from cellclust_core.io.common.options import ReadOptions
from cellclust_core.io.signals.columns import (
    not_signals,
    row_id_column,
    signal_columns,
    users_in_rows,
)
from cellclust_core.io.signals.levels import linear_power
from cellclust_core.io.signals.link_columns import LINK, LinkColumns, link_columns
from cellclust_core.io.tables.selection import clean_id, filtered, ids_of
from cellclust_core.io.tables.table import Cells, Table, distinct, filled
from cellclust_core.model.network import MeasuredNetwork, numbered

_UNIT_WORDS = {"loss-db": vocabulary.LOSS, "linear": vocabulary.LINEAR, "dbm": vocabulary.DBM}


@dataclass(frozen=True, eq=False)
class Signals:
    network: MeasuredNetwork
    orientation: str
    unit: str
    left_out: tuple[str, ...]
    """The columns that were not used."""
    notes: tuple[Note, ...]


def read_signals(table: Table, options: ReadOptions) -> Signals:
    notes = list(table.notes)
    keep = filtered(table, options, notes)
    links = link_columns(table, options)
    table = table.rows(keep)
    signals = (
        _long(table, links, options, notes)
        if links
        else _wide(table, np.flatnonzero(keep) + 1, options, notes)
    )
    if signals.network.W.nnz == 0:
        raise ChoiceError("No user hears any station in this matrix.", "not_heard", "unit")
    return signals


def _named_unit(names: Iterable[str]) -> str | None:
    said = (unit for name in names for unit, group in _UNIT_WORDS.items() if vocabulary.match(name, group))
    return next(said, None)


def _wide(table: Table, ordinals: Ints, options: ReadOptions, notes: list[Note]) -> Signals:
    check_limit(
        len(table) * len(table.names),
        limits.MAX_MATRIX_CELLS,
        "cells in this matrix",
        "Save it in long form.",
    )
    ids = row_id_column(table, options)
    columns = signal_columns(table, options, ids)[0]
    if not columns:
        raise ChoiceError(
            f"None of the columns {names_of(table.names)} seems to hold signals.", "keep", "content"
        )
    used = {*columns, ids}
    others = tuple(name for at, name in enumerate(table.names) if at not in used)
    if others:
        notes.append(
            Note(f"Left out {counted(len(others), 'column')} of other data: {names_of(others)}.", ("keep",))
        )
    by_user = users_in_rows(table, options, ids, columns, notes)
    row_ids = ids_of(None if ids is None else table.column(ids), "U" if by_user else "S", ordinals)
    if not by_user and (
        extra := [
            at for at in not_signals(row_ids) if vocabulary.match(row_ids[at], vocabulary.NOT_SIGNAL) == 2
        ]
    ):
        notes.append(
            table.left_out(np.array(extra), f"of other data ({names_of(row_ids[at] for at in extra)})")
        )
        rest = np.delete(np.arange(len(table)), extra)
        table, row_ids = table.rows(rest), tuple(row_ids[at] for at in rest)
    column_ids = numbered("S" if by_user else "U", len(columns))
    if table.has_header:
        column_ids = tuple(clean_id(table.names[at]) for at in columns)

    def locate(cell: int) -> str:
        row, column = divmod(cell, len(columns))
        return f"Row {table.numbers[row]}, column {quoted(table.names[columns[column]])},"

    power, unit = linear_power(table.block(columns), options, _named_unit(column_ids[:1]), locate, notes)
    W = sparse.csr_array(power.reshape(-1, len(columns)))
    network = (
        MeasuredNetwork(checked_weights(W.T), column_ids, row_ids)
        if by_user
        else MeasuredNetwork(checked_weights(W), row_ids, column_ids)
    )
    return Signals(network, "users-in-rows" if by_user else "stations-in-rows", unit, others, tuple(notes))


def _ends(cells: Cells, limit: int, what: str) -> tuple[tuple[str, ...], Ints]:
    texts, which = distinct(cells)
    check_limit(len(texts), limit, what)
    places: dict[str, int] = {}
    merged = np.array([places.setdefault(clean_id(text), len(places)) for text in texts], np.int32)
    return tuple(places), merged[which]


def _long(table: Table, links: LinkColumns, options: ReadOptions, notes: list[Note]) -> Signals:
    station, value = quoted(table.names[links.station]), quoted(table.names[links.value])
    user = names_of(table.names[at] for at in links.user)
    if not options.picks_links:
        text = (
            f"Each row is a link from the station in {station} to the user in {user}, with the signal in "
            f"{value}."
        )
        notes.append(Note(text, LINK))
    named = filled(table.column(links.station)) & filled(links.user_cells(table))
    if not named.any():
        raise InputError(f"No row has both a station in {station} and a user in {user}.")
    if not named.all():
        notes.append(table.left_out(~named, "without a station or a user"))
        table = table.rows(named)
    if (blank := ~filled(table.column(links.value))).any():
        rows_said = listed(table.numbers[blank], int(blank.sum()))
        notes.append(Note(f"Rows without a signal were read as not heard: {rows_said}."))
    station_ids, rows = _ends(table.column(links.station), library_limits.MAX_STATIONS, "stations")
    user_ids, users = _ends(links.user_cells(table), library_limits.MAX_USERS, "users")
    power, unit = linear_power(
        table.column(links.value),
        options,
        _named_unit([table.names[links.value]]),
        lambda row: f"Row {table.numbers[row]}, column {value},",
        notes,
    )
    heard, shape = power > 0, (len(station_ids), len(user_ids))
    W, readings = (
        sparse.csr_array((data, (rows[heard], users[heard])), shape=shape)
        for data in (power[heard], np.ones(heard.sum()))
    )
    if repeated := int((readings.data > 1).sum()):
        W.data /= readings.data
        notes.append(
            Note(f"Took the mean, in linear power, for {counted(repeated, 'link')} measured more than once.")
        )
    others = tuple(
        name for at, name in enumerate(table.names) if at not in (links.station, *links.user, links.value)
    )
    return Signals(
        MeasuredNetwork(checked_weights(W), station_ids, user_ids), "long", unit, others, tuple(notes)
    )
