"""The public lower bound on tinf."""

from cellclust_core.common.weights import Matrix
from cellclust_core.scoring.spectral_bound import lower_bounds
from cellclust_core.scoring.tight_bound import tight_lower_bound


def lower_bound(W: Matrix, n_clusters: int, tight: bool = False) -> float:
    """Return a lower bound on the tinf of every valid clustering with M serving clusters and all stations on.

    Parameters
    ----------
    W, n_clusters
        As in `solve`.
    tight : bool
        Compute a stronger bound, which is never below the default one. It takes seconds for a few hundred
        stations and users, and more than 2,000 are refused. It applies only to clusterings that have no
        idle cluster besides the M that serve.

    Returns
    -------
    float
        2M(M/s - 1). By default s is the sum of the M largest singular values of Db^-1/2 W Du^-1/2. With
        `tight`, s comes from a semidefinite relaxation. The best clustering may be well above either bound.

    Examples
    --------
    >>> W = [[9, 8, 1, 0], [1, 0, 7, 9]]
    >>> round(lower_bound(W, 2), 3), round(lower_bound(W, 2, tight=True), 3)
    (0.227, 0.243)
    """
    if tight:
        return tight_lower_bound(W, n_clusters)
    return float(lower_bounds(W, n_clusters)[-1])
