"""Turn a map's cells and labels into plain lines and markers, for pictures that Matplotlib draws.

web/figure.js does the same for the browser.
"""

from typing import Any

import numpy as np
import shapely

from cellclust.figures.style import BY_CLUSTER, GREY, Figure, Trace, translucent
from cellclust_core.common.arrays import Ints
from cellclust_core.maps.colouring import point_colours
from cellclust_core.maps.frames import Bounds
from cellclust_core.maps.territories import Polygons, Territories, outlines, roomiest

_MOST_AVOIDED = 1000
"""The largest number of users that a cluster's number avoids covering. More users are drawn as tiny dots."""


def expanded(figure: Figure) -> Figure:
    """Return a copy of the figure in which every trace has its own positions.

    If the clusters are numbered, the texts and positions of the numbers are added under "numbers".
    """
    traces, extras, colours = [], {}, None
    for trace in figure["data"]:
        if trace["type"] == "territories":
            labels = trace["labels"].values.astype(int)
            polygons, colours = (
                trace["cells"].polygons(labels),
                point_colours(labels, trace["colours"].values),
            )
            traces += _outlines(trace, polygons)
            if "red" in trace and len(trace["red"]["rows"].values):
                traces.append(_red(trace, labels, figure["frame"]))
            if trace.get("numbered"):
                extras["numbers"] = _numbers(polygons, figure["points"], trace.get("names"))
        else:
            traces.append(_with_positions(trace, figure["points"], colours) if "points" in trace else trace)
    return figure | extras | {"data": traces}


def _outlines(trace: Trace, polygons: Polygons) -> list[Trace]:
    """Return the outlines of the territories, with one trace for each colour."""
    xy, labels = outlines(polygons)
    paints, traces = trace["colours"].values[labels], []
    for colour in np.unique(paints).tolist():
        x, y = xy[paints == colour][:-1].T
        traces.append({"type": "scatter", "mode": "lines", "x": x, "y": y, "line": trace["line"]})
        if trace["fills"] and colour >= 0:
            traces[-1] |= {"fill": "toself", "fillcolor": trace["fills"][colour]}
        elif trace["fills"]:
            traces[-1] |= {
                "fill": "toself",
                "fillcolor": translucent(GREY, 0.5),
                "fillpattern": trace["hatching"],
            }
    return traces


def _red(trace: Trace, labels: Ints, frame: Bounds) -> Trace:
    """Return the red borders as one filled shape."""
    areas, red = Territories(trace["cells"], labels), trace["red"]
    step_m = red["step"] * max(frame[2] - frame[0], frame[3] - frame[1])
    widths = {
        (one, other): steps * step_m for one, other, steps in red["rows"].values.reshape(-1, 3).tolist()
    }
    ends, rows = areas.border_edges()
    radii = np.array([widths.get(pair, 0) for pair in map(tuple, areas.neighbours.tolist())])[rows] / 2
    bands = shapely.union_all(shapely.buffer(shapely.linestrings(ends), radii, quad_segs=3))
    x, y = outlines({0: shapely.intersection(bands, areas.cells.land).buffer(0)})[0][:-1].T
    look = {"line": {"color": red["color"], "width": 0}, "fill": "toself", "fillcolor": red["color"]}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, **look}


def _numbers(polygons: Polygons, points: dict[str, Any], names: list[str] | None) -> dict[str, Any]:
    stations, users = (np.column_stack([points[kind]["x"], points[kind]["y"]]) for kind in points)
    labels, xy, room = roomiest(polygons, np.vstack([stations, users[:_MOST_AVOIDED]]))
    text = [names[label] if names else str(label) for label in labels.tolist()]
    return {"text": text, "x": xy[:, 0], "y": xy[:, 1], "room": room}


def _with_positions(trace: Trace, points: dict[str, Any], colours: Ints | None) -> Trace:
    own = points[trace["points"]]
    rows = trace["only"] if "only" in trace else np.delete(np.arange(len(own["x"])), trace.get("without", []))
    trace = trace | {name: own[name][rows] for name in ("x", "y", "azimuth") if name in own}
    if colours is not None and trace["marker"]["color"] is BY_CLUSTER:
        first = len(points["stations"]["x"]) if trace["points"] == "users" else 0
        trace["marker"] = trace["marker"] | {"color": colours[first + rows]}
    return trace
