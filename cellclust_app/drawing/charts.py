"""The charts below Compare's maps."""

from cellclust_app.common.outcomes import Comparison
from cellclust_app.drawing.style import (
    GREY,
    INK,
    METHOD_COLOURS,
    Figure,
    dotted_rule,
    layout,
    line,
    markers,
)
from cellclust_core.methods import METHODS
from cellclust_core.methods.curves import Curves
from cellclust_core.scoring.experience import CELL_EDGE_PERCENTILE, decibels, distribution, rate

_DASHES = ("solid", "dash")


def curves_figure(curves: Curves, comparison: Comparison) -> Figure:
    """The paper's figure 1b, with the lower bound beneath and rings on the maps' own results."""
    traces = []
    for (method, growing), dash in zip(curves.points.items(), _DASHES, strict=False):
        points, title, colour = list(growing), METHODS[method].title, METHOD_COLOURS[method]
        counts, values, serving = ([point[column] for point in points] for column in range(3))
        hover = "M = %{x}: tinf %{y:.4g}, %{customdata} serving"
        dots = {"mode": "lines+markers", "marker": {"size": 4, "color": colour}}
        traces.append(
            line(counts, values, title, colour, dash, customdata=serving, hovertemplate=hover, **dots)
        )
        failed = [count for count, value, _ in points if value is None]
        if failed:
            cross = {"symbol": "x-thin", "size": 8, "color": colour, "line": {"color": colour, "width": 2}}
            name = f"{title} invalid"
            traces.append(markers(failed, [0] * len(failed), name, cross, hovertemplate="M = %{x}"))
    if curves.floor:
        hover = "M = %{x}: no tinf below %{y:.4g}"
        traces.append(line(curves.counts, curves.floor, "Lower bound", GREY, "dot", hovertemplate=hover))
    shown = [outcome.result for outcome in comparison.outcomes.values() if outcome.result.valid]
    ring = {"symbol": "circle-open", "size": 11, "color": INK}
    x, y = [result.n_clusters for result in shown], [result.tinf for result in shown]
    traces.append(markers(x, y, "On the maps", ring, hoverinfo="skip", showlegend=False))
    plan = layout(
        "M (number of clusters)",
        "tinf (a sum of ratios)",
        "tinf against M",
        xaxis={"range": [0, curves.counts[-1] + 1]},
    )
    return {"data": traces, "layout": plan}


def experience_figure(comparison: Comparison, as_rate: bool = False) -> Figure:
    """The share of users at or below each SINR or rate. A curve further right is better."""
    traces = []
    for (method, outcome), dash in zip(comparison.by_method.items(), _DASHES, strict=False):
        values, shares = distribution(rate(outcome.sinr) if as_rate else decibels(outcome.sinr))
        hover = f"%{{y:.0f}}% get at most %{{x:.1f}} {'bit/s/Hz' if as_rate else 'dB'}"
        traces.append(line(values, shares, outcome.title, METHOD_COLOURS[method], dash, hovertemplate=hover))
    edge = dotted_rule("y", CELL_EDGE_PERCENTILE)
    edge["label"] = {"text": "cell edge", "textposition": "end", "font": {"size": 12}}
    plan = layout(
        "rate (bit/s/Hz)" if as_rate else "SINR (dB)",
        "users at or below (%)",
        "What users get",
        yaxis={"range": [0, 101]},
        shapes=[edge],
        showlegend=True,
    )
    return {"data": traces, "layout": plan}
