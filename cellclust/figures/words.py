"""Formatting of numbers and phrases for display, and escaping of names for figures."""

import html
import math
import re
from collections.abc import Sequence

from cellclust_core.common.notes import counted
from cellclust_core.scenario import Scenario

_MARKUP = re.compile("[<>&$]")
_LONGEST_HOVER = 60


def hover_text(text: str, longest: int = _LONGEST_HOVER) -> str:
    """Shorten and escape `text` for a Plotly label.

    Plotly interprets some HTML, and a "$" would start a formula or a theme colour.
    """
    short = text if len(text) <= longest else text[: longest - 1] + "…"
    return html.escape(short, quote=False).replace("$", "&#36;")


def hover_texts(names: Sequence[str]) -> Sequence[str]:
    # Most lists have no name that needs changing. Checking the whole list at once is faster.
    if _MARKUP.search("".join(names)) or max(map(len, names), default=0) > _LONGEST_HOVER:
        return [hover_text(name) for name in names]
    return names


def shortened(name: str, longest: int) -> str:
    """Shorten a name by cutting out its middle, because names often differ only at their end."""
    half = longest // 2
    return name if len(name) <= longest else f"{name[: half - 1]}…{name[-half:]}"


def described(scenario: Scenario) -> str:
    network = scenario.network
    user = "generated user" if scenario.source == "imported" and scenario.users_generated else "user"
    return f"{counted(len(network.station_ids), 'station')} and {counted(len(network.user_ids), user)}"


def tinf_text(value: float) -> str:
    """Format tinf with four decimals (two from 100), or three significant digits if it is tiny or huge."""
    if not 1e-2 <= abs(value) < 1e6:
        return f"{value:.3g}"
    return f"{value:,.{4 if abs(value) < 100 else 2}f}"


def short_tinf(value: float) -> str:
    """Format tinf briefly: with two decimals (none from 1,000), or three significant digits below 1.

    Such small values are common with a 3GPP model, and two decimals would say too little about them.
    """
    return f"{value:,.{2 if value < 1000 else 0}f}" if value >= 1 or value == 0 else f"{value:#.3g}"


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.1f} s"
    milliseconds = seconds * 1000
    return f"{milliseconds:.{max(0, 1 - math.floor(math.log10(max(milliseconds, 0.1))))}f} ms"


def mbps_text(value: float, closely: bool = False) -> str:
    """Format a rate without its unit. Rates are estimates, so about three digits are enough.

    With `closely`, a rate from 1 to 10 gets three digits instead of two, so that it agrees with a percentage
    that is shown beside it.
    """
    if closely and 1 <= value < 9.995:
        return f"{value:.2f}"
    if value >= 99.95:
        return f"{value:,.0f}"
    return f"{value:.1f}" if value >= 1 else f"{value:.2f}" if value >= 0.01 or value == 0 else "<0.01"


def percent(share: float) -> str:
    """Format a share as a percentage that shows 0% or 100% only if the share is exactly that."""
    if 0 < share < 0.001:
        return "less than 0.1%"
    return (
        f"{share:.1%}"
        if 0 < share < 0.01
        else f"{min(share, 0.999):.1%}"
        if 0.99 < share < 1
        else f"{share:,.0%}"
    )


def in_sentence(title: str) -> str:
    """Return a method's title as it is written in the middle of a sentence."""
    return title[:1].lower() + title[1:]


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def joined(parts: Sequence[str]) -> str:
    """Join phrases as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
