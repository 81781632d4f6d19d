"""A scene with everything that web/viewer.js needs in order to answer without a server.

A scene stores one complete screen, for its own M and layer. Every other combination of M and layer is stored
as a patch to that screen, and consists mostly of labels. The viewer therefore has a working M slider,
although it cannot compute clusters.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from cellclust.answers.display import Content, Evidence
from cellclust.figures.clustering_map import all_facts
from cellclust.figures.comparison import Comparison
from cellclust.figures.encoding import to_json
from cellclust.figures.inspection import Pick, lit
from cellclust.figures.layers import LAYERS, possible_layer
from cellclust.figures.matrix import matrix_figure
from cellclust.figures.patch import difference
from cellclust.report.pictures import picture_url
from cellclust.tour.scene import Scene
from cellclust.tour.staging import scene_content
from cellclust_core.model.network import Network

MOST_INSPECTED = 3_000
"""The largest number of stations, or of users, for which each gets its own Inspect answer.

Above it, a point shows the answer of its cluster.
"""
LARGE_LAYERS = ("links", "sinr")
"""Layers that are stored only at a scene's own M, unless the scene opens with them."""
_MATRIX_INCHES = 4.6, 4.4


class Pool:
    """A store that has each large part once, as JSON. The viewer parses a part only when it needs it."""

    def __init__(self) -> None:
        self._places: dict[str, int] = {}

    def add(self, part: Any) -> int:
        return self._places.setdefault(to_json(part), len(self._places))

    @property
    def texts(self) -> list[str]:
        return list(self._places)


class StoredScene:
    def __init__(
        self, scene: Scene, evidence: Evidence, pool: Pool, most_points: int = MOST_INSPECTED
    ) -> None:
        """Store the scene at its own M. A layer that its results cannot show falls back to the clusters."""
        comparison, pick = evidence.comparison, scene.pick
        placed = isinstance(comparison.scenario.network, Network)
        self._scene = scene = replace(scene, layer=possible_layer(comparison, scene.layer))
        self._pool, self._placed = pool, placed
        self.base = self._screen(evidence, scene.layer)
        self.content: Content = {
            "m": comparison.scenario.settings.clusters,
            "layer": scene.layer,
            "zoom": scene.zoom,
            "merges": bool(scene.script and scene.script.merges),
            "notes": " ".join(_notes(evidence)),
            "screen": pool.add(self.base | {"shared": None}),
            "shared": pool.add(self.base["shared"]),
            "selected": _answers(comparison, pick) if placed and pick and pick.exists_in(comparison) else {},
            "variants": {},
        }
        if placed:
            self.content["facts"] = pool.add(
                {side: all_facts(comparison, side) for side in comparison.results}
            )
            self.content["clusters"] = pool.add(_cluster_answers(comparison))
            self.content["points"] = pool.add(_point_answers(comparison, most_points))
        self.add(evidence)

    def add(self, evidence: Evidence) -> None:
        """Store the scene at the M of `evidence`."""
        comparison, scene = evidence.comparison, self._scene
        count = comparison.scenario.settings.clusters
        left_out = () if count == self.content["m"] else LARGE_LAYERS
        others = [
            n for n in LAYERS if self._placed and possible_layer(comparison, n) == n and n not in left_out
        ]
        self.content["variants"][str(count)] = {
            layer: self._pool.add(difference(self.base, self._screen(evidence, layer)))
            for layer in dict.fromkeys([scene.layer, *others])
        }

    def _screen(self, evidence: Evidence, layer: str) -> Content:
        comparison = evidence.comparison
        content = scene_content(self._scene, evidence, layer)
        for side, own in content["sides"].items():
            if self._placed:
                own["map"]["ground"] = None
            else:
                # Store a picture, because including Plotly would make the file several times as large.
                own["picture"] = picture_url(matrix_figure(comparison, side), "png", _MATRIX_INCHES)
                own["matrix"] = None
        gaps = [("gap", text, "") for text in comparison.gaps]
        return content | {"warnings": [*gaps, *((kind, text, "") for kind, text, _ in content["warnings"])]}


def _notes(evidence: Evidence) -> list[str]:
    on_new_users = () if isinstance(evidence.check, str) else evidence.check.notes[:1]
    return [*evidence.comparison.scenario.origin_notes(), *on_new_users]


def _answers(comparison: Comparison, pick: Pick) -> Content:
    return {side: answer for side in comparison.results if (answer := lit(comparison, side, pick))}


def _cluster_answers(comparison: Comparison) -> Content:
    return {
        side: [_answers(comparison, Pick("cluster", label, side)) for label in range(len(result.terms.users))]
        for side, result in comparison.results.items()
    }


def _point_answers(comparison: Comparison, most: int) -> Content:
    """Return the answers for each kind of point, in the order in which the maps list the points."""
    network = comparison.scenario.network
    rows = {"stations": np.arange(len(network.station_ids)), "users": comparison.drawn_users}
    return {
        kind: [_answers(comparison, Pick(kind, row, "left")) for row in own.tolist()]
        for kind, own in rows.items()
        if len(own) <= most
    }
