"""Convert a sweep's panel to a Plotly figure for the browser."""

import numpy as np

from cellclust.figures.style import Figure, Trace, layout, line, translucent, whole_ticks
from cellclust.figures.sweep_panels import Curve, Panel

_Y_AXES = {
    "percent": {"range": [-3, 103], "hoverformat": ".0f"},
    "linear": {"rangemode": "tozero", "hoverformat": ".4~g"},
    "log": {
        "type": "log",
        "dtick": "D2",
        "minorloglabels": "complete",
        "tickformat": ",~r",
        "hoverformat": ",.3~r",
    },
}


def _ribbon(panel: Panel, curve: Curve) -> list[Trace]:
    if curve.band is None:
        return []
    low, high = curve.band
    known = np.flatnonzero(~np.isnan(low))
    shade = translucent(curve.look[0], 0.18)
    # At a single value the ribbon has no width of its own.
    outline = (
        {"mode": "lines", "line": {"color": shade, "width": 14}} if len(known) == 1 else {"mode": "none"}
    )
    return [
        {
            "type": "scatter",
            **outline,
            "x": np.take(panel.x, np.concatenate([known, known[::-1]])),
            "y": np.concatenate([low[known], high[known][::-1]]),
            "fill": "toself",
            "fillcolor": shade,
            "hoverinfo": "skip",
            "showlegend": False,
            "legendgroup": curve.key,
        }
    ]


def chart(panel: Panel) -> Figure:
    dots = {"showlegend": True, "mode": "lines+markers", "marker": {"size": 5 if len(panel.x) <= 30 else 3}}
    ribbons = [trace for curve in panel.curves for trace in _ribbon(panel, curve)]
    lines = [
        line(panel.x, curve.y, curve.label, *curve.look, legendgroup=curve.key) | dots
        for curve in panel.curves
    ]
    first, last = panel.x[0], panel.x[-1]
    margin = 0.03 * (last - first) or 1
    x_axis = {"range": [first - margin, last + margin]} | (whole_ticks(last - first) if panel.whole_x else {})
    plan = layout(
        panel.x_label, panel.y_label, xaxis=x_axis, yaxis=_Y_AXES[panel.scale], hovermode="x unified"
    )
    plan["legend"] |= {"font": {"size": 12}, "tracegroupgap": 0}
    return {"data": [*ribbons, *lines], "layout": plan}
