"""Read a column of cluster names: decide which cells are empty, and which spellings are one name."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence

from cellclust_core.common.notes import Note, names_of
from cellclust_core.io.common.vocabulary import MISSING
from cellclust_core.io.tables.selection import clean_id
from cellclust_core.io.tables.table import Cells

_WHOLE = re.compile(r"(-?\d+)\.0+")
_REGION = re.compile("(?![NS][EW]$)[A-Z]{2}|EMEA|APAC|APJ|LATAM|MEA")
"""Codes of regions.

Among such codes, "NA" probably means North America.

Compass points such as NE do not count.
"""
_SHORTEST_WORD = 3


def cluster_names(columns: Sequence[Cells], notes: list[Note]) -> list[list[str]]:
    """Return the cluster's name for each cell of each column, or "" for a cell without a name.

    The columns share one set of names.
    """
    cells = [column.to_pylist() for column in columns]
    counts = Counter(text for column in cells for text in column)
    names = {text: "" if text.casefold() in MISSING else clean_id(text) for text in counts}
    given = set(names.values()) - {""}
    if "NA" in names and given and all(_REGION.fullmatch(_plain(name).upper()) for name in given):
        names["NA"] = "NA"
        said = f'"NA" was read as a cluster, like {names_of(sorted(given), 3)}, and not as a missing value.'
        notes.append(Note(said, doubt=True))
    # pandas or a spreadsheet writes 3.0 for 3 in a column of numbers that has an empty cell.
    all_floats = all(map(_WHOLE.fullmatch, given))
    for text, name in names.items():
        if (whole := _WHOLE.fullmatch(name)) and (all_floats or whole[1] in given):
            names[text] = whole[1]
    uses = Counter[str]()
    for text, name in names.items():
        uses[name] += counts[text]
    spelled = _one_spelling(uses, notes)
    return [[spelled.get(names[text], names[text]) for text in column] for column in cells]


def _plain(name: str) -> str:
    """Return the name without full-width forms or a final full stop."""
    return unicodedata.normalize("NFKC", name).rstrip(".") or name


def _one_spelling(uses: Counter[str], notes: list[Note]) -> dict[str, str]:
    """Map names that differ only in letter case, spaces or a final full stop to the commonest of them."""
    alike, short = defaultdict(list), defaultdict(set)
    for name in sorted(uses, key=lambda name: (-uses[name], not name.istitle(), name)):
        key = "".join(_plain(name).casefold().split())
        if sum(map(str.isalpha, key)) < _SHORTEST_WORD:
            # Short names keep their case, because a program that runs out of letters may use both "a" and
            # "A".
            short[key].add(_plain(name))
            key = _plain(name)
        alike[key].append(name)
    spelled = {name: names[0] for names in alike.values() if len(names) > 1 for name in names}
    if spelled:
        notes.append(Note(f"Different spellings of a name were read as one cluster: {names_of(spelled)}."))
    if apart := [name for names in short.values() if len(names) > 1 for name in sorted(names)]:
        text = (
            f"These names differ only in letter case or spaces, but are separate clusters: {names_of(apart)}."
        )
        notes.append(Note(text, doubt=True))
    return spelled
