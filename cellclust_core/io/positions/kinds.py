"""Distinguish stations from users in a table that contains both."""

import numpy as np

from cellclust_core.common.arrays import Flags
from cellclust_core.common.notes import ChoiceError, Note, names_of, quoted
from cellclust_core.io.common import vocabulary
from cellclust_core.io.common.options import ReadOptions
from cellclust_core.io.common.vocabulary import folded, kind_of, match, words
from cellclust_core.io.tables.selection import picked
from cellclust_core.io.tables.table import Table, distinct

_WIDEST_LOOK = 200
_MOST_VALUES = 12
_BOTH = {"station", "user"}
_INITIALS = {"s": "station", "b": "station", "u": "user"}
_ANSWERS = {
    **dict.fromkeys(("1", "true", "yes", "y"), True),
    **dict.fromkeys(("0", "false", "no", "n"), False),
}


def _other(kind: str) -> str:
    return "user" if kind == "station" else "station"


def _kinds(name: str, texts: list[str]) -> list[str | None]:
    """Return "station", "user" or None for each of a column's different values.

    A value may be a word, an initial, or a yes or no in a column such as "is_station".
    """
    plain = [folded(text) for text in texts]
    if (asked := kind_of(name)) and words(name)[0] == "is" and set(plain) <= set(_ANSWERS):
        return [asked if _ANSWERS[text] else _other(asked) for text in plain]
    if len(plain) == 2 and "u" in plain and set(plain) <= set(_INITIALS):
        return [_INITIALS[text] for text in plain]
    return [kind_of(text) for text in texts]


def kind_column(table: Table, options: ReadOptions, notes: list[Note]) -> int | None:
    """Return the index of the column that says whether a row is a station or a user, or None."""
    if options.kind_column:
        return next(iter(picked(table, options.kind_column, "kind_column")), None)
    sample, doubts = table.sample(), []
    for column, name in enumerate(table.names[:_WIDEST_LOOK]):
        texts = [text for text in distinct(sample.column(column))[0] if text]
        if len(texts) > _MOST_VALUES or not name or match(name, vocabulary.STRUCTURE):
            continue
        said = any(match(text, vocabulary.STATION | vocabulary.USER) == 2 for text in texts)
        typed = match(name, vocabulary.TYPE) == 2 or words(name)[:1] == ("is",)
        if not said and not (len(texts) <= 2 and (typed or match(name, vocabulary.KIND))):
            continue
        # Look beyond the sample, which may have missed all of the few stations in a long file.
        texts = [text for text in distinct(table.column(column))[0][:50] if text]
        kinds = set(_kinds(name, texts))
        # Among values such as "Tower" and "Rooftop", "Mobile" means a mast on wheels and not a user.
        on_wheels = None in kinds and {folded(text) for text in texts if kind_of(text) == "user"} == {
            "mobile"
        }
        if (kinds >= _BOTH and not on_wheels) or (
            match(name, vocabulary.KIND) == 2 and kinds and None not in kinds
        ):
            return column
        if typed and len(texts) == 2 and (len(kinds) == 2 or match(name, vocabulary.KIND)):
            text = f"{quoted(name)} contains {names_of(texts)}. It was not used to tell stations from users."
            doubts.append(Note(text, ("kind_column",)))
    notes += doubts
    return None


def split_kinds(table: Table, column: int, notes: list[Note]) -> tuple[Table, Flags]:
    """Return the rows that are marked as a station or a user, and a mask of the users among them."""
    texts, which = distinct(table.column(column))
    kinds = _kinds(table.names[column], texts[:1000]) + [None] * (len(texts) - 1000)
    named = [kind for kind in kinds if kind]
    if not named:
        raise ChoiceError(
            f'{quoted(table.names[column])} contains {names_of(texts)}, not "station" and "user". '
            "Give the file once for the stations and once for the users, each with a filter.",
            "kind_column",
        )
    if len(texts) == 2 and len(named) == 1 and all(texts):
        unnamed = kinds.index(None)
        kinds[unnamed] = _other(named[0])
        notes.append(Note(f"The rows marked {quoted(texts[unnamed])} were read as {kinds[unnamed]}s."))
    known = np.array([kind is not None for kind in kinds])[which]
    if not known.all():
        others = names_of((text for text, kind in zip(texts, kinds, strict=True) if kind is None), 3)
        notes.append(table.left_out(~known, f"marked as neither station nor user ({others})"))
    return table.rows(known), np.array([kind == "user" for kind in kinds])[which][known]
