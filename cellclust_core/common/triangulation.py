"""The Delaunay triangulation behind the maps' cells.

Each frame of a drag needs a new one. SciPy's, which is Qhull, takes four to eight times as long as this one,
and would be the largest cost after the methods themselves. This one inserts the points one by one: it walks
to the triangle that contains the new point, splits that into three, and flips edges until every circumcircle
is empty again. Its arithmetic is plain floating point, so no three points may lie exactly on a line.
"""

import numpy as np

from cellclust_core.common.arrays import Floats, Ints, i64, inner, kernel

Three = tuple[int, int, int]

_FEW = 400
"""The fewest points that are sorted before insertion. With fewer, sorting takes longer than it saves."""
_ROUNDS = 8
"""Points are inserted in rounds, each about four times as large as the one before."""


def triangulate(sites: Floats) -> tuple[Ints, Ints]:
    """Return the triangles, with their corners anticlockwise, and the neighbour opposite each corner.

    The last four sites must be the corners of a square around all others, anticlockwise. An edge of that
    square has the neighbour -1.
    """
    count = len(sites) - 4
    triangles, across = np.full((2, 2 * count + 2, 3), -1, np.int32)
    triangles[:2] = count + np.array([[0, 1, 2], [0, 2, 3]])
    across[0, 1], across[1, 2] = 1, 0
    stack = np.empty(len(triangles), np.int32)
    _insert(np.ascontiguousarray(sites), _insertion_order(sites[:count]), triangles, across, stack)
    return triangles, across


def _insertion_order(xy: Floats) -> Ints:
    """Order the points so that walks are short and flips are few.

    Each round is an even sample of the points. It passes through them in horizontal strips, alternately from
    left to right and from right to left.
    """
    if len(xy) < _FEW:
        return np.arange(len(xy))
    scattered = (np.arange(1, len(xy) + 1) * 0.6180339887498949) % 1
    rounds = np.minimum(-np.log2(scattered) // 2, _ROUNDS)
    x, y = ((xy - xy.min(axis=0)) / (np.ptp(xy, axis=0).max() or 1.0)).T
    strips = (y * np.sqrt(len(xy)) / 2 ** (rounds + 1)).astype(np.int64)
    return np.lexsort((np.where(strips % 2, -x, x), strips, -rounds))


@kernel
def _insert(sites: Floats, order: Ints, triangles: Ints, across: Ints, stack: Ints) -> None:
    """Insert the sites into the first two triangles. A triangle on `stack` has the new site as corner 0."""
    here, used = i64(0), i64(2)
    for site in order:
        here = _containing(sites, triangles, across, here, used, site)
        (a, b, c), (past_a, past_b, past_c) = _row(triangles, here), _row(across, here)
        _put(triangles, across, here, (site, b, c), (past_a, used, used + 1))
        _put(triangles, across, used, (site, c, a), (past_b, used + 1, here))
        _put(triangles, across, used + 1, (site, a, b), (past_c, here, used))
        _relink(across, past_b, here, used)
        _relink(across, past_c, here, used + 1)
        stack[0], stack[1], stack[2] = here, used, used + 1
        used, height = used + 2, 3
        while height:
            height -= 1
            own = i64(stack[height])
            other, after, before = _row(across, own)
            if other < 0:
                continue
            corner = 0 if across[other, 0] == own else 1 if across[other, 1] == own else 2
            (_, b, c), far = _row(triangles, own), i64(triangles[other, corner])
            if _should_flip(sites, site, b, far, c):
                past_b, past_c = i64(across[other, (corner + 1) % 3]), i64(across[other, (corner + 2) % 3])
                _put(triangles, across, own, (site, b, far), (past_b, other, before))
                _put(triangles, across, other, (site, far, c), (past_c, after, own))
                _relink(across, past_b, other, own)
                _relink(across, after, own, other)
                stack[height], stack[height + 1] = own, other
                height += 2


@inner
def _row(table: Ints, row: int) -> Three:
    return i64(table[row, 0]), i64(table[row, 1]), i64(table[row, 2])


@inner
def _put(triangles: Ints, across: Ints, row: int, corners: Three, neighbours: Three) -> None:
    for corner in range(3):
        triangles[row, corner], across[row, corner] = corners[corner], neighbours[corner]


@inner
def _relink(across: Ints, row: int, old: int, new: int) -> None:
    for corner in range(3 if row >= 0 else 0):
        if across[row, corner] == old:
            across[row, corner] = new


@inner
def _turn(sites: Floats, origin: int, one: int, other: int) -> float:
    """Return twice the area of a triangle, which is positive if its corners run anticlockwise."""
    x, y = sites[origin, 0], sites[origin, 1]
    return (sites[one, 0] - x) * (sites[other, 1] - y) - (sites[one, 1] - y) * (sites[other, 0] - x)


@inner
def _containing(sites: Floats, triangles: Ints, across: Ints, here: int, used: int, site: int) -> int:
    """Walk from `here` to the triangle that contains `site`."""
    for step in range(2 * used + 1):
        beyond = -1
        for corner in range(3):
            one, other = i64(triangles[here, (corner + 1) % 3]), i64(triangles[here, (corner + 2) % 3])
            if _turn(sites, site, one, other) < 0:
                beyond = across[here, corner]
        if beyond < 0:
            break
        # Rounding could send the walk round in a circle. After too many steps, try each triangle in turn.
        here = beyond if step < used else (step - used) % used
    return here


@inner
def _should_flip(sites: Floats, site: int, b: int, far: int, c: int) -> bool:
    """Tell whether `site` lies inside the circle through b, far and c, and the four form a convex shape."""
    x, y = sites[site, 0], sites[site, 1]
    first, second = _turn(sites, site, b, far), _turn(sites, site, far, c)
    inside = (
        ((sites[b, 0] - x) ** 2 + (sites[b, 1] - y) ** 2) * second
        + ((sites[c, 0] - x) ** 2 + (sites[c, 1] - y) ** 2) * first
        - ((sites[far, 0] - x) ** 2 + (sites[far, 1] - y) ** 2) * _turn(sites, site, b, c)
    )
    return inside > 0 and first > 0 and second > 0
