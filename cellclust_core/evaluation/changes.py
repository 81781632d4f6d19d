"""What changes from one clustering to another: the stations that move, and the users that gain or lose."""

from collections import Counter
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.lazy import lazy
from cellclust_core.evaluation.result import Result
from cellclust_core.maps.matching import match_labels
from cellclust_core.model.network import MeasuredNetwork, Network

NOTICEABLE = 1.1
"""The factor by which a rate must change to count as a gain or a loss."""
OFF = "off"


class Move(NamedTuple):
    station: str
    source: str
    target: str
    """The new cluster.

    `source` and `target` use the first clustering's names, so that the moves turn it into the second.
    """
    target_on_map: str
    """The name of the target cluster in the second clustering."""


@dataclass(frozen=True, eq=False)
class Changes:
    before: Result
    after: Result

    @lazy
    def matched(self) -> Ints:
        """Each station's cluster in `after`, relabelled to best match the clusters of `before`."""
        # Match a plan in its sorted order, so that ties do not depend on the order of the rows.
        there, back = self.before.scenario.ordering
        before, after = (there.stations.values(each.station_labels) for each in (self.before, self.after))
        return back.stations.values(match_labels(before, after))

    @lazy
    def moved(self) -> Ints:
        return np.flatnonzero(self.matched != self.before.station_labels)

    @property
    def heard(self) -> int:
        return int(np.count_nonzero(np.diff(self.before.W.indptr)))

    def moves(self) -> list[Move]:
        before, ids = self.before, _distinct_names(self.before.scenario.network)
        old = np.unique(before.station_labels[before.station_labels >= 0]).tolist()
        names = {-1: OFF} | {label: before.name_of(label) for label in old}
        taken = set(names.values())
        fresh = (name for number in count(1) if (name := f"new {number}") not in taken)
        names |= zip(np.setdiff1d(self.matched, list(names)).tolist(), fresh, strict=False)
        labels = (
            each[self.moved].tolist()
            for each in (before.station_labels, self.matched, self.after.station_labels)
        )
        return [
            Move(ids[row], names[source], names[target], self.after.name_of(own) if own >= 0 else OFF)
            for row, source, target, own in zip(self.moved.tolist(), *labels, strict=True)
        ]

    @lazy
    def gain(self) -> Floats:
        """The ratio of each user's upload rate after to its rate before, or NaN for a user with no link."""
        before, after = self.before.mbps, self.after.mbps
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(before == after, 1.0, after / before)

    @property
    def winners(self) -> int:
        return int(np.count_nonzero(self.gain > NOTICEABLE))

    @property
    def losers(self) -> int:
        return int(np.count_nonzero(self.gain < 1 / NOTICEABLE))


def _distinct_names(network: Network | MeasuredNetwork) -> list[str]:
    """Return the stations' ids. An id that repeats gains the sector's azimuth, or else a running number."""
    names, sectors = list(network.station_ids), network.sectors if isinstance(network, Network) else None
    if sectors is not None:
        totals = Counter(names)
        names = [
            f"{name} ({azimuth:g}°)" if totals[name] > 1 and np.isfinite(azimuth) else name
            for name, azimuth in zip(names, sectors.azimuth_deg.tolist(), strict=True)
        ]
    totals, seen = Counter(names), Counter[str]()
    for row, name in enumerate(names):
        if totals[name] > 1:
            seen[name] += 1
            names[row] = f"{name} ({seen[name]} of {totals[name]})"
    return names
