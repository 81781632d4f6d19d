"""The charts in the answers' details: tinf against M, and the distribution of the users' rates."""

from collections.abc import Sequence

import numpy as np

from cellclust.figures.comparison import Comparison
from cellclust.figures.style import (
    GREY,
    INK,
    Figure,
    Trace,
    dotted_rule,
    layout,
    line,
    looks,
    markers,
    whole_ticks,
)
from cellclust_core.evaluation.curves import Curves
from cellclust_core.methods import traits_of
from cellclust_core.scoring.experience import CELL_EDGE_PERCENTILE, distribution

_DASHES = ("solid", "dash")
_FAILURES_AT = (0.97, 0.92)
"""The height of each method's row of crosses (its invalid results), as a share of the chart's height."""


def curves_figure(curves: Curves, comparison: Comparison) -> Figure:
    """Draw tinf against M for each method, as in the paper's figure 1b.

    The chart also has the lower bound, and rings that mark the results shown on the maps.
    """
    traces, paints = [], looks(curves.points)
    for (method, growing), dash, height in zip(curves.points.items(), _DASHES, _FAILURES_AT, strict=False):
        points, colour = list(growing), paints[method][0]
        hover = "M = %{x}: tinf %{y:.4g}, %{customdata} serving"
        traces.append(_curve(method, colour, dash, [(p.clusters, p.tinf, p.serving) for p in points], hover))
        if failed := [point.clusters for point in points if point.tinf is None]:
            # An invalid result has no tinf. Its cross is drawn on a separate axis near the top of the chart,
            # so that it cannot be mistaken for a low (good) score.
            cross = {"symbol": "x-thin", "size": 8, "color": colour, "line": {"color": colour, "width": 2}}
            name, hover = f"{traits_of(method).title} invalid", "M = %{x}: no tinf"
            traces.append(
                markers(failed, [height] * len(failed), name, cross, yaxis="y2", hovertemplate=hover)
            )
    if curves.lower_bounds:
        hover = "M = %{x}: no tinf below %{y:.4g}"
        traces.append(
            line(curves.counts, curves.lower_bounds, "Lower bound", GREY, "dot", hovertemplate=hover)
        )
    shown = [result for result in comparison.results.values() if result.valid]
    traces.append(_rings([result.n_clusters for result in shown], [result.tinf for result in shown]))
    highest = max((y or 0 for trace in traces if "yaxis" not in trace for y in trace["y"]), default=0)
    last = max([curves.counts[-1], *(result.n_clusters for result in shown)]) + 1
    plan = layout(
        "M (number of clusters)",
        "tinf (a sum of ratios)",
        "tinf against M",
        xaxis={"range": [0, last]} | whole_ticks(last),
        # Leave room above the curves for the crosses.
        yaxis={"range": [0, 1.15 * highest]} if highest and any("yaxis" in trace for trace in traces) else {},
        yaxis2={"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True},
    )
    return {"data": traces, "layout": plan}


def _curve(
    method: str, colour: str, dash: str, points: Sequence[tuple[object, object, object]], hover: str
) -> Trace:
    x, y, extra = ([point[column] for point in points] for column in range(3))
    dots = {"mode": "lines+markers", "marker": {"size": 4, "color": colour}}
    return line(x, y, traits_of(method).title, colour, dash, customdata=extra, hovertemplate=hover, **dots)


def _rings(x: Sequence[object], y: Sequence[object]) -> Trace:
    ring = {"symbol": "circle-open", "size": 11, "color": INK}
    return markers(x, y, "On the maps", ring, hoverinfo="skip", showlegend=False)


def experience_figure(comparison: Comparison, titled: bool = True) -> Figure:
    """Draw the share of users at or below each rate. A curve further right is better."""
    hover = "%{y:.0f}% get at most %{x:.3g} Mbit/s"
    (none, alone), (full, together) = comparison.references.items()
    methods = zip(comparison.by_method.values(), looks(comparison.by_method).values(), _DASHES, strict=False)
    curves = [
        (alone, none, GREY, "dot"),
        *((result.mbps, result.title, colour, dash) for result, (colour, _), dash in methods),
        (together, full, GREY, "dash"),
    ]
    traces = [line(*distribution(mbps), *look, hovertemplate=hover) for mbps, *look in curves]
    edge = dotted_rule("y", CELL_EDGE_PERCENTILE)
    edge["label"] = {"text": "slowest 5%", "textposition": "end", "font": {"size": 12}}
    plan = layout(
        "upload rate (Mbit/s)",
        "users at or below (%)",
        "What the users on the map get" if titled else "",
        # Cut off the highest rates. A few users next to a station would squeeze all others to the left.
        xaxis={"range": [0, float(np.nanpercentile(together, 99)) * 1.05]},
        yaxis={"range": [0, 101]},
        shapes=[edge],
        showlegend=True,
        margin={"l": 52, "r": 12, "t": 74 if titled else 44, "b": 44},
    )
    return {"data": traces, "layout": plan}
