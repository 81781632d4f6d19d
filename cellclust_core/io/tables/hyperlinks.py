"""Read the hyperlinks of an xlsx sheet. openpyxl does not report them for a sheet that it streams."""

import re
from itertools import product
from xml.etree.ElementTree import iterparse

from cellclust_core.io.common import limits
from cellclust_core.io.tables.table import Hyperlinks
from cellclust_core.io.tables.xlsx_parts import CountedArchive, check_count

_FORMULA = re.compile(r'\s*HYPERLINK\(\s*"([^"]+)"', re.IGNORECASE)


def xlsx_hyperlinks(archive: CountedArchive, sheet_path: str) -> Hyperlinks:
    """Return the targets of both inserted hyperlinks and HYPERLINK formulas."""
    from openpyxl.packaging.relationship import get_rels_path
    from openpyxl.utils import range_boundaries

    relations = get_rels_path(sheet_path)
    # openpyxl's own list of relationships has a different interface in different versions.
    related = iterparse(archive.open(relations)) if relations in archive.namelist() else ()
    targets = {element.get("Id"): element.get("Target") for _, element in related}
    found: Hyperlinks = {}
    n_cells = 0

    def add(cells: str | None, target: str | None) -> None:
        nonlocal n_cells
        if not (cells and target):
            return
        left, top, right, bottom = range_boundaries(cells)
        # A link on a whole row or column belongs to no single cell.
        if left and top:
            n_cells += (right - left + 1) * (bottom - top + 1)
            check_count(n_cells, limits.MAX_WORKBOOK_ELEMENTS, "hyperlinks in this sheet")
            found.update(dict.fromkeys(product(range(top, bottom + 1), range(left - 1, right)), target))

    for _, element in iterparse(archive.open(sheet_path)):
        tag = element.tag.rpartition("}")[2]
        if tag == "c" and (formula := _FORMULA.match(element.findtext("{*}f") or "")):
            add(element.get("r"), formula[1])
        elif tag == "hyperlink":
            relation = next((value for name, value in element.items() if name.endswith("}id")), None)
            add(element.get("ref"), targets.get(relation))
        elif tag == "row":
            element.clear()
    return found
