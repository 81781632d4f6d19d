"""Report how each column of a file was used."""

from cellclust_core.io.positions.points import Positions
from cellclust_core.io.sectors.sheet import ANTENNA, Sheet
from cellclust_core.io.signals.measured import Signals

NOT_USED = "not used"


def roles_of(
    content: Positions | Signals, sheet: Sheet | None = None, clusters: str | None = None
) -> dict[str, str]:
    """Return the role of each column, keyed by its name, in the file's order.

    `clusters` is the name of the column that contains the user's own clusters.
    """
    if isinstance(content, Signals):
        return {name: role or NOT_USED for name, role in content.roles.items()}
    found: dict[str, tuple[str, ...]] = {"clusters": (clusters,) if clusters else ()}
    if sheet is not None:
        # A column with an unclear unit is not used until the user gives the unit.
        unread = {*ANTENNA, *([] if sheet.bands else ["frequency"])} - sheet.antennas.keys()
        found |= {role: names for role, names in sheet.columns.items() if role not in unread}
    used = {name: role for role, names in (content.columns | found).items() for name in names}
    return {name: used.get(name, NOT_USED) for name in content.table.titles}


def by_role(roles: dict[str, str]) -> dict[str, list[str]]:
    """Group the column names by role, with the unused columns last."""
    order = sorted(dict.fromkeys(roles.values()), key=lambda role: role == NOT_USED)
    return {role: [name for name in roles if roles[name] == role] for role in order}
