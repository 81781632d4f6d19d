"""The colours and the layout that all figures share."""

import math
from collections.abc import Iterable
from itertools import cycle
from typing import Any

Trace = dict[str, Any]
Figure = dict[str, Any]
"""A figure in Plotly.js's format: {"data": [traces], "layout": {...}}. NumPy arrays may replace lists."""

# Placeholders, which the browser replaces with the colours of the current theme.
INK, PAPER, GRID, BORDER, MUTED = "$ink", "$paper", "$grid", "$border", "$muted"
BY_CLUSTER = "$cluster"
"""A placeholder for a marker's colour, which gives each point the colour of its cluster."""

CLUSTER_COLOURS = ("#3f7fe0", "#f0a01c", "#12a594", "#8a63e0", "#79b53a", "#d873b6", "#35b4e6", "#a9825a")
"""The colours of clusters. Red is left out, because it means interference.

Colour-blind viewers tell clusters apart by their borders, so they need not rely on these hues.
"""
GREY = "#8b919c"
ALERT = "#e0282e"
_METHOD_LOOKS = {
    "dot-product": ("#3572e0", "solid"),
    "spectral": ("#dd7a12", "dash"),
    "refined": ("#3c9a3c", "dashdot"),
    "geographic": ("#c45ea6", "dot"),
    "throughput": ("#12a5a0", "dot"),
    "k-means": ("#8a63e8", "dashdot"),
    "alone": ("#7b8190", "dot"),
}
METHOD_COLOURS = {name: colour for name, (colour, _) in _METHOD_LOOKS.items()}
_OTHER_COLOURS = ("#a08a1c", "#d6455d", "#1fa5bd")


def looks(methods: Iterable[str]) -> dict[str, tuple[str, str]]:
    """Return the colour and the dash style of each method.

    A method without a predefined look gets a solid line in one of the spare colours.
    """
    others = cycle(_OTHER_COLOURS)
    return {name: _METHOD_LOOKS.get(name) or (next(others), "solid") for name in dict.fromkeys(methods)}


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 8, "font": {"size": 13}},
        "gridcolor": GRID,
        "linecolor": GRID,
        "zeroline": False,
        "automargin": True,
        **more,
    }


def whole_ticks(span: float) -> dict[str, Any]:
    """Return the axis options that keep ticks at whole numbers, for an axis that counts things.

    By default, Plotly puts ticks at halves on a short axis.
    """
    return {"dtick": 1} if span < 8 else {}


def layout(x_title: str, y_title: str, title: str = "", **more: Any) -> dict[str, Any]:
    """Return a chart's layout.

    `xaxis` and `yaxis` in `more` are merged into the default axes. Other keys replace the defaults.
    """
    return {
        "title": {"text": title, "x": 0, "y": 1, "yanchor": "top", "pad": {"t": 4}, "font": {"size": 15}},
        "xaxis": axis(x_title, **more.pop("xaxis", {})),
        "yaxis": axis(y_title, **more.pop("yaxis", {})),
        "margin": {"l": 52, "r": 12, "t": 56 if title else 30, "b": 44},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hovermode": "closest",
        **more,
    }


def line(x: Any, y: Any, name: str, colour: str, dash: str = "solid", **more: Any) -> Trace:
    style = {"color": colour, "width": 2.2, "dash": dash}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, "line": style, **more}


def dotted_rule(name: str, at: float) -> dict[str, Any]:
    """Return a dotted line across a chart, where the axis `name` ("x" or "y") has the value `at`."""
    other = "y" if name == "x" else "x"
    ends = {f"{name}0": at, f"{name}1": at, f"{other}ref": "paper", f"{other}0": 0, f"{other}1": 1}
    return {"type": "line", "line": {"color": GREY, "dash": "dot", "width": 1}, **ends}


def markers(x: Any, y: Any, name: str, marker: dict[str, Any], **more: Any) -> Trace:
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "name": name, "marker": marker, **more}


def labels(x: Any, y: Any, texts: Any, colour: str = INK, position: str = "middle center") -> Trace:
    """Write texts on a chart. `position` says where each stands from its point, as in Plotly."""
    look = {"textfont": {"color": colour, "size": 13}, "textposition": position, "cliponaxis": False}
    return {"type": "scatter", "mode": "text", "x": x, "y": y, "text": texts, "hoverinfo": "skip", **look}


def round_ticks(low: float, high: float, most: int = 7) -> list[float]:
    """Return at most `most` evenly spaced round numbers between `low` and `high`."""
    power = 10 ** math.floor(math.log10((high - low) / most))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if (high - low) / (power * factor) < most)
    return [round(n * step, 12) for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def rule(x: Any, y: Any) -> Trace:
    """Draw a thin grey guide line, without hover labels."""
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "y": y,
        "line": {"color": GREY, "width": 1},
        "hoverinfo": "skip",
    }
