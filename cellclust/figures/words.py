"""Numbers as people read them, and names made safe for a figure."""

import html
import math
import re
from collections.abc import Sequence

from cellclust_core.common.notes import counted
from cellclust_core.scenario import Scenario

_MARKUP = re.compile("[<>&$]")
_LONGEST_HOVER = 60


def hover_text(text: str, longest: int = _LONGEST_HOVER) -> str:
    """`text` for a Plotly label, which reads some HTML. "$" would start a formula or a theme colour."""
    short = text if len(text) <= longest else text[: longest - 1] + "…"
    return html.escape(short, quote=False).replace("$", "&#36;")


def hover_texts(names: Sequence[str]) -> Sequence[str]:
    # Most lists have no name that needs changing, and one look at the whole list shows that.
    if _MARKUP.search("".join(names)) or max(map(len, names), default=0) > _LONGEST_HOVER:
        return [hover_text(name) for name in names]
    return names


def shortened(name: str, longest: int) -> str:
    """Names often differ only at their end, so the middle goes."""
    half = longest // 2
    return name if len(name) <= longest else f"{name[: half - 1]}…{name[-half:]}"


def described(scenario: Scenario) -> str:
    network = scenario.network
    user = "generated user" if scenario.source == "imported" and scenario.users_generated else "user"
    return f"{counted(len(network.station_ids), 'station')} and {counted(len(network.user_ids), user)}"


def tinf_text(value: float) -> str:
    """Four decimals, and at least three significant digits."""
    if not 1e-2 <= abs(value) < 1e6:
        return f"{value:.3g}"
    return f"{value:,.{4 if abs(value) < 100 else 2}f}"


def short_tinf(value: float) -> str:
    """Two decimals, or three digits where those would say too little, as under a 3GPP model."""
    return f"{value:,.{2 if value < 1000 else 0}f}" if value >= 1 or value == 0 else f"{value:#.3g}"


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.1f} s"
    milliseconds = seconds * 1000
    return f"{milliseconds:.{max(0, 1 - math.floor(math.log10(max(milliseconds, 0.1))))}f} ms"


def mbps_text(value: float, closely: bool = False) -> str:
    """A rate, without its unit. An estimate has no more than three digits that count.

    With `closely`, a low rate has all three, so that it agrees with a share that stands beside it.
    """
    if closely and 1 <= value < 9.995:
        return f"{value:.2f}"
    if value >= 99.95:
        return f"{value:,.0f}"
    return f"{value:.1f}" if value >= 1 else f"{value:.2f}" if value >= 0.01 or value == 0 else "<0.01"


def percent(share: float) -> str:
    """Write a share as a percentage that never rounds to 0% or 100% unless it is that."""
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
