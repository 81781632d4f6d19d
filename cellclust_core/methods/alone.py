"""No cooperation: every station is its own cluster, and each user joins its strongest station."""

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Ints
from cellclust_core.methods.base import Cutter, Method, Options
from cellclust_core.methods.kernels.assignment import assign_users


def prepare(W: sparse.csr_array, fewest: int, most: int, options: Options) -> Cutter:
    def cut(n_clusters: int) -> tuple[Ints, Ints]:
        station_labels = np.arange(W.shape[0], dtype=np.int64)
        return station_labels, assign_users(W, station_labels)

    return cut


METHOD = Method(
    "Every station alone",
    "no cooperation",
    prepare,
    complexity=-1,
    uses_m=False,
    honours_cap=True,
    pace="instant",
    longest_step=lambda W, n_clusters: 0.0,
)
