"""A stronger lower bound on tinf, from a semidefinite relaxation.

Let A be the symmetric matrix of the links among all stations and users, r the square roots of its row sums,
N = A / (r rᵀ) and e = r / |r|. A clustering gives the matrix X with X[i, j] = r[i] r[j] / volume for two
points of one cluster, and 0 otherwise. If s is any upper bound on <N, X>, then tinf >= 2M (M/s - 1). With M
clusters that all serve users, X lies in two convex sets:

    F, the spectral set:  X e = e, trace M, eigenvalues in [0, 1]
    K, the cone:          0 <= X[i, j] <= X[i, i] r[j] / r[i]

ADMM maximises <N, X> over both, but the bound does not depend on its convergence. Take any matrix U in the
polar cone of K, which means that <U, X> <= 0 for all X in K. Then <N, X> <= <N - U, X>, and the maximum of
the right side over F is a sum of eigenvalues. ADMM only supplies a good U. That U is forced into the polar
cone before it is used, so an inexact projection can weaken the bound, but cannot make it wrong.
"""

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats
from cellclust_core.common.errors import InputError
from cellclust_core.common.weights import Graph, Matrix
from cellclust_core.common.worker import Progress, no_progress
from cellclust_core.scoring.reach import separate_pieces
from cellclust_core.scoring.spectral_bound import lower_bounds

ROUNDS = 100
QUICK_POINTS = 450
"""The most stations and users for which the bound takes only a few seconds."""
MAX_POINTS = 2000
"""The most stations and users that are accepted.

Time grows with the cube of their number, and memory with its square.
"""
_PENALTY = 2.0
_OVER_RELAXATION = 1.6


def is_quick(W: Matrix) -> bool:
    """Tell from the network's size whether the tight bound takes at most a few seconds on one thread."""
    return sum(Graph.of(W).W.shape) <= QUICK_POINTS


def tight_lower_bound(W: Matrix, n_clusters: int, progress: Progress = no_progress) -> float:
    """Return a lower bound on tinf for M clusters that all serve users, with every station on.

    The result is never below the spectral bound. `progress` is called before each round with the share of
    the work that is done, and an exception from it ends the run.
    """
    graph = Graph.of(W)
    count, points = graph.check_clusters(n_clusters), sum(graph.W.shape)
    if points > MAX_POINTS:
        raise InputError(
            f"This network is too large for the tight lower bound: {points:,} stations and users have a "
            f"link, and the limit is {MAX_POINTS:,}. Use the default bound (tight=False), or a smaller area."
        )
    bound = float(lower_bounds(graph.whole, count)[-1])
    # With at least M separate pieces, some clustering has a tinf of 0, so there is nothing to improve.
    if count > separate_pieces(graph.W):
        N, e = _normalised_links(graph.W)
        total = _certified_maximum(N, e, count, _multipliers(N, e, count, progress))
        bound = max(bound, 2 * count * (count / total - 1))
    progress(1.0)
    return bound


def _normalised_links(W: sparse.csr_array) -> tuple[Floats, Floats]:
    """Return N and e, with the stations before the users."""
    links = sparse.block_array([[None, W], [W.T, None]]).toarray()
    roots = np.sqrt(links.sum(axis=1))
    return links / np.outer(roots, roots), roots / np.linalg.norm(roots)


def _multipliers(N: Floats, e: Floats, count: int, progress: Progress) -> Floats:
    """Run ADMM, and return the Lagrange multipliers of the constraints in K."""
    Z, U = np.zeros_like(N), np.zeros_like(N)
    for done in range(ROUNDS):
        progress(done / ROUNDS)
        X = _project_onto_spectral_set(_symmetric(Z - U) + N / _PENALTY, e, count)
        V = _OVER_RELAXATION * X + (1 - _OVER_RELAXATION) * Z + U
        Z = _project_onto_cone(V, e)
        U = V - Z
    return _PENALTY * U


def _certified_maximum(N: Floats, e: Floats, count: int, multipliers: Floats) -> float:
    """Return an upper bound on <N, X> over F and K. It is valid for any `multipliers`."""
    S = N - _symmetric(_into_polar_cone(multipliers, e))
    values = np.linalg.eigvalsh(_restricted(S, _mirror(e)))
    rounding = count * len(S) * np.finfo(float).eps * np.linalg.norm(S)
    return float(e @ S @ e + values[::-1][: count - 1].sum() + rounding)


def _into_polar_cone(U: Floats, e: Floats) -> Floats:
    """Adjust U so that each row has U[i, i] + sum over j != i of max(U[i, j], 0) e[j] / e[i] = 0.

    The polar cone of K consists of the matrices in which none of these sums is positive.
    """
    positive, negative = np.maximum(U, 0.0), np.minimum(U, 0.0)
    np.fill_diagonal(positive, 0.0)
    needed = positive @ e / e
    available = np.minimum(needed, -negative.diagonal())
    shares = np.divide(available, needed, out=np.zeros_like(needed), where=needed > 0)
    adjusted = negative + positive * shares[:, None]
    np.fill_diagonal(adjusted, -available)
    return adjusted


def _project_onto_cone(V: Floats, e: Floats) -> Floats:
    """Return the nearest matrix in K.

    Each row is a separate problem. Given its diagonal entry, the other entries are simply clipped. The best
    diagonal entry is the root of a concave, increasing, piecewise linear function. Newton's method reaches
    that root from below in a finite number of steps, since each step only releases clipped entries.
    """
    size, ratios = len(V), e / e[:, None]
    diagonal = np.maximum(V.diagonal(), 0.0)
    clipped = diagonal[:, None] * ratios < V
    np.fill_diagonal(clipped, False)
    rows, values, slopes = np.nonzero(clipped)[0], V[clipped], ratios[clipped]
    while True:
        root = (V.diagonal() + np.bincount(rows, slopes * values, size)) / (
            1 + np.bincount(rows, slopes**2, size)
        )
        diagonal = np.maximum(diagonal, root)
        still_clipped = values > diagonal[rows] * slopes
        if still_clipped.all():
            break
        rows, values, slopes = rows[still_clipped], values[still_clipped], slopes[still_clipped]
    Z = np.clip(V, 0.0, diagonal[:, None] * ratios)
    np.fill_diagonal(Z, diagonal)
    return Z


def _project_onto_spectral_set(S: Floats, e: Floats, count: int) -> Floats:
    """Return the matrix in F that is nearest to the symmetric matrix S."""
    mirror = _mirror(e)
    values, vectors = np.linalg.eigh(_restricted(S, mirror))  # Unlike SciPy's eigh, this releases the GIL.
    weights = _clipped_to_sum(values, count - 1)
    used = weights > 0
    basis = np.vstack([np.zeros(np.count_nonzero(used)), vectors[:, used]])
    basis -= np.outer(mirror, mirror @ basis)
    return np.outer(e, e) + (basis * weights[used]) @ basis.T


def _clipped_to_sum(values: Floats, total: int) -> Floats:
    """Shift the rising `values` by one amount and clip them to [0, 1], so that they add up to `total`."""
    low, high = values[0] - 1, values[-1]
    for _ in range(60):
        shift = (low + high) / 2
        weights = np.clip(values - shift, 0.0, 1.0)
        low, high = (shift, high) if weights.sum() > total else (low, shift)
    return weights


def _mirror(e: Floats) -> Floats:
    """Return v such that the Householder reflection I - v vᵀ maps e onto the first axis."""
    direction = e.copy()
    direction[0] += 1
    return direction * (np.sqrt(2) / np.linalg.norm(direction))


def _restricted(S: Floats, mirror: Floats) -> Floats:
    """Return the symmetric matrix S on the subspace orthogonal to e, in the basis that `mirror` gives."""
    image = S @ mirror
    update = np.outer(mirror[1:], (image - (mirror @ image) / 2 * mirror)[1:])
    return S[1:, 1:] - update - update.T


def _symmetric(matrix: Floats) -> Floats:
    return (matrix + matrix.T) / 2
