"""Recognise families of numbered names, such as WAP001 and WAP002."""

import re
from collections import Counter
from collections.abc import Sequence

from cellclust_core.io.common import vocabulary
from cellclust_core.io.common.vocabulary import kind_of, match, words

_MAC = re.compile(r"(?i)([0-9a-f]{2}[:-]){5}[0-9a-f]{2}")


def stem_of(name: str) -> str | None:
    """Return a name without its numbers, such as "wap" for WAP001, or None if it has no number.

    All MAC addresses have the stem "mac".
    """
    if _MAC.search(name):
        return "mac"
    parts = words(name)
    return " ".join(word for word in parts if not word.isdigit()) if any(map(str.isdigit, parts)) else None


def kind_named(names: Sequence[str]) -> str | None:
    """Return "station" for names like AP1 and AP2, "user" for names like UE1 and UE2, or else None."""
    if all(match(name, vocabulary.DBM) and kind_of(name) != "user" for name in names[:500]):
        return "station"
    stem, count = Counter(stem_of(name) or "" for name in names[:500]).most_common(1)[0]
    if count <= len(names[:500]) / 2:
        return None
    if stem in ("s", "b") or (not kind_of(stem) and match(stem, vocabulary.DBM)):
        return "station"
    return "user" if stem == "u" or match(stem, vocabulary.SAMPLE) == 2 else kind_of(stem)
