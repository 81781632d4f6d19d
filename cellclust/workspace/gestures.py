"""Gestures: what visitors do on the maps and with the controls around them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cellclust.figures.comparison import SIDES
from cellclust.figures.layers import LAYERS
from cellclust_core.common.checks import number, one_of, whole_number
from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import MAX_COORDINATE_M
from cellclust_core.model.editing import KINDS, rows_at
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario

_ACTIONS = (
    "add",
    "move",
    "delete",
    "pick",
    "clear",
    "undo",
    "redo",
    "inspect",
    "layer",
    "set",
    "run",
    "remedy",
    "present",
    "paint",
    "start",
    "match",
    "open",
    "ask",
    "tour",
    "scene",
    "restore",
    "add scene",
)
_TARGETS = (*KINDS, "land", "cluster", "nothing")
_MOST_IN_STROKE = 1000


@dataclass(frozen=True)
class Gesture:
    action: str
    kind: str = "stations"
    """The kind of point. The Inspect tool also takes "land", a "cluster" by its `index`, or "nothing"."""
    at: tuple[float, float] = (0.0, 0.0)
    to: tuple[float, float] = (0.0, 0.0)
    """The position at which a move ends."""
    azimuth_deg: float | None = None
    """The azimuth of the sector that is meant, if a mast has several."""
    side: str = "left"
    index: int | None = None
    """A cluster's label or, on a matrix, a user's column."""
    layer: str = "clusters"
    name: str = ""
    value: Any = None
    """The action's argument, which is not yet validated: a setting's value, several settings to open, whether
    to present, the cluster to paint into, or a new scene's words and zoom."""
    stroke: tuple[tuple[float, float, float | None], ...] = ()
    """The position and the azimuth of each station that is painted."""

    def row_in(self, network: Network) -> int | None:
        """Return the row of the point at the gesture's position, or None if there is no such point.

        Among a mast's sectors, the gesture's azimuth decides.
        """
        return next(iter(rows_at(network, self.kind, self.at, self.azimuth_deg).tolist()), None)

    def painted(self, scenario: Scenario) -> Scenario:
        network, labels = scenario.network, scenario.labels
        if labels is None or not isinstance(network, Network) or not self.stroke:
            return scenario
        rows = np.concatenate([rows_at(network, "stations", point[:2], point[2]) for point in self.stroke])
        return scenario.with_labels(labels.paint(rows, self.value))

    @classmethod
    def read(cls, message: dict[str, Any]) -> "Gesture":
        x, y, to_x, to_y = (_position(message.get(name, 0)) for name in ("x", "y", "toX", "toY"))
        action = one_of(message.get("action"), "An edit", _ACTIONS)
        azimuth, index = message.get("azimuth"), message.get("index")
        return cls(
            action,
            one_of(message.get("kind", "stations"), "A point", _TARGETS if action == "inspect" else KINDS),
            (x, y),
            (to_x, to_y),
            _azimuth(azimuth),
            one_of(message.get("side", "left"), "A side", SIDES),
            None if index is None else whole_number(index, "A number", 0),
            one_of(message.get("layer", "clusters"), "A layer", LAYERS),
            str(message.get("name", ""))[:40],
            message.get("value"),
            _stroke(message.get("points", [])),
        )


def _position(value: object) -> float:
    return number(value, "A position", -MAX_COORDINATE_M, MAX_COORDINATE_M)


def _azimuth(value: object) -> float | None:
    return None if value is None else number(value, "An azimuth", -360, 360)


def _stroke(points: object) -> tuple[tuple[float, float, float | None], ...]:
    if not isinstance(points, list) or not all(isinstance(each, list) and len(each) == 3 for each in points):
        raise InputError("A stroke must be a list of stations.")
    return tuple((_position(x), _position(y), _azimuth(facing)) for x, y, facing in points[:_MOST_IN_STROKE])
