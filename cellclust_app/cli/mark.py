"""`cellclust mark`: score the links that a class has handed in."""

import argparse
import re
from pathlib import Path
from typing import Any

from cellclust.figures.words import described, tinf_text
from cellclust.workspace.limits import MAX_LINKS
from cellclust.workspace.saving.links import scenario_in
from cellclust.workspace.view import as_text
from cellclust_app.cli.file_options import explained, show
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import counted, printable
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.evaluation.game import BETTER, Mark
from cellclust_core.io.common.atomic import write_file
from cellclust_core.io.common.options import TableOptions
from cellclust_core.io.exports import text_csv
from cellclust_core.io.reader import file_bytes, open_file
from cellclust_core.io.tables.opening import Opening
from cellclust_core.io.tables.table import Table

_LINK = re.compile(r"https?://\S+|\S*\?\w+=\S*")
_COLUMNS = (
    "network",
    "tinf",
    "dot_product_tinf",
    "valid",
    "beats_dot_product",
    "started_from",
    "same_as",
    "note",
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", help="a table of names and links, as CSV or Excel")
    parser.add_argument("--output", metavar="FILE", help="write the marks as CSV")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> None:
    if args.output and Path(args.output).resolve() == Path(args.file).resolve():
        raise InputError("--output names the table of links. Choose another file.")
    with explained(args.file):
        table, at = _links(file_bytes(args.file))
    # A form's export has several columns about each student, and all are kept.
    others = [column for column in range(len(table.names)) if column != at]
    people = [
        [table.rows(slice(row, row + 1)).column(c)[0].as_py() for c in others] for row in range(len(table))
    ]
    names = [
        printable(" ".join(filter(None, cells)), 40) or f"row {row}"
        for cells, row in zip(people, table.numbers, strict=True)
    ]
    marks = [_marked(cell) for cell in table.column(at).to_pylist()]
    _note_shared(marks, names)
    rows = [[mark.get(column) for column in _COLUMNS] for mark in marks]
    header = [table.names[column] for column in others]
    if args.output:
        write_file(
            args.output,
            text_csv([[*header, *_COLUMNS], *map(list.__add__, people, rows)]).encode("utf-8-sig"),
        )
    report = {
        "marks": [
            {"student": cells, **dict(zip(_COLUMNS, row, strict=True))}
            for cells, row in zip(people, rows, strict=True)
        ],
        "notes": [note.text for note in table.notes if "header_row" not in note.options],
    }
    lines = {
        f"{number}. {name}": _line(mark)
        for number, (name, mark) in enumerate(zip(names, marks, strict=True), 1)
    }
    valid = sum(mark["valid"] for mark in marks)
    show(report, lines | {"In all": f"{counted(len(marks), 'answer')}, {valid:,} valid"}, args.json)


def _links(data: bytes) -> tuple[Table, int]:
    """The table, and the column that has most links."""
    table = open_file(data)
    if isinstance(table, Table) and any(map(_LINK.search, table.names)):
        table = open_file(data, Opening(TableOptions(header_row=0)))
    if isinstance(table, Table):
        counts = [
            sum(bool(_LINK.search(cell)) for cell in table.column(at).to_pylist())
            for at in range(len(table.names))
        ]
        if any(counts):
            return table, counts.index(max(counts))
    raise InputError("No column holds links. It needs one of names, and one of links from Copy link.")


def _marked(cell: str) -> dict[str, Any]:
    found: dict[str, Any] = {"valid": False}
    try:
        if (link := _LINK.search(cell)) is None:
            raise InputError("No link was handed in.")
        scenario = scenario_in(link[0].rstrip('.,;)>"'))
        scenario.signal(MAX_LINKS)
        own = (
            f"{name}={as_text(value)}"
            for name, value in scenario.settings.changed().items()
            if name not in ("left", "right", "stations", "users")
        )
        edited = ["edited by hand"] if scenario.source == "edited" else []
        found["network"] = ", ".join([described(scenario), *own, *edited])
        if scenario.labels is None:
            raise InputError("The link holds no clusters: nothing was painted.")
        mark = Mark.of(scenario)
        methods = mark.rival, evaluate(scenario.replace(effort="quick"), BETTER)
    except InputError as error:
        return found | {"note": str(error)}
    return found | {
        "tinf": mark.tinf,
        "dot_product_tinf": mark.to_beat,
        "valid": not mark.fault,
        "beats_dot_product": mark.wins,
        "started_from": scenario.labels.origin.partition(" at M")[0],
        "same_as": next((each.method for each in methods if mark.same_as(each)), ""),
        "note": mark.fault,
    }


def _note_shared(marks: list[dict[str, Any]], names: list[str]) -> None:
    first: dict[object, int] = {}
    for row, mark in enumerate(marks):
        if (
            "tinf" in mark
            and (other := first.setdefault((mark["network"], mark["dot_product_tinf"]), row)) != row
        ):
            mark["note"] = f"{mark['note']} The same network as {names[other]}.".strip()


def _line(mark: dict[str, Any]) -> str:
    if "tinf" not in mark:
        return f"not valid. {mark['note']}"
    outcome = (
        "not valid" if not mark["valid"] else "beats it" if mark["beats_dot_product"] else "does not beat it"
    )
    start = f" Started from {printable(mark['started_from'])}." if mark["started_from"] else ""
    same = f" The same clusters as {mark['same_as']}." if mark["same_as"] else ""
    scores = f"tinf {tinf_text(mark['tinf'])} against dot-product's {tinf_text(mark['dot_product_tinf'])}"
    return f"{scores}: {outcome}.{start}{same} {mark['note']}".strip()
