"""Decide whether a table is a signal matrix, which columns are signals, and whether its rows are users."""

import re
from collections import Counter

import numpy as np

from cellclust_core.common.arrays import Flags, Floats
from cellclust_core.common.notes import ChoiceError, Note, counted
from cellclust_core.io.common import vocabulary
from cellclust_core.io.common.options import ReadOptions
from cellclust_core.io.common.vocabulary import kind_of, match
from cellclust_core.io.positions.columns import has_positions
from cellclust_core.io.signals.levels import WEAKEST_DBM
from cellclust_core.io.signals.link_columns import link_columns
from cellclust_core.io.signals.numbered_names import kind_named, stem_of
from cellclust_core.io.signals.quantities import not_signals
from cellclust_core.io.tables.numerals import matches, numbers
from cellclust_core.io.tables.selection import picked
from cellclust_core.io.tables.table import Table, distinct

_WORD = r"(?i)^(|na|n/a|#n/a|nan|null|none|-+|–|—|\?)$"


def row_id_column(table: Table, options: ReadOptions) -> int | None:
    if options.id_column:
        return next(iter(picked(table, options.id_column, "id_column")), None)
    name, cells = table.names[0], table.column(0)
    values = numbers(cells, "either")
    naming = vocabulary.ID | vocabulary.NAME | vocabulary.STATION | vocabulary.USER | vocabulary.SAMPLE
    named = table.has_header and (name == "column 1" or (stem_of(name) is None and match(name, naming)))
    counting = (
        not table.has_header
        and len(values) > 2
        and (values[1:] == values[:-1] + 1).all()
        and values[0] in (0, 1)
    )
    if named or counting or (np.isnan(values) & ~matches(cells, _WORD)).mean() > 0.5:
        return None if options.not_heard and options.not_heard in cells[:50].to_pylist() else 0
    for at, name in enumerate(table.names):
        if (
            stem_of(name) is None
            and match(name, naming) == 2
            and len(distinct(table.column(at))[0]) == len(table)
        ):
            return at
    return None


def _in_dbm(values: Floats) -> np.ndarray:
    """Return a mask of the columns that look like dBm: most of their negative values are -20 or lower."""
    return (values <= -20).sum(axis=0) > ((values < 0) & (values > -20)).sum(axis=0)


def _like_the_signals(values: Floats, dbm: Flags, family: Flags) -> Flags:
    """Return a mask of the columns that resemble the `dbm` columns.

    Such a column mostly contains received power, or the same marker for "not heard". `family` marks the
    columns with numbered names, such as AP1 and AP2.
    """
    heard = (values <= -10) & (values > WEAKEST_DBM)
    others = values[:, dbm][~heard[:, dbm]]
    levels, counts = np.unique(others[np.isfinite(others)], return_counts=True)
    unheard = ~np.isfinite(values) | (values == (levels[counts.argmax()] if len(levels) else np.nan))
    alike = (~heard & ~unheard).sum(axis=0) <= heard.sum(axis=0) / 4
    # If the numbered stations are often not heard, a column without any gap is something else, such as a
    # coordinate.
    if family.sum() >= 0.8 * dbm.sum() and len(values) >= 10 and unheard[:, family].mean() > 0.3:
        alike &= unheard.any(axis=0)
    return alike


def signal_columns(table: Table, options: ReadOptions, ids: int | None) -> tuple[list[int], Floats]:
    """Return the indices of a wide table's signal columns, and a sample of their values."""
    sample, width = table.sample(), len(table.names)
    cells = sample.block(range(width))
    values = numbers(cells, "either").reshape(-1, width)
    text = np.isnan(values) & ~matches(cells, _WORD).reshape(-1, width)
    if options.not_heard:
        texts, which = distinct(cells)
        text &= np.array([vocabulary.folded(cell) != vocabulary.folded(options.not_heard) for cell in texts])[
            which
        ].reshape(-1, width)
    stems = [stem_of(name) for name in table.names]
    other_data = set(not_signals(table.names))
    sizes = Counter(stem for at, stem in enumerate(stems) if stem is not None and at not in other_data)
    stem, count = sizes.most_common(1)[0] if sizes else (None, 0)
    family = (
        np.array([other == stem for other in stems]) & (count > 1) & table.has_header & (stem != "column")
    )
    signal = family | (text.sum(axis=0) <= np.isfinite(values).sum(axis=0))
    signal[list(other_data)] = False
    # A column with neither a name nor a value comes from a separator at the end of each line.
    signal &= ~(
        np.array([other == "column" for other in stems]) & np.isnan(values).all(axis=0) & table.has_header
    )
    if ids is not None:
        signal[ids] = False
    dbm = signal & _in_dbm(values)
    if dbm.sum() > 1 and options.unit in (None, "dbm"):
        signal &= family | _like_the_signals(values, dbm, family & signal)
    elif (family & signal).sum() >= max(3, 0.6 * signal.sum()):
        signal &= family
    for names, wanted, option in ((options.keep, True, "keep"), (options.leave_out, False, "leave_out")):
        for name in names:
            signal[table.find(name, option)] = wanted
    return np.flatnonzero(signal).tolist(), values[:, signal]


def is_matrix(table: Table, options: ReadOptions) -> bool:
    if options.content:
        return options.content == "matrix"
    if table.format and not (table.format.log or options.orientation or options.picks_links):
        return False
    if options.picks_positions:
        # The selected positions may be the places where a log's signals were measured.
        links = link_columns(table, options)
        return links is not None and links.placed
    if options.orientation or options.picks_links or link_columns(table, options):
        return True
    if table.geometry is not None:
        return False
    columns, values = signal_columns(
        table.rows(slice(2000)), options, row_id_column(table.rows(slice(2000)), options)
    )
    in_dbm = int(_in_dbm(values).sum())
    if not table.has_header:
        # Two columns of fractions among whole numbers are coordinates.
        fractions = (np.nan_to_num(values, posinf=0, neginf=0) % 1 != 0).any(axis=0).sum()
        return in_dbm > 2 or (
            len(columns) >= max(4, len(table.names) - 1) and fractions != 2 and fractions + len(columns) > 4
        )
    names = [table.names[at] for at in columns]
    stems = set(map(stem_of, names))
    said = len(names) > 1 and len(stems) == 1 and None not in stems and kind_named(names) is not None
    if has_positions(table):
        return (in_dbm > 2 and len(columns) >= len(table.names) / 3) or (
            said and (in_dbm > 1 or len(names) > 4)
        )
    return said or (in_dbm > 1 and len(columns) > 2) or len(columns) >= max(3, len(table.names) - 1)


def holds_signals(table: Table) -> bool:
    """Tell whether the table contains signals, judged by its names or by values that look like dBm.

    This is stricter than `is_matrix`: being full of numbers is not enough.
    """
    options = ReadOptions()
    try:
        if link_columns(table, options):
            return True
    except ChoiceError:
        return True
    columns, values = signal_columns(table, options, row_id_column(table, options))
    names = [table.names[at] for at in columns]
    named = len(names) > 1 and all(map(stem_of, names)) and kind_named(names) is not None
    return is_matrix(table, options) and (named or int(_in_dbm(values).sum()) > len(columns) / 2)


def users_in_rows(
    table: Table, options: ReadOptions, ids: int | None, columns: list[int], notes: list[Note]
) -> bool:
    """Tell whether the rows are users, or raise ChoiceError if neither the options nor the names say.

    The table's shape is not used, because a network may have more stations than users.
    """
    if options.orientation:
        return options.orientation == "users-in-rows"
    across = kind_named([table.names[at] for at in columns])
    votes = {across == "station"} if across else set()
    if ids is not None:
        # A top-left cell such as "station/user" names the rows first.
        corner = re.split(r"[/\\]", table.names[ids])[0]
        down = kind_named(table.column(ids)[:500].to_pylist()) or kind_of(corner)
        votes |= {down == "user"} if down else set()
    # A survey records when and where each row was measured, so its rows are users.
    surveyed = vocabulary.SAMPLE | vocabulary.TIME | {"room", "floor"}
    if not votes and (any(match(name, surveyed) == 2 for name in table.names) or has_positions(table)):
        votes = {True}
    if len(votes) != 1:
        raise ChoiceError(
            f"This looks like a signal matrix of {counted(len(table), 'row')} and "
            f"{counted(len(columns), 'column')}, "
            "but its names do not say whether the rows are users or stations.",
            "orientation",
            "content",
        )
    rows, across = ("user", "station") if True in votes else ("station", "user")
    notes.append(
        Note(f"Going by the names, each row is a {rows} and each column a {across}.", ("orientation",))
    )
    return votes.pop()
