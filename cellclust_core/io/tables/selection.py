"""Filter the rows of a table, and turn cells into ids."""

import re
import unicodedata

import numpy as np
import pyarrow.compute as pc

from cellclust_core.common.arrays import Flags, Ints
from cellclust_core.common.notes import ChoiceError, Note, listed, names_of, printable, quoted
from cellclust_core.io.common.formats import Columns
from cellclust_core.io.common.formulas import restored
from cellclust_core.io.common.options import NO_COLUMN, ReadOptions
from cellclust_core.io.common.vocabulary import folded
from cellclust_core.io.known import known
from cellclust_core.io.tables.numerals import matches
from cellclust_core.io.tables.table import Cells, Table, distinct, filled


def commonest(cells: Cells, most: int) -> dict[str, int]:
    """Return up to `most` values with their counts, the most common first."""
    values, counts = cells.value_counts().flatten()
    top = np.argsort(-counts.to_numpy(), kind="stable")[:most]
    return dict(zip(values.take(top).to_pylist(), counts.take(top).to_pylist(), strict=True))


def filtered(table: Table, options: ReadOptions, notes: list[Note], users: Flags | None = None) -> Flags:
    """Return a mask of the rows that pass every filter.

    `users` marks the rows that are users. A filter on a column that is empty for all users does not apply to
    them.
    """
    keep = np.ones(len(table), bool)
    for name, values in options.filter:
        index = table.find(name, "filter")
        cells, title = table.column(index), quoted(table.titles[index])
        texts, which = distinct(cells)
        plain, wanted = [folded(text) for text in texts], {folded(value) for value in values}
        if absent := sorted(wanted - set(plain)):
            common = listed(map(quoted, commonest(cells, 12)), len(texts), 12)
            raise ChoiceError(
                f"No row has {quoted(absent[0])} in {title}, which contains {common}.", "filter"
            )
        passes = np.array([text in wanted for text in plain])[which]
        if users is not None and not filled(cells)[users].any():
            passes |= users
        notes.append(
            Note(
                f"Kept the {(keep & passes).sum():,} of {keep.sum():,} rows where {title} is "
                f"{names_of(values)}."
            )
        )
        keep &= passes
    if not keep.any():
        raise ChoiceError("No row passes all the filters.", "filter")
    return keep


def filter_words(options: ReadOptions, table: Table) -> tuple[str, ...]:
    """Return a short phrase for each filter, to record which rows of the file were selected."""
    titles = (printable(table.titles[table.find(name, "filter")]) for name, _ in options.filter)
    return tuple(
        f"only {title} {names_of(values, 6)}"
        for title, (_, values) in zip(titles, options.filter, strict=True)
    )


def picked(table: Table, name: str, option: str) -> Columns:
    """Return the index of the column that the user selected as a tuple, which is empty for "none"."""
    return () if name == NO_COLUMN and name not in table.titles else (table.find(name, option),)


def joined(table: Table, columns: Columns) -> Cells:
    return pc.utf8_trim(pc.binary_join_element_wise(*map(table.column, columns), " "), " ")


def known_ids(table: Table, columns: Columns) -> Cells:
    """Join these columns into one id for each row, leaving out placeholders for unknown ids, such as -1."""

    def blanked(cells: Cells) -> Cells:
        encoded = cells.dictionary_encode()
        texts = encoded.dictionary
        return pc.if_else(matches(texts, f"(?i)^({unknown})$"), "", texts).take(encoded.indices)

    unknown = f"{known('names')['unknown']['id']}|{table.format.unknown if table.format else ''}"
    parts = [blanked(table.column(at)) for at in columns]
    return (
        parts[0] if len(parts) == 1 else blanked(pc.utf8_trim(pc.binary_join_element_wise(*parts, " "), " "))
    )


def clean_id(text: str) -> str:
    """Return an id in Unicode NFC form, without the escaping that protected it in a spreadsheet."""
    if text.startswith('="') and (wrapped := re.fullmatch(r'="([^"]*)"', text)):
        text = wrapped[1]
    return unicodedata.normalize("NFC", restored(text))


def ids_of(cells: Cells | None, prefix: str, ordinals: Ints) -> tuple[str, ...]:
    """Return each cell as an id.

    A row without an id gets `prefix` followed by its ordinal.
    """
    texts = [""] * len(ordinals) if cells is None else cells.to_pylist()
    return tuple(clean_id(text) or f"{prefix}{n}" for text, n in zip(texts, ordinals.tolist(), strict=True))
