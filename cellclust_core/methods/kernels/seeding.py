"""Greedy k-means++, which chooses the starting centres for k-means."""

from collections.abc import Iterator

import numpy as np

from cellclust_core.common.arrays import Floats, Ints, inner, kernel
from cellclust_core.common.worker import Progress

TIE = 1e-9
"""The relative difference below which two sums count as equal. The first of them then wins."""
_MOST_PRODUCTS = 50_000_000
"""The most dot products that are in memory at once."""
_WORK_A_CALL = 2_000_000_000
"""The number of multiplications between two progress reports."""


def first_centres(
    points: Floats, n_clusters: int, restarts: int, random_state: np.random.RandomState, progress: Progress
) -> Ints:
    """Return the indices of the starting centres for each restart.

    Each centre is the best of a few candidates, which are drawn with a probability proportional to their
    squared distance from the centres so far. The restarts advance together, so that one pass over the points
    serves them all.
    """
    (count, width), trials = points.shape, 2 + int(np.log(n_clusters))
    draws = random_state.random((restarts, 1 + (n_clusters - 1) * trials))
    squares = np.einsum("ij,ij->i", points, points)
    # If most points will become candidates anyway, compute all their dot products once.
    tabled = count <= 2 * draws.size and count**2 <= _MOST_PRODUCTS and width > 2
    table = points @ points.T if tabled else np.empty((0, count))
    chosen = np.empty((restarts, n_clusters), np.int64)
    for group in _slices(restarts, _MOST_PRODUCTS // (4 * trials * count)):
        size = group.stop - group.start
        nearest, running = np.full((size, count), np.inf), np.empty(count)
        tried = np.empty(size * trials, np.int64)
        room = (running, tried, np.empty((len(tried), width)), np.empty((len(tried), count)))
        for steps in _slices(n_clusters, _WORK_A_CALL // (len(tried) * count * (8 + width))):
            progress((group.start + size * steps.start / n_clusters) / restarts)
            _seed(
                points, squares, table, draws[group], steps.start, steps.stop, chosen[group], nearest, *room
            )
    return chosen


def _slices(count: int, most: int) -> Iterator[slice]:
    step = max(most, 1)
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


@kernel
def _seed(
    points: Floats,
    squares: Floats,
    table: Floats,
    draws: Floats,
    first: int,
    stop: int,
    chosen: Ints,
    nearest: Floats,
    running: Floats,
    tried: Ints,
    tried_points: Floats,
    outcomes: Floats,
) -> None:
    """Choose the centres from `first` up to `stop`. The arguments after `nearest` are scratch arrays."""
    count, trials = len(points), len(tried) // len(chosen)
    for centre in range(first, stop):
        for restart in range(len(chosen)):
            total = 0.0
            for point in range(count):
                total += nearest[restart, point]
                running[point] = total
            for trial in range(trials):
                tried[restart * trials + trial] = (
                    _first_reaching(running, draws[restart, 1 + (centre - 1) * trials + trial] * total)
                    if centre
                    else int(draws[restart, 0] * count)
                )
        if len(table) == 0:
            for row in range(len(tried)):
                copy_row(points[tried[row]], tried_points[row])
            np.dot(tried_points, points.T, outcomes)
        for restart in range(len(chosen)):
            best, least = 0, np.inf
            for row in range(restart * trials, (restart + 1) * trials):
                dots = table[tried[row]] if len(table) else outcomes[row]
                total = _outcome(dots, squares, squares[tried[row]], nearest[restart], outcomes[row])
                if total * (1 + TIE) < least:  # Two distant points next to each other give a tie.
                    best, least = row, total
            chosen[restart, centre] = tried[best]
            copy_row(outcomes[best], nearest[restart])


@inner
def _first_reaching(running: Floats, value: float) -> int:
    low, high = 0, len(running) - 1
    while low < high:
        middle = (low + high) // 2
        if running[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def _outcome(dots: Floats, squares: Floats, own_square: float, nearest: Floats, outcome: Floats) -> float:
    """Fill `outcome` with each point's squared distance to its nearest centre if a candidate is added.

    Return the sum of those squared distances.
    """
    for point in range(len(outcome)):
        square = own_square - 2 * dots[point] + squares[point]
        square = square if square > 0 else 0.0
        outcome[point] = square if square < nearest[point] else nearest[point]
    # Four independent sums are faster than one, because the processor can overlap them.
    a = b = c = d = 0.0
    for four in range(len(outcome) // 4):
        a += outcome[4 * four]
        b += outcome[4 * four + 1]
        c += outcome[4 * four + 2]
        d += outcome[4 * four + 3]
    for point in range(len(outcome) // 4 * 4, len(outcome)):
        a += outcome[point]
    return a + b + c + d


@inner
def copy_row(source: Floats, target: Floats) -> None:
    for place in range(len(source)):
        target[place] = source[place]
