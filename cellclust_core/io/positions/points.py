"""Read the positions and ids of points from a table."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from cellclust_core.common.arrays import Flags, Floats, Ints
from cellclust_core.common.limits import MAX_COORDINATE_M
from cellclust_core.common.notes import ChoiceError, Note, listed, names_of, quoted
from cellclust_core.io.common.formats import Columns
from cellclust_core.io.common.options import ReadOptions
from cellclust_core.io.positions.columns import PICK, PositionColumns, position_columns
from cellclust_core.io.positions.coordinates import coordinates
from cellclust_core.io.positions.ids import id_columns
from cellclust_core.io.positions.kinds import kind_column, split_kinds
from cellclust_core.io.positions.rival_points import best_position
from cellclust_core.io.positions.window import METRES_PER_DEGREE
from cellclust_core.io.tables.merged_cells import with_gaps_filled
from cellclust_core.io.tables.selection import filter_words, filtered, ids_of, joined, known_ids
from cellclust_core.io.tables.table import Cells, Table, distinct, filled

_STRAY_M = 5000.0
_LOOK = 5000


@dataclass(frozen=True, eq=False)
class Positions:
    """Points as a file gives them, not yet projected."""

    values: Floats
    """Coordinates of shape (n, 2): latitude and longitude if `geographic`, else x and y in metres."""
    geographic: bool
    id_cells: Cells | None
    ordinals: Ints
    """Each point's number among the stations or among the users, from 1.

    It names a point without an id.
    """
    is_user: Flags | None
    """Mask of the points that are users, or None if the file does not distinguish stations from users."""
    columns: dict[str, tuple[str, ...]]
    """The names of the columns read as "position", "id" and "kind"."""
    notes: tuple[Note, ...]
    table: Table
    """The table with one row for each point, which gives access to the file's other columns."""
    decimal: str | None = None
    words: tuple[str, ...] = ()
    """Short phrases that describe which rows of the file were selected."""

    def __len__(self) -> int:
        return len(self.values)

    def only(self, which: Flags | Ints) -> "Positions":
        which = np.flatnonzero(which) if which.dtype == bool else which
        return replace(
            self,
            values=self.values[which],
            id_cells=None if self.id_cells is None else self.id_cells.take(which),
            table=self.table.rows(which),
            ordinals=self.ordinals[which],
            is_user=None if self.is_user is None else self.is_user[which],
        )

    def ids(self, prefix: str) -> tuple[str, ...]:
        return ids_of(self.id_cells, prefix, self.ordinals)


def read_positions(table: Table, options: ReadOptions) -> Positions:
    notes = list(table.notes)
    where, kinds = position_columns(table, options), kind_column(table, options, notes)
    if not (options.picks_positions or options.swap):
        where = best_position(table, where, notes)
    ids = id_columns(table, options, {*where.first, *where.second}, kinds)
    if _gives_each_site_once(table, where, ids):
        table = with_gaps_filled(table, (*where.first, *where.second), ("id_column",))
        notes.append(table.notes[-1])
    is_user, ordinals = None, np.arange(1, len(table) + 1)
    if kinds is not None:
        table, is_user = split_kinds(table, kinds, notes)
        ordinals = np.where(is_user, np.cumsum(is_user), np.cumsum(~is_user))
    keep = filtered(table, options, notes, is_user)
    table = table.rows(keep)
    values, geographic = coordinates(table, where, options, notes)
    usable = _usable(table, where, values, geographic, notes)
    if geographic:
        values[:, 1] -= 360 * (values[:, 1] > 180)
    columns = {"position": where.names(table)}
    for role, own in (("id", ids), ("kind", () if kinds is None else (kinds,))):
        columns |= {role: tuple(table.titles[at] for at in own)} if own else {}
    if where.doubt:
        text = f"{names_of(where.names(table))} were taken for the position, as the likeliest numbers."
        notes.append(Note(text, PICK[:4], doubt=True))
    points = Positions(
        values,
        geographic,
        (known_ids(table, ids) if len(ids) > 1 else table.column(*ids)) if ids else None,
        ordinals[keep],
        None if is_user is None else is_user[keep],
        columns,
        tuple(notes),
        table,
        options.decimal,
        filter_words(options, table),
    ).only(usable)
    return replace(points, notes=(*notes, *_strays(points)))


def _gives_each_site_once(table: Table, where: PositionColumns, ids: Columns) -> bool:
    """Tell whether only the first sector of each site has a position, judged by ids such as A-1 and A-2."""
    head = table.rows(slice(_LOOK))
    placed = filled(joined(head, (*where.first, *where.second)))
    if len(ids) != 1 or not placed[0] or placed.mean() > 2 / 3 or placed.sum() < 3:
        return False
    sites = distinct(pc.replace_substring_regex(head.column(*ids), ".$", ""))[1]
    return bool(np.array_equal(sites, placed.cumsum() - 1))


def _strays(points: Positions) -> list[Note]:
    """Return a note that lists the points far from all the others, which are often typing errors.

    A point is far if its distance from the median position is over `_STRAY_M`, and over ten times the 90th
    percentile of these distances.
    """
    if len(points) < 6:
        return []
    some = points.values[:: 1 + len(points) // 5000]
    middle = np.quantile(some, 0.5, axis=0, method="lower")
    least = _STRAY_M / (METRES_PER_DEGREE if points.geographic else 1)
    reach = max(least, 10 * np.quantile(np.abs(some - middle).max(axis=1), 0.9, method="lower"))
    beyond = (points.values < middle - reach) | (points.values > middle + reach)
    far = points.only(np.flatnonzero(beyond.any(axis=1)))
    first = far.only(np.arange(len(far)) < 5)
    said = (
        f"{quoted(name)} (row {row})"
        for name, row in zip(first.ids("point "), first.table.numbers, strict=True)
    )
    return [Note(f"Far from the other points: {listed(said, len(far), 5)}.")] if len(far) else []


def _usable(
    table: Table, where: PositionColumns, values: Floats, geographic: bool, notes: list[Note]
) -> Flags:
    size = np.abs(values)
    faults = {"without a readable position": ~np.isfinite(values).all(axis=1)}
    if geographic:
        faults["with an impossible latitude or longitude"] = (
            (size[:, 0] > 90) | (values[:, 1] < -180) | (values[:, 1] > 360)
        )
        if (size.max(axis=1) > 1).mean() > 0.5 or not (size.max(axis=1) < 1)[size.any(axis=1)].any():
            faults["at latitude 0, longitude 0, which stands for no position"] = ~size.any(axis=1)
    else:
        faults[f"over {MAX_COORDINATE_M:,.0f} m from the origin"] = (size > MAX_COORDINATE_M).any(axis=1)
        if len(values) > 5 and (size[-1] <= MAX_COORDINATE_M).all() and size[-1].all():
            sums = np.nansum(values[:-1].clip(-MAX_COORDINATE_M, MAX_COORDINATE_M), axis=0)
            if np.allclose(sums, values[-1], rtol=1e-6) and (size[-1] > 2 * size[:-1]).all():
                faults["of totals"] = np.arange(len(values)) == len(values) - 1
    usable = np.ones(len(values), bool)
    for why, fault in faults.items():
        fault &= usable
        if fault.any():
            first = int(fault.argmax())
            cells = table.rows(slice(first, first + 1)).block((*where.first, *where.second)).to_pylist()
            usable &= ~fault
            if not usable.any():
                raise ChoiceError(
                    f"No row has a usable position in {names_of(where.names(table))}: "
                    f"row {table.numbers[first]} has {names_of(cells)}.",
                    *PICK,
                )
            notes.append(table.left_out(fault, f"{why} (the first has {names_of(cells)})"))
    return usable
