"""The state of one attempt to open a file: its options, its memory limit and what has been found so far."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from cellclust_core.common.notes import ChoiceError, Note, names_of, quoted
from cellclust_core.io.common import limits
from cellclust_core.io.common.options import TableOptions
from cellclust_core.io.tables.table import Table, index_of

_PARTS = {"member": "file", "sheet": "sheet", "variable": "variable", "layer": "layer"}
"""The options that select a part of a file, each with the word for such a part in messages."""


@dataclass(eq=False)
class Opening:
    options: TableOptions = field(default_factory=TableOptions)
    role: str | None = None
    """The file's role, "station" or "user".

    A sheet or a layer that is named for this role is preferred.
    """
    max_bytes: int = limits.MAX_BYTES
    before_use: Callable[[int], object] = lambda n_bytes: None
    """Callback that gets each size in bytes before it is allocated, so that a caller can wait first."""
    notes: list[Note] = field(default_factory=list)
    parts: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """Names of the file's parts, keyed by the option that selects one.

    Filled in even if opening fails.
    """
    as_grid: bool = False
    """Whether to return every row of a text file or a sheet, so that the caller can look for the header."""
    is_wanted_sheet: Callable[[Table], bool] = lambda grid: True
    """The test that selects a sheet when `as_grid` is set. The first sheet that passes is read."""

    def admit(self, n_bytes: int, what: str, limit: int = limits.MAX_BYTES) -> None:
        limits.check_size(n_bytes, min(limit, self.max_bytes), what)
        self.before_use(n_bytes)

    def pick(self, option: str, names: Sequence[str], likely: Callable[[], Sequence[str]]) -> str:
        """Return the part of the file that `option` selects, or else the only `likely` one.

        Raise ChoiceError if the selected part does not exist, or if several are likely.
        """
        self.parts[option] = tuple(names)
        noun, wanted = _PARTS[option], getattr(self.options, option)
        if wanted is not None:
            index = index_of(wanted, names)
            if index is None:
                index = index_of(wanted, file_names(names))
            if index is None:
                raise ChoiceError(
                    f"There is no {noun} {quoted(wanted)}. The {noun}s are {_listing(names)}.", option
                )
            return names[index]
        if len(names) == 1:
            return names[0]
        candidates = likely() or names
        if len(candidates) > 1:
            raise ChoiceError(f"Several {noun}s could contain the data: {_listing(candidates)}.", option)
        text = f"Read only the {noun} {_listing(candidates)}, of {_listing(names)}."
        self.notes.append(Note(text, (option,)))
        return candidates[0]

    def others(self) -> tuple[str, tuple[str, ...]]:
        """Return a sentence for an error that lists the file's parts, and the options that select them.

        Only the options that the user has not set, and that have several parts to choose from, are included.
        """
        open_to = [
            option
            for option, names in self.parts.items()
            if len(names) > 1 and getattr(self.options, option) is None
        ]
        text = "".join(f" The {_PARTS[option]}s are {_listing(self.parts[option])}." for option in open_to)
        return text, tuple(open_to)


def file_names(names: Sequence[str]) -> list[str]:
    """Return each name without its folders, unless that would make it ambiguous."""
    short = [name.rpartition("/")[2] for name in names]
    return [own if short.count(own) == 1 else name for own, name in zip(short, names, strict=True)]


def _listing(names: Sequence[str]) -> str:
    """List the names for a message, with room for long ones, because the user must be able to type them."""
    return names_of(file_names(names), 30, 255)
