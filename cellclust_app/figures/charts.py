"""The charts below Compare's maps."""

import numpy as np

from cellclust_app.figures.style import (
    CLUSTER_COLOURS,
    GREY,
    INK,
    METHOD_COLOURS,
    Figure,
    dotted_rule,
    layout,
    line,
    markers,
)
from cellclust_app.outcomes import Comparison
from cellclust_core.curves import Curves
from cellclust_core.experience import CELL_EDGE_PERCENTILE, decibels, distribution, rate
from cellclust_core.methods import METHODS

_DASHES = ("solid", "dash")


def shares_figure(comparison: Comparison, side: str) -> Figure:
    """Each serving cluster's term of tinf, largest first, in the colours of the map."""
    outcome = comparison.outcomes[side]
    terms = outcome.result.terms
    order = np.argsort(-terms.ratio, kind="stable")
    order = order[terms.weight[order] > 0]
    shares = 100 * terms.ratio[order] / (terms.ratio.sum() or 1)
    bars = {
        "type": "bar",
        "x": [str(label) for label in order],
        "y": terms.ratio[order],
        "marker": {"color": [CLUSTER_COLOURS[colour] for colour in comparison.colours[side][order]]},
        "customdata": np.column_stack([shares, terms.stations[order], terms.users[order]]),
        "hovertemplate": "<b>Cluster %{x}</b>: %{y:.3g}, or %{customdata[0]:.1f}% of tinf<br>"
        "Stations: %{customdata[1]}, users: %{customdata[2]}<extra></extra>",
    }
    highest = max(float(o.result.terms.ratio.max()) for o in comparison.outcomes.values() if o.result.valid)
    plan = layout(
        "cluster",
        "cut ÷ weight (a ratio)",
        f"{outcome.title}: each cluster's share of tinf",
        xaxis={"type": "category", "showgrid": False},
        yaxis={"range": [0, highest * 1.05 or 1]},
        margin={"l": 52, "r": 12, "t": 32, "b": 44},
    )
    return {"data": [bars], "layout": plan}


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
