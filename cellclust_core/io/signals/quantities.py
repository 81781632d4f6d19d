"""Decide from a column's name whether it contains a received level, a coordinate or something else."""

import re
from collections import Counter
from collections.abc import Sequence

from cellclust_core.io.common import vocabulary
from cellclust_core.io.common.vocabulary import match, words
from cellclust_core.io.positions.columns import lat_lon_twins
from cellclust_core.io.signals.numbered_names import stem_of

_RECEIVED = ("rsrp", "rscp", "rxlev", "rssi", "rss")
"""Kinds of received level, the best first.

RSRP is one cell's power, whereas RSSI sums a carrier's cells.
"""
_QUANTITY = re.compile("|".join(_RECEIVED[:-1]) + "|^rss$")
_LEVEL = frozenset(("dbm", "signal", "level", "strength", "pegel", "power"))
_UNIT = frozenset(("dbm", "db"))
_SUMMARY = frozenset(("average", "avg", "mean", "median"))
_NOT_RECEIVED = (
    vocabulary.QUALITY
    | vocabulary.TRANSMITTED
    | frozenset(
        ("threshold", "sensitivity", "target", "limit", "noise", "interference", "min", "max", "offset")
    )
)
_AXES = vocabulary.X | vocabulary.Y | {"z"}
VAGUE = len(_RECEIVED)
"""The rank of a name such as "Level", which does not say what kind of level it is."""


def is_setting(name: str) -> bool:
    """Tell whether a name is that of a threshold, a transmit power or the like, and not a received level."""
    return not _NOT_RECEIVED.isdisjoint(words(name)) or {"tx", "power"} <= set(words(name))


def is_path_loss(name: str) -> bool:
    return "pathloss" in "".join(words(name))


def level_rank(name: str) -> int | None:
    """Return the rank of a received level's name (0 is best), or None for any other name."""
    parts = words(name)
    if is_setting(name):
        return None
    found = [_RECEIVED.index(hit[0]) for word in parts if (hit := _QUANTITY.search(word))]
    # A list of cells may give each an average signal, which is not the level of a link.
    return min(found, default=None if _LEVEL.isdisjoint(parts) or not _SUMMARY.isdisjoint(parts) else VAGUE)


def technology_of(name: str) -> str:
    """Return the technology that uses this kind of level, such as "LTE" for RSRP, or "" if it is unclear."""
    return {0: "LTE", 1: "UMTS", 2: "GSM", None: ""}.get(level_rank(name), "")


def link_of(name: str) -> tuple[str, ...]:
    """Return the words that say which link a level belongs to: ("van", "1") for "van1_rssi (dBm)"."""
    rests = (_QUANTITY.sub("", word) for word in words(name) if word not in _UNIT | _LEVEL)
    return tuple(filter(None, rests))


def coordinates_among(names: Sequence[str]) -> set[int]:
    """Return the indices of the names that are coordinates.

    These are latitudes, longitudes, and each x, y or z that comes with another axis. X1, X2 and X3 alone are
    only numbered columns.
    """
    found = {at for at, name in enumerate(names) if match(name, vocabulary.LATITUDE | vocabulary.LONGITUDE)}
    found |= {at for candidates in lat_lon_twins(names) for (at,) in candidates}
    by_owner: dict[tuple[str, ...], dict[int, str]] = {}
    for at, name in enumerate(names):
        if axis := next((word for word in words(name) if word in _AXES), None):
            by_owner.setdefault(tuple(word for word in words(name) if word != axis), {})[at] = axis
    return found | {at for axes in by_owner.values() if len(set(axes.values())) > 1 for at in axes}


def _other_quantities(names: Sequence[str]) -> set[int]:
    """Return the indices of the names that describe a link but are not its best level.

    For example, van1_rssi and van1_speed are returned if there is also van1_rsrp.
    """
    ranks = [level_rank(name) for name in names]
    best: dict[tuple[str, ...], int] = {}
    for name, rank in zip(names, ranks, strict=True):
        if rank is not None:
            best[link_of(name)] = min(rank, best.get(link_of(name), rank))

    def is_other(name: str, rank: int | None) -> bool:
        if rank is not None:
            return rank > best[link_of(name)]
        parts = link_of(name)
        # A shared number alone is not enough evidence: RSSI_1 and AP1 may be two different stations.
        owners = (rest for rest in (parts[:-1], parts[1:]) if not all(map(str.isdigit, rest)))
        return any(best.get(owner, VAGUE) < VAGUE for owner in owners)

    return {at for at, name in enumerate(names) if best and is_other(name, ranks[at])}


def not_signals(names: Sequence[str]) -> list[int]:
    """Return the indices of the names that are not signals, such as FLOOR or van1_x.

    A numbered family such as Room1, Room2 and Room3 does count as signals.
    """
    stems = Counter(map(stem_of, names))
    numbered = {stem for stem, count in stems.items() if stem is not None and count > 2}
    named = {
        at
        for at, name in enumerate(names)
        if match(name, vocabulary.QUALITY if stem_of(name) in numbered else vocabulary.NOT_SIGNAL)
    }
    # In a table with numbered stations, "best_rssi" only repeats the level of the station in "best_ap".
    levels = {at: link_of(name) for at, name in enumerate(names) if numbered and level_rank(name) is not None}
    owners = {
        words(name)[:-1]
        for at, name in enumerate(names)
        if at not in levels and vocabulary.CELL & {*words(name)[-1:]}
    }
    named |= {
        at
        for at, owner in levels.items()
        if not stem_of(names[at]) and owner in {*owners, ("best",), ("strongest",)}
    }
    return sorted(named | coordinates_among(names) | _other_quantities(names))
