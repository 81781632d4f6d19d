"""The form of an answer: one sentence, one chart, and details on request."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cellclust.figures.comparison import Comparison
from cellclust.figures.style import Figure, Trace, layout, looks
from cellclust_core.methods import OWN

QUESTIONS = {
    "typical": "Is this typical?",
    "difference": "Why do they differ?",
    "best": "How far from the best?",
    "users": "What do users get?",
}
DOES_NOT_APPLY = "This question does not apply."

Gesture = dict[str, Any]
"""The message that the browser sends for a click. A chart's points carry theirs in `customdata`."""
Offer = tuple[str, Gesture]
"""A button's text and its gesture."""


class Table(str):
    """A table as HTML, in which all text is escaped."""


Detail = str | Table | Figure


@dataclass(frozen=True)
class Answer:
    lead: str
    """The sentence that answers the question. It is shown in bold."""
    rest: str = ""
    chart: Figure | None = None
    offer: Offer | None = None
    details: Sequence[Detail] = ()

    @property
    def text(self) -> str:
        return f"{self.lead} {self.rest}".strip()


def opening(**settings: Any) -> Gesture:
    """Return the gesture that puts a network or a clustering on the maps."""
    return {"action": "open", "value": settings}


def free_side(comparison: Comparison) -> str:
    """Return the side on which to show another method: the right, unless it has the user's own clusters."""
    return "left" if comparison.scenario.settings.right == OWN else "right"


def side_colours(comparison: Comparison) -> dict[str, str]:
    """Return the colour of each side's method."""
    settings = comparison.scenario.settings
    paints = looks([settings.left, settings.right])
    return {"left": paints[settings.left][0], "right": paints[settings.right][0]}


def chart(traces: Sequence[Trace], x_title: str, y_title: str, **more: Any) -> Figure:
    """Return a chart that has its labels beside its marks, and so needs no legend and no zoom."""
    axes = {name: {"fixedrange": True} | more.pop(name, {}) for name in ("xaxis", "yaxis")}
    margin = {"l": 12, "r": 12, "t": 12, "b": 40}
    return {
        "data": list(traces),
        "layout": layout(x_title, y_title, **axes, showlegend=False, margin=margin, **more),
    }
