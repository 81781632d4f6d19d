"""An uploaded file, with the visitor's choices of how to read it."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from typing import Any

from cellclust.workspace.memory import check_room, scaled
from cellclust_app.common.bindings import Bindings
from cellclust_app.common.streamlit_internals import UploadedFile
from cellclust_core.common.errors import OUT_OF_MEMORY, InputError
from cellclust_core.common.notes import ChoiceError, printable, quoted
from cellclust_core.io.common import limits
from cellclust_core.io.common.options import TABLE_OPTIONS
from cellclust_core.io.input_file import LABELS, InputFile
from cellclust_core.io.positions.columns import PICK
from cellclust_core.io.reader import Content
from cellclust_core.io.tables.selection import commonest

_POSITION_WAYS = (PICK[:2], PICK[2:4], PICK[4:])
_OFFERED_VALUES = 300
_LARGE_BYTES = scaled(5 * limits.MB)
_MEMORY_PER_BYTE = 12
_MOST_LABELS_BYTES = 20 * limits.MB
"""The size limit of a clusters file. It fits the assignments of the largest network that the app accepts."""
# Reading takes several times a file's unpacked size in memory, so large files are read one at a time.
_large_files = threading.Lock()


def fallbacks(choices: dict[str, Any]) -> Iterator[tuple[dict[str, None], str]]:
    """Yield the choices of band and operator to suspend, the fewest first, each with a message for the user.

    A filter or another column can remove the chosen one. The choice applies again when it is back.
    """
    for names in (("band",), ("operator",), ("operator", "band")):
        if all(choices.get(name) for name in names):
            chosen = " and ".join(f"the {name} {quoted(choices[name])}" for name in names)
            yield dict.fromkeys(names), f"You chose {chosen}, but no row has that now, so it is not applied."


@dataclass(eq=False)
class Upload(InputFile):
    """An uploaded file. After `refresh`, it has either `content` or an `error`."""

    token: str = ""
    """An id that distinguishes this upload from every other."""
    asked: list[str] = field(default_factory=list)
    """The options that the reader has asked for so far."""
    error: InputError | None = None
    suspended: str = ""
    """A message, if the chosen operator or carrier of a log cannot be applied."""
    came_with: str | None = None
    """The token of the stations' file that this users' file was first used with."""
    widgets: Bindings = field(default_factory=Bindings)
    _tried: dict[str, Any] | None = None
    _unpacked_bytes: int = 0
    _common: dict[str, dict[str, int]] = field(default_factory=dict)
    # Streamlit starts a rerun while the last one may still be reading.
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def __post_init__(self) -> None:
        self.max_bytes = scaled(_MOST_LABELS_BYTES if self.role == LABELS else limits.MAX_APP_BYTES)

    @classmethod
    def of(cls, file: UploadedFile, role: str) -> "Upload":
        return cls(printable(file.name, 80), file.getvalue(), role, file.file_id)

    @property
    def version(self) -> tuple[str, dict[str, Any]]:
        """A value that identifies the file together with the way in which it is read."""
        return self.token, dict(self.choices)

    def choose(self, option: str, value: Any) -> None:
        """Set an option, and drop the choices that it makes invalid. None lets the reader decide again."""
        kept = self.choices
        if option == "member":
            kept, self.asked = {}, []  # Another member of an archive is a different file.
        elif option in TABLE_OPTIONS:
            # The columns may be different now, so choices of columns no longer apply.
            kept = {name: kept[name] for name in TABLE_OPTIONS if name in kept}
        elif any(option in way for way in _POSITION_WAYS):
            rivals = [name for way in _POSITION_WAYS if option not in way for name in way]
            kept = {name: kept[name] for name in kept if name not in rivals}
        elif option == "operator":
            kept = {name: kept[name] for name in kept if name != "band"}
        self.choices = {name: given for name, given in (kept | {option: value}).items() if given is not None}

    def common_values(self, column: str) -> dict[str, int]:
        """Return the commonest values of a column, with the number of rows that have each."""
        if column not in self._common and (table := self.table):
            self._common[column] = commonest(table.column(table.find(column, "filter")), _OFFERED_VALUES)
        return self._common.get(column, {})

    def read(self) -> Content:
        self.refresh()
        if self.error:
            raise self.error
        assert self.content is not None
        return self.content

    def refresh(self) -> None:
        """Read the file again if the choices have changed, and update `content` and `error`."""
        with self._lock:
            if (choices := dict(self.choices)) == self._tried:
                return
            try:
                self._read_in_turn(choices)
                self.error = None
            except InputError as error:
                self._refuse(error)
            except MemoryError:
                self.opened = None
                self._refuse(InputError(OUT_OF_MEMORY))
            self._tried = choices

    def _read_in_turn(self, choices: dict[str, Any]) -> None:
        with ExitStack() as turn:
            waited = False

            def wait_if_large(n_bytes: int) -> None:
                nonlocal waited
                self._unpacked_bytes = max(self._unpacked_bytes, n_bytes)
                if n_bytes > _LARGE_BYTES and not waited:
                    waited = turn.enter_context(_large_files)
                if n_bytes > _LARGE_BYTES:
                    check_room(_MEMORY_PER_BYTE * n_bytes, "a file of this size")

            self._common, self.suspended = {}, ""
            opened = self.open(wait_if_large)
            wait_if_large(self._unpacked_bytes)
            try:
                self._interpreted(opened, choices)
            except ChoiceError:
                for without, message in fallbacks(choices):
                    with suppress(ChoiceError):
                        self._interpreted(opened, choices | without)
                        self.suspended = message
                        return
                raise

    def _refuse(self, error: InputError) -> None:
        # A traceback would keep the reader's working copies of the file alive.
        error.__context__ = error.__cause__ = None
        self.error, self.content = error.with_traceback(None), None
        # If the visitor already uses one of these controls, do not move it on the page.
        if isinstance(error, ChoiceError) and set(error.options).isdisjoint(self.choices):
            self.asked += [option for option in error.options if option not in self.asked]
