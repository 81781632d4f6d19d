"""Estimates of the memory for W Wᵀ and for each step of a spectral decomposition, made in advance."""

import numpy as np
from scipy import sparse
from scipy.sparse import linalg as sparse_linalg

from cellclust_core.common.arrays import Ints, kernel

MAX_BYTES = 2_500_000_000
"""The memory limit for a decomposition. With the libraries and the network, the process then fits in 4 GB."""
_ENTRY = 12  # The bytes of a sparse matrix's value and its index.
_PRODUCT_COPIES = 4  # N Nᵀ, one piece of it, and that piece shifted, in both CSR and CSC format.
_FACTOR_COPIES = 3  # L and U, and spare space for them to grow.
_MOST_WORDS = 4096


def dense_bytes(size: int, vectors: bool) -> int:
    """Return the bytes that a dense eigendecomposition needs.

    They are for the array and LAPACK's copy of it. With `vectors`, add the result and a workspace of twice
    its size.
    """
    return 8 * size**2 * (5 if vectors else 2)


def lanczos_bytes(size: int, count: int) -> int:
    """Return the bytes that ARPACK needs for `count` eigenvectors.

    They are for its basis, the vectors computed from it, their sorted copy, and its small square problem.
    """
    basis = 2 * count + 1
    return 8 * (2 * size * basis + size * count + basis**2)


def lobpcg_bytes(size: int, count: int) -> int:
    """Return the bytes that LOBPCG needs: three blocks of vectors, their products, and copies of them all."""
    return 8 * (14 * size * count + 4 * (3 * count) ** 2)


def fewest_pairs(W: sparse.csr_array) -> int:
    """Return a quick lower bound on the number of station pairs that share a user.

    It looks at no more than 64 users: the one that hears the most stations, and a sample of those that hear
    at least a sixteenth of the stations.
    """
    heard = np.bincount(W.indices, minlength=1)
    wide = np.flatnonzero(16 * heard >= W.shape[0])
    if not len(wide):
        return 0
    bits = np.zeros(W.shape[1], np.uint64)
    bits[np.append(wide[:: -(-len(wide) // 63)], heard.argmax())] = 1
    bits[bits > 0] <<= np.arange(int(bits.sum()), dtype=np.uint64)
    # Encode each station's sampled users as the bits of one word. Stations with equal words count together.
    words = sparse.csr_array((bits[W.indices], W.indices, W.indptr), shape=W.shape).sum(axis=1)
    words, counts = np.unique(words[words > 0], return_counts=True)
    common = np.argsort(-counts)[:_MOST_WORDS]
    words, counts = words[common], counts[common]
    partners = np.array([counts[words & word > 0].sum() for word in words])
    return int(counts @ (partners - 1)) // 2


def product_fits(N: sparse.csr_array) -> bool:
    """Return whether N Nᵀ and its working copies fit in the memory limit."""
    most = MAX_BYTES // (_ENTRY * _PRODUCT_COPIES)
    if min(N.shape[0] ** 2, int(np.square(np.bincount(N.indices), dtype=np.int64).sum())) <= most:
        return True
    if 2 * fewest_pairs(N) > most:
        return False
    return _product_entries(*_pattern(N), *_pattern(N.T.tocsr()), np.full(N.shape[0], -1), most) <= most


def factors_fit(shifted: sparse.csc_array, taken: int) -> bool:
    """Return whether the sparse factors of a definite matrix fit in memory, besides `taken` bytes.

    The factors stay small if links are short, but fill in if stations share users at random.
    """
    size = shifted.shape[0]
    most = (MAX_BYTES - taken - _ENTRY * _PRODUCT_COPIES * shifted.nnz) // (_ENTRY * _FACTOR_COPIES)
    if size**2 // 2 <= most:
        return True
    # An incomplete factorisation that drops all it can is fast, and reveals the order of elimination.
    place = sparse_linalg.spilu(
        shifted, 1, 1, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
    ).perm_c.astype(np.int64)
    parent, met = np.full(size, -1), np.full(size, -1)
    return _factor_entries(*_pattern(shifted), place, np.argsort(place), parent, met, most) <= most


def _pattern(matrix: sparse.csr_array | sparse.csc_array) -> tuple[Ints, Ints]:
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False)


@kernel
def _product_entries(starts: Ints, users: Ints, user_starts: Ints, heard: Ints, met: Ints, most: int) -> int:
    """Count the non-zero entries of N Nᵀ, stopping once the count is over `most`."""
    entries = 0
    for station in range(len(met)):
        for user in users[starts[station] : starts[station + 1]]:
            for other in heard[user_starts[user] : user_starts[user + 1]]:
                entries += met[other] != station
                met[other] = station
        if entries > most:
            break
    return entries


@kernel
def _factor_entries(
    starts: Ints, others: Ints, place: Ints, order: Ints, parent: Ints, met: Ints, most: int
) -> int:
    """Count the entries of the factor L below its diagonal, stopping once the count is over `most`.

    A row of L has an entry for each node on the elimination tree's paths from that row's entries in the
    matrix.
    """
    entries = 0
    for row in range(len(order)):
        met[row] = row
        for other in others[starts[order[row]] : starts[order[row] + 1]]:
            node = place[other]
            while node < row and met[node] != row:
                met[node] = row
                entries += 1
                if parent[node] < 0:
                    parent[node] = row
                node = parent[node]
        if entries > most:
            break
    return entries
