"""Find the columns of a sector sheet that may contain each quantity, by their names."""

import re
from collections.abc import Collection

from cellclust_core.io.common.vocabulary import words
from cellclust_core.io.known import known
from cellclust_core.io.tables.table import Table, filled

_WIDEST_LOOK = 300
_COLUMNS = known("names")["columns"]
_RECEIVING = r"\b(rx|receive|receiver|received|ul|uplink|ue|user)\b"
_TILT_PARTS = (r"mech|mecan|\bm ?(down)?tilt|机械", r"elec|elek|\bret\b|\be ?(down)?tilt|电")
_OMNI = re.compile(r"omni|\b(horiz|horizontal|h) beam ?width|^beam ?width")


def plain_name(name: str) -> str:
    return " ".join(words(name))


def _free(table: Table, taken: Collection[str]) -> dict[int, str]:
    names = table.names[:_WIDEST_LOOK] if table.has_header else ()
    return {at: plain_name(name) for at, name in enumerate(names) if name not in taken}


def candidates(table: Table, quantity: str, taken: Collection[str]) -> list[tuple[int, ...]]:
    """Return the columns that may contain a quantity, the likeliest first, skipping the names in `taken`.

    Each candidate is a tuple of one column, or of columns that are read together.
    """
    if table.format and quantity in table.format.roles:
        listed = table.format.columns(quantity, table.names)
        return [columns for columns in listed if filled(table.column(columns[0])).any()]
    own = _COLUMNS[quantity]
    barred = own["not"] if quantity == "operator" else f"{_RECEIVING}|{own.get('not', '^$')}"
    names = {at: name for at, name in _free(table, taken).items() if not re.search(barred, name)}
    found = [at for pattern in own["names"] for at, name in names.items() if re.search(pattern, name)]
    found = [at for at in dict.fromkeys(found) if filled(table.column(at)).any()]
    single: list[tuple[int, ...]] = [(at,) for at in found]
    if quantity == "tilt" and not any("total" in names[at] for at in found):
        parts = [at for part in _TILT_PARTS for at in [at for at in found if re.search(part, names[at])][:1]]
        return [tuple(parts), *single] if len(set(parts)) == 2 else single
    if quantity == "tilt":
        return sorted(single, key=lambda columns: "total" not in names[columns[0]])
    if quantity == "operator":
        by_name = {name: at for at, name in names.items()}
        codes = [by_name[name] for name in ("mcc", "mnc", "net") if name in by_name][:2]
        return [*single, tuple(codes)] if codes else single
    return single


def omni_columns(table: Table) -> list[int]:
    """Return the columns that may mark an antenna as omnidirectional: a flag, or a horizontal beam width."""
    names = _free(table, ())
    return [at for at, name in names.items() if _OMNI.search(name) and not re.search(_RECEIVING, name)]


def other_heights(table: Table) -> list[int]:
    """Return the columns that give the height of the ground or of the mast, and not of the antenna."""
    pattern = re.compile(r"\b(height|hauteur|alt|altitude|elevation)\b(?! angle)")
    found = [at for at, name in _free(table, ()).items() if pattern.search(name)]
    return [at for at in found if filled(table.column(at)).any()]


def named_unit(quantity: str, name: str) -> str | None:
    plain = plain_name(name)
    return next(
        (unit for unit, pattern in _COLUMNS[quantity]["units"].items() if re.search(pattern, plain)), None
    )
