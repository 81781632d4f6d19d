"""The dot products between stations, W Wᵀ, for the pairs that share a user."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cellclust_core import limits
from cellclust_core.arrays import Floats, Ints, kernel
from cellclust_core.errors import InputError
from cellclust_core.weights import raw


@dataclass(frozen=True, eq=False)
class Gram:
    """Symmetric CSR arrays without the diagonal. Row n belongs to station `order[n]`, as does column n."""

    order: Ints
    starts: Ints
    others: Ints
    dots: Floats
    diagonal: Floats


@kernel
def _columns(
    starts: Ints, columns: Ints, data: Floats, order: Ints, n_users: int
) -> tuple[Ints, Ints, Floats]:
    """W by column, with rows numbered by their place in `order`."""
    column_starts = np.zeros(n_users + 1, np.uint32)
    for user in columns:
        column_starts[user + np.uint32(1)] += np.uint32(1)
    for user in range(n_users):
        column_starts[user + 1] += column_starts[user]
    fill = column_starts[:-1].copy()
    rows, values = np.empty(len(data), np.uint32), np.empty(len(data))
    for row, station in enumerate(order):
        for link in range(starts[station], starts[station + 1]):
            slot = fill[columns[link]]
            fill[columns[link]] = slot + 1
            rows[slot] = row
            values[slot] = data[link]
    return column_starts, rows, values


@kernel
def _upper_triangle(
    starts: Ints, columns: Ints, data: Floats, order: Ints, n_users: int, max_pairs: int
) -> tuple[Ints, Ints, Floats, Floats]:
    """Stops early, with more than `max_pairs` entries, once it has that many."""
    n = len(order)
    column_starts, rows, values = _columns(starts, columns, data, order, n_users)
    # Rows come in column order, so a cursor per user skips the lower triangle for free.
    cursor = column_starts[:-1].copy()
    sums, touched = np.zeros(n), np.empty(n + 1, np.uint32)
    ends, diagonal = np.zeros(n + 1, np.int64), np.zeros(n)
    others, dots = np.empty(64 * n, np.uint32), np.empty(64 * n)
    size = 0
    for row, station in enumerate(order):
        count = np.uint64(0)
        for link in range(starts[station], starts[station + 1]):
            user, weight = columns[link], data[link]
            diagonal[row] += weight * weight
            cursor[user] += np.uint32(1)
            for slot in range(cursor[user], column_starts[user + np.uint32(1)]):
                other = rows[slot]
                touched[count] = other
                count += np.uint64(sums[other] == 0.0)
                sums[other] += weight * values[slot]
        if size + np.int64(count) > len(dots):
            others, dots = np.concatenate((others, others)), np.concatenate((dots, dots))
        for other in touched[:count]:
            others[size], dots[size] = other, sums[other]
            sums[other] = 0.0
            size += 1
        ends[row + 1] = size
        if size > max_pairs:
            break
    return ends, others[:size], dots[:size], diagonal


@kernel
def _mirrored(ends: Ints, others: Ints, dots: Floats) -> tuple[Ints, Ints, Floats]:
    n = len(ends) - 1
    starts = np.zeros(n + 1, np.int64)
    for other in others:
        starts[other + 1] += 1
    for row in range(n):
        starts[row + 1] += starts[row] + ends[row + 1] - ends[row]
    fill = starts[:-1].astype(np.uint32)
    all_others, all_dots = np.empty(2 * len(dots), np.uint32), np.empty(2 * len(dots))
    for row in range(n):
        here = fill[row]
        for entry in range(np.uint32(ends[row]), np.uint32(ends[row + 1])):
            other = others[entry]
            there = fill[other]
            all_others[here], all_dots[here] = other, dots[entry]
            all_others[there], all_dots[there] = row, dots[entry]
            fill[other] += np.uint32(1)
            here += np.uint32(1)
    return starts, all_others, all_dots


def gram(W: sparse.csr_array) -> Gram:
    """W Wᵀ for a W in which everyone takes part."""
    # Stations with the same first user are near each other and share many more. Taking them in turn
    # keeps those users' columns in the processor's cache.
    order = np.argsort(W.indices[W.indptr[:-1]], kind="stable")
    ends, others, dots, diagonal = _upper_triangle(*raw(W), order, W.shape[1], limits.MAX_STATION_PAIRS)
    if len(dots) > limits.MAX_STATION_PAIRS:
        raise InputError(
            f"More than {limits.MAX_STATION_PAIRS:,} pairs of stations share a user, which is the limit. "
            "Lower dist_max, or use fewer stations."
        )
    return Gram(order, *_mirrored(ends, others, dots), diagonal)
