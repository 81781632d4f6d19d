"""The one way in for files. The format is told from the content, never from the name."""

import re
from dataclasses import replace
from pathlib import Path

from cellclust_core.common.errors import InputError
from cellclust_core.io.common import limits
from cellclust_core.io.common.notes import Note
from cellclust_core.io.common.options import ReadOptions, TableOptions
from cellclust_core.io.positions.points import Positions, read_positions
from cellclust_core.io.scenario_file import FORMAT, load_scenario
from cellclust_core.io.signals.columns import is_matrix
from cellclust_core.io.signals.matrix import Signals, read_signals
from cellclust_core.io.tables.decoding import to_utf8
from cellclust_core.io.tables.delimited import read_delimited
from cellclust_core.io.tables.geojson import read_json
from cellclust_core.io.tables.header import with_header
from cellclust_core.io.tables.table import Table
from cellclust_core.io.tables.unpack import unpacked
from cellclust_core.io.tables.workbook import XLS, XLSX, read_workbook
from cellclust_core.scenario import Scenario

Content = Positions | Signals | Scenario

_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    b"PAR1": "a Parquet file",
    b"SQLite format": "a database or GeoPackage",
    b"\x93NUMPY": "a NumPy file",
    b"MATLAB ": "a MATLAB file",
    b"\x00\x00\x27\x0a": "a shapefile",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
_MARKUP = re.compile(rb"(?i)\s*<(\?xml|!doctype|html|kml|gpx|table)")
_FENCE = re.compile(rb"\s*```\w*(?=[\r\n])")
_JSON = re.compile(rb'\s*(?://[^\n]*\n\s*)?(\{\s*["}]|\[\s*[\[{\]])')
_SCENARIO = re.compile(rb'"format"\s*:\s*"' + FORMAT.encode() + b'"')


def file_bytes(path: str) -> bytes:
    try:
        limits.check_size(Path(path).stat().st_size, limits.MAX_BYTES, "This file")
        with Path(path).open("rb") as file:
            # A pipe has no size to check first.
            return file.read(limits.MAX_BYTES + 1 if not Path(path).is_file() else -1)
    except OSError as error:
        raise InputError(f"Cannot read this file: {error.strerror or error}.") from None


def open_file(
    data: bytes,
    options: TableOptions | None = None,
    role: str | None = None,
    max_bytes: int = limits.MAX_BYTES,
) -> Table | Scenario:
    """The slow half of reading. `role` ("station" or "user") picks among a workbook's sheets by name."""
    options = options or TableOptions()
    data = unpacked(data, max_bytes)
    if data.startswith((XLSX, XLS)):
        return with_header(read_workbook(data, options.sheet, role), options.header_row, ragged=True)
    for start, name in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"This is {name}. Save the data as CSV, xlsx or GeoJSON.")
    notes: list[Note] = []
    data = to_utf8(data, options.encoding, notes)
    if fence := _FENCE.match(data):
        data = data[fence.end() :].rstrip().removesuffix(b"```")
    if _MARKUP.match(data):
        raise InputError("This is a web page or an XML file. Save the data as CSV, xlsx or GeoJSON.")
    if _JSON.match(data):
        return load_scenario(data) if _SCENARIO.search(data) else replace(read_json(data), notes=tuple(notes))
    return with_header(
        replace(read_delimited(data, options.separator), notes=tuple(notes)), options.header_row
    )


def interpret(opened: Table | Scenario, options: ReadOptions | None = None) -> Content:
    """What the table holds."""
    if isinstance(opened, Scenario):
        return opened
    if len(opened) == 0 or not opened.names:
        raise InputError("This file has no rows of data.")
    options = options or ReadOptions()
    return read_signals(opened, options) if is_matrix(opened, options) else read_positions(opened, options)
