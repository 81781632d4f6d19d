"""Figures as JSON for the browser. web/figure.js reads what this module writes."""

import base64
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import orjson

from cellclust.figures.style import Figure, Trace
from cellclust_core.common.arrays import Ints
from cellclust_core.maps.cells import Cells
from cellclust_core.maps.territories import outlines

_STEPS_PER_SPAN = 256_000_000
"""The number of steps in one span of the diagram. Site positions are sent as whole numbers of steps.

The farthest corners are four spans away, and still fit in 32 bits.
"""


class Packed:
    """An integer array that is sent as base64, in the smallest integer type that fits its values."""

    def __init__(self, values: Ints) -> None:
        largest = int(np.abs(values).max(initial=0))
        self.type = "i1" if largest < 2**7 else "i2" if largest < 2**15 else "i4"
        self.values = values.astype(f"<{self.type}").ravel()


def to_json(spec: Any) -> str:
    """Encode a figure or a message. NaN and infinity become null, which Plotly draws as a gap."""
    return orjson.dumps(spec, _plain, orjson.OPT_SERIALIZE_NUMPY).decode()


def _plain(value: Any) -> Any:
    if isinstance(value, Packed):
        return {"dtype": value.type, "bdata": base64.b64encode(value.values.data).decode()}
    return _mesh(value) if isinstance(value, Cells) else value.tolist()


_meshes: WeakKeyDictionary[Cells, dict[str, Any]] = WeakKeyDictionary()


def _mesh(cells: Cells) -> dict[str, Any] | None:
    """Describe cells by their Delaunay triangles, which take far fewer bytes than their outlines."""
    if (diagram := cells.diagram) is None:
        return None
    if cells not in _meshes:
        land = None if cells.box else outlines({0: cells.land})[0][:-1].round(2).T.copy()
        _meshes[cells] = {
            "origin": diagram.middle.tolist(),
            "step": diagram.span / _STEPS_PER_SPAN,
            "sites": Packed((diagram.sites * _STEPS_PER_SPAN).round()),
            "owners": Packed(cells.rows[diagram.owners]),
            "triangles": Packed(diagram.triangles),
            "box": cells.box,
            "land": None if land is None else {"x": land[0], "y": land[1]},
        }
    return _meshes[cells]


class SharedParts:
    """A list of the points and cells that several maps have in common, so that each is sent only once."""

    def __init__(self) -> None:
        self.parts: list[Any] = []
        self._places: dict[int, int] = {}

    def _reference(self, part: Any) -> dict[str, int]:
        if id(part) not in self._places:
            self._places[id(part)] = len(self.parts)
            self.parts.append(part)
        return {"shared": self._places[id(part)]}

    def trace(self, trace: Trace) -> Trace:
        """Return the trace with a reference in place of its cells."""
        return trace | {"cells": self._reference(_mesh(trace["cells"]))} if "cells" in trace else trace

    def figure(self, figure: Figure) -> Figure:
        """Return the figure with references in place of its points and cells."""
        points = {"points": self._reference(figure["points"])} if "points" in figure else {}
        return figure | points | {"data": [self.trace(trace) for trace in figure["data"]]}
