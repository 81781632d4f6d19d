"""`cellclust mark`: score the links that a class has handed in."""

import argparse
from pathlib import Path
from typing import Any

from cellclust.figures.words import described, tinf_text
from cellclust.workspace.limits import MAX_LINKS
from cellclust.workspace.saving.links import scenario_in
from cellclust.workspace.saving.pasted_links import LinkKind, link_kind
from cellclust.workspace.view import as_text
from cellclust_app.cli.class_table import Submission, read_class_table
from cellclust_app.cli.file_options import add_table_flags, explained, show, worded
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import counted, printable
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.evaluation.game import BETTER, Mark
from cellclust_core.io.common.atomic import write_file
from cellclust_core.io.common.options import TableOptions, options_from
from cellclust_core.io.exports import text_csv
from cellclust_core.io.reader import file_bytes

_MOST_ANSWERS = 5
"""The most links that are tried in one cell."""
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
    about = "the column of links, by name or number (default: the one with the most answers)"
    parser.add_argument("--link-column", metavar="COLUMN", help=about)
    add_table_flags(parser)


def run(args: argparse.Namespace) -> None:
    if args.output and Path(args.output).resolve() == Path(args.file).resolve():
        raise InputError("--output names the table of links. Choose another file.")
    with explained(args.file):
        options = options_from(TableOptions, vars(args))
        table = read_class_table(file_bytes(args.file), options, args.link_column)
    people = [each.student for each in table.submissions]
    names = [
        printable(" ".join(filter(None, each.student)), 40) or f"row {each.row}" for each in table.submissions
    ]
    marks = [_mark_submission(each) for each in table.submissions]
    _note_shared(marks, names)
    rows = [[mark.get(column) for column in _COLUMNS] for mark in marks]
    if args.output:
        write_file(
            args.output,
            text_csv([[*table.student_columns, *_COLUMNS], *map(list.__add__, people, rows)]).encode(
                "utf-8-sig"
            ),
        )
    report = {
        "marks": [
            {"student": cells, **dict(zip(_COLUMNS, row, strict=True))}
            for cells, row in zip(people, rows, strict=True)
        ],
        "notes": [worded(note) for note in table.notes],
    }
    lines = {
        f"{number}. {name}": _line(mark)
        for number, (name, mark) in enumerate(zip(names, marks, strict=True), 1)
    }
    valid = sum(mark["valid"] for mark in marks)
    show(report, lines | {"In all": f"{counted(len(marks), 'answer')}, {valid:,} valid"}, args.json)


def _mark_submission(submission: Submission) -> dict[str, Any]:
    """Mark the first answer in the student's cell that can be read."""
    answers = [link for link in submission.links if link_kind(link) == LinkKind.ANSWER]
    marks = [_mark_link(link) for link in (answers or submission.links[:1])[:_MOST_ANSWERS]]
    scored = [mark for mark in marks if "tinf" in mark]
    mark = (scored or marks or [{"valid": False, "note": "No link was handed in."}])[0]
    differ = any(other != mark for other in scored)
    several = "The cell contains different answers, and the first was marked." if differ else ""
    return mark | {"note": " ".join(filter(None, [mark["note"], several, submission.note]))}


def _mark_link(link: str) -> dict[str, Any]:
    found: dict[str, Any] = {"valid": False}
    try:
        scenario = scenario_in(link)
        scenario.signal(MAX_LINKS)
        own = (
            f"{name}={as_text(value)}"
            for name, value in scenario.settings.changed().items()
            if name not in ("left", "right", "stations", "users")
        )
        edited = ["edited by hand"] if scenario.source == "edited" else []
        found["network"] = ", ".join([described(scenario), *own, *edited])
        if scenario.labels is None:
            raise InputError("The link contains no clusters: nothing was painted.")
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
