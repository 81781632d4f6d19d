"""Charts of the three policies over time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cellclust.figures.style import ALERT, INK, Figure, layout, line, markers, whole_ticks
from cellclust_core.live.simulation import PolicyRun, Simulation

_LOOKS = {"never": ("#e8892b", "dash"), "threshold": ("#3d7be8", "solid"), "always": ("#14a984", "dot")}
_SPIKE = 5
"""The ratio of highest to median tinf above which the axis is logarithmic.

On a linear axis, such a spike would flatten the rest of the chart.
"""


def _over_time(
    result: Simulation, series: Callable[[PolicyRun], np.ndarray], y_title: str, **more: Any
) -> Figure:
    steps = np.arange(result.steps + 1)
    lines = [
        line(steps, series(run), name.capitalize(), *_LOOKS[name]) for name, run in result.policies.items()
    ]
    span = {"range": [0, result.steps]} | whole_ticks(result.steps)
    plan = layout("Step", y_title, xaxis=span, hovermode="x unified", **more)
    plan["legend"] |= {"font": {"size": 11}}
    plan["shapes"] = [
        {"type": "line", "x0": step, "x1": step, "y0": 0, "y1": 1, "yref": "paper", "line": {"color": ALERT}}
        for step in np.flatnonzero(np.diff(result.failed.sum(axis=1), prepend=0)).tolist()
    ]
    return {"data": lines, "layout": plan}


def tinf_chart(result: Simulation) -> Figure:
    values = np.concatenate([run.tinf[~np.isnan(run.tinf)] for run in result.policies.values()])
    spiky = len(values) and values.min() > 0 and values.max() > _SPIKE * np.median(values)
    y_axis: dict[str, Any] = {"hoverformat": ".3~f"}
    if spiky:
        ticks = "D2" if values.max() < 1000 * values.min() else None
        y_axis |= {"type": "log", "dtick": ticks, "minorloglabels": "complete"}
    figure = _over_time(
        result,
        lambda run: run.tinf,
        "tinf (lower is better; log scale)" if spiky else "tinf (lower is better)",
        yaxis=y_axis,
    )
    run, colour = result.policies["threshold"], _LOOKS["threshold"][0]
    again = np.flatnonzero(run.reclustered)
    limit = line(np.arange(result.steps + 1), run.limit, "Threshold value", colour, opacity=0.6)
    limit["line"] |= {"width": 1, "shape": "hvh"}
    diamond = {"symbol": "diamond", "size": 8, "color": colour, "line": {"color": INK, "width": 1}}
    figure["data"][2:2] = [limit, markers(again, run.tinf[again], "Re-clustered", diamond, hoverinfo="skip")]
    return figure


def serving_chart(result: Simulation) -> Figure:
    counts = np.concatenate([run.serving for run in result.policies.values()])
    low, high = int(counts.min()), int(counts.max())
    y_axis = {"range": [low - 0.5, high + 0.5], "dtick": 1 + (high - low) // 4}
    figure = _over_time(result, lambda run: run.serving, "Serving clusters", yaxis=y_axis)
    for trace in figure["data"]:
        trace["line"]["shape"] = "hvh"
    return figure


def cost_charts(result: Simulation) -> list[Figure]:
    """Return charts of the running totals of handovers, station changes and computing time.

    The first clustering is left out, because all policies share it.
    """

    def so_far(name: str, y_title: str, unit: float = 1) -> Figure:
        def total(run: PolicyRun) -> np.ndarray:
            return unit * np.append(0, getattr(run, name)[1:]).cumsum()

        return _over_time(result, total, y_title, yaxis={"rangemode": "nonnegative", "hoverformat": ",.0f"})

    return [
        so_far("handovers", "Handovers so far"),
        so_far("station_changes", "Station changes so far"),
        so_far("seconds", "Computing so far (ms)", 1000),
    ]
