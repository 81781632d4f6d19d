"""A network and its clustering, kept up to date while users move and stations fail."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from cellclust_core.common import limits
from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.weights import checked_weights
from cellclust_core.live.mobility import Users
from cellclust_core.maps.matching import match_labels
from cellclust_core.methods.kernels.assignment import assign_users
from cellclust_core.methods.solver import solve
from cellclust_core.model.choice import LinkModel
from cellclust_core.model.radio import RadioModel
from cellclust_core.scoring.objective import ClusterTerms, terms_of


@dataclass(frozen=True, eq=False)
class Change:
    """What one update did. Users are counted by their columns in the new W."""

    previous: Ints
    """Each user's column before the update, or -1 for a newcomer."""
    changed: Ints
    """The users that moved, arrived or lost a station."""
    columns: sparse.csr_array
    """Their columns of W."""

    def carried(self, user_labels: Ints) -> Ints:
        """Labels from before the update, in the new order of users. Newcomers have -1."""
        return np.append(user_labels, -1)[self.previous]


class LiveNetwork:
    """W for the users of the moment. A failed station keeps its row, which is empty."""

    def __init__(self, station_xy: Floats, model: LinkModel) -> None:
        self.station_xy, self.model = station_xy, model
        self.working = np.ones(len(station_xy), bool)
        self.users = Users(np.empty(0, np.int64), np.empty((0, 2)))
        self._homes = self.users.xy
        """Where each user set out."""
        self.W = checked_weights(sparse.csr_array((len(station_xy), 0)))
        self.heard = np.zeros(len(station_xy), bool)

    def update(self, users: Users, failing: Sequence[int] = ()) -> Change:
        """Go over to `users`, with the stations `failing` off for good. Unchanged columns are copied."""
        place = np.searchsorted(self.users.ids, users.ids)
        previous = np.where(np.append(self.users.ids, -1)[place] == users.ids, place, -1)
        # A NaN equals no position: it marks the newcomers, and those who heard a failing station.
        before = np.vstack([self.users.xy, [np.nan, np.nan]])
        if len(failing):
            self.working[list(failing)] = False
            before[self.W[list(failing)].indices] = np.nan
        same = (before[previous] == users.xy).all(axis=1)
        changed = np.flatnonzero(~same)

        homes, stayed = users.xy.copy(), previous >= 0
        homes[stayed] = self._homes[previous[stayed]]
        W = columns = checked_weights(self._columns(users.xy[changed], homes[changed]))
        if same.any():
            kept = self.W[:, previous[same]]
            limits.check_limit(kept.nnz + columns.nnz, limits.MAX_LINKS, "links", "Lower dist_max.")
            order = np.argsort(np.concatenate([np.flatnonzero(same), changed]))
            W = checked_weights(sparse.hstack([kept, columns], format="csr")[:, order])
        self.users, self._homes, self.W, self.heard = users, homes, W, np.diff(W.indptr) > 0
        return Change(previous, changed, columns)

    def _columns(self, user_xy: Floats, home_xy: Floats) -> sparse.csr_array:
        if isinstance(self.model, RadioModel):
            # It keeps only the strongest links, so a failed station must be gone before it chooses.
            return self.model.matrix(self.station_xy, user_xy, working=self.working, home_xy=home_xy)
        columns = self.model.matrix(self.station_xy, user_xy)
        if not self.working.all():
            columns.data *= np.repeat(self.working, np.diff(columns.indptr))
        return columns


class LiveClustering:
    """Station clusters that stay fixed until `recluster`, with each user in its strongest one.

    Clusters are numbered inside as `solve` numbers them, so that ties fall the same way. The labels
    shown outside are their names, which carry over from one clustering to the next.
    """

    def __init__(self, network: LiveNetwork, n_clusters: int) -> None:
        self.network, self.n_clusters = network, n_clusters
        self.station_clusters: Ints = np.full(network.W.shape[0], -1)
        self.user_clusters: Ints = np.full(network.W.shape[1], -1)
        self._names: Ints = np.array([-1])  # The spare last entry is where -1 points.

    @property
    def started(self) -> bool:
        return len(self._names) > 1

    @property
    def station_labels(self) -> Ints:
        """-1 for a station that has failed, or that nobody hears at the moment."""
        return np.where(self.network.heard, self._names[self.station_clusters], -1)

    @property
    def user_labels(self) -> Ints:
        return self._names[self.user_clusters]

    def terms(self) -> ClusterTerms:
        return terms_of(self.network.W, self.station_clusters, self.user_clusters)

    def follow(self, change: Change) -> None:
        """After the network's update, let each changed user join its strongest cluster."""
        self.user_clusters = change.carried(self.user_clusters)
        self.user_clusters[change.changed] = assign_users(change.columns, self.station_clusters)

    def recluster(self, station_labels: Ints, user_labels: Ints) -> None:
        """Cluster afresh by dot-product, with names as like the given labels as can be.

        Someone must be in range. With fewer than M stations heard, each is a cluster.
        """
        heard, xy = self.network.heard, self.network.station_xy
        count = min(self.n_clusters, int(heard.sum()))
        result = solve(self.network.W, count)
        self.station_clusters, self.user_clusters = result.station_labels, result.user_labels

        fresh = np.concatenate([self.station_clusters, self.user_clusters])
        names = np.append(np.arange(count), -1)
        if self.started:
            names[fresh] = match_labels(np.concatenate([station_labels, user_labels]), fresh)
        self._names = names

        # Left at -1, an unheard station would count as switched off when a user walks up to it.
        # It stands by in the cluster of its nearest neighbour instead.
        if not heard.all():
            nearest = KDTree(xy[heard]).query(xy[~heard])[1]
            self.station_clusters[~heard] = self.station_clusters[heard][nearest]
