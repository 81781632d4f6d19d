"""A sweep's results as CSV, a row a run. A file that holds part of a sweep is also its checkpoint."""

import csv
import io
import math
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from cellclust_core.common.errors import InputError
from cellclust_core.experiments.plan import PANELS, SETUP_NAMES, Run, Sweep
from cellclust_core.experiments.results import Results
from cellclust_core.experiments.sample import STATUSES, Measured, Outcome

_POINT = ("panel", "vary", *SETUP_NAMES)
COLUMNS = ("seed", "method", *_POINT, *Outcome._fields)
HEADER = ",".join(COLUMNS).encode() + b"\n"
_LONGEST_LINE = 10_000


def _cell(value: object) -> str:
    if isinstance(value, str):
        return value
    number = float(value)  # type: ignore[arg-type]
    return "" if math.isnan(number) else repr(number).removesuffix(".0")


class _Rows:
    """Turns one sweep's runs into lines, and back."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.cells = {
            (panel, value): (panel, sweep.variable(panel), *map(_cell, vars(sweep.at(panel, value)).values()))
            for panel in PANELS
            for value in sweep.axis(panel)
        }
        self.points = {cells: point for point, cells in self.cells.items()}

    def lines(self, measured: Iterable[tuple[Run, Outcome]]) -> bytes:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            (run.seed, run.method, *self.cells[run.panel, run.value], *map(_cell, outcome))
            for run, outcome in measured
        )
        return text.getvalue().encode()

    def parse(self, line: bytes) -> tuple[Run, Outcome]:
        try:
            seed_text, method, *rest, status, tinf, serving, largest, seconds, reason = next(
                csv.reader([line.decode()])
            )
            seed, point = int(seed_text), tuple(rest)
            figures = [float(cell or "nan") for cell in (tinf, serving, largest, seconds)]
            sound = len(point) == len(_POINT) and status in STATUSES and not any(map(math.isinf, figures))
        except (ValueError, csv.Error):
            sound = False
        if not sound or (status == "valid" and not (figures[0] >= 0 and figures[1] >= 1)):
            raise InputError("is damaged")
        if point not in self.points:
            nearest = min(self.points, key=lambda own: sum(a != b for a, b in zip(own, point, strict=True)))
            foreign = next((n, b) for n, a, b in zip(_POINT, nearest, point, strict=True) if a != b)
        elif method not in self.sweep.methods:
            foreign = "method", method
        elif seed not in self.sweep.seeds:
            foreign = "seed", seed_text
        else:
            panel, value = self.points[point]
            return Run(panel, seed, method, value), Outcome._make([status, *figures, reason])
        raise InputError(
            f"is from another sweep: this one has no such run with {foreign[0]} {foreign[1]!r:.40}"
        )


def to_csv(results: Results) -> bytes:
    return HEADER + _Rows(results.sweep).lines(results)


def _read(file: BinaryIO, rows: _Rows, results: Results) -> int:
    """Add the file's runs to `results`. Returns where its last whole line ends."""
    first = file.readline(_LONGEST_LINE).removeprefix(b"\xef\xbb\xbf").replace(b"\r", b"")
    if first != HEADER:
        if HEADER.startswith(first):
            return 0
        raise InputError("it is not a sweep's CSV")
    end = file.tell()
    for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), b""), 2):
        if not line.endswith(b"\n") and not file.read(1):
            break
        try:
            if line.strip():
                results.add([rows.parse(line)])
        except InputError as error:
            raise InputError(f"line {number:,} {error}") from None
        end = file.tell()
    return end


@contextmanager
def checkpoint(path: str, results: Results) -> Iterator[Callable[[Measured], None]]:
    """Load what `path` holds into `results`, and give the function that appends to it.

    A last line that was cut short is dropped. A file with anything else that is not a run of this sweep
    is refused, and left as it was.
    """
    if Path(path).exists() and not Path(path).is_file():
        raise InputError(f"Cannot write {path}: a sweep's output must be an ordinary file.")
    rows = _Rows(results.sweep)
    with open(path, "a+b") as file:
        file.seek(0)
        try:
            end = _read(file, rows, results)
        except InputError as error:
            raise InputError(f"Cannot resume from {path}: {error}. Choose another output file.") from None
        file.truncate(end)
        if end == 0:
            file.write(HEADER)

        def append(measured: Measured) -> None:
            file.write(rows.lines(measured))
            file.flush()
            os.fsync(file.fileno())

        yield append
