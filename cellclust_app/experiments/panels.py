"""What the four panels show, apart from how they are drawn."""

from dataclasses import dataclass

from cellclust_core.arrays import Floats
from cellclust_core.experiments.plan import VARIABLES, Sweep
from cellclust_core.experiments.summary import Summary
from cellclust_core.methods import METHODS

TIE = "tie"
LOOKS = {
    "dot-product": ("#2b7bd6", "solid"),
    "spectral": ("#e0701a", "dash"),
    "refined": ("#1f9e6e", "dashdot"),
    "geographic": ("#b05bc4", "dot"),
    TIE: ("#8a8f98", "dot"),
}
"""Each curve's colour and dashes."""


@dataclass(frozen=True, eq=False)
class Curve:
    key: str
    """A method's name, or TIE."""
    label: str
    y: Floats
    spread: Floats | None = None
    """Half the height of a ribbon round `y`."""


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
    return f"{method.title}, {sweep.setup.effort}" if name == "refined" else method.title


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


def panels_of(summary: Summary) -> list[Panel]:
    sweep, quality = summary.sweep, summary.quality

    def curves(y: Floats, spread: Floats | None = None) -> list[Curve]:
        return [
            Curve(name, method_label(sweep, name), y[m], None if spread is None else spread[m])
            for m, name in enumerate(sweep.methods)
        ]

    def by_value(title: str, about: str, y_label: str, drawn: list[Curve], scale: str) -> Panel:
        return Panel(title, about, VARIABLES[sweep.vary], y_label, sweep.values, drawn, scale)

    return [
        by_value(
            "Failure rate",
            "Clusterings that leave a user with no station that it hears.",
            "Failed samples (%)",
            curves(100 * quality.failure_rate),
            "percent",
        ),
        by_value(
            "Mean total interference",
            "Lower is better. Ribbons are one standard deviation; failures are left out.",
            "Mean tinf (a sum of ratios)",
            curves(quality.mean_tinf, quality.std_tinf),
            "linear",
        ),
        by_value(
            "Win share",
            "Samples in which a method has the lowest tinf. A failure loses.",
            "Samples won (%)",
            [*curves(100 * quality.win_share), Curve(TIE, "Tie", 100 * summary.tie_share)],
            "percent",
        ),
        Panel(
            "Running time",
            f"Whole runs on one thread: {held_fixed(sweep, 'timing')}.",
            "Users",
            "Median time (ms, log scale)",
            sweep.timing_users,
            curves(1000 * summary.timing.median_seconds),
            "log",
        ),
    ]
