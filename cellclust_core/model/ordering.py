"""Sorting a network by position, so that results do not depend on the order of a file's rows.

The methods break ties by index, and random draws follow the indices too. A suggested plan must not change
when its file is sorted differently, so it is computed on the network sorted from south to north, and the
results are put back into the file's order. `Scenario.ordering` has the two reorderings. For a scenario that
is not a plan it is `AS_GIVEN`, which changes nothing, so callers need not ask which kind they have.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.model.sectors import Sectors


@dataclass(frozen=True, eq=False)
class Shuffle:
    """A reordering of stations or of users."""

    old_indices: Ints | None = None
    """The points' old indices in their new order, or None if the order stays."""

    def values(self, per_point: NDArray[Any]) -> NDArray[Any]:
        """Return an array that has one entry per point, in the new order."""
        return per_point if self.old_indices is None else per_point[self.old_indices]

    def indices(self, chosen: Ints) -> Ints:
        """Return the new indices of the `chosen` points, in rising order if the points are reordered."""
        return chosen if self.old_indices is None else np.flatnonzero(np.isin(self.old_indices, chosen))


class Order(NamedTuple):
    """A reordering of a network."""

    stations: Shuffle = Shuffle()
    users: Shuffle = Shuffle()

    def of_links(self, W: sparse.csr_array) -> sparse.csr_array:
        rows, columns = self.stations.old_indices, self.users.old_indices
        return W if rows is None else W[rows][:, columns].sorted_indices()


class Ordering(NamedTuple):
    """The reorderings from a network's own order to the order that it is computed in, and back."""

    there: Order = Order()
    back: Order = Order()


AS_GIVEN = Ordering()


def by_position(station_xy: Floats, user_xy: Floats, sectors: Sectors | None) -> Ordering:
    """Return the ordering from south to north. Stations at one position are ordered by their antennas."""
    antennas = vars(sectors).values() if sectors else ()
    stations, users = np.lexsort((*antennas, *station_xy.T)), np.lexsort(user_xy.T)
    return Ordering(
        there=Order(Shuffle(stations), Shuffle(users)),
        back=Order(Shuffle(np.argsort(stations)), Shuffle(np.argsort(users))),
    )
