"""One attempt to open a file: what was asked for, the memory that it may take, and what has been found."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from cellclust_core.common.notes import ChoiceError, Note, names_of, quoted
from cellclust_core.io.common import limits
from cellclust_core.io.common.options import TableOptions
from cellclust_core.io.tables.table import Table, index_of

_PARTS = {"member": "file", "sheet": "sheet", "variable": "variable", "layer": "layer"}
"""The options that pick a part of a file, and what such a part is called."""


@dataclass(eq=False)
class Opening:
    options: TableOptions = field(default_factory=TableOptions)
    role: str | None = None
    """"station" or "user". It picks among a workbook's sheets by name."""
    max_bytes: int = limits.MAX_BYTES
    before_use: Callable[[int], object] = lambda n_bytes: None
    """Told each size before memory is spent on it, so that a caller can wait for its turn."""
    notes: list[Note] = field(default_factory=list)
    parts: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """What there is to pick from, by option. It is filled in even if the attempt then fails."""
    as_grid: bool = False
    """Whether to return every row of a text file or a sheet, so that the caller can look for the header."""
    is_wanted_sheet: Callable[[Table], bool] = lambda grid: True
    """With `as_grid`, the first sheet that passes this test is read."""

    def admit(self, n_bytes: int, what: str, limit: int = limits.MAX_BYTES) -> None:
        limits.check_size(n_bytes, min(limit, self.max_bytes), what)
        self.before_use(n_bytes)

    def pick(self, option: str, names: Sequence[str], likely: Callable[[], Sequence[str]]) -> str:
        """The part that `option` names, or else the only one of the `likely` ones."""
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
            raise ChoiceError(f"Several {noun}s could hold the data: {_listing(candidates)}.", option)
        text = f"Read only the {noun} {_listing(candidates)}, of {_listing(names)}."
        self.notes.append(Note(text, (option,)))
        return candidates[0]

    def others(self) -> tuple[str, tuple[str, ...]]:
        """For a refusal: a sentence on the parts that were not asked for, and the options that pick them."""
        open_to = [
            option
            for option, names in self.parts.items()
            if len(names) > 1 and getattr(self.options, option) is None
        ]
        text = "".join(f" The {_PARTS[option]}s are {_listing(self.parts[option])}." for option in open_to)
        return text, tuple(open_to)


def file_names(names: Sequence[str]) -> list[str]:
    """Each name without its folders, where that still tells it from the others."""
    short = [name.rpartition("/")[2] for name in names]
    return [own if short.count(own) == 1 else name for own, name in zip(short, names, strict=True)]


def _listing(names: Sequence[str]) -> str:
    """Uncut, since a person must be able to type one back."""
    return names_of(file_names(names), 30, 255)
