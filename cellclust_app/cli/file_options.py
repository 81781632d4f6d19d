"""The reader's options as flags, for the commands that take files."""

import argparse
import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import ChoiceError, Note, printable, quoted
from cellclust_core.io.common.options import CHOICES, OPTIONS, Option, options_from
from cellclust_core.io.input_file import LABELS, STATIONS, USERS, InputFile
from cellclust_core.io.labels import FILE_OPTIONS, OPTION
from cellclust_core.io.positions.assemble import TooWideError
from cellclust_core.io.positions.window import Window
from cellclust_core.io.sectors.options import OPTION_NAMES, SectorOptions
from cellclust_core.io.tables.table import index_of
from cellclust_core.maps.places import in_words

_PREFIXES = {STATIONS: "stations-", USERS: "users-", LABELS: "labels-"}


def flag(option: str, role: str | None = None) -> str:
    own = role is not None and option in OPTIONS and not OPTIONS[option].signals
    return f"--{_PREFIXES[role] if role and own else ''}{option.replace('_', '-')}"


def _form(option: Option) -> dict[str, Any]:
    """Return the keywords of `add_argument` for an option."""
    if option.choices:
        return {"choices": option.choices}
    if option.kind is bool:
        return {"action": "store_true"}
    return {"metavar": option.metavar} | (
        {"action": "append"} if option.kind is tuple else {"type": option.kind}
    )


def add_file_flags(parser: argparse.ArgumentParser, roles: Sequence[str] = ()) -> None:
    """Add the flags for reading files.

    With `roles`, each flag also exists as --stations-FLAG and --users-FLAG, which apply to that file only.
    """
    about = "Only needed where the file leaves doubt. Give a column by its name or its number."
    if roles:
        about += " For one of two files, write --stations-sheet, --users-swap and so on."
    reading, matrix = (
        parser.add_argument_group("reading files", about),
        parser.add_argument_group("signal matrices"),
    )
    for name, option in OPTIONS.items():
        (matrix if option.signals else reading).add_argument(flag(name), help=option.help, **_form(option))
        for role in () if option.signals else roles:
            reading.add_argument(flag(name, role), help=argparse.SUPPRESS, **_form(option))
    reading.add_argument(
        "--crop",
        nargs=3,
        type=float,
        metavar=("LAT", "LON", "SIDE"),
        help="keep a square of SIDE metres round this centre (X Y SIDE for positions in metres)",
    )


def add_table_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags for opening a plain table."""
    for name in ("sheet", "header_row", "separator", "encoding", "member"):
        parser.add_argument(flag(name), help=OPTIONS[name].help, **_form(OPTIONS[name]))


def add_labels_flags(group: Any) -> None:
    """Add the flags for reading a clusters file. `group` is a parser or one of its groups."""
    about = "that file's column of station ids. --labels-sheet, --labels-separator and so on also work"
    for name in FILE_OPTIONS:
        help = about if name == "id_column" else argparse.SUPPRESS
        group.add_argument(flag(name, LABELS), help=help, **_form(OPTIONS[name]))


def given_file_flags(args: argparse.Namespace) -> list[str]:
    every = [flag(option, role) for option in (*OPTIONS, "crop") for role in (None, STATIONS, USERS)]
    return [name for name in dict.fromkeys(every) if is_given(args, name)]


def _value(args: argparse.Namespace, name: str) -> Any:
    """Return the value of a flag, or None if it was not given."""
    value = getattr(args, name[2:].replace("-", "_"), None)
    return None if value is False else value


def is_given(args: argparse.Namespace, name: str) -> bool:
    return _value(args, name) is not None


def refuse_flags(args: argparse.Namespace, names: Iterable[str], situation: str) -> None:
    """Raise an error if any of the flags `names` was given.

    A flag that would do nothing shows a misunderstanding, so it is better to report it than to ignore it.
    """
    for name in names:
        if is_given(args, name):
            raise InputError(f"{name} does not apply {situation}.")


def window_of(args: argparse.Namespace) -> Window | None:
    return Window((args.crop[0], args.crop[1]), args.crop[2]) if args.crop else None


def crop_flag(window: Window) -> str:
    return "--crop " + " ".join(f"{value:.10g}" for value in (*window.centre, window.side_m))


def worded(note: Note, role: str | None = None) -> str:
    flags = ", ".join(flag(option, role) for option in note.options)
    return f"{note.text} To change that: {flags}." if flags else note.text


@contextmanager
def explained(path: str | None = None, role: str | None = None) -> Iterator[None]:
    """Extend an input error with the file that it is about, and the flags that resolve it."""
    try:
        yield
    except InputError as error:
        message = f"{printable(path, 200)}: {error}" if path else str(error)
        if isinstance(error, TooWideError):
            place = error.window.centre
            where = f" ({in_words(place)})" if error.geographic else ""
            message += f" Use --filter or --crop; the densest place is {crop_flag(error.window)}{where}."
        elif isinstance(error, ChoiceError):
            options = [each for each in error.options if role != LABELS or each in (*FILE_OPTIONS, OPTION)]
            flags = [flag(option, role) for option in options]
            if len(flags) == 1 and options[0] in CHOICES:
                flags = [f"{flags[0]} {' or '.join(CHOICES[options[0]])}"]
            message += f" Resolve it with {', '.join(flags)}." if flags else ""
        raise InputError(message) from None


def sheet_options(args: argparse.Namespace) -> SectorOptions:
    return options_from(SectorOptions, vars(args))


def _filters(terms: Iterable[str] | None) -> dict[str, tuple[str, ...]]:
    filters: dict[str, tuple[str, ...]] = {}
    for term in terms or ():
        column, equals, value = term.partition("=")
        if not equals:
            raise InputError(f"A filter is written COLUMN=VALUE, not {quoted(term)}.")
        filters[column] = (*filters.get(column, ()), value)
    return filters


def read_files(args: argparse.Namespace, paths: dict[str, str], placed: bool = False) -> dict[str, InputFile]:
    """Read each role's file. A --filter without a prefix applies to the files that have its column.

    `placed` means that the flags have already said that the files contain positions.
    """
    files = {}
    for role, path in paths.items():
        choices = {name: getattr(args, name, None) for name in OPTION_NAMES}
        for name in OPTIONS:
            own = _value(args, flag(name, role))
            choices[name] = _value(args, flag(name)) if own is None else own
        files[role] = InputFile.at(path, role, choices, placed)
        with explained(path, role if len(paths) > 1 else None):
            files[role].open()

    def has(file: InputFile, column: str) -> bool:
        return file.table is not None and index_of(column, file.table.names) is not None

    for role, file in files.items():
        file.choices["filter"] = {
            column: values
            for column, values in _filters(args.filter).items()
            if has(file, column) or not any(has(other, column) for other in files.values())
        } | _filters(_value(args, flag("filter", role)))
        with explained(paths[role], role if len(paths) > 1 else None):
            file.read()
    return files


def labels_file(args: argparse.Namespace) -> InputFile | None:
    if not is_given(args, "--labels"):
        refuse_flags(args, (flag(name, LABELS) for name in FILE_OPTIONS), "without --labels")
        return None
    choices = {name: _value(args, flag(name, LABELS)) for name in (*FILE_OPTIONS, OPTION)}
    return InputFile.at(args.labels, LABELS, choices)


def show(report: dict[str, Any], lines: dict[str, str], as_json: bool) -> None:
    """Print the report as JSON, or else print `lines` and the report's notes as text."""
    if as_json:
        print(json.dumps(report, allow_nan=False))
        return
    doubts = report.get("warnings", ())
    rows = [*lines.items()]
    rows += [
        ("Warning" if any(text in note for text in doubts) else "Note", note) for note in report["notes"]
    ]
    width = max(len(label) for label, _ in rows) + 2
    text = "\n".join(f"{label:<{width}}{value}" for label, value in rows)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))
