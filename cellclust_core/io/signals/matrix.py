"""Read a matrix of measured signals from a wide table, a long table or an array.

A wide table has a row for each user and a column for each station, or the reverse. A long table has a row for
each link.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Ints
from cellclust_core.common.limits import check_limit
from cellclust_core.common.notes import ChoiceError, Note, counted, names_of, quoted
from cellclust_core.common.weights import checked_weights
from cellclust_core.io.common import limits, vocabulary
from cellclust_core.io.common.options import ReadOptions
from cellclust_core.io.common.vocabulary import kind_of
from cellclust_core.io.sectors.options import SectorOptions
from cellclust_core.io.signals.columns import (
    row_id_column,
    signal_columns,
    users_in_rows,
)
from cellclust_core.io.signals.levels import linear_power, named_unit
from cellclust_core.io.signals.link_columns import link_columns
from cellclust_core.io.signals.long import read_long
from cellclust_core.io.signals.measured import Signals
from cellclust_core.io.signals.quantities import coordinates_among, not_signals
from cellclust_core.io.signals.stacks import as_matrix
from cellclust_core.io.tables.arrays import Array
from cellclust_core.io.tables.selection import clean_id, filter_words, filtered, ids_of
from cellclust_core.io.tables.table import Table
from cellclust_core.model.network import MeasuredNetwork, numbered


def read_signals(table: Table, options: ReadOptions, sheet: SectorOptions) -> Signals:
    if options.stack or options.drop:
        raise ChoiceError("This is a table, and only an array can be a stack of drops.", "stack", "drop")
    notes = list(table.notes)
    keep = filtered(table, options, notes)
    narrowed = table.without([table.find(name, "leave_out") for name in options.leave_out])
    if links := link_columns(narrowed, options):
        signals = read_long(narrowed.rows(keep), links, options, sheet, notes)
    else:
        signals = _wide(table.rows(keep), np.flatnonzero(keep) + 1, options, notes)
    return _heard(replace(signals, words=(*filter_words(options, table), *signals.words)))


def read_array(array: Array, options: ReadOptions) -> Signals:
    if (
        options.orientation == "long"
        or options.picks_links
        or options.filter
        or options.leave_out
        or options.keep
    ):
        raise ChoiceError("An array has no named columns: its rows are users or stations.", "orientation")
    array, options = as_matrix(array, options)
    (n_rows, n_columns), notes = array.values.shape, list(array.notes)
    if (orientation := options.orientation) is None:
        as_points = min(n_rows, n_columns) in (2, 3) and max(n_rows, n_columns) > 3
        raise ChoiceError(
            f"This is a matrix of {counted(n_rows, 'row')} and {counted(n_columns, 'column')}, and nothing "
            "says whether the rows are users or stations.",
            "orientation",
            *(["content"] if as_points or array.is_complex_vector else []),
        )
    links = array.values if isinstance(array.values, sparse.coo_array) else None
    values = array.values.ravel() if links is None else links.data
    with np.errstate(over="ignore", invalid="ignore"):
        if values.dtype.kind == "c":
            values, options = np.abs(values.astype(complex)) ** 2, replace(options, unit="linear")
            notes.append(Note("The values are complex channels h, so their power |h|² was taken."))
        values = values.astype(np.float64, copy=False)

    def locate(at: int) -> str:
        row, column = divmod(at, n_columns) if links is None else (links.row[at], links.col[at])
        return f"Row {row + 1}, column {column + 1},"

    power, unit = linear_power(values, options, named_unit([array.name]), locate, notes)
    W = power.reshape(n_rows, -1) if links is None else sparse.coo_array((power, links.coords), links.shape)
    W = checked_weights(W.T if orientation == "users-in-rows" else W)
    network = MeasuredNetwork(W, numbered("S", W.shape[0]), numbered("U", W.shape[1]))
    return _heard(Signals(network, orientation, unit, {}, tuple(notes)))


def _heard(signals: Signals) -> Signals:
    if signals.network.W.nnz == 0:
        raise ChoiceError("No user hears any station in this matrix.", "not_heard", "unit")
    return signals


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
            f"None of the columns {names_of(table.names)} seems to contain signals.", "keep", "content"
        )
    used = {*columns, ids}
    others = tuple(name for at, name in enumerate(table.names) if at not in used)
    if others:
        notes.append(
            Note(f"Left out {counted(len(others), 'column')} of other data: {names_of(others)}.", ("keep",))
        )
    by_user = users_in_rows(table, options, ids, columns, notes)
    row_ids = ids_of(None if ids is None else table.column(ids), "U" if by_user else "S", ordinals)
    if not by_user and (extra := _other_rows(row_ids)):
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

    power, unit = linear_power(table.block(columns), options, named_unit(column_ids[:1]), locate, notes)
    W = sparse.csr_array(power.reshape(-1, len(columns)))
    network = (
        MeasuredNetwork(checked_weights(W.T), column_ids, row_ids)
        if by_user
        else MeasuredNetwork(checked_weights(W), row_ids, column_ids)
    )
    roles = dict.fromkeys(table.names, "") | {table.names[at]: "signal" for at in columns}
    roles |= {} if ids is None else {table.names[ids]: "id"}
    return Signals(network, "users-in-rows" if by_user else "stations-in-rows", unit, roles, tuple(notes))


def _other_rows(names: Sequence[str]) -> list[int]:
    """Return the indices of the rows that contain other data, in a matrix whose rows are stations.

    Stations have all sorts of names, such as "Long Street", so the test is stricter than for columns.
    """
    placed = coordinates_among(names)
    return [
        at
        for at in not_signals(names)
        if vocabulary.match(names[at], vocabulary.NOT_SIGNAL) == 2
        or (at in placed and kind_of(names[at]) == "user")
    ]
