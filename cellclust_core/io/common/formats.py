"""Recognise the files of known tools, which are described in known/formats.toml."""

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from cellclust_core.io.known import known

Columns = tuple[int, ...]
_WIDEST = 400


def _bare(name: str) -> str:
    return re.sub(r"[\s_-]", "", name[:80].lower())


@dataclass(frozen=True)
class Format:
    name: str
    has: list[str]
    header: list[str] = field(default_factory=list)
    optional: int = 0
    looks: dict[str, str] = field(default_factory=dict)
    log: bool = False
    roles: dict[str, list[str]] = field(default_factory=dict)
    neighbours: dict[str, list[str]] = field(default_factory=dict)
    unknown: str = ""
    written: str = ""
    refusal: str = ""

    def columns(self, role: str, names: Sequence[str], neighbour: int = 0) -> list[Columns]:
        """Return the indices of the columns among `names` that have this role, the best choice first.

        Each choice is a tuple of columns that are read together. `neighbour` is the number of a neighbouring
        cell in a log's row, or 0 for the row's own cell.
        """
        place = {_bare(name): at for at, name in enumerate(names)}
        ways = (self.neighbours if neighbour else self.roles).get(role, [])
        parts = (way.replace("#", str(neighbour)).split("+") for way in ways)
        return [tuple(place[name] for name in way) for way in parts if all(name in place for name in way)]


FORMATS = [Format(name, **entry) for name, entry in known("formats").items()]


@functools.lru_cache(maxsize=64)
def _fitting(names: tuple[str, ...]) -> Format | None:
    def fits(entry: Format) -> bool:
        return all(any(re.fullmatch(pattern, name) for name in names) for pattern in entry.has)

    return next(filter(fits, FORMATS), None)


def format_of(names: Sequence[str]) -> Format | None:
    return _fitting(tuple(map(_bare, names[:_WIDEST])))
