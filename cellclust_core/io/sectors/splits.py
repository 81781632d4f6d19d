"""Warn about unused columns that may distinguish operators or bands.

Such a column may be named in a language that the reader does not know, so it is recognised by its values.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.notes import Note, names_of, quoted
from cellclust_core.io.common.vocabulary import CELL, HARMLESS, ID, match
from cellclust_core.io.sectors.bands import carrier
from cellclust_core.io.sectors.options import SectorOptions
from cellclust_core.io.tables.numerals import matches, numbers
from cellclust_core.io.tables.table import Cells, Table, distinct, filled

LOOK = 5000
_WIDEST_LOOK, _MOST_GROUPS, _MOST_OFFERED = 200, 8, 3
_TOO_FEW_TO_TELL = 30
_NO_NAME = r"(?i)^(\d{4}[-./]\d\d.*|\d\d?[-./]\d\d?[-./]\d+|true|false|yes|no|[yn01]|)$"
"""Pattern for values that cannot name an operator or a band: dates, yes or no, and empty cells."""


@dataclass(frozen=True)
class Split(Note):
    column: str = ""


def possible_splits(
    table: Table,
    used: Collection[str],
    options: SectorOptions,
    has: tuple[object, object],
    splits: Callable[[Ints], bool],
) -> list[Note]:
    """Return warnings about unused columns that divide the rows into a few groups.

    `has` says whether the operator and the band are already known. `splits` takes each row's group, and tells
    whether the groups behave like operators or bands.
    """
    roles = {"operator": "operators", "frequency": "bands"}
    lacking = [
        role for role, known in zip(roles, has, strict=True) if not known and not options.columns(role)
    ]
    found: list[Note] = []
    for at, name in enumerate(table.names[:_WIDEST_LOOK] if lacking and not table.format else ()):
        if not name or name in used or match(name, HARMLESS) or match(name, CELL | ID) == 2:
            continue
        texts, which = distinct(cells := table.column(at))
        counts = np.sort(np.bincount(which))
        few = 2 <= len(texts) <= _MOST_GROUPS and counts[-2] >= max(2, len(table) / 20)
        if few and filled(cells).mean() > 0.9 and _could_name(cells) and splits(which):
            text = (
                f"{quoted(name)} is not used, though it parts the rows into {names_of(texts, 4)} over "
                f"one area. If those are {' or '.join(roles[role] for role in lacking)}, they "
                "should not cooperate."
            )
            found.append(Split(text, (*(f"{role}_column" for role in lacking), "leave_out"), True, name))
    return found[:_MOST_OFFERED]


def _could_name(cells: Cells) -> bool:
    """Tell whether the cells could be the names of operators or bands.

    Numbers must look like MHz, channel numbers or network codes, or be band numbers that include a low and a
    higher one.
    """
    values = numbers(cells.filter(filled(cells)), "either")
    if np.isnan(values).any():
        return not matches(cells, _NO_NAME).all()
    return bool(
        values.min() >= 400
        or (values.min() <= 8 and values.max() >= 7 and all(carrier(n, "band") for n in {*values}))
    )


def mingle(places: Floats) -> Callable[[Ints], bool]:
    """Return a function that tells whether groups of these points are mixed over one area.

    Operators and bands are mixed. Districts are not: there, most points are in the same group as their
    nearest neighbour.
    """

    def splits(groups: Ints) -> bool:
        own = np.unique(np.column_stack([places, groups]), axis=0)
        if len(own) < _TOO_FEW_TO_TELL:
            return len(own) >= 2 * (groups.max() + 1)
        nearest = KDTree(own[:, :2]).query(own[:, :2], 2)[1]
        by_chance = 1 - ((np.bincount(groups) / len(groups)) ** 2).sum()
        return bool((own[nearest[:, 0], 2] != own[nearest[:, 1], 2]).mean() > by_chance / 2)

    return splits
