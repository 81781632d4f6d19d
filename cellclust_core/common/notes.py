"""Notes on what was assumed, errors that ask the user to choose, and helpers to word such messages.

Notes and errors refer to options by their field names. Each front end turns a field name into its own flag,
keyword or control.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

from cellclust_core.common.errors import InputError


@dataclass(frozen=True)
class Note:
    text: str
    options: tuple[str, ...] = ()
    """The options with which the user can override what the note describes."""
    doubt: bool = False
    """Whether the input may well have been misread.

    Such a note is a warning, and is saved with the network.
    """


class ChoiceError(InputError):
    """An error for a file that cannot be read until one of `options` is set or changed."""

    def __init__(self, message: str, *options: str) -> None:
        super().__init__(message)
        self.options = options


@contextmanager
def damage_reported(what: str) -> Iterator[None]:
    """Turn errors inside the block into an InputError that says that the file is damaged.

    Use this around third-party parsers, which raise errors of every type for a damaged file. InputError and
    MemoryError pass through.
    """
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        if isinstance(error.__cause__, InputError):
            raise error.__cause__ from None
        raise InputError(f"This {what} is damaged, cut short or locked with a password.") from error


def printable(text: str, most: int = 40) -> str:
    """Shorten untrusted text to `most` characters, and replace its control characters with spaces."""
    short = text if len(text) <= most else text[: most - 1] + "…"
    return "".join(letter if letter.isprintable() else " " for letter in short)


def quoted(text: str, most: int = 40) -> str:
    return f'"{printable(text, most)}"'


def listed(items: Iterable[object], count: int, most: int = 10) -> str:
    """Join the first `most` items with commas, and say how many of the `count` items are left out."""
    first = ", ".join(map(str, islice(items, most)))
    return first if count <= most else f"{first} and {count - most:,} more"


def names_of(names: Iterable[str], most: int = 12, letters: int = 40) -> str:
    """List the first `most` names in quotes, each shortened to `letters` characters.

    If that would make two different names look the same, at least 160 characters are allowed.
    """
    every = list(names)
    shown = every[:most]
    if len({name[: letters - 1] for name in shown}) < len(set(shown)):
        letters = max(letters, 160)
    return listed((quoted(name, letters) for name in shown), len(every), most)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")
