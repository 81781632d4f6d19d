"""The view: which page is open, and what it shows of the scenario.

These values go into the link beside the settings. Links leave out defaults, so no name may change or go, and
no default may change.
"""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from cellclust.figures.inspection import Pick
from cellclust.figures.layers import LAYERS
from cellclust.tour.scene import MOST_SCENES
from cellclust.workspace.gestures import Gesture
from cellclust.workspace.limits import MAX_STATIONS, SPANS, SWEEP_SAMPLES, SWEEP_SETS, SWEEP_SPANS
from cellclust_core.common.checks import number, one_of, whole_number
from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import MAX_SEED
from cellclust_core.experiments.plan import FIXED, VARIABLES
from cellclust_core.methods import METHODS
from cellclust_core.methods.custom import OFFERED
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings, kind_of, validated_setting

MOST_FAILING = 100
LESSON_SETTINGS = ("alpha", "clusters", "antennas")
"""The settings that have a slider in the lesson. It changes them for the lesson only."""
_FLAGS = {"true": True, "1": True, "false": False, "0": False}


def as_text(value: object) -> str:
    """Write a value as it stands in a link."""
    if isinstance(value, list):
        return "-".join(map(as_text, value))
    return str(value).lower().removesuffix(".0")


def as_number(text: str, kind: Callable[[str], object]) -> object:
    """Read a number. Other text is returned as it is, so that a later check can say what is wrong."""
    with suppress(ValueError):
        return kind(text)
    return text


@dataclass(frozen=True)
class PageValue:
    page: str
    default: Any
    """The default value. If it is a list, the value is a list of whole numbers."""
    choices: tuple[Any, ...] = ()
    low: Any = 0
    high: Any = 0
    reader: Callable[[str], Any] | None = None

    def read(self, name: str, text: str) -> Any:
        if self.reader:
            return self.reader(text)
        if self.choices:
            by_text = {as_text(choice): choice for choice in self.choices}
            return by_text[one_of(text, name, by_text)]
        if isinstance(self.default, float):
            return number(as_number(text, float), name, self.low, self.high)
        if isinstance(self.default, int):
            return whole_number(as_number(text, int), name, self.low, self.high)
        parts = text.split("-") if text else []
        if len(parts) > MOST_FAILING:
            raise InputError(f"{name} may list {MOST_FAILING} numbers at most.")
        numbers = (whole_number(as_number(part, int), name, self.low, self.high) for part in parts)
        return list(dict.fromkeys(numbers))


def setting_from(name: str, text: str, spans: Mapping[str, tuple[float, float]] = SPANS) -> Any:
    kind = kind_of(name)
    value = _FLAGS.get(text.lower(), text) if kind is bool else text if kind is str else as_number(text, kind)
    return validated_setting(name, value, spans[name])


def _answer(text: str) -> str:
    if not re.fullmatch("[0-5x]{0,300}", text):
        raise InputError("The game's answer is damaged.")
    return text


def _methods(text: str) -> str:
    """Read a list of methods, which a link writes in lower case."""
    known = {name.lower(): name for name in (*METHODS, *OFFERED)}
    return ",".join(known[one_of(name.lower(), "A method", known)] for name in text.split(",") if name)


_lesson, _live = partial(PageValue, "How it works"), partial(PageValue, "Live network")
_sweep = partial(PageValue, "Experiments")
PAGE_VALUES = {
    "view": PageValue("Compare", "full", ("full", "present")),
    "layer": PageValue("Compare", "clusters", tuple(LAYERS)),
    "tour": PageValue("Compare", "", ("", "intro", "own")),
    "scene": PageValue("Compare", 1, low=1, high=MOST_SCENES),
    "step": _lesson(1, low=1, high=8),
    "lesson_network": _lesson("own", ("own", "small")),
    # These have no default: without them, the lesson uses the settings of its network.
    **{f"lesson_{name}": _lesson(None, reader=partial(setting_from, name)) for name in LESSON_SETTINGS},
    "answer": _lesson("", reader=_answer),
    "copied": _lesson("", ("", "dot-product", "refined")),
    "homework": _lesson("off", ("off", "new", "on")),
    "live_network": _live("own", ("own", "small")),
    "policy": _live("threshold", ("never", "threshold", "always", "all")),
    "threshold": _live("relative", ("relative", "absolute")),
    "factor": _live(1.1, low=1.0, high=2.0),
    "absolute": _live(9.0, low=0.0, high=1e6),
    "movement": _live("waypoint", ("waypoint", "hotspot")),
    "speed": _live(1.5, (0, 0.5, 1, 1.5, 2, 3, 5, 8, 15, 30)),
    "departures": _live(0.002, (0, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1)),
    "steps": _live(100, low=10, high=300),
    "walk_seed": _live(0, low=0, high=MAX_SEED),
    # Stations are given by their positions in the list, because ids may come from an uploaded file.
    "failing": _live([], low=1, high=MAX_STATIONS),
    "failing_at": _live(50, low=0, high=100),
    "sweep": _sweep("preview", ("preview", "figure2", "figure3")),
    "rank_by": _sweep("tinf", ("tinf", "edge-rate")),
    "sweep_shown": _sweep("", reader=lambda text: text[:40]),
    # These have no default: they say how the sweep differs from the one that `sweep` names.
    "sweep_methods": _sweep(None, reader=_methods),
    "sweep_vary": _sweep(None, tuple(VARIABLES)),
    "sweep_values": _sweep(None, reader=lambda text: text[:2000]),
    "sweep_samples": _sweep(
        None, reader=lambda text: whole_number(as_number(text, int), "sweep_samples", 1, SWEEP_SAMPLES)
    ),
    "sweep_set": _sweep(
        None, reader=lambda text: whole_number(as_number(text, int), "sweep_set", 0, SWEEP_SETS - 1)
    ),
    **{
        f"sweep_{name}": _sweep(None, reader=partial(setting_from, name, spans=SWEEP_SPANS))
        for name in FIXED
        if name != "effort"
    },
}


class View:
    """One visitor's page values. They survive a page switch, and follow the browser's Back and Forward."""

    def __init__(self) -> None:
        self.page = "Compare"
        self.selection: tuple[Gesture | Pick, Scenario] | None = None
        """The last use of the Inspect tool, or a scene's selection, with its scenario. Links omit it."""
        self.usual_alpha = Settings.alpha
        """The α of the network that the lesson shows, before its slider changes it."""
        self.homework: Scenario | None = None
        """The scenario that homework was set on, to which the answer belongs."""
        self._values = {name: value.default for name, value in PAGE_VALUES.items()}

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def set(self, name: str, value: Any) -> None:
        """Set a value. None, which an emptied widget gives, changes nothing."""
        if value is not None:
            self._values[name] = value

    def reset(self, name: str) -> None:
        self._values[name] = PAGE_VALUES[name].default

    def changed(self, page: str) -> dict[str, Any]:
        """Return the values of a page that differ from their defaults."""
        own = (name for name, value in PAGE_VALUES.items() if value.page == page)
        return {name: self[name] for name in own if self[name] != PAGE_VALUES[name].default}

    def open(self, page: str, given: Mapping[str, Any]) -> None:
        """Reset the values of `page` to their defaults, and then apply the values `given` in a link."""
        self._values |= {name: PAGE_VALUES[name].default for name in self.changed(page)} | dict(given)
