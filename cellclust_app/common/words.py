"""Numbers as people read them, and outside text made safe to show."""

import html
import math
import re

from cellclust_core.scenario import Scenario

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit turns these into links, emoji and icons after it has read the backslashes.
_TRIGGERS = re.compile(r"(?<=:)(?=\S)|(?=@)|(?<=www)(?=\.)", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """`text` for any Streamlit element that reads Markdown, so that it shows as typed."""
    return _PUNCTUATION.sub(r"\\\g<0>", _TRIGGERS.sub(_WORD_JOINER, " ".join(str(text).split())))


def hover_text(text: str, longest: int = 60) -> str:
    """`text` for a Plotly label, which reads some HTML. "$" would start a formula or a theme colour."""
    short = text if len(text) <= longest else text[: longest - 1] + "…"
    return html.escape(short, quote=False).replace("$", "&#36;")


def counted(count: int, noun: str) -> str:
    """ "1 user", "2,000 users"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def described(scenario: Scenario) -> str:
    network = scenario.network
    user = "generated user" if scenario.source == "imported" and scenario.users_generated else "user"
    return f"{counted(len(network.station_ids), 'station')} and {counted(len(network.user_ids), user)}"


def tinf_text(value: float) -> str:
    """Four decimals, and at least three significant digits."""
    if not 1e-2 <= abs(value) < 1e6:
        return f"{value:.3g}"
    return f"{value:,.{4 if abs(value) < 100 else 2}f}"


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.1f} s"
    milliseconds = seconds * 1000
    return f"{milliseconds:.{max(0, 1 - math.floor(math.log10(max(milliseconds, 0.1))))}f} ms"


def mbps_text(value: float) -> str:
    """A rate, without its unit. An estimate has no more than three digits that count."""
    if value >= 99.95:
        return f"{value:,.0f}"
    return f"{value:.1f}" if value >= 1 else f"{value:.2f}" if value >= 0.01 or value == 0 else "<0.01"
