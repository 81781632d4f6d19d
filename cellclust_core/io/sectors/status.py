"""Find the rows of a list of sites that are not on the air."""

import re

import numpy as np

from cellclust_core.common.arrays import Flags
from cellclust_core.common.notes import Note, counted, names_of, quoted
from cellclust_core.io.known import known
from cellclust_core.io.sectors.columns import plain_name
from cellclust_core.io.tables.numerals import matches
from cellclust_core.io.tables.table import Table, distinct, filled

_WIDEST_LOOK = 300


def off_the_air(table: Table, notes: list[Note]) -> tuple[Flags, tuple[str, ...]]:
    """Return a mask of the rows that are off the air, and the names of the columns that mark them.

    These are columns such as "Active" or "Status". A column that marks every row is ignored, because the user
    has then selected those rows. Rows that are only planned may be wanted, so they stay, with a warning.
    """
    off, names = np.zeros(len(table), bool), list[str]()
    for kind in ("active", "status"):
        entry = known("names")["columns"][kind]
        for at, name in enumerate(table.names[:_WIDEST_LOOK] if table.has_header else ()):
            if not any(re.search(pattern, plain_name(name)) for pattern in entry["names"]):
                continue
            cells = table.column(at)
            marked, on, later = (
                matches(cells, f"(?i)^({entry[key]})$") if key in entry else np.zeros(len(table), bool)
                for key in ("off", "on", "later")
            )
            understood = "on" not in entry or (marked | on | ~filled(cells)).all()
            if understood and marked.any() and not (off | marked).all():
                values = names_of(distinct(cells.filter(marked))[0], 3)
                left_out = table.left_out(marked, f"as off the air, where {quoted(name)} is {values}")
                notes.append(Note(left_out.text, ("leave_out",)))
                off, names = off | marked, [*names, name]
            if later.any() and not later.all():
                values = names_of(distinct(cells.filter(later))[0], 3)
                text = (
                    f"{quoted(name)} is {values} in {counted(int(later.sum()), 'row')}. They are treated as "
                    "on the air."
                )
                notes.append(Note(text, ("filter", "leave_out"), doubt=True))
    return off, tuple(names)
