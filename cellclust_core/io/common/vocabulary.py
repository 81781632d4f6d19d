"""Match column names and values against the words in known/names.toml."""

import functools
import re
import unicodedata

from cellclust_core.io.known import known


def folded(text: str) -> str:
    """Normalise text for comparison: remove letter case, accents, full-width forms and repeated spaces."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l").replace("ı", "i"))
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())


@functools.lru_cache(maxsize=4096)
def _words(name: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W\d_]+|\d+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))))


def words(name: str) -> tuple[str, ...]:
    """Split a name into lower-case words and numbers: "siteLat_2" gives "site", "lat" and "2"."""
    return _words(name[:80])


def _set(name: str) -> frozenset[str]:
    return frozenset(folded(known("names")["words"][name]).split())


LATITUDE, LONGITUDE, X, Y, POINT = map(_set, ("latitude", "longitude", "x", "y", "point"))
DEGREES, MINUTES, SECONDS, HEMISPHERE = map(_set, ("degrees", "minutes", "seconds", "hemisphere"))
STATION, USER, SAMPLE, ID, NAME, KIND = map(_set, ("station", "user", "sample", "id", "name", "kind"))
DBM, LOSS, LINEAR, TRANSMITTED, QUALITY = map(_set, ("dbm", "loss", "linear", "transmitted", "quality"))
CLUSTER, GROUP, TIME, TOTAL = map(_set, ("cluster", "group", "time", "total"))
ANTENNAS, OF_AN_ANTENNA = map(_set, ("antennas", "of_an_antenna"))
LOCAL_CELL, GLOBAL_CELL, SERVING, STRUCTURE = map(_set, ("local_cell", "global_cell", "serving", "structure"))
QUANTITY, SUBSCRIBER, LOCATION_AREA = map(_set, ("quantity", "subscriber", "location_area"))
METRES_PER_UNIT = {
    **dict.fromkeys(("m", "metres", "meters", "metre", "meter"), 1.0),
    **dict.fromkeys(("km", "kilometres", "kilometers"), 1000.0),
    **dict.fromkeys(("ft", "feet"), 0.3048),
    "cm": 0.01,
    "mm": 0.001,
}
QUALIFIERS = _set("qualifiers") | DEGREES | frozenset(METRES_PER_UNIT)
SIGNAL = DBM | LOSS | LINEAR | _set("signal")
TYPE = KIND | _set("type")
CELL = STATION | LOCAL_CELL | GLOBAL_CELL | _set("cell")
NOT_SIGNAL = LATITUDE | LONGITUDE | X | Y | ID | NAME | TIME | QUALITY | _set("not_signal")
HARMLESS = TYPE | TIME | CLUSTER | GROUP | QUALITY | STRUCTURE | DBM | _set("harmless")
MISSING = frozenset(("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "–", "—", "?", "\\n"))

_KNOWN = LATITUDE | LONGITUDE | X | Y | POINT | STATION | USER | SIGNAL | ID | NAME | KIND


def match(name: str, vocabulary: frozenset[str]) -> int:
    """Score how well a name matches a set of words.

    The score is 2 if the name is one of the words, ignoring qualifiers such as units. It is 1 if the name
    contains one of the words, and 0 otherwise.
    """
    parts = words(name)
    if (
        "".join(parts) in vocabulary
        or "".join(word for word in parts if word not in QUALIFIERS) in vocabulary
    ):
        return 2
    # Chinese, Japanese and Korean join words without spaces.
    joined = any(
        word[0] > "\u1100" and any(each in word for each in vocabulary if each[0] > "\u1100")
        for word in parts
    )
    return int(joined or not vocabulary.isdisjoint(parts))


def is_known(name: str) -> bool:
    return match(name, _KNOWN) == 2 or any(match(name, axis) for axis in (LATITUDE, LONGITUDE))


def kind_of(text: str) -> str | None:
    """Return "station" or "user" if a value or a name says which it is, and None otherwise."""
    station, user = match(text, STATION), match(text, USER)
    return None if station == user else "station" if station > user else "user"


def technologies_in(text: str, short: bool = False) -> list[str]:
    """Return the radio technologies that a text names, such as "LTE" for "4G" or "LTE800".

    With `short`, one-letter forms such as "L800" count too. The G of "2.4G" means gigahertz, so it does not
    count.
    """
    plain = folded(text[:200]).replace("_", " ")
    return [
        name
        for name, (pattern, letter) in known("names")["technologies"].items()
        if re.search(
            rf"(?<![\w.])(?<!\d,)(({pattern})(?![a-z]){f'|{letter}[0-9]' if short and letter else ''})", plain
        )
    ]
