"""The formulas of the lesson's first steps, as HTML. A term has the colour of what it counts in the picture.

The paper's weights are tiny numbers. Only their ratios matter, so these formulas count the signal at 100 m
as 1.
"""

import math
from collections.abc import Sequence
from html import escape

from cellclust.figures.style import ALERT, CLUSTER_COLOURS
from cellclust_core.model.signal import SignalModel

UNIT_M = 100.0
SIGNAL, CROSSING = "#0e9a76", ALERT
FIRST, SECOND = CLUSTER_COLOURS[0], "#d9770b"
"""The colours of two stations that are compared."""
_LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))


def unit(model: SignalModel) -> float:
    """Return the weight that the formulas count as 1."""
    return UNIT_M**-model.alpha


def readable(value: float) -> str:
    """Write a number with three significant digits, and without a power of ten unless it is extreme."""
    value = float(f"{value:.3g}")
    if value and not 1e-6 <= value < 1e15:
        return f"{value:.2e}"
    for size, name in _LARGE:
        if value >= size:
            return f"{readable(value / size)} {name}"
    return f"{value:,.{max(0, 2 - math.floor(math.log10(value)))}f}" if value else "0"


def term(value: float | str, colour: str) -> str:
    text = escape(value) if isinstance(value, str) else readable(value)
    return f'<b style="color:{colour}">{text}</b>'


def fraction(above: str, below: str) -> str:
    return f'<span class="cc-fraction"><span>{above}</span><span>{below}</span></span>'


def equation(*sides: str) -> str:
    """Join the sides with equals signs, at which a long equation may wrap."""
    parts = "".join(f"<span>{'= ' * bool(at)}{side}</span>" for at, side in enumerate(sides))
    return f'<div class="cc-formula" role="math">{parts}</div>'


def signal_formula(model: SignalModel, distance_m: float, weight: float) -> str:
    """Write the signal of one link. `weight` may include shadowing."""
    if distance_m > model.dist_max:
        return equation(term("signal", SIGNAL), f"{term(0, SIGNAL)}, beyond {model.dist_max:g} m")
    counted_m, signal = max(distance_m, model.dist_min), weight / unit(model)

    def power(distance: str, alpha: str, shadowing: str) -> str:
        ratio = fraction(f"{UNIT_M:g} m", term(distance, FIRST))
        base = f'<i class="cc-bracket">(</i>{ratio}<i class="cc-bracket">)</i>'
        return f"{base}<sup>{alpha}</sup>{f' × {shadowing}' if model.shadowing_db else ''}"

    shadowing = readable(weight / counted_m**-model.alpha)
    return equation(
        term("signal", SIGNAL),
        power("distance", "α", "shadowing"),
        power(f"{readable(counted_m)} m", f"{model.alpha:g}", shadowing),
        term(signal, SIGNAL),
    )


def ratio_formula(crossing: Sequence[float], inside: Sequence[float]) -> str:
    """Write one cluster's part of tinf, from the signals that make up its cut and its weight."""

    def added(values: Sequence[float], colour: str) -> str:
        return " + ".join(term(value, colour) for value in values or [0])

    return equation(
        fraction(term("signal across its border", CROSSING), term("signal inside it", SIGNAL)),
        fraction(added(crossing, CROSSING), added(inside, SIGNAL)),
        f"<b>{readable(sum(crossing) / sum(inside))}</b>",
    )


def similarity_formula(
    products: Sequence[tuple[float, float]] | float, lengths: Sequence[float], rho: float
) -> str:
    """Write the similarity of two stations. `products` has each shared user's signals, or is their sum."""
    if isinstance(products, float):
        above = term(products, SIGNAL)
    else:
        above = " + ".join(f"{term(one, FIRST)} × {term(other, SECOND)}" for one, other in products) or "0"
    words = f"{term('length', FIRST)} × {term('length', SECOND)}"
    return equation(
        "ρ",
        fraction(term("dot product", SIGNAL) if isinstance(products, float) else "dot product", words),
        fraction(above, f"{term(lengths[0], FIRST)} × {term(lengths[1], SECOND)}"),
        f"<b>{readable(rho)}</b>",
    )
