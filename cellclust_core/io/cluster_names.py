"""From the cells of a column to the names of clusters: what is empty, and which spellings are one name."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from cellclust_core.common.notes import Note, names_of
from cellclust_core.io.common.vocabulary import MISSING
from cellclust_core.io.tables.selection import clean_id
from cellclust_core.io.tables.table import Cells

_WHOLE = re.compile(r"(-?\d+)\.0+")
_REGION = re.compile("(?![NS][EW]$)[A-Z]{2}|EMEA|APAC|APJ|LATAM|MEA")
"""Codes that make "NA" likely to be North America. Points of the compass do not."""
_SHORTEST_WORD = 3


def cluster_names(columns: Sequence[Cells], notes: list[Note]) -> list[list[str]]:
    """Return a cluster's name, or "", for each cell. The columns share one set of names."""
    cells = [column.to_pylist() for column in columns]
    counts = Counter(text for column in cells for text in column)
    names = {text: "" if text.casefold() in MISSING else clean_id(text) for text in counts}
    given = set(names.values()) - {""}
    if "NA" in names and given and all(map(_REGION.fullmatch, given)):
        names["NA"] = "NA"
        said = f'"NA" was read as a cluster, like {names_of(sorted(given), 3)}, and not as a missing value.'
        notes.append(Note(said, doubt=True))
    # A column of numbers with a gap has been through pandas or a spreadsheet, and has 3.0 for 3.
    all_floats = all(map(_WHOLE.fullmatch, given))
    for text, name in names.items():
        if (whole := _WHOLE.fullmatch(name)) and (all_floats or whole[1] in given):
            names[text] = whole[1]
    uses = Counter[str]()
    for text, name in names.items():
        uses[name] += counts[text]
    spelled = _one_spelling(uses, notes)
    return [[spelled.get(names[text], names[text]) for text in column] for column in cells]


def _one_spelling(uses: Counter[str], notes: list[Note]) -> dict[str, str]:
    """Map names that differ only in letter case or spacing to the commonest of them."""
    alike = defaultdict(list)
    for name in sorted(uses, key=lambda name: (-uses[name], not name.istitle(), name)):
        alike["".join(name.casefold().split())].append(name)
    spelled, short = dict[str, str](), list[str]()
    for key, names in alike.items():
        if len(names) > 1 and sum(map(str.isalpha, key)) >= _SHORTEST_WORD:
            spelled |= dict.fromkeys(names, names[0])
        elif len(names) > 1:
            short += names  # A program that runs out of letters may well use both "a" and "A".
    if spelled:
        notes.append(
            Note(f"Names that differ only in letter case or spaces are one cluster: {names_of(spelled)}.")
        )
    if short:
        text = (
            f"These names differ only in letter case or spaces, and are separate clusters: {names_of(short)}."
        )
        notes.append(Note(text, doubt=True))
    return spelled
