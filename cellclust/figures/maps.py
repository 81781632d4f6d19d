"""The traces and marker styles from which maps are built."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from cellclust.figures.encoding import Packed
from cellclust.figures.style import (
    ALERT,
    BORDER,
    CLUSTER_COLOURS,
    GREY,
    INK,
    PAPER,
    Figure,
    Trace,
    markers,
    translucent,
)
from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.maps.borders import WIDEST
from cellclust_core.maps.frames import Bounds
from cellclust_core.maps.places import place_name
from cellclust_core.maps.projection import Origin, mercator_fit
from cellclust_core.maps.territories import Territories

WEBGL_FROM = 1500
"""The number of points from which a chart's trace uses WebGL. Maps are drawn without WebGL."""
FILL_OPACITY = 0.3
_SPECKS_FROM = 800
_TINY_STATIONS_FROM = 4_500
_FINE_BORDERS_FROM = 40
_COLOURS = (GREY, *CLUSTER_COLOURS)
_FILLS = [translucent(colour, FILL_OPACITY) for colour in CLUSTER_COLOURS]
_WIDTH_STEPS = 127
_HATCHING = {"shape": "/", "fgcolor": GREY, "bgcolor": PAPER, "size": 6}


def colour_scale(colours: Sequence[str]) -> list[list[Any]]:
    """Return a Plotly colour scale with the colours evenly spaced.

    Numbers on a scale are smaller to send, and faster to draw, than a colour for each point.
    """
    return [[round(index / (len(colours) - 1), 4), colour] for index, colour in enumerate(colours)]


_SCALE = colour_scale(_COLOURS)


def map_figure(traces: Sequence[Trace], frame: Bounds, origin: Origin | None = None) -> Figure:
    """Return a map of the area `frame`, which can be zoomed and panned in the browser.

    With an `origin`, the figure also has a place name and the data that aligns a street map with it.
    """
    plan = {"xaxis": {"title": {"text": "metres east"}}, "yaxis": {"title": {"text": "metres north"}}}
    figure: Figure = {"data": list(traces), "layout": plan, "frame": frame}
    if origin is not None:
        figure |= {"place": place_name(origin), "ground": mercator_fit(origin, frame)}
    return figure


def path(pieces: Sequence[Floats]) -> dict[str, Floats]:
    """Return the `x` and `y` of a trace that draws several lines, with gaps between them."""
    gap = np.full((1, 2), np.nan)
    xy = np.vstack([part for piece in pieces for part in (piece, gap)] or [gap]).round(2)
    return {"x": xy[:-1, 0], "y": xy[:-1, 1]}


def territory_trace(
    territories: Territories,
    colours: Ints,
    idle: Collection[int] = (),
    filled: bool = True,
    **more: Any,
) -> Trace:
    """Draw a clustering's territories from the network's cells and the clustering's labels.

    `colours` is indexed by label, and idle clusters are hatched in grey. `more` may have `only` (the labels
    to draw), `numbered` (write each cluster's label on it), `names` (write these instead) and `red`.
    """
    paints = colours.copy()
    paints[list(idle)] = -1
    width = 1.0 if len(colours) < _FINE_BORDERS_FROM else 0.7
    return {
        "type": "territories",
        "cells": territories.cells,
        "labels": Packed(territories.labels),
        "colours": Packed(paints),
        "fills": _FILLS if filled else None,
        "hatching": _HATCHING,
        "line": {"color": BORDER, "width": width},
        **more,
    }


def red_borders(territories: Territories, widths_m: Floats, span_m: float) -> dict[str, Any]:
    """Return the "red" entry of a territory trace.

    Each of its rows has the labels of two neighbouring clusters, and their border's width in whole steps.
    """
    steps = np.round(widths_m / (WIDEST * span_m) * _WIDTH_STEPS).astype(int)
    rows = np.column_stack([territories.neighbours, steps])[steps > 0]
    return {"color": ALERT, "step": WIDEST / _WIDTH_STEPS, "rows": Packed(rows)}


def _points(xy: Floats, name: str, marker: dict[str, Any], more: dict[str, Any]) -> Trace:
    x, y = np.ascontiguousarray(xy.T).round(3)
    hover = {} if "hovertemplate" in more else {"hoverinfo": "skip"}
    trace = markers(x, y, name, marker, **hover, **more)
    return trace | {"type": "scattergl"} if len(xy) >= WEBGL_FROM else trace


def _coloured(colours: Ints | str | None) -> dict[str, Any]:
    if colours is None:
        return {"color": GREY}
    return {"color": colours, "colorscale": _SCALE, "cmin": -1, "cmax": len(CLUSTER_COLOURS) - 1}


def station_size(count: float) -> float:
    return min(max(120 / math.sqrt(count + 1), 5.0 if count < _TINY_STATIONS_FROM else 3.2), 15.0)


def station_marker(colours: Ints | str | None, size: float) -> dict[str, Any]:
    """Return the marker style of stations.

    `colours` has an index into CLUSTER_COLOURS for each station (-1 is grey), or is BY_CLUSTER.
    """
    line = {"color": INK, "width": min(1.0, size / 12)}
    return {"symbol": "triangle-up", "size": size, "line": line} | _coloured(colours)


def user_marker(colours: Ints | str | None, count: float) -> dict[str, Any]:
    """Style users as dots whose size suits `count` of them. `colours` is as in `station_marker`."""
    size = min(max(80 / math.sqrt(count + 1), 3.6 if count < _SPECKS_FROM else 1.8), 8.0)
    outlined = {"line": {"color": INK, "width": min(0.6, size / 9)}} | _coloured(colours)
    # A tiny dot has no room for an outline. Without one, its cluster's colour would not show against the
    # territory, so it is drawn in the text colour.
    return {"size": size} | (outlined if size > 3 else {"color": INK, "opacity": 0.3})


def flag_marker(symbol: str, colour: str, size: float) -> dict[str, Any]:
    """Style an outline symbol, such as Plotly's "circle-open", "x-thin" or "triangle-up-open"."""
    return {"symbol": symbol, "size": size, "color": colour, "line": {"color": colour, "width": 1.8}}


def station_trace(
    xy: Floats,
    colours: Ints | None = None,
    size: float | None = None,
    azimuth_deg: Floats | None = None,
    **more: Any,
) -> Trace:
    """Draw stations as triangles, or as kites that point towards `azimuth_deg` where that is not NaN."""
    if azimuth_deg is not None:
        more["azimuth"] = azimuth_deg
    marker = station_marker(colours, size or station_size(len(xy)))
    return _points(xy, "stations", marker, {"meta": "stations", **more})


def user_trace(xy: Floats, colours: Ints | None = None, **more: Any) -> Trace:
    return _points(xy, "users", user_marker(colours, len(xy)), {"meta": "users", **more})


def mark_trace(xy: Floats, name: str, symbol: str, colour: str, size: float, **more: Any) -> Trace:
    return _points(xy, name, flag_marker(symbol, colour, size), more)


def ring_traces(xy: Floats, name: str, colour: str) -> list[Trace]:
    """Draw rings with a rim in the background colour, so that they are visible on any territory."""
    rings = [mark_trace(xy, name, "circle-open", paint, 17) for paint in (PAPER, colour)]
    for ring, width in zip(rings, (6, 3), strict=True):
        ring["marker"]["line"]["width"] = width
    return rings


def lines_trace(pieces: Sequence[Floats], colour: str, width: float, **style: Any) -> Trace:
    """Draw several lines as one trace, without hover labels."""
    return _lines(path(pieces), colour, width, **style)


def _lines(xy: dict[str, Floats], colour: str, width: float, **style: Any) -> Trace:
    line = {"color": colour, "width": width, **style}
    return {"type": "scatter", "mode": "lines", "hoverinfo": "skip", "line": line, **xy}


def link_trace(starts: Floats, ends: Floats, colour: str, width: float = 1.0, dash: str = "solid") -> Trace:
    """Draw a straight line from each start to its end."""
    x, y = np.stack(np.broadcast_arrays(starts, ends, np.nan), axis=1).reshape(-1, 2)[:-1].T.round(2).copy()
    return _lines({"x": x, "y": y}, colour, width, dash=dash)
