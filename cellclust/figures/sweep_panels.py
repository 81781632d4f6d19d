"""The content of a sweep's four panels, independent of how they are drawn."""

from dataclasses import dataclass

import numpy as np

from cellclust.figures.style import GREY, looks
from cellclust_core.common.arrays import Floats
from cellclust_core.common.notes import counted
from cellclust_core.experiments.plan import VARIABLES, Sweep
from cellclust_core.experiments.ranking import RANKINGS
from cellclust_core.experiments.summary import Summary
from cellclust_core.methods import traits_of
from cellclust_core.settings import SETTINGS, Settings, names

TIE = "tie"


@dataclass(frozen=True, eq=False)
class Curve:
    key: str
    """A method's name, or TIE."""
    label: str
    look: tuple[str, str]
    """The line's colour and dash style."""
    y: Floats
    band: tuple[Floats, Floats] | None = None
    """The lower and upper edges of a ribbon round `y`."""


@dataclass(frozen=True, eq=False)
class Panel:
    title: str
    about: str
    x_label: str
    y_label: str
    x: tuple[float, ...]
    curves: list[Curve]
    scale: str
    """The scale of the y axis: "percent", "linear" or "log"."""

    @property
    def whole_x(self) -> bool:
        return self.x_label != VARIABLES["alpha"]


def method_label(sweep: Sweep, name: str) -> str:
    method, restarts = traits_of(name), sweep.setup.restarts
    if method.uses_restarts:
        return f"{method.title}, {counted(restarts, 'restart')}"
    return f"{method.title}, {sweep.setup.effort}" if method.uses_effort else method.title


def held_fixed(sweep: Sweep, panel: str = "quality") -> str:
    """Describe in words the settings that a panel does not vary."""
    setup = sweep.setup
    words = {
        "stations": f"{setup.stations:,} stations",
        "users": f"{setup.users:,} users",
        "clusters": f"M = {setup.clusters:,}",
        "model": setup.model != Settings.model and f"{setup.model} model",
        "alpha": f"α = {setup.alpha:g}",
        "max_stations": setup.max_stations and f"at most {setup.max_stations:,} stations a cluster",
        "layout": setup.layout != "uniform" and f"{setup.layout} layout",
        "side": setup.side != Settings.side and f"a square of {setup.side:,g} m",
        "shadowing_db": setup.shadowing_db and f"{setup.shadowing_db:g} dB of shadowing",
        "switch_off": setup.switch_off and "harmful stations off",
    }
    for name, value in setup.changed().items():
        if name in names("network", "signal"):
            label = SETTINGS[name].label
            words.setdefault(name, f"{label[0].lower()}{label[1:]}: {value}".removesuffix(".0"))
    shown = (name for name in words if SETTINGS[name].applies(setup.model) and name != sweep.variable(panel))
    return ", ".join(str(words[name]) for name in shown if words[name])


def rate_setting(sweep: Sweep) -> str:
    peak = f", at most {sweep.setup.peak_rate:g} bit/s/Hz" if sweep.setup.peak_rate else ""
    return f"{counted(sweep.setup.antennas, 'antenna')} a station, {sweep.setup.bandwidth_mhz:g} MHz{peak}"


def _band(mean: Floats, spread: Floats) -> tuple[Floats, Floats]:
    return np.maximum(mean - spread, 0), mean + spread


def panels_of(summary: Summary) -> list[Panel]:
    """Return the four panels of a summary.

    When ranking by tinf, these are the paper's panels. When ranking by rate, a panel of cooperation replaces
    the one of failures.
    """
    sweep, quality, standing = summary.sweep, summary.quality, summary.standing
    ranking = RANKINGS[summary.rank_by]

    def curves(y: Floats, spread: Floats | None = None) -> list[Curve]:
        return [
            Curve(
                name,
                method_label(sweep, name),
                look,
                y[m],
                None if spread is None else _band(y[m], spread[m]),
            )
            for m, (name, look) in enumerate(looks(sweep.methods).items())
        ]

    def by_value(title: str, about: str, y_label: str, drawn: list[Curve], scale: str) -> Panel:
        return Panel(title, about, VARIABLES[sweep.vary], y_label, sweep.values, drawn, scale)

    means = curves(standing.mean, standing.std)
    if summary.rank_by == "tinf":
        failures = curves(100 * quality.failure_rate)
        about = "A run fails if a user hears no station of its cluster."
        first = by_value("Failure rate", about, "Failed samples (%)", failures, "percent")
        about = "Lower is better. Band: ± one standard deviation."
        second = by_value("Mean interference score", about, "Mean tinf", means, "linear")
    else:
        about = "Higher is better. Band: ± one standard deviation."
        first = by_value("Mean cell-edge rate", about, "Cell-edge upload rate (Mbit/s)", means, "linear")
        about = "Station pairs that must cooperate. Fewer is better."
        # A log axis cannot show 0 pairs, which occurs when every station is alone in its cluster.
        pairs, scale = curves(quality.mean_pairs), "linear" if (quality.mean_pairs == 0).any() else "log"
        label = "Mean pairs (log scale)" if scale == "log" else "Mean pairs"
        second = by_value("Cooperating pairs", about, label, pairs, scale)
    return [
        first,
        second,
        by_value(
            "Win share",
            f"The {ranking.best} {ranking.noun} wins, and a failure loses.",
            "Samples won (%)",
            [*curves(100 * standing.win_share), Curve(TIE, "Tie", (GREY, "dot"), 100 * standing.tie_share)],
            "percent",
        ),
        Panel(
            "Running time",
            f"Whole runs: {held_fixed(sweep, 'timing')}.",
            "Users",
            "Median (ms, log scale)",
            sweep.timing_users,
            curves(1000 * summary.timing.median_seconds),
            "log",
        ),
    ]
