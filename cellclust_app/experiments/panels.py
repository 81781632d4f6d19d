"""What the four panels show, apart from how they are drawn."""

from dataclasses import dataclass

import numpy as np

from cellclust_app.drawing.style import GREY, METHOD_COLOURS, METHOD_DASHES
from cellclust_core.common.arrays import Floats
from cellclust_core.experiments.plan import VARIABLES, Sweep
from cellclust_core.experiments.summary import Summary
from cellclust_core.methods import METHODS

TIE = "tie"
LOOKS = {name: (colour, METHOD_DASHES[name]) for name, colour in METHOD_COLOURS.items()}
LOOKS[TIE] = (GREY, "dot")
"""Each curve's colour and dashes."""


@dataclass(frozen=True, eq=False)
class Curve:
    key: str
    """A method's name, or TIE."""
    label: str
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
    """"percent", "linear" or "log"."""

    @property
    def whole_x(self) -> bool:
        return self.x_label != VARIABLES["alpha"]


def method_label(sweep: Sweep, name: str) -> str:
    method, restarts = METHODS[name], sweep.setup.restarts
    if method.uses_restarts:
        return f"{method.title}, {restarts} restart{'s' * (restarts != 1)}"
    return f"{method.title}, {sweep.setup.effort}" if method.uses_effort else method.title


def held_fixed(sweep: Sweep, panel: str = "quality") -> str:
    """The settings that a panel does not vary, in words."""
    setup = sweep.setup
    words = {
        "stations": f"{setup.stations:,} stations",
        "users": f"{setup.users:,} users",
        "clusters": f"M = {setup.clusters:,}",
        "alpha": f"α = {setup.alpha:g}",
        "max_stations": setup.max_stations and f"at most {setup.max_stations:,} stations a cluster",
        "layout": setup.layout != "uniform" and f"{setup.layout} layout",
        "shadowing_db": setup.shadowing_db and f"{setup.shadowing_db:g} dB of shadowing",
        "switch_off": setup.switch_off and "harmful stations off",
    }
    return ", ".join(str(text) for name, text in words.items() if text and name != sweep.variable(panel))


def _band(mean: Floats, spread: Floats) -> tuple[Floats, Floats]:
    return np.maximum(mean - spread, 0), mean + spread


def panels_of(summary: Summary) -> list[Panel]:
    sweep, quality = summary.sweep, summary.quality

    def curves(y: Floats, spread: Floats | None = None) -> list[Curve]:
        return [
            Curve(name, method_label(sweep, name), y[m], None if spread is None else _band(y[m], spread[m]))
            for m, name in enumerate(sweep.methods)
        ]

    def by_value(title: str, about: str, y_label: str, drawn: list[Curve], scale: str) -> Panel:
        return Panel(title, about, VARIABLES[sweep.vary], y_label, sweep.values, drawn, scale)

    return [
        by_value(
            "Failure rate",
            "A user's cluster has no station that it hears.",
            "Failed samples (%)",
            curves(100 * quality.failure_rate),
            "percent",
        ),
        by_value(
            "Mean total interference",
            "± one standard deviation; failures left out.",
            "Mean tinf",
            curves(quality.mean_tinf, quality.std_tinf),
            "linear",
        ),
        by_value(
            "Win share",
            "The lowest tinf wins, and a failure loses.",
            "Samples won (%)",
            [*curves(100 * quality.win_share), Curve(TIE, "Tie", 100 * summary.tie_share)],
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
