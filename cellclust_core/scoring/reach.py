"""The connectivity of a network: users out of range, stations that are heard, and separate pieces."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cellclust_core.common.arrays import Flags

_FAINTEST = 0.1
"""The weakest usable link, as a fraction of the noise.

Receivers lose a cell at about 10 dB below the noise.
"""


def out_of_range(W: sparse.csr_array, noise: float | None) -> Flags:
    """Return a mask of the users that have no link, or only links far below the noise."""
    lost = np.ones(W.shape[1], bool)
    lost[W.indices[W.data >= _FAINTEST * (noise or 0.0)]] = False
    return lost


def heard_stations(W: sparse.csr_array) -> int:
    return int(np.count_nonzero(np.diff(W.indptr)))


def separate_pieces(W: sparse.csr_array) -> int:
    """Return the number of connected components, not counting stations and users that have no link."""
    stations, users = W.shape
    starts = np.concatenate([W.indptr, np.full(users, W.nnz, W.indptr.dtype)])
    links = sparse.csr_array((W.data, W.indices + stations, starts), shape=(stations + users,) * 2)
    return int((np.bincount(connected_components(links, directed=False)[1]) > 1).sum())
