"""The leading singular values and vectors of N = Db^-1/2 W Du^-1/2.

They are the first eigenpairs of the bipartite graph's normalised Laplacian (eigenvalue 1 - σ), found
from the much smaller N Nᵀ.
"""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse import linalg as sparse_linalg

from cellclust_core.common.arrays import Floats
from cellclust_core.common.errors import InputError

DENSE_UP_TO = 2500
"""Stations in one connected piece. Larger pieces are decomposed iteratively, without a b x b array."""
MAX_EMBEDDING = 60_000_000
"""(stations + users) x M."""
_SHIFT = 1.001
_ZERO = 1e-6  # σ comes from σ², so below this it is rounding.


@dataclass(frozen=True, eq=False)
class Spectrum:
    values: Floats
    """σ, largest first."""
    station_vectors: Floats
    """Stations x count: the left singular vectors."""
    N: sparse.csr_array

    def embedding(self, count: int) -> Floats:
        """Stations, then users, in the first `count` eigenvectors of the Laplacian. Rows have length 1."""
        values, left = self.values[:count], self.station_vectors[:, :count]
        # Past the rank of N, a unit eigenvector lies wholly on the stations.
        null = values < _ZERO
        right = (self.N.T @ left) * np.where(null, 0.0, 1 / np.maximum(values, _ZERO))
        rows = np.vstack([left * np.where(null, np.sqrt(2), 1.0), right])
        lengths = np.linalg.norm(rows, axis=1, keepdims=True)
        return np.divide(rows, lengths, out=rows, where=lengths > 0)


def _normalised(W: sparse.csr_array) -> sparse.csr_array:
    data = W.data / np.repeat(np.sqrt(W.sum(axis=1)), np.diff(W.indptr)) / np.sqrt(W.sum(axis=0))[W.indices]
    # Among equal eigenvalues the last bit decides the basis. Dropping 16 bits makes N, and so the
    # basis, the same whatever the unit of W.
    mantissa, exponent = np.frexp(data)
    data = np.ldexp(np.round(mantissa * 2**37), exponent - 37)
    return sparse.csr_array((data, W.indices, W.indptr), shape=W.shape)


def _iterative(product: sparse.csr_array, count: int) -> tuple[Floats, Floats]:
    rng = np.random.default_rng(0)
    # The wanted eigenvalues crowd just under 1; inverting about a point above spreads them out. The shifted
    # matrix is definite, so it needs no pivoting, and an ordering for symmetric matrices keeps it sparse.
    shifted = (product - _SHIFT * sparse.eye_array(product.shape[0])).tocsc()
    factors = sparse_linalg.splu(shifted, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    inverse = sparse_linalg.LinearOperator(product.shape, factors.solve, dtype=float)
    try:
        return sparse_linalg.eigsh(
            product, count, sigma=_SHIFT, OPinv=inverse, v0=rng.random(product.shape[0]), maxiter=100
        )
    except sparse_linalg.ArpackError:
        with warnings.catch_warnings(action="ignore"):
            values, vectors = sparse_linalg.lobpcg(
                product, rng.random((product.shape[0], count)), maxiter=500
            )
        if np.abs(product @ vectors - vectors * values).max() > 1e-4:
            raise InputError("The eigenvectors of this network did not converge. Try a smaller M.") from None
        return values, vectors


def _leading(product: sparse.csr_array, count: int) -> tuple[Floats, Floats]:
    """The largest eigenpairs of a connected piece of N Nᵀ."""
    size = product.shape[0]
    if size <= DENSE_UP_TO or 5 * count > size:
        squares, vectors = np.linalg.eigh(product.toarray())  # Unlike SciPy's, it releases the GIL.
    else:
        squares, vectors = _iterative(product, count)
    order = np.argsort(-squares, kind="stable")[:count]
    values = np.sqrt(np.clip(squares[order], 0.0, np.nextafter(1.0, 0.0) ** 4))
    values[0] = 1.0
    return values, vectors[:, order]


def spectrum(W: sparse.csr_array, count: int) -> Spectrum:
    """The first `count` singular values and vectors, for a W in which everyone takes part.

    Each connected piece is decomposed alone. Every piece has σ = 1, and a joint decomposition would mix
    those vectors in a way that no seed controls.
    """
    if sum(W.shape) * count > MAX_EMBEDDING:
        raise InputError(
            f"This network is too large for a spectral decomposition at M = {count:,}: "
            f"(stations + users) x M is {sum(W.shape) * count:,}, and the limit is {MAX_EMBEDDING:,}."
        )
    shared = min(W.shape[0] ** 2, int(np.square(np.bincount(W.indices), dtype=np.int64).sum()))
    if shared > 4 * MAX_EMBEDDING:
        raise InputError("Too many stations share users for a spectral decomposition. Lower dist_max.")
    N = _normalised(W)
    product = N @ N.T
    n_pieces, piece_of = csgraph.connected_components(product, directed=False)
    pieces = [np.flatnonzero(piece_of == piece) for piece in range(min(n_pieces, count))]
    found = [_leading(product if n_pieces == 1 else product[rows][:, rows], count) for rows in pieces]
    ranked = sorted(
        (-value, piece, k) for piece, (values, _) in enumerate(found) for k, value in enumerate(values)
    )
    vectors = np.zeros((W.shape[0], count))
    for column, (_, piece, k) in enumerate(ranked[:count]):
        vectors[pieces[piece], column] = found[piece][1][:, k]
    return Spectrum(np.array([-value for value, _, _ in ranked[:count]]), vectors, N)
