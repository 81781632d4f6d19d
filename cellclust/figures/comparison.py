"""The data from which the maps, charts and reports of two results are drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from cellclust.figures.style import CLUSTER_COLOURS
from cellclust.figures.words import hover_texts
from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.lazy import lazy
from cellclust_core.evaluation.changes import Changes
from cellclust_core.evaluation.result import Result
from cellclust_core.maps.borders import Borders, borders_of
from cellclust_core.maps.cells import azimuths
from cellclust_core.maps.colouring import colour_maps
from cellclust_core.maps.frames import Bounds, edge_of
from cellclust_core.maps.territories import Territories, territories
from cellclust_core.model.network import Network
from cellclust_core.planning.remedies import Caution, warnings_for
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.rates import reference_rates, slow_limit

SIDES = ("left", "right")
MOST_USERS_DRAWN = 20_000


@dataclass(frozen=True, eq=False)
class Comparison:
    """The results of both sides for one scenario.

    The dicts are keyed by side. A side that has no result is missing from all of them.
    """

    scenario: Scenario
    frame: Bounds
    W: sparse.csr_array | None
    results: dict[str, Result] = field(default_factory=dict)
    territories: dict[str, Territories] = field(default_factory=dict)
    """The territories of each side. The dict is empty for a measured matrix, which has no positions."""
    colours: dict[str, Ints] = field(default_factory=dict)
    """The colour of each label on each side, as an index into CLUSTER_COLOURS."""
    warnings: Sequence[Caution] = ()
    gaps: Sequence[str] = ()
    """Sentences that explain, in an export, why a side has no result."""

    @classmethod
    def of(cls, results: Sequence[Result], frame: Bounds, before: Sequence[Ints | None] = ()) -> "Comparison":
        """Build a comparison of one or two results, with the first on the left.

        `before` has the points' earlier colours, as in `colour_maps`.
        """
        scenario, W, by_side = results[0].scenario, results[0].W, dict(zip(SIDES, results, strict=False))
        areas = [territories_of(scenario, frame, each.station_labels, each.user_labels) for each in results]
        colours = colour_maps([each.labels for each in results], areas, len(CLUSTER_COLOURS), before)
        return cls(
            scenario,
            frame,
            W,
            by_side,
            {side: own for side, own in zip(by_side, areas, strict=True) if own},
            dict(zip(by_side, colours, strict=True)),
            warnings_for(scenario, W, results),
        )

    @property
    def drawn_users(self) -> Ints:
        return drawn_users(len(self.scenario.network.user_ids))

    @lazy
    def points(self) -> dict[str, dict[str, Any]]:
        """The stations and users that both maps draw: their positions, names and azimuths."""
        network = self.scenario.network
        assert isinstance(network, Network)
        users = (
            network.users.take(self.drawn_users) if len(network.users) > MOST_USERS_DRAWN else network.users
        )
        points = {}
        for kind, own in (("stations", network.stations), ("users", users)):
            x, y = own.xy.T.round(3).copy()
            points[kind] = {"x": x, "y": y, "text": hover_texts(own.ids)}
        if (bearings := azimuths(network)) is not None:
            points["stations"]["azimuth"] = bearings
        return points

    @property
    def span_m(self) -> float:
        """The length of the frame's longer side."""
        west, south, east, north = self.frame
        return max(east - west, north - south)

    @lazy
    def borders(self) -> dict[str, Borders]:
        """The red borders of each map, or an empty dict if a map has too many clusters."""
        maps = [(self.results[side], areas) for side, areas in self.territories.items()]
        found = borders_of(self.W, maps, self.span_m) if maps else None
        return dict(zip(self.territories, found or (), strict=False))

    @lazy
    def changes(self) -> Changes | None:
        """The changes from the left result to the right one, or None unless both sides have a result."""
        return Changes(*map(self.results.__getitem__, SIDES)) if len(self.results) == 2 else None

    @lazy
    def slow_mbps(self) -> float:
        """The upload rate below which a user counts as slow. It is taken from the first map."""
        return slow_limit(next(iter(self.results.values())).mbps)

    def slow_users(self, side: str) -> Ints:
        return np.flatnonzero(self.results[side].mbps < self.slow_mbps)

    @lazy
    def references(self) -> dict[str, Floats]:
        """Each user's rate in Mbit/s in two reference cases: no cooperation, and full cooperation."""
        settings = self.scenario.settings
        both = reference_rates(self.W, self.scenario.rate_noise, settings.antennas)
        names = ("Every station alone", "All in one cluster")
        return {name: settings.in_mbps(each) for name, each in zip(names, both, strict=True)}

    @property
    def by_method(self) -> dict[str, Result]:
        """The distinct results, keyed by method.

        Two results with the same title count as one. If two results share a method but have different titles,
        the dict is keyed by title instead.
        """
        distinct = {result.title: result for result in self.results.values()}
        shared = len({result.method for result in distinct.values()}) < len(distinct)
        return distinct if shared else {result.method: result for result in distinct.values()}


def drawn_users(count: int) -> Ints:
    """Return the users that a map draws: all of them, or an evenly spaced sample."""
    if count <= MOST_USERS_DRAWN:
        return np.arange(count)
    return np.linspace(0, count - 1, MOST_USERS_DRAWN).round().astype(int)


def territories_of(
    scenario: Scenario, frame: Bounds, station_labels: Ints, user_labels: Ints
) -> Territories | None:
    """Return the territories of the points that a map draws, or None for a measured matrix."""
    if not isinstance(scenario.network, Network):
        return None
    edge, users = edge_of(scenario, frame), drawn_users(len(user_labels))
    return territories(scenario.network, station_labels, user_labels, scenario.reach_m, edge, users)
