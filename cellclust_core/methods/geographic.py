"""Geographic clustering: k-means on the stations' positions, then each user to its strongest cluster."""

from scipy import sparse

from cellclust_core.common.arrays import Ints
from cellclust_core.methods.base import Cutter, Method, Options
from cellclust_core.methods.kernels.assignment import assign_users, renumbered
from cellclust_core.methods.kernels.kmeans import kmeans


def prepare(W: sparse.csr_array, fewest: int, most: int, options: Options) -> Cutter:
    station_xy = options.station_xy
    assert station_xy is not None  # The solver ensures this for a method that `needs_positions`.

    def cut(n_clusters: int) -> tuple[Ints, Ints]:
        found = kmeans(station_xy, n_clusters, options)
        station_labels, _ = renumbered(found, found[:0])
        return station_labels, assign_users(W, station_labels)

    return cut


METHOD = Method(
    "Geographic k-means",
    "exactly M clusters",
    prepare,
    complexity=1,
    uses_restarts=True,
    needs_positions=True,
    longest_step=lambda W, n_clusters: W.shape[0] * n_clusters / 5e7,
)
