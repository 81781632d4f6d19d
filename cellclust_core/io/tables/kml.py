"""Read the placemarks of a KML file as a table.

Links to other files are never followed.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from defusedxml import DefusedXmlException
from defusedxml.expatreader import create_parser

from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import check_limit
from cellclust_core.common.notes import Note, counted
from cellclust_core.io.common import limits
from cellclust_core.io.tables.records import GEOMETRY, Record, table_of_records, wkt_point
from cellclust_core.io.tables.table import Table

KML = re.compile(rb"(?i)<(\w+:)?(kml|Placemark)[\s>]")
"""Pattern that identifies an XML file as KML if it occurs near the start."""
_DECLARATION = re.compile(rb"\s*<\?xml[^>]*>")
_OTHER_SHAPES = ("LineString", "Polygon", "Model", "Track")


class _Placemarks(ContentHandler):
    """SAX handler that collects a record for each point, without building an XML tree."""

    def __init__(self) -> None:
        super().__init__()
        self.records: list[Record] = []
        self.count = self.links = 0
        self._path = [""]
        self._folders = [""]
        self._text: list[str] = []
        self._field = ""
        self._values: dict[str, str] = {}
        self._points: list[str] = []
        self._shape = ""

    def startElement(self, name: str, attrs: Any) -> None:
        tag = name.rpartition(":")[2]
        self._path.append(tag)
        self._text = []
        check_limit(len(self._path) - 1, limits.MAX_NESTING, "levels of nesting in this KML file")
        if tag == "Placemark":
            self._values, self._points, self._shape = {}, [], "no geometry"
        elif tag == "Folder":
            self._folders.append("")
        elif tag in ("Data", "SimpleData"):
            self._field = attrs.get("name", "")
        elif tag in _OTHER_SHAPES:
            self._shape = tag
        self.links += tag == "NetworkLink"

    def characters(self, content: str) -> None:
        self._text.append(content)

    def endElement(self, name: str) -> None:
        tag, parent, text = self._path.pop(), self._path[-1], "".join(self._text).strip()
        self._text = []
        if (parent, tag) == ("Point", "coordinates"):
            self._points.append(wkt_point([part.strip() for part in text.split(",")]))
        elif parent == "Placemark" and tag in ("name", "description"):
            self._values[tag] = text
        elif tag == "SimpleData" or (parent, tag) == ("Data", "value"):
            self._values[self._field] = text
        elif text and "ExtendedData" in self._path and parent != "Data":
            self._values[tag] = text  # An element of the file's own namespace.
        elif (parent, tag) == ("Folder", "name"):
            self._folders[-1] = text
        elif tag == "Folder":
            self._folders.pop()
        elif tag == "Placemark":
            self._finish_placemark()

    def _finish_placemark(self) -> None:
        self.count += 1
        values = self._values | ({"folder": self._folders[-1]} if self._folders[-1] else {})
        shapes, self._points = self._points or [self._shape], []
        check_limit(len(shapes) * len(values), limits.MAX_RECORD_VALUES, "values in this file")
        self.records += [(self.count, values | {GEOMETRY: shape}) for shape in shapes]


def read_kml(text: bytes, notes: list[Note]) -> Table:
    """Read the placemarks in `text` as a table.

    The text must be UTF-8, whatever its declaration says.
    """
    limits.check_size(len(text), limits.MAX_MARKUP_BYTES, "This KML file")
    check_limit(text.count(b"<") // 2, limits.MAX_RECORD_VALUES, "elements in this KML file", limits.TRIM)
    placemarks = _Placemarks()
    # Namespaces are not processed, because many files use the prefix gx: without declaring it.
    parser = create_parser(forbid_dtd=True)
    parser.setContentHandler(placemarks)
    declaration = _DECLARATION.match(text)

    def records() -> Iterator[Record]:
        for start in range(declaration.end() if declaration else 0, len(text), limits.MB):
            parser.feed(text[start : start + limits.MB])
            yield from placemarks.records
            placemarks.records = []
        parser.close()
        yield from placemarks.records
        if placemarks.links and not placemarks.count:
            raise InputError(
                "This KML file only links to other files, which Cellclust does not open. Save the places "
                "themselves as KML."
            )

    try:
        table = table_of_records(records(), features=True)
    except DefusedXmlException:
        raise InputError("This KML file has a DOCTYPE, which could name other files. Remove it.") from None
    except SAXParseException as error:
        raise InputError(
            f"This KML file is damaged or cut short: {error.getMessage()} (line {error.getLineNumber():,})."
        ) from None
    if placemarks.links:
        notes.append(Note(f"Did not follow {counted(placemarks.links, 'link')} to other files."))
    return replace(table, in_degrees=True)
