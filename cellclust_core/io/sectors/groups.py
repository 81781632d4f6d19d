"""Group the rows of a sector sheet or a log by operator and band, and choose one of each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cellclust_core.common.arrays import Flags, Floats, Ints
from cellclust_core.common.notes import ChoiceError, Note, listed, printable, quoted
from cellclust_core.io.common.vocabulary import folded, technologies_in, words
from cellclust_core.io.sectors.bands import band_name, named_frequencies
from cellclust_core.io.sectors.options import EVERY, SectorOptions

MOST_GROUPS = 2000


@dataclass(frozen=True, eq=False)
class Groups:
    """The rows of a table, grouped by operator or by band.

    A row may be in several bands, so `of_row` gives each row's index into a list of sets of names.
    """

    sets: list[dict[str, float]]
    """Sets of group names, each as a dict from the name to its frequency in MHz, or to NaN."""
    of_row: Ints

    @classmethod
    def of(cls, texts: Sequence[str], of_row: Ints, blank: str) -> "Groups":
        spellings: dict[str, str] = {}
        names = (spellings.setdefault(_key(text), printable(text, 80).strip("-") or blank) for text in texts)
        return cls([{name: np.nan} for name in names], of_row)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for names in self.sets for name in names))

    def firsts(self) -> Ints:
        """Return each row's first group, as an index into `names`."""
        index = {name: at for at, name in enumerate(self.names)}
        return np.array([index[next(iter(names))] for names in self.sets])[self.of_row]

    def contains(self, name: str) -> Flags:
        return np.array([name in (*names, EVERY) for names in self.sets])[self.of_row]

    def megahertz(self, name: str) -> Floats:
        return np.array([names.get(name, next(iter(names.values()))) for names in self.sets])[self.of_row]


def _key(name: str) -> str:
    """Return a key that is the same for different spellings of a name.

    It ignores letter case, accents, a final full stop, and the leading zeros or ".0" of a numeric code.
    """
    return folded(
        re.sub(r"(?<!\d)0+(?=\d)|\.0+\b", "", name) if re.fullmatch(r"[\d.-]+", name) else name.rstrip(".")
    )


@dataclass(frozen=True)
class Choice:
    """A choice among the operators, or among the bands of the chosen operator."""

    counts: dict[str, int]
    """Number of stations (or a log's readings) in each group, largest first.

    Empty if the file names none.
    """
    chosen: str
    """Name of the chosen group, or `EVERY`."""


@dataclass(frozen=True, eq=False)
class Chosen:
    rows: Ints
    operators: Choice
    bands: Choice
    notes: list[Note]
    words: list[str]
    """Short phrases that describe the chosen operator and band."""


def choose(
    given: tuple[Groups | None, Groups | None],
    options: SectorOptions,
    station: Ints | None,
    inside: Flags,
    any_order: bool = False,
) -> Chosen:
    """Choose an operator and a band, and return their rows among those marked `inside`.

    `given` contains the operators and the bands. Unless `options` name them, the pair with the most stations
    is chosen. `station` gives each row's station. If it is None, the rows are a log's readings, and each one
    counts.

    A tie goes to the first in the file or, with `any_order`, to the first by name.
    """
    operators, bands = (each or Groups([{EVERY: np.nan}], np.zeros(len(inside), np.int64)) for each in given)
    owner, nouns = operators.firsts(), ("carrier", "reading") if station is None else ("band", "station")

    def per_operator(rows: Flags) -> Ints:
        first = slice(None) if station is None else np.unique(station[rows], return_index=True)[1]
        return np.bincount(owner[rows][first], minlength=len(operators.names))

    def ranked(names: Sequence[str], counts: Sequence[int] | Ints) -> dict[str, int]:
        pairs = sorted(
            zip(names, counts, strict=True), key=lambda n: (-n[1], folded(n[0]) if any_order else "")
        )
        return {name: int(count) for name, count in pairs if count}

    in_band = {name: per_operator(inside & bands.contains(name)) for name in (*bands.names, EVERY)}
    wanted = _named(options.band, bands, "band") or bands.names
    # Choose the operator with the most stations in one band, counting all technologies in that band together.
    usual = {name: name.partition(" MHz")[0] for name in wanted}
    whole = (
        np.any([bands.contains(name) for name in usual if usual[name] == band], axis=0)
        for band in {*usual.values()}
    )
    most = ranked(operators.names, np.max([per_operator(inside & rows) for rows in whole], axis=0))
    operator = [*_named(options.operator, operators, "operator"), *most, *operators.names][0]
    own = slice(None) if operator == EVERY else operators.names.index(operator)
    band_counts = ranked(bands.names, [int(np.sum(in_band[name][own])) for name in bands.names])
    band = next((name for name in band_counts if name in wanted), wanted[0])
    rows = np.flatnonzero(inside & operators.contains(operator) & bands.contains(band))
    if len(rows) == 0:
        has = f" It has {_with_counts(band_counts)}." if band_counts else ""
        where = "" if inside.all() else " inside the window"
        text = f"{quoted(operator)} has no {nouns[1]} in that {nouns[0]}{where}.{has}"
        raise ChoiceError(text, "operator", "band")
    chosen = Chosen(
        rows,
        Choice(ranked(operators.names, in_band[EVERY]) if given[0] else {}, operator),
        Choice(band_counts if given[1] else {}, band),
        [],
        [],
    )
    for option, noun, choice in (
        ("operator", "operator", chosen.operators),
        ("band", nouns[0], chosen.bands),
    ):
        others = {name: count for name, count in choice.counts.items() if name != choice.chosen}
        if choice.counts and choice.chosen != EVERY:
            chosen.words.append(f"{noun} {choice.chosen}")
        if choice.chosen == EVERY and len(others) > 1:
            chosen.words.append(f"{len(others):,} {noun}s taken as one")
            text = f"{len(others):,} {noun}s are taken as one, though they neither interfere nor cooperate."
            chosen.notes.append(Note(text, (option,)))
        elif choice.chosen != EVERY and others:
            why = "" if getattr(options, option) else f", for the most {nouns[1]}s"
            text = f"{noun.title()}: {choice.chosen}{why}. Left out: {_with_counts(others, 3)}."
            chosen.notes.append(Note(text, (option,)))
    return chosen


def _with_counts(counts: dict[str, int], most: int = 12) -> str:
    return listed((f"{name} ({count:,})" for name, count in counts.items()), len(counts), most)


def _named(given: str | None, groups: Groups, option: str) -> list[str]:
    """Return the names of the groups that the user's text `given` refers to.

    The text may be a name, or the beginning of exactly one name. A band or a technology may match several
    groups.
    """
    if given is None or folded(given) == EVERY:
        return [] if given is None else [EVERY]
    if groups.names == [EVERY]:
        column = "frequency_column" if option == "band" else "operator_column"
        raise ChoiceError(f"No column was found that gives the {option}.", column)
    found = [name for name in groups.names if _key(name) == _key(given)]
    if option == "band":
        found = found or [name for name in groups.names if set() < set(words(given)) <= set(words(name))]
        usual, kinds = {*map(band_name, named_frequencies(given))}, {*technologies_in(given, short=True)}
        within = [
            name
            for name, mhz in {name: mhz for names in groups.sets for name, mhz in names.items()}.items()
            if name in usual or (mhz > 0 and band_name(mhz) in usual)
        ]
        found = (
            found
            or [name for name in (within if usual else groups.names) if kinds & {*technologies_in(name)}]
            or within
        )
    begun = [name for name in groups.names if folded(name).startswith(folded(given))]
    if not found and len(begun) != 1:
        names = listed(map(quoted, begun or groups.names), len(begun or groups.names), 20)
        raise ChoiceError(f"The {option} {quoted(given)} must be one of {names}, or {EVERY}.", option)
    return found or begun
