"""Choose between columns of latitude and longitude and a column of points, where a table has both."""

import numpy as np

from cellclust_core.common.notes import ChoiceError, Note, names_of
from cellclust_core.io.positions.columns import PositionColumns, point_column
from cellclust_core.io.positions.window import METRES_PER_DEGREE
from cellclust_core.io.tables.angles import degrees
from cellclust_core.io.tables.table import Table

_SAME_PLACE_M, _SAME_REGION_M = 100.0, 100_000.0


def best_position(table: Table, named: PositionColumns, notes: list[Note]) -> PositionColumns:
    """Return the column of points if it locates more rows than `named`.

    Warn if the two disagree.
    """
    sample = table.sample()
    try:
        points = point_column(sample) if named.style == "lat-lon" else None
    except ChoiceError:  # There are several columns of points, so none of them is the row's own position.
        points = None
    if points is None:
        return named
    lat_lon, pairs = (np.column_stack([*map(degrees, each.cells(sample))]) for each in (named, points))
    has_named, has_point = ((np.abs(each) <= 360).all(axis=1) for each in (lat_lon, pairs))
    if not (both := has_named & has_point).any():
        return named
    # The named columns show which coordinate of a pair comes first.
    gaps = {
        style: METRES_PER_DEGREE * float(np.median(np.abs(lat_lon[both] - ordered[both]).max(axis=1)))
        for style, ordered in (("pair", pairs), ("geometry", pairs[:, ::-1]))
    }
    style = min(gaps, key=gaps.__getitem__)
    if gaps[style] > _SAME_REGION_M:
        return named
    declared = bool(table.format and points.first in table.format.columns("position", table.names))
    fuller = has_point.sum() > has_named.sum()
    taken, other = (PositionColumns(style, points.first), named) if declared or fuller else (named, points)
    used, unused = (names_of(each.names(table)) for each in (taken, other))
    options = ("point_column",) if taken is named else ("lat_column", "lon_column")
    if declared:
        notes.append(Note(f"The positions are in {used}. {unused} are those of a camera.", options))
    elif gaps[style] > _SAME_PLACE_M:
        text = f"The positions in {used} were used. Those in {unused} lie about {gaps[style]:,.0f} m away."
        notes.append(Note(text, options, doubt=True))
    elif fuller:
        notes.append(Note(f"The positions in {used} were used, since {unused} lack some.", options))
    return taken
