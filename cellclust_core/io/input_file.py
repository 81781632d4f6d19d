"""A file that a user gave, together with the options for reading it."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any

from cellclust_core.common.notes import printable
from cellclust_core.io.common import limits
from cellclust_core.io.common.options import ReadOptions, TableOptions, options_from
from cellclust_core.io.reader import Content, Opened, file_bytes, interpret, open_file
from cellclust_core.io.sectors.options import SectorOptions
from cellclust_core.io.tables.opening import Opening
from cellclust_core.io.tables.table import Table

STATIONS, USERS, LABELS = "station", "user", "labels"
"""The roles of files.

The stations' file is the main one, and may also contain signals or a scenario.
"""


@dataclass(eq=False)
class InputFile:
    """An input file with its role, its options and what has been read from it.

    The results of opening and reading are cached, so changing an option repeats only the work that depends on
    it.
    """

    name: str
    data: bytes | Path = field(repr=False)
    role: str = STATIONS
    _: KW_ONLY
    choices: dict[str, Any] = field(default_factory=dict)
    """The options that the user has set, by name."""
    has_positions: bool = False
    """Whether the user has said that the file lists stations.

    A users' file always lists positions.
    """
    max_bytes: int = limits.MAX_BYTES
    parts: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """Names of the file's members, sheets, layers or variables, keyed by the option that selects one."""
    opened: Opened | None = None
    content: Content | None = None
    _opened_with: TableOptions | None = None
    _read_with: tuple[object, ...] = ()

    @classmethod
    def at(cls, path: str, role: str, choices: dict[str, Any], has_positions: bool = False) -> "InputFile":
        name = printable(Path(path).name, 80)
        return cls(name, Path(path), role, choices=choices, has_positions=has_positions)

    @property
    def table(self) -> Table | None:
        return self.opened if isinstance(self.opened, Table) else None

    def open(self, before_use: Callable[[int], object] = lambda n_bytes: None, **assumed: Any) -> Opened:
        """Return the file as a table, an array or a saved scenario.

        `before_use` is called with each size in bytes before that memory is allocated. `assumed` contains
        options that are added to the user's, and override them.
        """
        options = options_from(TableOptions, self.choices | assumed)
        if self.opened is None or options != self._opened_with:
            self.opened = self.content = None
            opening = Opening(options, USERS if self.role == USERS else STATIONS, self.max_bytes, before_use)
            self.parts = opening.parts
            data = file_bytes(str(self.data)) if isinstance(self.data, Path) else self.data
            self.opened, self._opened_with = open_file(data, opening), options
        return self.opened

    def read(self) -> Content:
        """Return the positions, the signals or the scenario in the file."""
        return self._interpreted(self.open(), self.choices)

    def _interpreted(self, opened: Opened, choices: dict[str, Any]) -> Content:
        options = options_from(ReadOptions, choices), options_from(SectorOptions, choices)
        if self.content is None or options != self._read_with:
            self.content = None
            role = self.role if self.has_positions or self.role == USERS else None
            self.content, self._read_with = interpret(opened, *options, role), options
        return self.content
