"""A comparison with everything that web/viewer.js needs in order to answer without a server."""

from typing import Any

import numpy as np

from cellclust.answers.display import Content, maps_content, verdict_content
from cellclust.answers.verdict import QUESTION, VALIDATING
from cellclust.figures.clustering_map import all_facts
from cellclust.figures.comparison import Comparison
from cellclust.figures.encoding import to_json
from cellclust.figures.inspection import Pick, lit
from cellclust.figures.layers import LAYERS, possible_layer
from cellclust.figures.patch import difference
from cellclust_core.evaluation.check import Check

MOST_INSPECTED = 3_000
"""Stations, and users. Each answer is computed beforehand, and takes room in the file."""


class Pool:
    """Stores each large part once, as JSON, which the viewer parses only when it is needed."""

    def __init__(self) -> None:
        self._places: dict[str, int] = {}

    def add(self, part: Any) -> int:
        return self._places.setdefault(to_json(part), len(self._places))

    @property
    def texts(self) -> list[str]:
        return list(self._places)


def stored_scene(comparison: Comparison, layer: str, check: Check | None, pool: Pool) -> Content:
    layers = {name: title for name, title in LAYERS.items() if possible_layer(comparison, name) == name}

    def screen(name: str) -> Content:
        content = maps_content(comparison, name, comparison.results) | verdict_content(
            comparison, check or VALIDATING
        )
        for side, result in comparison.results.items():
            content["sides"][side]["names"] = result.title, result.traits.tagline
            content["sides"][side]["map"]["ground"] = None
        gaps = [("gap", text, "") for text in comparison.gaps]
        content["warnings"] = [*gaps, *((kind, text, "") for kind, text, _ in content["warnings"])]
        tools = {"offline": True, "locked": True, "network": "", "layers": layers, "layer": name}
        return content | {"title": QUESTION, "sliders": [], "tools": tools}

    base = screen(possible_layer(comparison, layer))
    return {
        "screen": pool.add(base),
        "layers": {name: pool.add(difference(base, screen(name))) for name in layers},
        "facts": pool.add({side: all_facts(comparison, side) for side in comparison.results}),
        "clusters": pool.add(_cluster_answers(comparison)),
        "points": pool.add(_point_answers(comparison)),
    }


def _answers(comparison: Comparison, pick: Pick) -> Content:
    return {side: answer for side in comparison.results if (answer := lit(comparison, side, pick))}


def _cluster_answers(comparison: Comparison) -> Content:
    return {
        side: [_answers(comparison, Pick("cluster", label, side)) for label in range(len(result.terms.users))]
        for side, result in comparison.results.items()
    }


def _point_answers(comparison: Comparison) -> Content:
    """Return the answers for each kind of point, in the order in which the maps list the points."""
    network = comparison.scenario.network
    rows = {"stations": np.arange(len(network.station_ids)), "users": comparison.drawn_users}
    return {
        kind: [_answers(comparison, Pick(kind, row, "left")) for row in own.tolist()]
        for kind, own in rows.items()
        if len(own) <= MOST_INSPECTED
    }
