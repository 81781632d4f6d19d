"""Decide which columns contain the positions.

Columns that the user selected come first. Otherwise they are recognised by their names or their notation. In
a table without a header, they are guessed from the numbers.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
import pyarrow.compute as pc

from cellclust_core.common.arrays import Floats
from cellclust_core.common.notes import ChoiceError, names_of
from cellclust_core.io.common import vocabulary
from cellclust_core.io.common.options import ReadOptions
from cellclust_core.io.common.vocabulary import folded, kind_of, match, words
from cellclust_core.io.positions.split_angles import before_hemispheres, completed
from cellclust_core.io.tables.angles import (
    EAST_WEST,
    NORTH_SOUTH,
    degrees,
    halves,
    is_geometry,
    is_pair,
    lettered,
)
from cellclust_core.io.tables.numerals import matches
from cellclust_core.io.tables.table import Cells, Table, distinct, filled

PICK = ("lat_column", "lon_column", "x_column", "y_column", "point_column")
_WIDEST_LOOK = 200
_PARTS = (vocabulary.DEGREES, vocabulary.MINUTES, vocabulary.SECONDS, vocabulary.HEMISPHERE)

Candidates = list[tuple[int, ...]]


class NoPositionsError(ChoiceError):
    pass


@dataclass(frozen=True)
class PositionColumns:
    style: str
    """How the position is written.

    - "lat-lon" or "x-y": in columns whose names say so.
    - "unnamed": in two columns whose names give no hint.
    - "geometry": as WKT or GeoJSON, with x before y.
    - "pair": as two numbers in one cell.
    """
    first: tuple[int, ...]
    second: tuple[int, ...] = ()
    """Columns of the second coordinate, or empty if `first` contains both coordinates.

    If a coordinate has several columns, they are its degrees, minutes, seconds and hemisphere.
    """
    doubt: bool = field(default=False, kw_only=True)

    def names(self, table: Table) -> tuple[str, ...]:
        return tuple(table.titles[column] for column in (*self.first, *self.second))

    def cells(self, table: Table) -> tuple[Cells, Cells]:
        if not self.second:
            return halves(table.column(self.first[0]))
        first, second = (
            pc.binary_join_element_wise(*map(table.column, columns), " ")
            for columns in (self.first, self.second)
        )
        return pc.utf8_rtrim(first, " "), pc.utf8_rtrim(second, " ")


def position_columns(table: Table, options: ReadOptions) -> PositionColumns:
    found = _picked(table, options) or named_columns(table) or _unnamed(table)
    if found is None:
        raise NoPositionsError(
            f"No columns of latitude and longitude, or of x and y, were found among "
            f"{names_of(table.titles)}.",
            *PICK,
        )
    if found.style != "lat-lon" or len(found.first + found.second) > 2:
        return found
    return PositionColumns("lat-lon", *completed(table.sample(), *found.first, *found.second))


def _picked(table: Table, options: ReadOptions) -> PositionColumns | None:
    given = {name: table.find(getattr(options, name), name) for name in PICK if getattr(options, name)}
    columns = [(column,) for column in given.values()]
    if not given:
        return None
    if tuple(given) == PICK[4:]:
        return PositionColumns(
            "geometry" if is_geometry(table.sample().block(columns[0])).any() else "pair", *columns
        )
    if tuple(given) == PICK[2:4] and columns[0] != columns[1]:
        # Columns that were selected as x and y may be degrees, with minutes or hemispheres beside them.
        lat, lon = completed(table.sample(), *columns[1], *columns[0])
        if len(lat) > 2 or (len(lat) == 2 and not np.isfinite(degrees(table.sample().column(lat[1]))).any()):
            return PositionColumns("lat-lon", lat, lon)
    if tuple(given) not in (PICK[:2], PICK[2:4]) or columns[0] == columns[1]:
        raise ChoiceError(
            "Pick two different columns (latitude and longitude, or x and y), or one of points.", *PICK
        )
    return PositionColumns("lat-lon" if "lat_column" in given else "x-y", *columns)


def named_columns(table: Table) -> PositionColumns | None:
    """Return the position columns that are recognised by their names or their notation, or None."""
    if table.geometry is not None:
        return PositionColumns("geometry", (table.geometry,))
    sample = table.sample()
    blank = None
    for style, (first, second) in (
        ("lat-lon", _axes(sample, vocabulary.LATITUDE, vocabulary.LONGITUDE)),
        ("lat-lon", lat_lon_twins(sample.names)),
        ("x-y", _axes(sample, vocabulary.X, vocabulary.Y)),
    ):
        if first and second:
            found = PositionColumns(style, _one(table, first), _one(table, second))
            if np.isfinite(degrees(found.cells(sample)[0])).any():
                return found
            blank = blank or found
    return point_column(sample) or _with_hemispheres(sample) or blank


def has_positions(table: Table) -> bool:
    try:
        return named_columns(table) is not None
    except ChoiceError:
        return True


def holds_positions(table: Table) -> bool:
    """Tell whether the table seems to have positions, judged by a sample of its rows.

    Columns that are only a doubtful guess do not count. Several competing columns do count.
    """
    try:
        where = position_columns(table, ReadOptions())
    except ChoiceError as error:
        return not isinstance(error, NoPositionsError)
    return not where.doubt and bool(np.isfinite(degrees(where.cells(table.sample())[0])).any())


def lat_lon_twins(names: Sequence[str]) -> tuple[Candidates, Candidates]:
    """Return the latitude and longitude columns whose names differ only by "lat" and "lon".

    These may be inside a word, as in Sitelat and Sitelng.
    """
    rests = [
        {
            re.sub(axis, "/", folded(name)): at
            for at, name in enumerate(names)
            if re.search(axis, folded(name))
        }
        for axis in ("lati?(tude)?", "lon(gitude|g)?|lng")
    ]
    shared = [rest for rest in rests[0] if rest in rests[1]]
    return [(rests[0][rest],) for rest in shared], [(rests[1][rest],) for rest in shared]


def _with_hemispheres(sample: Table) -> PositionColumns | None:
    """Find the position by its hemisphere letters, whatever the columns are called.

    There must be exactly one angle marked N or S, and one marked E or W.
    """
    if split := before_hemispheres(sample):
        return PositionColumns("lat-lon", *split)
    columns = [sample.column(at) for at in range(min(len(sample.names), _WIDEST_LOOK))]
    lat, lon = (
        [at for at, cells in enumerate(columns) if lettered(cells, letters) and _are_angles(cells)]
        for letters in (NORTH_SOUTH, EAST_WEST)
    )
    return PositionColumns("lat-lon", (*lat,), (*lon,)) if len(lat) == len(lon) == 1 and lat != lon else None


def _are_angles(cells: Cells) -> bool:
    """Tell whether most cells are angles with a fraction, unlike names such as S1 and E2."""
    return bool((degrees(cells).clip(-360, 360) % 1 > 0).mean() > 0.5)


def _axes(sample: Table, first: frozenset[str], second: frozenset[str]) -> tuple[Candidates, Candidates]:
    return _axis(sample, first, second), _axis(sample, second, first)


def _axis(sample: Table, own: frozenset[str], other: frozenset[str]) -> Candidates:
    """Return the best candidates for one coordinate: named by a word in `own`, and by none in `other`."""
    rank = {column: match(name, own) for column, name in enumerate(sample.names) if not match(name, other)}
    named = [column for column in rank if rank[column]][:_WIDEST_LOOK]
    parts = [
        [column for column in named if not part.isdisjoint(words(sample.names[column]))] for part in _PARTS
    ]
    plain = [column for column in named if not any(column in part for part in parts)]
    if len(parts[0]) == len(parts[1]) == 1 and not any(rank[column] == 2 for column in plain):
        return [tuple(part[0] for part in parts if part)]
    if len(plain) == len(parts[3]) == 1 and matches(sample.block(parts[3]), "^[NSEW]?$").all():
        return [(plain[0], parts[3][0])]
    merit = {
        column: (bool(np.isfinite(degrees(sample.column(column))).any()), rank[column]) for column in named
    }
    return [
        (column,) for column in named if merit[column] == max(merit.values()) and merit[column] != (False, 1)
    ]


def _one(table: Table, candidates: Candidates) -> tuple[int, ...]:
    """Return the candidate with the most values, or raise ChoiceError if the candidates disagree."""
    if len(candidates) > 1:
        values = [degrees(table.sample().block(columns)) for columns in candidates]
        if not _agree(values):
            names = names_of(table.names[columns[0]] for columns in candidates)
            raise ChoiceError(f"Several columns could contain the position: {names}.", *PICK)
        return candidates[int(np.argmax([np.isfinite(angles).sum() for angles in values]))]
    return candidates[0]


def _agree(angles: list[Floats]) -> bool:
    """Tell whether the angles agree with the first array to a second of arc, ignoring missing values."""
    return not any((np.abs(angles[0].clip(-1e9, 1e9) - other) > 3e-4).any() for other in angles[1:])


def point_column(sample: Table) -> PositionColumns | None:
    width = min(len(sample.names), _WIDEST_LOOK)
    cells = sample.block(range(width))
    named = np.array(
        [match(name, vocabulary.POINT | vocabulary.LATITUDE) > 0 for name in sample.names[:width]]
    )
    # "800/900" is a pair of numbers too. So unless the column is named like a position, a pair must have
    # decimals or degree signs.
    precise = matches(cells, r"\d[.,]\d{3}.*\d[.,]\d{3}|°.*°").reshape(-1, width)
    pairs = is_pair(cells).reshape(-1, width) & (precise | named)
    most = pairs.sum(axis=0) > filled(cells).reshape(-1, width).sum(axis=0) / 2
    for style, fits in (("geometry", is_geometry(cells).reshape(-1, width).any(axis=0)), ("pair", most)):
        columns = [at for at in np.flatnonzero(fits).tolist() if sample.names[at]]
        if not _agree([np.column_stack([*map(degrees, halves(sample.column(at)))]) for at in columns]):
            names = names_of(sample.names[column] for column in columns)
            raise ChoiceError(f"Several columns could contain the position: {names}.", "point_column")
        if columns:
            fullest = max(columns, key=lambda at: filled(sample.column(at)).sum())
            return PositionColumns(style, (fullest,))
    return None


def _unnamed(table: Table) -> PositionColumns | None:
    """Guess the position columns of a table without a header, or return None.

    They are the only two columns of numbers, not counting a leading id, or else the only two with fractions.
    """
    width, sample = len(table.names), table.sample()
    if table.has_header or width > _WIDEST_LOOK:
        return None
    cells = sample.block(range(width))
    values = degrees(cells).reshape(-1, width)
    numeric = (np.isfinite(values).mean(axis=0) > 0.5) & np.array([*map(bool, table.names)])
    fractional = numeric & (np.nan_to_num(values, posinf=0, neginf=0) % 1 != 0).any(axis=0)
    if numeric.sum() == 3 and not fractional[0] and (values[1:, 0] > values[:-1, 0]).all():
        numeric[0] = False
    others = [at for at in range(width) if not numeric[at] and not _is_empty_or_kind(sample.column(at))]
    for fits in (numeric, fractional):
        if fits.sum() == 2:
            first, second = np.flatnonzero(fits).tolist()
            alone = fits is numeric and len(others) <= 1
            sure = alone or (second == first + 1 and _like_a_place(values[:, fits]))
            if sure or not _lists_pairs(sample, others):
                return PositionColumns("unnamed", (first,), (second,), doubt=not sure)
    return None


def _lists_pairs(sample: Table, columns: list[int]) -> bool:
    """Tell whether two columns name the same things in different rows, so that each row is a link."""
    ids = [sample.column(at).to_pylist() for at in columns[:10]]
    return any(
        all(map(str.__ne__, one, other))
        and min(len(set(one)), len(set(other))) < 4 * len({*one} & {*other} - {""})
        for one, other in combinations(ids, 2)
    )


def _is_empty_or_kind(cells: Cells) -> bool:
    """Tell whether the cells are all empty, or contain only words for "station" and "user"."""
    return all(not text or (kind_of(text) and text.isalpha()) for text in distinct(cells)[0])


def _like_a_place(pairs: Floats) -> bool:
    """Tell whether pairs of numbers look like the coordinates of one area.

    They must lie close together and far from (0, 0). They must also have many decimals, as degrees do, or be
    as large as the metres of a map grid.
    """
    pairs = pairs[(np.abs(pairs) < 1e9).all(axis=1)]
    if len(pairs) == 0:
        return False
    low, high = np.percentile(pairs, [5, 95], axis=0)
    offset = np.abs(high + low).max() / 2
    fine = (np.abs(pairs * 100 - np.round(pairs * 100)) > 1e-6).mean() > 0.5
    return bool((high - low).max() < offset / 2 and (fine or offset > 100_000))
