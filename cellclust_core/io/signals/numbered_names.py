"""Names that come in numbered families, such as WAP001 and WAP002."""

import re
from collections import Counter
from collections.abc import Sequence

from cellclust_core.io.common import vocabulary
from cellclust_core.io.common.vocabulary import kind_of, match, words

_MAC = re.compile(r"(?i)([0-9a-f]{2}[:-]){5}[0-9a-f]{2}")


def stem_of(name: str) -> str | None:
    """What numbered names share: "wap" for WAP001. None for a name without a number."""
    if _MAC.search(name):
        return "mac"
    parts = words(name)
    return " ".join(word for word in parts if not word.isdigit()) if any(map(str.isdigit, parts)) else None


def kind_named(names: Sequence[str]) -> str | None:
    """ "station" for names like AP1, AP2, and "user" for names like UE1, UE2."""
    if all(match(name, vocabulary.DBM) and kind_of(name) != "user" for name in names[:500]):
        return "station"
    stem, count = Counter(stem_of(name) or "" for name in names[:500]).most_common(1)[0]
    if count <= len(names[:500]) / 2:
        return None
    if stem in ("s", "b") or (not kind_of(stem) and match(stem, vocabulary.DBM)):
        return "station"
    return "user" if stem == "u" or match(stem, vocabulary.SAMPLE) == 2 else kind_of(stem)
