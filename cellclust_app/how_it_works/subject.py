"""The network that the lessons are about, and the parts of its map that all steps share."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from cellclust.figures.comparison import Comparison, territories_of
from cellclust.figures.maps import (
    map_figure,
    station_size,
    station_trace,
    territory_trace,
    user_trace,
)
from cellclust.figures.style import Figure, Trace
from cellclust.figures.words import hover_text
from cellclust.workspace.colours import cluster_colours
from cellclust.workspace.state import Workspace
from cellclust_core.common.arrays import Ints
from cellclust_core.common.errors import InputError
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.evaluation.game import MOST_STATIONS, MOST_USERS, SMALL
from cellclust_core.evaluation.result import Result
from cellclust_core.maps.cells import azimuths
from cellclust_core.maps.colouring import point_colours
from cellclust_core.maps.frames import Bounds, edge_of
from cellclust_core.maps.territories import Territories
from cellclust_core.model.network import Network
from cellclust_core.model.signal import SignalModel
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

MOST_LINKS = 60_000


@dataclass(frozen=True, eq=False)
class Subject:
    """A scenario with one method's plain result: no cap, and every station on."""

    scenario: Scenario
    network: Network
    frame: Bounds
    W: sparse.csr_array
    result: Result
    territories: Territories
    colours: Ints

    @classmethod
    def of(
        cls, workspace: Workspace, scenario: Scenario, frame: Bounds, method: str = "dot-product"
    ) -> "Subject":
        network = scenario.network
        if not isinstance(network, Network):
            raise InputError("A measured matrix has no positions to draw.")
        if scenario.is_radio:
            raise InputError("These steps teach the paper's signal model, but Compare has a 3GPP model.")
        if len(network.stations) > MOST_STATIONS or len(network.users) > MOST_USERS:
            raise InputError(f"The lessons take up to {MOST_STATIONS} stations and {MOST_USERS:,} users.")
        scenario = scenario.replace(max_stations=0, switch_off=False)
        W, result = scenario.signal(MOST_LINKS), evaluate(scenario, method)
        territories = territories_of(scenario, frame, result.station_labels, result.user_labels)
        assert territories is not None
        (colours,) = cluster_colours(workspace, network, [(result.labels, territories)])
        return cls(scenario, network, frame, W, result, territories, colours)

    @classmethod
    def generated(cls, workspace: Workspace, settings: Settings) -> "Subject":
        return cls.of(workspace, Scenario.generated(settings), (0.0, 0.0, settings.side, settings.side))

    @property
    def comparison(self) -> Comparison:
        return Comparison(
            self.scenario,
            self.frame,
            self.W,
            {"left": self.result},
            {"left": self.territories},
            {"left": self.colours},
        )

    @property
    def model(self) -> SignalModel:
        model = self.scenario.link_model
        assert isinstance(model, SignalModel)
        return model

    @property
    def edge(self) -> Bounds | None:
        return edge_of(self.scenario, self.frame)

    @property
    def point_colours(self) -> Ints:
        return point_colours(self.result.labels, self.colours)

    @cached_property
    def stations(self) -> dict[int, str]:
        """The names of the stations that belong to a cluster, by index."""
        return _names(self.network.station_ids, self.result.station_labels)

    @cached_property
    def users(self) -> dict[int, str]:
        return _names(self.network.user_ids, self.result.user_labels)

    def areas(self) -> Trace:
        return territory_trace(self.territories, self.colours, self.result.idle, numbered=True)

    def map(self, traces: list[Trace]) -> Figure:
        return map_figure(traces, self.frame, self.network.origin)

    def points(self, coloured: bool = True, without: Ints | None = None) -> list[Trace]:
        """Return the traces of the users and of the stations. `without` lists stations to leave out."""
        network = self.network
        stations, users = np.split(self.point_colours, [len(network.stations)])
        rows = np.setdiff1d(np.arange(len(stations)), [] if without is None else without)
        bearings = azimuths(network)
        return [
            user_trace(network.users.xy, users if coloured else None, **named("User", network.user_ids)),
            station_trace(
                network.stations.xy[rows],
                stations[rows] if coloured else None,
                station_size(len(stations)),
                None if bearings is None else bearings[rows],
                **named("Station", tuple(network.station_ids[row] for row in rows)),
            ),
        ]


def small_subject(workspace: Workspace) -> Subject:
    return workspace.stored("small subject", lambda: Subject.generated(workspace, SMALL))


def named(noun: str, ids: tuple[str, ...]) -> dict[str, Any]:
    return {"text": [hover_text(name) for name in ids], "hovertemplate": f"{noun} %{{text}}<extra></extra>"}


def _names(ids: tuple[str, ...], labels: Ints) -> dict[int, str]:
    """Return the name of each point that belongs to a cluster, by index.

    An id that repeats gets its row number added, so that the entries of a list can be told apart.
    """
    counts = Counter(ids)
    return {
        row: ids[row] if counts[ids[row]] == 1 else f"{ids[row]} (number {row + 1})"
        for row in np.flatnonzero(labels >= 0).tolist()
    }
