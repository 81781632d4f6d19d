"""Seeded k-means: greedy k-means++ for the first centres, then Lloyd's algorithm.

It draws random numbers, stops and sums in the same way as scikit-learn's `KMeans`, because a seed must give
the same clusters in every release. No sum is divided among threads, so the labels are the same on any number
of cores.
"""

import numpy as np

from cellclust_core.common.arrays import Flags, Floats, Ints, awaits_caching, inner, kernel
from cellclust_core.methods.base import Options
from cellclust_core.methods.kernels.seeding import TIE, copy_row, first_centres

_TOLERANCE = 1e-4
"""The convergence threshold for the sum of the centres' squared moves, as a fraction of the mean variance."""
_MOST_ROUNDS = 300
_BLOCK = 256
"""The number of points that are compared with the centres at a time."""


def kmeans(points: Floats, n_clusters: int, options: Options) -> Ints:
    """Run k-means with restarts, and return the labels that have the least inertia.

    If points coincide, there may be fewer than `n_clusters` clusters.
    """
    # Centre the points, because squares lose precision far from the origin.
    points = np.ascontiguousarray(points - points.mean(axis=0))
    random_state = np.random.RandomState(options.seed)
    starts = first_centres(
        points, n_clusters, options.restarts, random_state, lambda done: options.progress(done / 2)
    )
    # Centre the points again. The rounding error left in the mean decides the ties on a regular lattice.
    points -= points.mean(axis=0)
    tolerance = _TOLERANCE * np.einsum("ij,ij->", points, points) / points.size
    best: Ints = np.empty(0, np.int64)
    least = np.inf
    for restart, start in enumerate(starts):
        options.progress((1 + restart / options.restarts) / 2)
        labels, inertia = settled(points, points[start], tolerance)
        if inertia < least * (1 - TIE):
            best, least = labels, inertia
    return best


def kmeans_awaits_caching() -> bool:
    """Tell whether compiling k-means in another process would save this one from doing so."""
    return awaits_caching(_lloyd)


def settled(points: Floats, centres: Floats, tolerance: float) -> tuple[Ints, float]:
    """Run Lloyd's algorithm from `centres`, and return the labels and their inertia.

    `centres` is changed in place.
    """
    (count, width), n_clusters = points.shape, len(centres)
    labels, moved = np.zeros(count, np.int64), np.ones(n_clusters, np.bool_)
    # Allocating here and not in the kernel halves the time that it takes to compile.
    for_points = (np.empty(count), np.empty(count, np.int64))
    for_centres = (np.empty_like(centres), np.empty(n_clusters, np.int64))
    for_blocks = (np.empty((_BLOCK, width)), np.empty((_BLOCK, n_clusters)), np.empty(n_clusters))
    return labels, _lloyd(points, centres, tolerance, labels, moved, *for_points, *for_centres, *for_blocks)


@kernel
def _lloyd(
    points: Floats,
    centres: Floats,
    tolerance: float,
    labels: Ints,
    moved: Flags,
    scores: Floats,
    queue: Ints,
    spare: Floats,
    numbers: Ints,
    block: Floats,
    dots: Floats,
    squares: Floats,
) -> float:
    """Run Lloyd's rounds, updating `labels` and `centres` in place, and return the inertia.

    A point's score is |c|² - 2 x·c for its centre c. `scores` and the arguments after it are scratch arrays.
    """
    shift = np.inf
    for turn in range(_MOST_ROUNDS + 1):
        # A point whose centre did not move needs comparing only with the centres that did. Such points go to
        # the back of the queue.
        unsettled, back = 0, len(points)
        for point in range(len(points)):
            if moved[labels[point]]:
                queue[unsettled], scores[point] = point, np.inf
                unsettled += 1
            else:
                back -= 1
                queue[back] = point
        for part in range(2):
            rivals = 0
            for centre in range(len(centres)):
                if part == 0 or moved[centre]:
                    copy_row(centres[centre], spare[rivals])
                    numbers[rivals], squares[rivals] = centre, _square(centres[centre])
                    rivals += 1
            waiting = queue[unsettled:] if part else queue[:unsettled]
            for start in range(0, len(waiting) if rivals else 0, _BLOCK):
                some = waiting[start : start + _BLOCK]
                for row in range(len(some)):
                    copy_row(points[some[row]], block[row])
                products = dots.reshape(-1)[: len(some) * rivals].reshape(len(some), rivals)
                np.dot(block[: len(some)], spare[:rivals].T, products)
                _take_nearest(products, squares, numbers, some, labels, scores)
        if shift <= tolerance or turn == _MOST_ROUNDS:
            break
        shift = _move_centres(points, labels, centres, moved, spare, numbers, queue)
    inertia = 0.0
    for point in range(len(points)):
        inertia += _apart(points[point], centres[labels[point]])
    return inertia


@inner
def _take_nearest(
    products: Floats, squares: Floats, numbers: Ints, some: Ints, labels: Ints, scores: Floats
) -> None:
    for row in range(len(some)):
        best, least = 0, np.inf
        for rival in range(products.shape[1]):
            score = squares[rival] - 2 * products[row, rival]
            if score < least:
                best, least = rival, score
        point = some[row]
        if least < scores[point] or (least == scores[point] and numbers[best] < labels[point]):
            labels[point], scores[point] = numbers[best], least


@inner
def _move_centres(
    points: Floats, labels: Ints, centres: Floats, moved: Flags, sums: Floats, sizes: Ints, owners: Ints
) -> float:
    """Move each centre to the mean of its points, and return the sum of the squared moves."""
    for centre in range(len(centres)):
        sizes[centre] = 0
        for axis in range(centres.shape[1]):
            sums[centre, axis] = 0.0
    for point in range(len(points)):
        owners[point] = labels[point]
        sizes[labels[point]] += 1
        _add(points[point], 1.0, sums[labels[point]])
    for centre in range(len(centres)):
        if sizes[centre] == 0:
            _adopt_farthest(centre, points, centres, sums, sizes, owners)
    shift = 0.0
    for centre in range(len(centres)):
        step = 0.0
        if sizes[centre]:
            share = 1 / sizes[centre]
            for axis in range(centres.shape[1]):
                sums[centre, axis] *= share
            step = _apart(sums[centre], centres[centre])
            copy_row(sums[centre], centres[centre])
        moved[centre] = step > 0
        shift += step
    return shift


@inner
def _adopt_farthest(
    empty: int, points: Floats, centres: Floats, sums: Floats, sizes: Ints, owners: Ints
) -> None:
    """Give an empty cluster the point that is farthest from its own centre.

    Do nothing if every point lies on its centre, apart from rounding.
    """
    farthest, most = -1, 0.0
    for point in range(len(points)):
        if sizes[owners[point]] > 1:
            square = _apart(points[point], centres[owners[point]])
            if square > most and square > TIE**2 * _square(points[point]):
                farthest, most = point, square
    if farthest >= 0:
        _add(points[farthest], -1.0, sums[owners[farthest]])
        sizes[owners[farthest]] -= 1
        copy_row(points[farthest], sums[empty])
        owners[farthest], sizes[empty] = empty, 1


@inner
def _add(row: Floats, times: float, total: Floats) -> None:
    for axis in range(len(row)):
        total[axis] += times * row[axis]


@inner
def _square(row: Floats) -> float:
    total = 0.0
    for axis in range(len(row)):
        total += row[axis] * row[axis]
    return total


@inner
def _apart(one: Floats, other: Floats) -> float:
    """Return the squared distance between two points."""
    total = 0.0
    for axis in range(len(one)):
        total += (one[axis] - other[axis]) * (one[axis] - other[axis])
    return total
