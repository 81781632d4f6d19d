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
from cellclust_core.scoring.objective import ClusterTerms, terms_of


@dataclass(frozen=True, eq=False)
class Change:
    """The effect of one update of the network. Users are identified by their columns in the new W."""

    previous: Ints
    """Each user's column before the update, or -1 for a newcomer."""
    changed: Ints
    """The users that moved, arrived or lost a link to a failed station."""
    columns: sparse.csr_array
    """The columns of W for the users in `changed`."""

    def carried(self, user_labels: Ints) -> Ints:
        """Reorder labels from before the update to match the new users. Newcomers get -1."""
        return np.append(user_labels, -1)[self.previous]


class LiveNetwork:
    """The signal matrix W for the users currently present. A failed station keeps its row, which is empty."""

    def __init__(self, station_xy: Floats, model: LinkModel) -> None:
        self.station_xy, self.model = station_xy, model
        self.working = np.ones(len(station_xy), bool)
        self.users = Users(np.empty(0, np.int64), np.empty((0, 2)))
        self._homes = self.users.xy
        """Each user's starting position."""
        self.W = checked_weights(sparse.csr_array((len(station_xy), 0)))
        self.heard = np.zeros(len(station_xy), bool)

    def update(self, users: Users, failing: Sequence[int] = ()) -> Change:
        """Update W for `users`, and switch off the stations in `failing` permanently.

        The columns of unchanged users are copied instead of being computed again.
        """
        place = np.searchsorted(self.users.ids, users.ids)
        previous = np.where(np.append(self.users.ids, -1)[place] == users.ids, place, -1)
        # NaN equals no position, so it marks the newcomers and the users of a failing station as changed.
        before = np.vstack([self.users.xy, [np.nan, np.nan]])
        if len(failing):
            self.working[list(failing)] = False
            before[self.W[list(failing)].indices] = np.nan
        same = (before[previous] == users.xy).all(axis=1)
        changed = np.flatnonzero(~same)

        homes, stayed = users.xy.copy(), previous >= 0
        homes[stayed] = self._homes[previous[stayed]]
        W = columns = checked_weights(
            self.model.matrix(
                self.station_xy, users.xy[changed], working=self.working, home_xy=homes[changed]
            )
        )
        if same.any():
            kept = self.W[:, previous[same]]
            limits.check_limit(kept.nnz + columns.nnz, limits.MAX_LINKS, "links", "Lower dist_max.")
            order = np.argsort(np.concatenate([np.flatnonzero(same), changed]))
            W = checked_weights(sparse.hstack([kept, columns], format="csr")[:, order])
        self.users, self._homes, self.W, self.heard = users, homes, W, np.diff(W.indptr) > 0
        return Change(previous, changed, columns)


class LiveClustering:
    """Station clusters that stay fixed until `recluster`, with each user in its strongest cluster.

    Internally, clusters have the numbers that `solve` gave them, so that ties are broken in the same way. The
    public labels are separate names, which carry over from one clustering to the next.
    """

    def __init__(self, network: LiveNetwork, n_clusters: int) -> None:
        self.network, self.n_clusters = network, n_clusters
        self.station_clusters: Ints = np.full(network.W.shape[0], -1)
        self.user_clusters: Ints = np.full(network.W.shape[1], -1)
        self._names: Ints = np.array([-1])  # The extra last entry maps the index -1 to -1.

    @property
    def started(self) -> bool:
        return len(self._names) > 1

    @property
    def station_labels(self) -> Ints:
        """Each station's label, or -1 if it has failed or no user currently hears it."""
        return np.where(self.network.heard, self._names[self.station_clusters], -1)

    @property
    def user_labels(self) -> Ints:
        return self._names[self.user_clusters]

    def terms(self) -> ClusterTerms:
        return terms_of(self.network.W, self.station_clusters, self.user_clusters)

    def follow(self, change: Change) -> None:
        """Assign each changed user to its strongest cluster, after an update of the network."""
        self.user_clusters = change.carried(self.user_clusters)
        self.user_clusters[change.changed] = assign_users(change.columns, self.station_clusters)

    def recluster(self, station_labels: Ints, user_labels: Ints) -> None:
        """Run dot-product clustering again, and name the clusters to match the given labels best.

        At least one user must be in range. If fewer than M stations are heard, each becomes a cluster.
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

        # An unheard station with the label -1 would count as switched off when a user walks up to it. So put
        # it in the cluster of the nearest station that is heard.
        if not heard.all():
            nearest = KDTree(xy[heard]).query(xy[~heard])[1]
            self.station_clusters[~heard] = self.station_clusters[heard][nearest]
