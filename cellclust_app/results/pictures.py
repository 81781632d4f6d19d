"""Our figures as PNG or SVG. Plotly needs a browser for that, so Matplotlib draws the same dicts."""

import io
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from cellclust_app.common.outcomes import Comparison
from cellclust_app.drawing.side import side_figure
from cellclust_app.drawing.style import INK, PAPER, Figure, Trace
from cellclust_app.results.verdict import headline

_THEME = {INK: "#1d2433", PAPER: "#ffffff"}
_SYMBOLS = {"circle": "o", "triangle-up": "^", "triangle-down": "v", "x-thin": "x"}
_DASHES = {"solid": "-", "dash": "--", "dot": ":"}
_POINTS_PER_PIXEL = 0.75
_drawing = threading.Lock()  # Matplotlib's fonts are not safe to share between threads.


def maps_picture(comparison: Comparison, kind: str) -> bytes:
    """Both maps side by side, each under its method and headline figures."""
    figures = []
    for side, outcome in comparison.outcomes.items():
        (_, tinf, _, _), _, (_, serving, of, _), _ = headline(comparison, side)
        restarts = f" (restarts: {outcome.result.restarts})" if outcome.result.restarts else ""
        figure = side_figure(comparison, side)
        figure["layout"]["title"] = {
            "text": f"{outcome.title}{restarts}: tinf {tinf}, {serving} {of} serving"
        }
        figures.append(figure)
    return picture(figures, kind, (6.2, 6.2))


def picture(figures: Sequence[Figure], kind: str, inches: tuple[float, float]) -> bytes:
    """`figures` in a row, each of that size."""
    with _drawing:
        canvas = Canvas((inches[0] * len(figures), inches[1]), dpi=170, layout="constrained")
        for figure, axes in zip(figures, canvas.subplots(1, len(figures), squeeze=False)[0], strict=True):
            for trace in figure["data"]:
                _draw(axes, trace)
            _label(axes, figure)
        file = io.BytesIO()
        canvas.savefig(file, format=kind)
    return file.getvalue()


def _colour(given: str) -> Any:
    if given.startswith("rgba("):
        *channels, opacity = map(float, given[5:-1].split(","))
        return (*(channel / 255 for channel in channels), opacity)
    return _THEME.get(given, given)


def _draw(axes: Axes, trace: Trace) -> None:
    if trace["type"] == "bar":
        axes.bar(trace["x"], trace["y"], color=trace["marker"]["color"])
        axes.set_xticks(axes.get_xticks()[:: len(trace["x"]) // 25 + 1])
        return
    xy = np.column_stack([trace["x"], trace["y"]]).astype(float)
    if trace["mode"] == "markers":
        _markers(axes, xy, trace["marker"])
        return
    line = trace["line"]
    colour, width = _colour(line["color"]), line["width"] * _POINTS_PER_PIXEL
    if "fill" not in trace:
        axes.plot(
            *xy.T, _DASHES[line.get("dash", "solid")], color=colour, linewidth=width, label=trace.get("name")
        )
        return
    gaps = np.isnan(xy[:, 0])
    codes = np.where(np.append(True, gaps[:-1]), Path.MOVETO, Path.LINETO)
    hatch = "///" if "fillpattern" in trace else None
    style = {
        "facecolor": _colour(trace["fillcolor"]),
        "edgecolor": colour,
        "linewidth": width,
        "hatch": hatch,
    }
    axes.add_artist(PathPatch(Path(xy[~gaps], codes[~gaps]), **style))


def _markers(axes: Axes, xy: np.ndarray, marker: dict[str, Any]) -> None:
    symbol, edge = marker.get("symbol", "circle"), marker.get("line", {"color": INK, "width": 0})
    if "colorscale" in marker:
        colours = [marker["colorscale"][index - marker["cmin"]][1] for index in marker["color"]]
    else:
        colours = _colour(marker["color"])
    paint: dict[str, Any] = {"facecolors": colours, "linewidths": edge["width"] * _POINTS_PER_PIXEL}
    if symbol.endswith("-open"):
        paint = {"facecolors": "none", "edgecolors": colours, "linewidths": paint["linewidths"] or 1.2}
    elif symbol != "x-thin":
        paint["edgecolors"] = _colour(edge["color"])
    paint["alpha"] = marker.get("opacity")
    size = (marker["size"] * _POINTS_PER_PIXEL) ** 2
    axes.scatter(xy[:, 0], xy[:, 1], size, marker=_SYMBOLS[symbol.removesuffix("-open")], zorder=3, **paint)


def _label(axes: Axes, figure: Figure) -> None:
    layout = figure["layout"]
    axes.set_title(layout.get("title", {}).get("text", ""), loc="left", fontsize=12)
    axes.set(xlabel=layout["xaxis"]["title"]["text"], ylabel=layout["yaxis"]["title"]["text"])
    if "frame" in figure:
        west, south, east, north = figure["frame"]
        pad = (east - west) * 0.015
        axes.set(xlim=(west - pad, east + pad), ylim=(south - pad, north + pad), aspect="equal")
    axes.set(
        **{f"{name}lim": layout[f"{name}axis"]["range"] for name in "xy" if "range" in layout[f"{name}axis"]}
    )
    if layout.get("showlegend"):
        axes.legend(frameon=False)
