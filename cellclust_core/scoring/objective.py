"""Total interference (tinf), its terms, and the validity check."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cellclust_core.common.arrays import Floats, Ints, kernel
from cellclust_core.common.errors import InputError
from cellclust_core.common.weights import Matrix, checked_weights, raw


@dataclass(frozen=True, eq=False, repr=False)
class ClusterTerms:
    """Each cluster's contribution to tinf. The arrays are indexed by cluster label."""

    weight: Floats
    """Sum of the links inside the cluster."""
    cut: Floats
    """Sum of the links with exactly one end in the cluster."""
    stations: Ints
    users: Ints
    stranded_users: Ints
    """Indices of the users that have a link, but none inside their own cluster."""

    def __repr__(self) -> str:
        return f"<ClusterTerms: weight, cut, ratio, stations and users of {len(self.cut)} clusters>"

    @property
    def ratio(self) -> Floats:
        """Each cluster's cut / weight, or 0 for a cluster that serves no user."""
        return np.divide(self.cut, self.weight, out=np.zeros_like(self.cut), where=self.weight > 0)

    @property
    def serving(self) -> int:
        """The number of clusters that serve a user."""
        return int(np.count_nonzero(self.weight))

    @property
    def tinf(self) -> float | None:
        return None if len(self.stranded_users) else float(self.ratio.sum())

    @property
    def reason(self) -> str | None:
        """A sentence that says why the clustering is invalid, or None if it is valid."""
        count = len(self.stranded_users)
        if count == 0:
            return None
        who = "1 user" if count == 1 else f"{count:,} users"
        if self.users[self.stations == 0].sum() == count:
            return f"{who} ended up in a cluster with no station."
        return f"{who} cannot hear any station of their own cluster."


_NO_LINK, _OUTER_LINK, _INNER_LINK = 1, 2, 4


@kernel
def _sum_links(
    links: tuple[Ints, Ints, Floats], station_labels: Ints, user_labels: Ints, sums: Floats, seen: Ints
) -> None:
    """Add each cluster's weight and cut to the rows of `sums`, and each user's kinds of link to `seen`."""
    (starts, columns, data), weight, cut = links, sums[0], sums[1]
    for station in range(len(station_labels)):
        own = station_labels[station]
        if own < 0:
            for link in range(starts[station], starts[station + 1]):
                seen[columns[link]] |= _NO_LINK
            continue
        inner = outer = 0.0
        for link in range(starts[station], starts[station + 1]):
            user = columns[link]
            inside = user_labels[user] == own
            leak = 0.0 if inside else data[link]
            inner += data[link] - leak
            outer += leak
            cut[user_labels[user]] += leak
            seen[user] |= _INNER_LINK if inside else _OUTER_LINK
        weight[own] += inner
        cut[own] += outer


def terms_of(W: sparse.csr_array, station_labels: Ints, user_labels: Ints) -> ClusterTerms:
    """Compute the terms of tinf without validating the input.

    W must already be validated, and the labels must be int64 values from -1 up.
    """
    n_clusters = int(max(station_labels.max(initial=-1), user_labels.max(initial=-1))) + 1
    sums = np.zeros((2, n_clusters + 1))  # The extra last column is where the label -1 points.
    seen = np.zeros(len(user_labels), np.uint8)
    _sum_links(raw(W), station_labels, user_labels.astype(np.int32), sums, seen)
    placed = (user_labels >= 0) & (seen > 0)
    return ClusterTerms(
        weight=sums[0, :-1],
        cut=sums[1, :-1],
        stations=np.bincount(station_labels + 1, minlength=n_clusters + 1)[1:],
        users=np.bincount(user_labels[placed], minlength=n_clusters),
        stranded_users=np.flatnonzero(np.where(placed, seen < _INNER_LINK, seen >= _OUTER_LINK)),
    )


def checked_labels(
    shape: tuple[int, int], station_labels: ArrayLike, user_labels: ArrayLike
) -> tuple[Ints, Ints]:
    """Validate a caller's labels, and renumber them from 0 without gaps. The label -1 is unchanged."""
    both = []
    for name, given, count in (("station", station_labels, shape[0]), ("user", user_labels, shape[1])):
        labels = np.asarray(given)
        if labels.shape != (count,):
            raise InputError(
                f"{name}_labels needs one label per {name} ({count}), not the shape {labels.shape}."
            )
        whole = labels.dtype.kind in "iu" or (
            labels.dtype.kind == "f" and (np.isfinite(labels) & (np.floor(labels) == labels)).all()
        )
        if not whole or (labels < -1).any():
            raise InputError(f"{name}_labels must be whole numbers: a cluster from 0 up, or -1 for none.")
        both.append(labels)
    dense = np.concatenate([[-1], *both])
    has_no_gaps = dense.dtype == np.int64 and dense.max() < len(dense) and np.bincount(dense + 1).all()
    dense = dense[1:] if has_no_gaps else np.unique(dense, return_inverse=True)[1][1:] - 1
    return dense[: shape[0]], dense[shape[0] :]


def tinf(W: Matrix, station_labels: ArrayLike, user_labels: ArrayLike) -> float | None:
    """Compute the total interference: the sum of cut / weight over the clusters that serve a user.

    Parameters
    ----------
    W : array or sparse matrix, stations x users
    station_labels, user_labels : arrays of whole numbers
        A station labelled -1 is switched off, so it neither serves nor interferes. A cluster without users
        adds no term, but its stations interfere.

    Returns
    -------
    float or None
        None for an invalid clustering, in which some user with a link has none inside its own cluster.

    Examples
    --------
    >>> tinf([[4, 1], [1, 4]], [0, 1], [0, 1])
    1.0
    """
    whole = checked_weights(W)
    return terms_of(whole, *checked_labels(whole.shape, station_labels, user_labels)).tinf
