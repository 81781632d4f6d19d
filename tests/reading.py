"""Short ways for tests to call the reader, directly or from the command line."""

import io
import json
import zipfile
from dataclasses import fields
from xml.sax.saxutils import escape

from cellclust_app.cli import main
from cellclust_core.io.common.options import ReadOptions, TableOptions
from cellclust_core.io.reader import interpret, open_file
from cellclust_core.io.sectors.options import FOR_LOGS, SectorOptions
from cellclust_core.io.tables.opening import Opening


def read(data, *, role=None, **options):
    data = data.encode() if isinstance(data, str) else data
    layout = {field.name: options.pop(field.name, None) for field in fields(TableOptions)}
    sheet = SectorOptions(**{name: options.pop(name) for name in FOR_LOGS if name in options})
    return interpret(open_file(data, Opening(TableOptions(**layout), role)), ReadOptions(**options), sheet)


def said(content):
    return " ".join(note.text for note in content.notes)


def archive(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, data in members.items():
            packed.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def members(data):
    packed = zipfile.ZipFile(io.BytesIO(data))
    return {name: packed.read(name) for name in packed.namelist()}


def xlsx(**sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def xls(rows):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("Sites")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def run(capsys, *words):
    """Run a command that must succeed, and return its parsed JSON output."""
    status = main([*map(str, words), "--json"])
    printed = capsys.readouterr()
    assert (status, printed.err) == (0, "")
    return json.loads(printed.out)


def refusal(capsys, *words):
    """Run a command that must be refused, and return its one-line error message."""
    assert main([*map(str, words)]) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    return printed.err


def saved(folder, name, text):
    (folder / name).write_text(text, "utf-8")
    return folder / name


def kml(*placemarks):
    return f'<?xml version="1.0"?>\n<kml><Document>{"".join(placemarks)}</Document></kml>'


def placemark(name, lat, lon, more=""):
    point = f"<Point><coordinates>{lon},{lat},0</coordinates></Point>"
    return f"<Placemark><name>{escape(name)}</name>{more}{point}</Placemark>"


def shapefile(points, encoding="utf-8", **beside):
    """Return the files of a zipped shapefile by name, for points given as (name, x, y)."""
    from shapefile import Writer

    files = {end: io.BytesIO() for end in ("shp", "shx", "dbf")}
    with Writer(**files, encoding=encoding) as writer:
        writer.field("name", "C", 40)
        for name, x, y in points:
            writer.point(x, y)
            writer.record(name)
    return {
        f"s.{end}": data for end, data in ({end: f.getvalue() for end, f in files.items()} | beside).items()
    }


def written(save, *arguments, **keywords):
    """Return the bytes that a function such as numpy.save or scipy.io.savemat writes."""
    file = io.BytesIO()
    save(file, *arguments, **keywords)
    return file.getvalue()
