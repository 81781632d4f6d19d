"""The result of reading a file of measured signals."""

from dataclasses import dataclass

from cellclust_core.common.notes import Note
from cellclust_core.io.sectors.groups import Choice
from cellclust_core.model.network import MeasuredNetwork


@dataclass(frozen=True, eq=False)
class Signals:
    network: MeasuredNetwork
    orientation: str
    unit: str
    roles: dict[str, str]
    """Role of each column, keyed by its name.

    The role is empty if the column was not used.
    """
    notes: tuple[Note, ...]
    words: tuple[str, ...] = ()
    """Short phrases that describe which rows of the file were selected."""
    choices: tuple[Choice, Choice] | None = None
    """The choices of an operator and of one of its carriers, or None if the file is not a long table."""

    @property
    def left_out(self) -> tuple[str, ...]:
        return tuple(name for name, role in self.roles.items() if not role)
