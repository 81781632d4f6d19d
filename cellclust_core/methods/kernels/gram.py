"""The Gram matrix W Wᵀ: the dot products of the pairs of stations that share a user.

Only the upper triangle is computed, and then it is mirrored. On a large network, the stations are first
reordered so that consecutive ones share most of their users, which keeps the data in the processor's cache.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from cellclust_core.common import limits
from cellclust_core.common.arrays import Floats, Ints, kernel
from cellclust_core.common.errors import InputError
from cellclust_core.common.weights import raw
from cellclust_core.scoring.footprint import fewest_pairs

_CACHED_LINKS = 100_000
"""The most links for which W fits in the processor's cache, so that the order of stations does not matter."""
_SAMPLED_USERS = 4


@dataclass(frozen=True, eq=False)
class Gram:
    """The Gram matrix as symmetric CSR arrays, with its diagonal stored separately.

    Row n and column n belong to station `order[n]`.
    """

    order: Ints
    starts: Ints
    others: Ints
    dots: Floats
    diagonal: Floats


def _nearby_order(W: sparse.csr_array) -> Ints:
    """Order the stations so that each shares most of its users with those just before it.

    That keeps those users' columns in the processor's cache. Neighbours tend to have the same first few
    users, so a breadth-first search over only those links is enough to find the order.
    """
    n_stations = W.shape[0]
    if W.nnz <= _CACHED_LINKS:
        return np.arange(n_stations)
    links = np.minimum(W.indptr[:-1, None] + np.arange(_SAMPLED_USERS), W.indptr[1:, None] - 1)
    sampled, users = np.unique(W.indices[links.ravel()], return_inverse=True)
    stations, n_nodes = np.repeat(np.arange(n_stations), _SAMPLED_USERS), n_stations + len(sampled)
    sample = sparse.csr_array((np.ones(len(users)), (stations, users + n_stations)), shape=(n_nodes, n_nodes))
    walk = reverse_cuthill_mckee(sample + sample.T, symmetric_mode=True)
    return walk[walk < n_stations].astype(np.int64)


@kernel
def _transpose(
    starts: Ints, columns: Ints, data: Floats, order: Ints, spans: Ints, rows: Ints, values: Floats
) -> None:
    """Fill `rows` and `values` with W by column, and `spans` with each column's start and end.

    `spans` must start as zeros. Rows are numbered by their position in `order`. Columns are stored in the
    sequence in which those rows first use them.
    """
    for user in columns:
        spans[user, 0] += np.uint32(1)
    used = np.uint32(0)
    for row in range(len(order)):
        for link in range(starts[order[row]], starts[order[row] + 1]):
            user = columns[link]
            slot = spans[user, 1]
            if slot == 0:
                slot, used = used, np.uint32(used + spans[user, 0])
                spans[user, 0] = slot
            spans[user, 1] = slot + np.uint32(1)
            rows[slot], values[slot] = row, data[link]


@kernel
def _upper_triangle(
    links: tuple[Ints, Ints, Floats],
    by_user: tuple[Ints, Ints, Floats],
    order: Ints,
    row: int,
    scratch: tuple[Floats, Ints, Ints],
    ends: Ints,
    others: Ints,
    dots: Floats,
    diagonal: Floats,
) -> int:
    """Compute the upper triangle from `row` on, for as long as another row is sure to fit in the arrays.

    Return the first row that is not computed.
    """
    (starts, columns, data), (spans, rows, values), n = links, by_user, len(order)
    (sums, touched, todo), size = scratch, ends[row]
    while row < n and size + n - row <= len(dots):
        count, square = np.uint64(0), 0.0
        first, last = starts[order[row]], starts[order[row] + 1]
        # These scattered reads have their own loop, so that the processor can wait for all of them at once.
        for link in range(first, last):
            user = columns[link]
            # Each column is sorted by row, so advancing its start skips the lower triangle at no cost.
            slot = spans[user, 0]
            square += values[slot] * values[slot]
            spans[user, 0] = todo[link - first, 0] = slot + np.uint32(1)
            todo[link - first, 1] = spans[user, 1]
            touched[0] = rows[slot]  # This only prefetches the value into the cache.
        for link in range(first, last):
            weight = data[link]
            for slot in range(todo[link - first, 0], todo[link - first, 1]):
                other = rows[slot]
                touched[count] = other
                count += np.uint64(sums[other] == 0.0)
                sums[other] += weight * values[slot]
        for place in range(np.int64(count)):
            other = touched[place]
            others[size], dots[size] = other, sums[other]
            sums[other] = 0.0
            size += 1
        diagonal[row] = square
        row += 1
        ends[row] = size
    return row


@kernel
def _mirror(ends: Ints, others: Ints, dots: Floats, fill: Ints, whole: tuple[Ints, Ints, Floats]) -> None:
    (starts, all_others, all_dots), n = whole, len(ends) - 1
    for entry in range(ends[n]):
        starts[others[entry] + 1] += 1
    for row in range(n):
        starts[row + 1] += starts[row] + ends[row + 1] - ends[row]
        fill[row] = starts[row]
    for row in range(n):
        here = fill[row]
        for entry in range(np.uint32(ends[row]), np.uint32(ends[row + 1])):
            other = others[entry]
            there = fill[other]
            all_others[here], all_dots[here] = other, dots[entry]
            all_others[there], all_dots[there] = row, dots[entry]
            fill[other] += np.uint32(1)
            here += np.uint32(1)


def _entries(count: int) -> tuple[Ints, Floats]:
    # Allocate large arrays outside the kernels, because NumPy asks for huge pages, which is much faster.
    return np.empty(count, np.uint32), np.empty(count)


def _check_pairs(count: int) -> None:
    if count > limits.MAX_STATION_PAIRS:
        raise InputError(
            f"More than {limits.MAX_STATION_PAIRS:,} pairs of stations share a user, which is the limit. "
            "Lower dist_max, or use fewer stations."
        )


def _refuse_early(W: sparse.csr_array) -> None:
    """Raise InputError if a quick estimate shows that too many pairs of stations share a user.

    Finding the pairs one by one until the limit is reached can take half a minute.
    """
    if W.shape[0] ** 2 > 2 * limits.MAX_STATION_PAIRS:
        _check_pairs(fewest_pairs(W))


def products(W: sparse.csr_array) -> float:
    """Return the number of multiplications in W Wᵀ."""
    return float(np.square(np.bincount(W.indices), dtype=float).sum())


def gram_work(W: sparse.csr_array) -> float:
    """Estimate the seconds that `gram` will take, or raise its InputError if it is sure to refuse W."""
    _refuse_early(W)
    return products(W) / 1.5e9


def gram(W: sparse.csr_array) -> Gram:
    """Compute W Wᵀ. Every station and user in W must have a link."""
    _refuse_early(W)
    n, order = W.shape[0], _nearby_order(W)
    by_user = (np.zeros((W.shape[1], 2), np.uint32), *_entries(W.nnz))
    _transpose(*raw(W), order, *by_user)
    ends, diagonal = np.zeros(n + 1, np.int64), np.empty(n)
    others, dots = _entries(80 * n)
    scratch = (np.zeros(n), np.empty(n + 1, np.uint32), np.empty((W.shape[1], 2), np.uint32))
    row = 0
    while True:
        row = _upper_triangle(raw(W), by_user, order, row, scratch, ends, others, dots, diagonal)
        _check_pairs(ends[row])
        if row == n:
            break
        size = ends[row]
        more_others, more_dots = _entries(min(3 * len(dots), limits.MAX_STATION_PAIRS + n))
        more_others[:size], more_dots[:size] = others[:size], dots[:size]
        others, dots = more_others, more_dots
    del by_user
    symmetric = (np.zeros(n + 1, np.int64), *_entries(2 * ends[n]))
    _mirror(ends, others, dots, np.empty(n, np.uint32), symmetric)
    return Gram(order, *symmetric, diagonal)
