"""Parse and format the text form of a sweep's values."""

import re
from decimal import Decimal
from itertools import pairwise

from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import check_limit
from cellclust_core.experiments.plan import MAX_VALUES

USUAL_VALUES = {
    "clusters": "1..20",
    "alpha": "1..4:0.5",
    "stations": "50..200:25",
    "users": "100..500:100",
    "max_stations": "6..16:2",
}

_NUMBER = r"(\d{1,10}(?:\.\d{1,10})?)"
_TERM = re.compile(rf"{_NUMBER}(?:\.\.{_NUMBER}(?::{_NUMBER})?)?")


def parse_values(text: str) -> tuple[float, ...]:
    """Parse text such as "1..20", "1..4:0.5" (with a step) or "5, 10, 20..22" into ascending numbers.

    Whole numbers are returned as ints.
    """
    found: set[Decimal] = set()
    for term in text.split(","):
        match = _TERM.fullmatch(term.strip())
        if match is None:
            raise InputError(
                f"Cannot read the values {term.strip()!r:.40}. Write a list (5, 10, 20), a range (1..20) "
                "or a range with a step (1..4:0.5)."
            )
        first, last, step = Decimal(match[1]), Decimal(match[2] or match[1]), Decimal(match[3] or 1)
        if last < first or step == 0:
            raise InputError(f"The range {match[0]} must go upwards, by a step above 0.")
        count = int((last - first) / step) + 1
        check_limit(max(count, len(found)), MAX_VALUES, "values")
        found.update(first + step * index for index in range(count))
    return tuple(int(value) if value == int(value) else float(value) for value in sorted(found))


def values_text(values: tuple[float, ...]) -> str:
    """Format `values` as text that `parse_values` can read back."""
    exact = [Decimal(repr(value)) for value in values]
    steps = {after - before for before, after in pairwise(exact)}
    if len(values) < 4 or len(steps) > 1:
        return ", ".join(f"{value:f}" for value in exact)
    step = steps.pop().normalize()
    return f"{exact[0]:f}..{exact[-1]:f}" + ("" if step == 1 else f":{step:f}")
