"""Entry point for reading files.

`open_file` decodes the bytes, and `interpret` finds the positions or signals in the result. The format is
detected from the content, never from the file's name.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import ChoiceError, Note, names_of
from cellclust_core.io.common import limits
from cellclust_core.io.common.options import ReadOptions
from cellclust_core.io.positions.columns import NoPositionsError, has_positions, holds_positions
from cellclust_core.io.positions.points import Positions, read_positions
from cellclust_core.io.scenario_file import FORMAT, load_scenario
from cellclust_core.io.sectors.options import SectorOptions
from cellclust_core.io.signals.columns import holds_signals, is_matrix
from cellclust_core.io.signals.link_columns import link_columns
from cellclust_core.io.signals.logs import unused_levels
from cellclust_core.io.signals.matrix import read_array, read_signals
from cellclust_core.io.signals.measured import Signals
from cellclust_core.io.tables.arrays import NPY, Array, read_numpy
from cellclust_core.io.tables.decoding import FORMATS, to_utf8
from cellclust_core.io.tables.delimited import read_delimited
from cellclust_core.io.tables.geojson import read_json
from cellclust_core.io.tables.geopackage import SQLITE, read_geopackage
from cellclust_core.io.tables.header import with_header, with_numbered_columns
from cellclust_core.io.tables.kml import KML, read_kml
from cellclust_core.io.tables.matlab import MAT, read_matlab
from cellclust_core.io.tables.opening import Opening
from cellclust_core.io.tables.parquet import PARQUET, read_parquet
from cellclust_core.io.tables.shapes import read_shapefile
from cellclust_core.io.tables.table import Table, index_of
from cellclust_core.io.tables.unpack import Bundle, unpacked
from cellclust_core.io.tables.workbook import XLS, XLSX, read_workbook
from cellclust_core.scenario import Scenario

Opened = Table | Array | Scenario
Content = Positions | Signals | Scenario

_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    b"\x89HDF": "an HDF5 file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
_SHAPEFILE = b"\x00\x00\x27\x0a"
_MARKUP = re.compile(rb"(?i)\s*<(\?xml|!doctype|!--|html|(\w+:)?kml|gpx|table)")
_FENCE = re.compile(rb"\s*```\w*(?=[\r\n])")
_JSON = re.compile(rb'\s*(?://[^\n]*\n\s*)?(\{\s*["}]|\[\s*[\[{\]])')
_SCENARIO = re.compile(rb'"format"\s*:\s*"' + FORMAT.encode() + b'"')


def file_bytes(path: str) -> bytes:
    try:
        limits.check_size(Path(path).stat().st_size, limits.MAX_BYTES, "This file")
        with Path(path).open("rb") as file:
            # A pipe has no size to check in advance, so the amount that is read is limited.
            return file.read(limits.MAX_BYTES + 1 if not Path(path).is_file() else -1)
    except OSError as error:
        raise InputError(f"Cannot read this file: {error.strerror or error}.") from None


def open_file(data: bytes, opening: Opening | None = None) -> Opened:
    """Decode a file's bytes into a table, an array or a saved scenario.

    This is the slow step of reading. `interpret` is the next step.
    """
    opening = opening or Opening()
    with _naming_other_parts(opening):
        opened = _opened(unpacked(data, opening), opening)
    if isinstance(opened, Scenario):
        return opened
    opened = replace(opened, notes=(*opening.notes, *opened.notes))
    return (
        replace(opened, parts=opening.parts, other_parts=opening.others())
        if isinstance(opened, Table)
        else opened
    )


@contextmanager
def _naming_other_parts(opening: Opening) -> Iterator[None]:
    """Add the names of the file's other sheets or members to an error raised in this block.

    If the part that was chosen automatically cannot be read, the user may want another one.
    """
    try:
        yield
    except InputError as error:
        asked = error.options if isinstance(error, ChoiceError) else ()
        text, options = opening.others()
        if not options or not opening.parts.keys().isdisjoint(asked):
            raise
        raise ChoiceError(f"{error}{text}", *options, *asked) from None


def _opened(data: bytes | Bundle, opening: Opening) -> Opened:
    if isinstance(data, Bundle):
        return (read_numpy if data.kind == "npz" else read_shapefile)(data.files, opening)
    if data.startswith((XLSX, XLS)):
        return read_workbook(data, opening, lambda head: holds_positions(head) or holds_signals(head))
    if data.startswith(PARQUET):
        return read_parquet(data, opening)
    if data.startswith(SQLITE):
        return read_geopackage(data, opening)
    if data.startswith(NPY):
        return read_numpy({"": data}, opening)
    if data.startswith(MAT) and b"MAT-file" in data[:40]:
        return read_matlab(data, opening)
    if data.startswith(_SHAPEFILE):
        raise InputError("This is one part of a shapefile. Zip it together with its .shx, .dbf and .prj.")
    for start, name in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"This is {name}. {FORMATS}")
    return _from_text(to_utf8(data, opening.options.encoding, opening.notes), opening)


def _from_text(text: bytes, opening: Opening) -> Opened:
    if fence := _FENCE.match(text):
        text = text[fence.end() :].rstrip().removesuffix(b"```")
    if _MARKUP.match(text):
        if KML.search(text, 0, 100_000):
            return read_kml(text, opening.notes)
        raise InputError(f"This is a web page or an XML file. {FORMATS}")
    if _JSON.match(text):
        return load_scenario(text) if _SCENARIO.search(text) else read_json(text)
    grid = read_delimited(text, opening.options.separator)
    return with_numbered_columns(grid) if opening.as_grid else with_header(grid, opening.options.header_row)


def interpret(
    opened: Opened,
    options: ReadOptions | None = None,
    sheet: SectorOptions | None = None,
    role: str | None = None,
) -> Content:
    """Return the positions or signals in a table or an array.

    A scenario is returned unchanged.

    `role` is "station" or "user" if the file was given as a list of stations or of users.
    """
    options = options or ReadOptions()
    if isinstance(opened, Scenario):
        return opened
    if isinstance(opened, Array):
        placed = options.picks_positions or (role is not None and opened.is_complex_vector)
        if options.content == "matrix" or not (options.content or placed):
            return read_array(opened, options)
        opened = opened.as_table()
    if len(opened) == 0 or not opened.names:
        raise InputError("This file has no rows of data.")
    if (entry := opened.format) and entry.refusal:
        raise InputError(f"This is a {entry.name} file. {entry.refusal}")
    # One flag may apply to two files of which only one has the column, so a missing column is allowed here.
    found = {name: index_of(name, opened.names) for name in options.leave_out}
    table = opened.without([at for at in found.values() if at is not None])
    placed = role is not None and options.content is None and has_positions(table)
    if placed and role == "user":
        notes = []
    elif not is_matrix(table, replace(options, leave_out=())):
        notes = unused_levels(table, options)
    elif placed and not options.picks_links and link_columns(table, options):
        text = "Each row was read as a station, but this looks like a log of measured signals."
        notes = [Note(text, ("content",), doubt=True)]
    else:
        return read_signals(opened, options, sheet or SectorOptions())
    if absent := [name for name, at in found.items() if at is None]:
        notes.append(Note(f"There is no column {names_of(absent)} to leave out."))
    try:
        points = read_positions(table, options)
    except NoPositionsError as error:
        text, others = opened.other_parts
        raise ChoiceError(f"{error}{text}", *others, *error.options) from None
    return replace(points, notes=(*points.notes, *notes))
