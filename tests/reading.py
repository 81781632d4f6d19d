"""Short ways for tests to call the reader."""

import io

from cellclust_core.io.options import ReadOptions, TableOptions
from cellclust_core.io.reader import interpret, open_file


def read(data, *, sheet=None, encoding=None, separator=None, header_row=None, role=None, **options):
    data = data.encode() if isinstance(data, str) else data
    table = open_file(data, TableOptions(sheet, encoding, separator, header_row), role)
    return interpret(table, ReadOptions(**options))


def said(content):
    return " ".join(note.text for note in content.notes)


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
