"""The four panels as one picture file."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from cellclust.figures.sweep_panels import Panel, held_fixed, panels_of, rate_setting
from cellclust.report.drawing import drawing, saved
from cellclust_core.common.notes import counted
from cellclust_core.experiments.results import Results
from cellclust_core.experiments.summary import summarise

_DASHES = {
    "solid": "-",
    "dash": "--",
    "dot": ":",
    "dashdot": "-.",
    "longdash": (0, (8, 3)),
    "longdashdot": (0, (8, 3, 1, 3)),
}


def _draw(axes: Axes, panel: Panel) -> None:
    for curve in panel.curves:
        colour, dash = curve.look
        axes.plot(
            panel.x,
            curve.y,
            linestyle=_DASHES[dash],
            color=colour,
            marker="o",
            markersize=3,
            label=curve.label,
        )
        if curve.band is not None:
            axes.fill_between(panel.x, *curve.band, color=colour, alpha=0.18, linewidth=0)
            if np.isfinite(curve.band[0]).sum() == 1:
                axes.vlines(panel.x, *curve.band, color=colour, alpha=0.18, linewidth=10)
    axes.set_title(panel.title, loc="left", fontweight="bold", pad=28)
    about = textwrap.fill(panel.about, 80)
    axes.annotate(
        about, (0, 1), (0, 24), "axes fraction", "offset points", va="top", fontsize=8, color="0.35"
    )
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    axes.xaxis.set_major_locator(MaxNLocator(integer=panel.whole_x, steps=[1, 2, 5, 10]))
    if panel.scale == "percent":
        axes.set_ylim(-3, 103)
    elif panel.scale == "log" and any((curve.y > 0).any() for curve in panel.curves):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter("")
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, fontsize=9)


def picture(results: Results, rank_by: str, kind: str, with_conclusion: bool = True) -> bytes:
    """Return the figure as "png", "svg" or "pdf". The conclusion and the notes go under the panels."""
    with drawing:
        return saved(_figure(results, rank_by, with_conclusion), kind, dpi=150)


def _figure(results: Results, rank_by: str, with_conclusion: bool) -> Figure:
    figure = Figure(figsize=(11, 8.5), layout="constrained")
    summary = summarise(results, rank_by)
    for axes, panel in zip(figure.subplots(2, 2).flat, panels_of(summary), strict=True):
        _draw(axes, panel)
    sweep = results.sweep
    networks = counted(results.samples_done, "random network")
    rates = [rate_setting(sweep)] if summary.quality.rated.any() else []
    figure.suptitle("; ".join([held_fixed(sweep), *rates, f"{networks}, from seed {sweep.seed}"]), wrap=True)
    if with_conclusion:
        remarks = [summary.conclusion, *summary.notes]
        figure.supxlabel("\n".join(textwrap.fill(remark, 150) for remark in remarks), fontsize=9)
    return figure
