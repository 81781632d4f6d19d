"""A bar chart of each cluster's share of tinf."""

import numpy as np

from cellclust.figures.comparison import Comparison
from cellclust.figures.style import CLUSTER_COLOURS, INK, Figure, Trace, layout
from cellclust.figures.words import hover_text, shortened

_MOST_TICKS = 25


def shares_figure(comparison: Comparison, side: str, lit: int | None = None) -> Figure:
    """Draw a bar for each serving cluster's term of tinf, largest first, in the map's colours.

    If `lit` is a cluster's label, that bar is highlighted and the others fade.
    """
    result = comparison.results[side]
    terms = result.terms
    order = np.argsort(-terms.ratio, kind="stable")
    order = order[terms.weight[order] > 0]
    shares = 100 * terms.ratio[order] / (terms.ratio.sum() or 1)
    bars: Trace = {
        "type": "bar",
        "x": [str(label) for label in order],
        "y": terms.ratio[order],
        "marker": {"color": [CLUSTER_COLOURS[colour] for colour in comparison.colours[side][order]]},
        "customdata": np.column_stack([shares, terms.stations[order], terms.users[order]]),
        "hovertext": [hover_text(result.name_of(label)) for label in order],
        "hovertemplate": "<b>Cluster %{hovertext}</b>: %{y:.3g}, or %{customdata[0]:.1f}% of tinf<br>"
        "Stations: %{customdata[1]}, users: %{customdata[2]}<extra></extra>",
    }
    if lit is not None:
        bars["marker"] |= {
            "opacity": np.where(order == lit, 1, 0.3),
            "line": {"color": INK, "width": np.where(order == lit, 2, 0)},
        }
    highest = max(float(each.terms.ratio.max()) for each in comparison.results.values() if each.valid)
    step = len(order) // _MOST_TICKS + 1
    names = [hover_text(shortened(result.name_of(label), 12)) for label in order[::step]]
    ticks = {"tickvals": bars["x"][::step], "ticktext": names} if result.cluster_names else {}
    plan = layout(
        "cluster",
        "cut ÷ weight (a ratio)",
        f"{result.title}: each cluster's share of tinf",
        xaxis={"type": "category", "showgrid": False, **ticks},
        yaxis={"range": [0, highest * 1.05 or 1]},
        margin={"l": 52, "r": 12, "t": 32, "b": 44},
        # Hovering works over the whole column, because a bar may be too low to point at.
        hovermode="x",
    )
    return {"data": [bars], "layout": plan}
