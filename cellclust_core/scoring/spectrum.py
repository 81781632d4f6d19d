"""The leading singular values and vectors of N = Db^-1/2 W Du^-1/2.

They give the first eigenpairs of the bipartite graph's normalised Laplacian, whose eigenvalues are 1 - σ.
They are computed from the much smaller matrix N Nᵀ, separately for each connected piece of the network. A
small piece is decomposed as a dense array. A large one uses ARPACK in shift-invert mode, and LOBPCG if that
fails. The memory is estimated first, so that a network that is too large gives an InputError.
"""

import bisect
import contextlib
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse import linalg as sparse_linalg

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.errors import InputError
from cellclust_core.scoring import footprint

DENSE_UP_TO = 2500
"""The most stations in a connected piece that is always decomposed as a dense array.

Larger pieces are decomposed iteratively, unless very many vectors are needed.
"""
MAX_EMBEDDING = 60_000_000
"""The limit on (stations + users) x M."""
_FEW = 5
"""The fewest stations per requested vector for which an iterative method is worthwhile."""
_TOO_ENTANGLED = (
    "Too many stations share users for a spectral decomposition to fit in memory. "
    "Lower dist_max, or choose a smaller area or another method."
)
_SHIFT = 1.001
_ZERO = 1e-6  # σ is computed from σ², so a value below this is rounding error.


@dataclass(frozen=True, eq=False)
class Spectrum:
    values: Floats
    """The singular values σ, largest first."""
    station_vectors: Floats
    """The left singular vectors, as a stations x count array."""
    N: sparse.csr_array

    def embedding(self, count: int) -> Floats:
        """Return the coordinates of all points in the Laplacian's first `count` eigenvectors.

        The stations come before the users, and each row is scaled to length 1.
        """
        values, left = self.values[:count], self.station_vectors[:, :count]
        # Beyond the rank of N, a unit eigenvector is non-zero only on the stations.
        null = values < _ZERO
        rows = np.vstack([left, self.N.T @ left])
        rows[: len(left)] *= np.where(null, np.sqrt(2), 1.0)
        rows[len(left) :] *= np.where(null, 0.0, 1 / np.maximum(values, _ZERO))
        lengths = np.linalg.norm(rows, axis=1, keepdims=True)
        return np.divide(rows, lengths, out=rows, where=lengths > 0)


def _normalised(W: sparse.csr_array) -> sparse.csr_array:
    data = W.data / np.repeat(np.sqrt(W.sum(axis=1)), np.diff(W.indptr)) / np.sqrt(W.sum(axis=0))[W.indices]
    # Among equal eigenvalues the last bit decides the basis. Dropping 16 bits makes N, and so the
    # basis, the same whatever the unit of W.
    mantissa, exponent = np.frexp(data)
    data = np.ldexp(np.round(mantissa * 2**37), exponent - 37)
    return sparse.csr_array((data, W.indices, W.indptr), shape=W.shape)


def _shifted(product: sparse.csr_array, shift: float) -> sparse.csc_array:
    return (product - shift * sparse.eye_array(product.shape[0])).tocsc()


def _factors(shifted: sparse.csc_array) -> sparse_linalg.SuperLU:
    """Return the LU factors of a symmetric matrix, without pivoting and in an order that limits fill-in."""
    return sparse_linalg.splu(shifted, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})


def _iterative(product: sparse.csr_array, count: int) -> tuple[Floats, Floats]:
    rng, size = np.random.default_rng(0), product.shape[0]
    # The wanted eigenvalues lie close together just below 1. Shift-invert from just above 1 separates them.
    shifted = _shifted(product, _SHIFT)
    if not footprint.factors_fit(shifted, footprint.lanczos_bytes(size, count)):
        raise InputError(_TOO_ENTANGLED)
    inverse = sparse_linalg.LinearOperator(product.shape, _factors(shifted).solve, dtype=float)
    try:
        return sparse_linalg.eigsh(
            product, count, sigma=_SHIFT, OPinv=inverse, v0=rng.random(size), maxiter=100
        )
    except sparse_linalg.ArpackError:
        del inverse
    if footprint.lobpcg_bytes(size, count) <= footprint.MAX_BYTES:
        with warnings.catch_warnings(action="ignore"):
            values, vectors = sparse_linalg.lobpcg(product, rng.random((size, count)), maxiter=500)
        if np.abs(product @ vectors - vectors * values).max() <= 1e-4:
            return values, vectors
    raise InputError("The eigenvectors of this network did not converge. Try a smaller M.")


def _goes_dense(size: int, count: int) -> bool:
    return size <= DENSE_UP_TO or _FEW * count > size


def _roots(squares: Floats) -> Floats:
    """Return a connected piece's singular values, given its eigenvalues in falling order.

    The first is set to exactly 1, and the others are strictly below 1.
    """
    values = np.sqrt(np.clip(squares, 0.0, np.nextafter(1.0, 0.0) ** 4))
    values[0] = 1.0
    return values


def _leading(product: sparse.csr_array, count: int) -> tuple[Floats, Floats]:
    """Return the `count` largest singular values of a connected piece, and their vectors."""
    if _goes_dense(product.shape[0], count):
        squares, vectors = np.linalg.eigh(product.toarray())  # Unlike SciPy's eigh, this releases the GIL.
    else:
        squares, vectors = _iterative(product, count)
    order = np.argsort(-squares, kind="stable")[:count]
    return _roots(squares[order]), vectors[:, order]


def _leading_values(product: sparse.csr_array, count: int) -> Floats:
    size = product.shape[0]
    if not _goes_dense(size, count):
        return _leading(product, count)[0]
    # For a few values of a sparse piece, iterating is quicker even where the dense array is small.
    if size >= 600 and 15 * count <= size and 10 * product.nnz <= size**2:
        with contextlib.suppress(InputError, RuntimeError):
            squares = np.sort(_iterative(product, count)[0])[::-1]
            if _none_missed(product, squares):
                return _roots(squares)
    return _roots(np.linalg.eigvalsh(product.toarray())[::-1][:count])


def _none_missed(product: sparse.csr_array, squares: Floats) -> bool:
    """Return whether `squares` contains all the eigenvalues down to its smallest.

    An iterative method can skip a repeated eigenvalue. By Sylvester's law of inertia, the number of positive
    pivots is the number of eigenvalues above the shift.
    """
    shift = squares[-1] - 1e-9
    return bool((_factors(_shifted(product, shift)).U.diagonal() > 0).sum() == len(squares))


def _check_size(W: sparse.csr_array, count: int) -> None:
    if sum(W.shape) * count > MAX_EMBEDDING:
        raise InputError(
            f"This network is too large for a spectral decomposition at M = {count:,}: "
            f"(stations + users) x M is {sum(W.shape) * count:,}, and the limit is {MAX_EMBEDDING:,}."
        )


def _check_memory(size: int, count: int, vectors: bool, taken: int) -> None:
    def needed(count: int) -> int:
        if _goes_dense(size, count):
            return taken + footprint.dense_bytes(size, vectors)
        return taken + footprint.lanczos_bytes(size, count)

    if needed(count) > footprint.MAX_BYTES:
        most = bisect.bisect_right(range(1, count), footprint.MAX_BYTES, key=needed)
        raise InputError(
            f"A spectral decomposition of {size:,} connected stations at M = {count:,} would take about "
            f"{needed(count) / 1e9:.1f} GB of memory, and the limit is {footprint.MAX_BYTES / 1e9:g} GB. "
            f"Choose an M of at most {max(most, 1):,}, a smaller area or another method."
        )


def _pieces(N: sparse.csr_array, count: int, vectors: bool) -> Iterator[tuple[Ints, sparse.csr_array]]:
    """Return the rows and the N Nᵀ of each of the first `count` connected pieces.

    Raise InputError first if any of them would not fit in memory.
    """
    if not footprint.product_fits(N):
        raise InputError(_TOO_ENTANGLED)
    product = N @ N.T
    n_pieces, piece_of = csgraph.connected_components(product, directed=False)
    pieces = [np.flatnonzero(piece_of == piece) for piece in range(min(n_pieces, count))]
    for size in sorted({len(rows) for rows in pieces}, reverse=True):
        _check_memory(size, count, vectors, product.data.nbytes + product.indices.nbytes)
    return ((rows, product if n_pieces == 1 else product[rows][:, rows]) for rows in pieces)


def spectrum(W: sparse.csr_array, count: int) -> Spectrum:
    """Compute the first `count` singular values and vectors.

    Every station and user in W must have a link. Each connected piece is decomposed separately, because every
    piece has σ = 1, and a joint decomposition would mix those vectors in a way that no seed controls.
    """
    _check_size(W, count)
    N = _normalised(W)
    found = [(rows, *_leading(product, count)) for rows, product in _pieces(N, count, vectors=True)]
    ranked = sorted(
        (-value, piece, k) for piece, (_, values, _) in enumerate(found) for k, value in enumerate(values)
    )
    vectors = np.zeros((W.shape[0], count))
    for column, (_, piece, k) in enumerate(ranked[:count]):
        rows, _, own = found[piece]
        vectors[rows, column] = own[:, k]
    return Spectrum(np.array([-value for value, _, _ in ranked[:count]]), vectors, N)


def singular_values(W: sparse.csr_array, count: int) -> Floats:
    """Return `spectrum(W, count).values`, with far less work."""
    _check_size(W, count)
    pieces = _pieces(_normalised(W), count, vectors=False)
    return np.sort(np.concatenate([_leading_values(product, count) for _, product in pieces]))[::-1][:count]
