"""The colours and the layout that all figures share."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

from cellclust_core.methods import METHODS

Trace = dict[str, Any]
Figure = dict[str, Any]
"""{"data": [traces], "layout": {...}} as Plotly.js reads it. NumPy arrays may stand for lists."""

# The browser puts the theme's colours in place of these.
INK, PAPER, GRID = "$ink", "$paper", "$grid"
BY_CLUSTER = "$cluster"
"""As a marker's colour: each point has the colour of its cluster."""

CLUSTER_COLOURS = (
    *("#6090f0", "#f09c30", "#24cc9c", "#9c3054", "#fce448"),
    *("#6048b4", "#84fcf0", "#cc60a8", "#907818", "#ccb4fc"),
)
"""Chosen so that any two stay apart under protanopia, deuteranopia and tritanopia."""
GREY = "#8b919c"
ALERT = "#e5383b"
METHOD_COLOURS = dict(
    zip(METHODS, cycle(("#3d7be8", "#e8892b", "#14a984", "#c45ea6", "#8a63e8", "#a08a1c", "#666b75")))
)
_DASHES = dict(zip(METHODS, cycle(("solid", "dash", "dashdot", "dot", "longdash", "longdashdot", "dot"))))
_OTHER_COLOURS = ("#d6455d", "#1fa5bd", "#6b7f3a")


def looks(methods: Iterable[str]) -> dict[str, tuple[str, str]]:
    """The colour and dashes of each of these methods, which need not be ours."""
    others = cycle(_OTHER_COLOURS)
    return {name: (METHOD_COLOURS.get(name) or next(others), _DASHES.get(name, "solid")) for name in methods}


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
    """What an axis adds if it counts things. Left alone, a short one has ticks at halves."""
    return {"dtick": 1} if span < 8 else {}


def layout(x_title: str, y_title: str, title: str = "", **more: Any) -> dict[str, Any]:
    """A chart's layout. `xaxis` and `yaxis` in `more` add to the axes; other keys replace."""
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
    """A shape right across a chart, where the axis `name` ("x" or "y") has the value `at`."""
    other = "y" if name == "x" else "x"
    ends = {f"{name}0": at, f"{name}1": at, f"{other}ref": "paper", f"{other}0": 0, f"{other}1": 1}
    return {"type": "line", "line": {"color": GREY, "dash": "dot", "width": 1}, **ends}


def markers(x: Any, y: Any, name: str, marker: dict[str, Any], **more: Any) -> Trace:
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "name": name, "marker": marker, **more}
