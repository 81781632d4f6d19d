"""Validation of the signal matrix W, and its conversion to the one format that the kernels read."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from cellclust_core.common import limits
from cellclust_core.common.arrays import Flags, Floats, Ints, kernel
from cellclust_core.common.checks import cluster_count, plain_array
from cellclust_core.common.errors import InputError

Matrix = Any
"""A stations x users matrix of linear power: an array, a data frame, nested lists or a SciPy sparse matrix.

A masked entry means that there is no link.
"""


def raw(W: sparse.csr_array) -> tuple[Ints, Ints, Floats]:
    """Return the row starts, column indices and values of a validated W.

    The indices are unsigned, so that numba need not test for a negative index on each access.
    """
    return W.indptr.view(np.uint32), W.indices.view(np.uint32), W.data


def checked_weights(W: Matrix) -> sparse.csr_array:
    """Validate W and return it as CSR, with sorted int32 indices and positive float64 values.

    The result may share memory with `W`.
    """
    return _checked(W)[0]


def _checked(W: Matrix) -> tuple[sparse.csr_array, float, float]:
    """Return the validated matrix, its weakest link and its strongest link."""
    csr = _as_csr(W)
    if not csr.has_canonical_format:
        csr = csr.copy()
        csr.sum_duplicates()
    if csr.nnz == 0:
        return csr, 1.0, 1.0
    weakest, strongest = float(csr.data.min()), float(csr.data.max())
    if not 0 <= weakest <= strongest < math.inf:
        first = int(np.argmin((csr.data >= 0) & np.isfinite(csr.data)))
        value = csr.data[first]
        kind = "a NaN" if np.isnan(value) else "an infinite" if np.isinf(value) else "a negative"
        station = np.searchsorted(csr.indptr, first, side="right") - 1
        raise InputError(
            f"W has {kind} weight ({value:g}) at station {station}, user {csr.indices[first]}. "
            "Weights are linear power (not dBm), with 0 for no link."
        )
    if strongest > limits.MAX_WEIGHT:
        raise InputError(
            f"W has a weight of {strongest:g}, and the limit is {limits.MAX_WEIGHT:g}. Scale it down."
        )
    if weakest == 0:
        csr = csr.copy()
        csr.eliminate_zeros()
        return _checked(csr)
    return csr, weakest, strongest


def _as_csr(W: Matrix) -> sparse.csr_array:
    if not sparse.issparse(W):
        W = plain_array(W, "W", 0)
    if W.ndim != 2:
        advice = " Average the power over antennas and time first." if W.ndim > 2 else ""
        raise InputError(
            f"W must be a two-dimensional stations x users matrix, not of shape {W.shape}.{advice}"
        )
    if W.dtype.kind not in "fiub":
        advice = " For channels H, pass their power, abs(H) ** 2." if W.dtype.kind == "c" else ""
        raise InputError(f"W must contain real numbers, not {W.dtype}.{advice}")
    limits.check_limit(W.shape[0], limits.MAX_STATIONS, "stations")
    limits.check_limit(W.shape[1], limits.MAX_USERS, "users")
    limits.check_limit(
        W.nnz if sparse.issparse(W) else int(np.count_nonzero(W != 0)), limits.MAX_LINKS, "links"
    )
    if isinstance(W, np.ndarray):
        # SciPy's own conversion takes longer than dot-product clustering does.
        places = np.flatnonzero(W != 0)
        starts = np.searchsorted(places, np.arange(W.shape[0] + 1) * W.shape[1]).astype(np.int32)
        columns = (places % W.shape[1]).astype(np.int32)
        return sparse.csr_array((W.flat[places].astype(np.float64), columns, starts), shape=W.shape)
    if not isinstance(W, sparse.csr_array):
        W = sparse.csr_array(W.astype(np.float64, copy=False))
    # With one memory layout, each kernel has one compiled version, so none is compiled during a timing.
    parts = ((W.data, np.float64), (W.indices, np.int32), (W.indptr, np.int32))
    if all(part.dtype == dtype and part.flags.carray for part, dtype in parts):
        return W
    return sparse.csr_array(tuple(np.array(part, dtype=dtype) for part, dtype in parts), shape=W.shape)


@kernel
def _mark(columns: Ints, used: Flags) -> None:
    for user in columns:
        used[user] = True


@dataclass(frozen=True, eq=False)
class Graph:
    """The part of a network that is clustered: the stations and users that have at least one link."""

    W: sparse.csr_array
    """The signal matrix without empty rows or columns.

    It is scaled so that a product of two weights neither overflows nor underflows.
    """
    stations: Ints
    users: Ints
    """`stations` and `users` give the index in `whole` of each row and column of `W`."""
    whole: sparse.csr_array

    @classmethod
    def of(cls, W: Matrix) -> "Graph":
        whole, weakest, strongest = _checked(W)
        if strongest / limits.MAX_WEIGHT_RATIO > weakest:
            raise InputError(
                f"W's strongest link ({strongest:g}) is over {limits.MAX_WEIGHT_RATIO:g} times its weakest "
                f"({weakest:g}). Set the weakest links to 0."
            )
        data = whole.data
        if weakest < 1e-75 or strongest > 1e75:
            # Scaling by a power of two causes no rounding error.
            data = np.ldexp(whole.data, -(math.frexp(weakest)[1] + math.frexp(strongest)[1]) // 2)
        stations = np.flatnonzero(whole.indptr[1:] > whole.indptr[:-1])
        heard = np.zeros(whole.shape[1], np.bool_)
        _mark(raw(whole)[1], heard)
        users = np.flatnonzero(heard)
        if (len(stations), len(users)) == whole.shape and data is whole.data:
            return cls(whole, stations, users, whole)
        columns = (np.cumsum(heard, dtype=np.int32) - 1)[whole.indices]
        starts = whole.indptr[np.append(stations, whole.shape[0])]
        part = sparse.csr_array((data, columns, starts), shape=(len(stations), len(users)))
        return cls(part, stations, users, whole)

    def check_clusters(self, n_clusters: object) -> int:
        """Validate M and return it as an int. It must be from 1 to the number of stations with a link."""
        count = cluster_count(n_clusters)
        if 0 in self.whole.shape:
            missing = "stations" if self.whole.shape[0] == 0 else "users"
            raise InputError(f"The network has no {missing}, so there is nothing to cluster.")
        if len(self.stations) == 0:
            raise InputError("No user is in range of any station, so there is nothing to cluster.")
        if count > len(self.stations):
            raise InputError(
                f"M = {count} is too many clusters: M can be at most {len(self.stations)}, "
                "the number of stations that some user hears."
            )
        return count

    def spread(self, station_labels: Ints, user_labels: Ints) -> tuple[Ints, Ints]:
        """Expand the labels to the whole network, with -1 for the stations and users that have no link."""
        stations, users = np.full(self.whole.shape[0], -1), np.full(self.whole.shape[1], -1)
        stations[self.stations] = station_labels
        users[self.users] = user_labels
        return stations, users


def coarse(values: Floats) -> Floats:
    """Round non-negative `values` to 30 bits of mantissa, whatever their magnitude.

    The last bits of a value depend on the unit of W, and must not affect a search.
    """
    dropped = 22
    bits = values.view(np.uint64) + np.uint64(1 << (dropped - 1))
    bits &= ~np.uint64((1 << dropped) - 1)
    return bits.view(np.float64)
