"""The parts that maps are made of."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from cellclust_app.drawing.style import (
    CLUSTER_COLOURS,
    GREY,
    GRID,
    INK,
    PAPER,
    Figure,
    Trace,
    axis,
    markers,
    translucent,
)
from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.maps.territories import Bounds, Territories, outlines

WEBGL_FROM = 1500
"""Points in one trace."""
FILL_OPACITY = 0.65
_COLOURS = (GREY, *CLUSTER_COLOURS)
# Numbers on a scale are smaller to send, and faster to draw, than a colour for each point.
_SCALE = [[index / (len(_COLOURS) - 1), colour] for index, colour in enumerate(_COLOURS)]


def map_figure(traces: Sequence[Trace], frame: Bounds) -> Figure:
    """A square map of `frame`, which the browser lets people zoom and pan."""
    edge = {"showgrid": False, "mirror": True, "showline": True, "ticks": "outside", "tickcolor": GRID}
    edge["ticklen"] = 3
    plan = {
        "xaxis": axis("metres east", **edge),
        "yaxis": axis("metres north", **edge),
        "showlegend": False,
        "hovermode": "closest",
        "hoverdistance": 12,
    }
    return {"data": list(traces), "layout": plan, "frame": frame}


def path(pieces: Sequence[Floats]) -> dict[str, Floats]:
    """The `x` and `y` of a trace that draws several lines, with gaps between them."""
    gap = np.full((1, 2), np.nan)
    xy = np.vstack([part for piece in pieces for part in (piece, gap)] or [gap]).round(2)
    return {"x": xy[:-1, 0], "y": xy[:-1, 1]}


def territory_traces(
    shapes: Territories, colours: Ints, idle: Collection[int] = (), filled: bool = True
) -> list[Trace]:
    """One trace for each colour. `colours` is indexed by label; idle clusters are hatched in grey."""
    rings: dict[int, list[Floats]] = {}
    for label, shape in shapes.items():
        rings.setdefault(-1 if label in idle else int(colours[label]), []).extend(outlines(shape))
    traces = []
    for colour, pieces in sorted(rings.items()):
        trace = lines_trace(pieces, PAPER if filled else INK, 1.6 if filled else 0.8)
        if filled:
            trace |= {"fill": "toself", "fillcolor": translucent(_COLOURS[colour + 1], FILL_OPACITY)}
        if filled and colour < 0:
            trace["fillpattern"] = {"shape": "/", "fgcolor": GREY, "bgcolor": PAPER, "size": 6}
        traces.append(trace)
    return traces


def _points(xy: Floats, name: str, marker: dict[str, Any], more: dict[str, Any]) -> Trace:
    rounded = xy.round(3)
    hover = {} if "hovertemplate" in more else {"hoverinfo": "skip"}
    trace = markers(rounded[:, 0], rounded[:, 1], name, marker, **hover, **more)
    return trace | {"type": "scattergl"} if len(xy) >= WEBGL_FROM else trace


def _coloured(colours: Ints | None) -> dict[str, Any]:
    if colours is None:
        return {"color": GREY}
    return {"color": colours, "colorscale": _SCALE, "cmin": -1, "cmax": len(CLUSTER_COLOURS) - 1}


def station_size(count: int) -> float:
    return float(np.clip(120 / np.sqrt(count + 1), 5, 15))


def station_trace(xy: Floats, colours: Ints | None = None, size: float | None = None, **more: Any) -> Trace:
    """Triangles. `colours` has an index into CLUSTER_COLOURS for each station, or -1 for grey."""
    size = size or station_size(len(xy))
    marker = {"symbol": "triangle-up", "size": size, "line": {"color": INK, "width": min(1.3, size / 8)}}
    return _points(xy, "stations", marker | _coloured(colours), {"meta": "stations", **more})


def user_trace(xy: Floats, colours: Ints | None = None, **more: Any) -> Trace:
    """Dots, coloured as `station_trace` colours triangles."""
    size = float(np.clip(80 / np.sqrt(len(xy) + 1), 3.6 if len(xy) < WEBGL_FROM else 1.8, 8))
    outlined = {"line": {"color": INK, "width": min(0.8, size / 7)}} | _coloured(colours)
    # A speck has no room for an outline, and would vanish in its territory's colour.
    marker = {"size": size} | (outlined if size > 3 else {"color": INK, "opacity": 0.3})
    return _points(xy, "users", marker, {"meta": "users", **more})


def mark_trace(xy: Floats, name: str, symbol: str, colour: str, size: float, **more: Any) -> Trace:
    """Outline symbols that flag points: Plotly's "circle-open", "x-thin", "triangle-up-open" and so on."""
    marker = {"symbol": symbol, "size": size, "color": colour, "line": {"color": colour, "width": 1.8}}
    return _points(xy, name, marker, more)


def ring_traces(xy: Floats, name: str, colour: str) -> list[Trace]:
    """Rings with a rim, which show on any territory."""
    rings = [mark_trace(xy, name, "circle-open", paint, 17) for paint in (PAPER, colour)]
    for ring, width in zip(rings, (6, 3), strict=True):
        ring["marker"]["line"]["width"] = width
    return rings


def lines_trace(pieces: Sequence[Floats], colour: str, width: float, **style: Any) -> Trace:
    """Several lines in one trace, with no hover."""
    line = {"color": colour, "width": width, **style}
    return {"type": "scatter", "mode": "lines", "hoverinfo": "skip", "line": line, **path(pieces)}


def link_trace(starts: Floats, ends: Floats, colour: str, width: float = 1.0, dash: str = "solid") -> Trace:
    """A straight line from each start to its end."""
    return lines_trace(list(np.stack(np.broadcast_arrays(starts, ends), axis=1)), colour, width, dash=dash)
