"""Write and read a sweep's results as CSV, with one row per run.

A file that contains part of a sweep is also the checkpoint from which that sweep resumes.

The header identifies the format's version. Version 2 adds columns at the end, which are empty for a run from
version 1. Version 3 adds the radio model's settings, and version 4 all later settings. Version 5 adds `code`,
a fingerprint that distinguishes revisions of a custom method. A sweep is written in the lowest version, from
2 on, that can describe it.
"""

import csv
import io
import math
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from cellclust_core.common.errors import InputError
from cellclust_core.experiments.plan import FIXED, PANELS, Run, Sweep
from cellclust_core.experiments.results import Results
from cellclust_core.experiments.sample import FIGURES, STATUSES, Measured, Record
from cellclust_core.io.common.atomic import write_file, writing
from cellclust_core.scoring.scores import RATE_SCORES
from cellclust_core.settings import STAGES, Settings

_POINT = (
    *("panel", "vary", "layout", "stations", "users", "clusters", "alpha", "side", "dist_min", "dist_max"),
    *("shadowing_db", "max_stations", "switch_off", "restarts", "effort"),
)
_RATE_SETTINGS = ("antennas", "bandwidth_mhz")
_RATE_FIGURES = ("pairs", *(score.key for score in RATE_SCORES))
_VERSION_1 = ("seed", "method", *_POINT, "status", "tinf", "serving", "largest", "seconds", "reason")
COLUMNS = (*_VERSION_1, *_RATE_SETTINGS, *_RATE_FIGURES)
_LATER = tuple(name for name in FIXED if name not in COLUMNS)
_MODEL = ("model", "ghz", "indoor_share", "height_m", "power_dbm", "tilt_deg")
_LONGEST_LINE = 10_000


def _cell(value: object) -> str:
    if isinstance(value, str):
        return value
    number = math.nan if value is None else float(value)  # type: ignore[arg-type]
    return "" if math.isnan(number) else repr(number).removesuffix(".0")


def _is_sound(record: Record) -> bool:
    if record.status not in STATUSES or any(math.isinf(getattr(record, name)) for name in FIGURES):
        return False
    rates = [getattr(record, name) for name in _RATE_FIGURES[1:]]
    if not (all(map(math.isnan, rates)) or all(value >= 0 for value in (record.pairs, *rates))):
        return False
    return record.status != "valid" or (record.tinf >= 0 and record.serving >= 1)


class _Rows:
    """A converter between one sweep's runs and lines of CSV."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.rate_settings = {name: _cell(getattr(sweep.setup, name)) for name in _RATE_SETTINGS}
        self.later = {name: _cell(getattr(sweep.setup, name)) for name in _LATER}
        needed = sweep.setup.changed().keys() & _LATER
        self.columns = COLUMNS + next(more for more in ((), _MODEL, _LATER) if needed <= set(more))
        self.codes = {name: method.fingerprint for name, method in sweep.files.items()}
        self.columns += ("code",) if self.codes else ()
        self.header = ",".join(self.columns).encode() + b"\n"
        self.cells = {}
        for panel in PANELS:
            for value in sweep.axis(panel):
                settings = sweep.at(panel, value)
                # Settings that the model does not use stay empty.
                known = settings.values(*STAGES) | {"panel": panel, "vary": sweep.variable(panel)}
                self.cells[panel, value] = tuple(_cell(known.get(name)) for name in _POINT)
        self.points = {cells: point for point, cells in self.cells.items()}

    def lines(self, measured: Iterable[tuple[Run, Record]]) -> bytes:
        text = io.StringIO()
        writer = csv.DictWriter(text, self.columns, extrasaction="ignore", lineterminator="\n")
        for run, record in measured:
            row = {"seed": run.seed, "method": run.method, "code": self.codes.get(run.method), **self.later}
            row |= zip(_POINT, self.cells[run.panel, run.value], strict=True)
            row |= zip(Record._fields, map(_cell, record), strict=True)
            writer.writerow(row if math.isnan(record.pairs) else row | self.rate_settings)
        return text.getvalue().encode()

    def parse(self, line: bytes, columns: tuple[str, ...]) -> tuple[Run, Record]:
        try:
            row = {name: _cell(getattr(Settings, name)) for name in _LATER}
            row |= zip(columns, next(csv.reader([line.decode()])), strict=True)
            figures = {name: float(row.get(name) or "nan") for name in FIGURES}
            seed, record = int(row["seed"]), Record(row["status"], reason=row["reason"], **figures)
        except (ValueError, csv.Error):
            raise InputError("is damaged") from None
        if not _is_sound(record):
            raise InputError("is damaged")
        point = tuple(row[name] for name in _POINT)
        nearest = point if point in self.points else min(self.points, key=lambda own: _distance(own, point))
        expected = self.later | dict(zip(_POINT, nearest, strict=True))
        if any(row.get(name) for name in (*_RATE_SETTINGS, *_RATE_FIGURES)):
            expected |= self.rate_settings
        foreign = [name for name, cell in expected.items() if row[name] != cell]
        if row["method"] not in self.sweep.methods:
            foreign.append("method")
        if seed not in self.sweep.seeds:
            foreign.append("seed")
        if not foreign and row.get("code", "") != self.codes.get(row["method"], ""):
            raise InputError(f"is from before the code of {row['method']} changed")
        if foreign:
            raise InputError(
                f"is from another sweep: this one has no such run with {foreign[0]} {row[foreign[0]]!r:.40}"
            )
        panel, value = self.points[point]
        return Run(panel, seed, row["method"], value), record


def _distance(one: tuple[str, ...], other: tuple[str, ...]) -> int:
    return sum(a != b for a, b in zip(one, other, strict=True))


def to_csv(results: Results) -> bytes:
    rows = _Rows(results.sweep)
    return rows.header + rows.lines(results)


def _read(file: BinaryIO, rows: _Rows, results: Results) -> tuple[bool, int]:
    """Add the file's runs to `results`.

    Return whether the file has the header that this sweep writes, and the offset at which its last complete
    line ends.
    """
    first = file.readline(_LONGEST_LINE).removeprefix(b"\xef\xbb\xbf").replace(b"\r", b"")
    if first != rows.header and rows.header.startswith(first):
        return False, 0
    columns = tuple(first.decode(errors="replace").removesuffix("\n").split(","))
    known = columns[: len(COLUMNS)] == COLUMNS and set(columns[len(COLUMNS) :]) <= {*_LATER, "code"}
    if not (known or columns == _VERSION_1) or not first.endswith(b"\n"):
        raise InputError("it is not a sweep's CSV")
    end = file.tell()
    for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), b""), 2):
        if not line.endswith(b"\n") and not file.read(1):
            break
        try:
            if line.strip():
                results.add([rows.parse(line, columns)])
        except InputError as error:
            raise InputError(f"line {number:,} {error}") from None
        end = file.tell()
    return first == rows.header, end


@contextmanager
def checkpoint(path: str, results: Results) -> Iterator[Callable[[Measured], None]]:
    """Load the runs in `path` into `results`, and yield a function that appends new runs to the file.

    An incomplete last line is dropped. A file that contains anything else that is not a run of this sweep is
    refused, and left unchanged. A file of an older version is rewritten only if the sweep has runs left to
    add.
    """
    if Path(path).exists() and not Path(path).is_file():
        raise InputError(f"Cannot write {path}: a sweep's output must be an ordinary file.")
    rows = _Rows(results.sweep)
    with writing(path), open(path, "a+b") as file:
        file.seek(0)
        try:
            current, end = _read(file, rows, results)
        except InputError as error:
            raise InputError(f"Cannot resume from {path}: {error}. Choose another output file.") from None
        file.truncate(end)
        if end == 0:
            file.write(rows.header)
    if end and not current and results.seeds_left:
        write_file(path, to_csv(results))

    def append(measured: Measured) -> None:
        with writing(path), open(path, "ab") as output:
            output.write(rows.lines(measured))
            output.flush()
            os.fsync(output.fileno())

    yield append
