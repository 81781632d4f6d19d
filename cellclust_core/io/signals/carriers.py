"""Choose which operator and carrier of a log form the network."""

import math
from dataclasses import replace

import numpy as np

from cellclust_core.common import limits
from cellclust_core.common.notes import Note
from cellclust_core.io.common.vocabulary import words
from cellclust_core.io.sectors.bands import carrier
from cellclust_core.io.sectors.groups import MOST_GROUPS, Chosen, Groups, choose
from cellclust_core.io.sectors.options import EVERY, SectorOptions
from cellclust_core.io.signals.levels import never_varies
from cellclust_core.io.signals.readings import Readings, codes
from cellclust_core.io.tables.numerals import numbers
from cellclust_core.io.tables.table import distinct, filled

_MOST_TRIED = 10


def choose_carrier(readings: Readings, sheet: SectorOptions, own_levels: bool, is_gsm: bool) -> Chosen:
    """Choose the operator and carrier that `sheet` names, or else the pair with the most readings.

    A carrier whose level never varies is skipped if possible. `own_levels` says that each technology has its
    own column of levels. `is_gsm` says that the columns are named as in a GSM log, which matters for readings
    that do not name their technology.
    """
    operators, bands = None, None
    if filled(readings.operator).any():
        operators = Groups.of(*distinct(readings.operator), "no operator given")
    if filled(readings.channel).any() or filled(readings.technology).any():
        bands = _carriers(readings, sheet.band, is_gsm)
    limits.check_limit(len(operators.sets) if operators else 0, MOST_GROUPS, "operators in this log")

    def chosen_with(**options: str) -> Chosen:
        everywhere = np.ones(len(readings.row), bool)
        return choose((operators, bands), replace(sheet, **options), None, everywhere)  # type: ignore[arg-type]

    def is_stuck(chosen: Chosen) -> bool:
        return never_varies(numbers(readings.value.take(chosen.rows), "either"))

    # A phone that changes technology along its route logs one kind of level, and no place has readings of two
    # technologies. They are then taken as one network.
    if (
        bands
        and sheet.band is None
        and not (own_levels or filled(readings.channel).any())
        and codes(readings.user).max() == codes(readings.user, readings.technology).max()
        and len(bands.names) > 1
    ):
        chosen = chosen_with(band=EVERY)
        if len(chosen.bands.counts) > 1:
            names = " and ".join(chosen.bands.counts)
            text = f"{names} are taken as one network, though they cannot cooperate."
            chosen.notes[-1] = Note(text, ("band",), doubt=True)
        return chosen
    first = chosen_with()
    for band in list(first.bands.counts)[1:_MOST_TRIED] if sheet.band is None and is_stuck(first) else ():
        if not is_stuck(other := chosen_with(operator=first.operators.chosen, band=band)):
            text = (
                f"{first.bands.chosen} has the most readings, but its level never varies, so it is not used."
            )
            other.notes.append(Note(text, ("band",)))
            return other
    return first


def _carriers(readings: Readings, asked: str | None, is_gsm: bool) -> Groups:
    """Group the readings by technology and channel.

    Neighbouring GSM cells use different channels by design, so a whole GSM band is one group, unless one of
    its channels is `asked` for.
    """
    _, first, of_row = np.unique(
        codes(readings.technology, readings.channel), return_index=True, return_inverse=True
    )
    limits.check_limit(len(first), MOST_GROUPS, "carriers in this log")
    kinds, channels = readings.technology.take(first).to_pylist(), readings.channel.take(first)
    texts, values = channels.to_pylist(), numbers(channels, "point").tolist()
    by_band = set(texts).isdisjoint(words(asked or ""))
    sets = []
    for kind, text, number in zip(kinds, texts, values, strict=True):
        name = f"{kind} {text[:40]}".strip() or "no carrier given"
        gsm = carrier(number, "arfcn", "GSM") if kind == "GSM" or (is_gsm and not kind) else {}
        band = gsm or carrier(number, "arfcn", kind)
        if gsm and by_band:
            # The same channel numbers stand for 1900 MHz in the Americas.
            name = f"GSM {next(iter(gsm))}".replace("1800", "1800/1900")
        sets.append({name: min(band.values(), default=math.nan)})
    return Groups(sets, of_row)
