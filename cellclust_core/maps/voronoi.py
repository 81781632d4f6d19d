"""A Voronoi diagram that joins the cells of each label by tracing their outer border.

That is much faster than making a polygon of each cell and then computing their unions.
"""

import functools

import numpy as np
import shapely

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.lazy import lazy
from cellclust_core.common.triangulation import triangulate

_GRAIN = 1e-6
"""The resolution of the diagram, as a share of its span. Points that are closer count as one."""
_GUARDS = 4.0 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
"""Four distant points that make every real cell finite. They are in spans from the centre."""
_OTHER_CORNERS = np.array([[1, 2], [2, 0], [0, 1]])


class Voronoi:
    """The Voronoi cells of `xy`, exact within `bounds`.

    If several points share a position, the first one gets the cell. The edge with the number 3 t + k enters
    the circumcentre of triangle t across the side opposite corner k.
    """

    def __init__(self, xy: Floats, bounds: tuple[float, float, float, float]) -> None:
        corners = np.vstack([xy, bounds[:2], bounds[2:]])
        low, high = corners.min(axis=0), corners.max(axis=0)
        middle, span = (low + high) / 2, float((high - low).max()) or 1.0
        grid = np.round((xy - middle) / (span * _GRAIN))
        self.owners = np.sort(np.unique(grid @ [4 / _GRAIN, 1], return_index=True)[1])
        """The index in `xy` of each site, apart from the guards, which come last."""
        # Add an invisible jitter, so that no four points lie on a circle and three edges meet at each corner.
        jitter = _jitter(len(self.owners))
        sites = np.vstack([(grid[self.owners] + jitter) * _GRAIN, _GUARDS])
        self.sites, self.middle, self.span = sites, middle, span
        """The sites in normalised coordinates. A site's real position is `middle + span * site`."""
        self.triangles, self._across = triangulate(sites)
        """The Delaunay triangles of the sites, with their corners anticlockwise."""
        self._count, self._bounds = len(xy), np.array(bounds)
        first = sites[self.triangles[:, 0]]
        offsets = _circumcentres(sites[self.triangles[:, 1]] - first, sites[self.triangles[:, 2]] - first)
        self._centres, self._radii = middle + span * (first + offsets), span * np.hypot(*offsets.T)

    @lazy
    def edges(self) -> tuple[Ints, Floats, Floats]:
        """The edges within or near the bounds: the two points that each separates, its start and its end."""
        triangle, corner = np.nonzero(self._across > np.arange(len(self.triangles))[:, None])
        sites = self.triangles[triangle[:, None], _OTHER_CORNERS[corner]]
        start, end = self._centres[triangle], self._centres[self._across[triangle, corner]]
        inside = (np.maximum(start, end) >= self._bounds[:2]) & (np.minimum(start, end) <= self._bounds[2:])
        inside &= sites < len(self.owners)
        chosen = np.flatnonzero(inside[:, 0] & inside[:, 1])
        return self.owners[sites[chosen]], start[chosen], end[chosen]

    def nearest(self, place: tuple[float, float]) -> int:
        """Return the index of the point whose cell contains `place`."""
        offsets = self.sites[: len(self.owners)] - (place - self.middle) / self.span
        return int(self.owners[np.hypot(*offsets.T).argmin()])

    def areas(self, labels: Ints) -> tuple[Ints, np.ndarray]:
        """Return the labels that have a cell, and a valid polygon or multipolygon for each.

        -1 is left out.
        """
        at_corners = np.append(labels[self.owners], [-1] * len(_GUARDS))[self.triangles]
        ahead, left, right = (np.roll(at_corners, -turn, axis=1).ravel() for turn in range(3))
        edges = np.flatnonzero((left != right) & (left >= 0))
        if not len(edges):
            return edges, np.array([], dtype=object)
        triangle = edges // 3
        way_out = (edges + np.where(ahead[edges] == left[edges], 1, 2)) % 3
        beyond = self._across[triangle, way_out]
        following = 3 * beyond + (self._across[beyond] == triangle[:, None]).argmax(axis=1)
        order, ring_of = _cycles(np.searchsorted(edges, following).tolist())
        rings = shapely.linearrings(self._centres[triangle[order]], indices=ring_of)
        return _assembled(rings, left[edges[order[np.searchsorted(ring_of, np.arange(len(rings)))]]])

    def within(self, xy: Floats, radius_m: float) -> shapely.Geometry:
        """Return the area within `radius_m` of the diagram's points, `xy`.

        A disc is needed only for the few points whose cells reach further than that.
        """
        far = np.zeros(len(self.owners) + len(_GUARDS), dtype=bool)
        far[self.triangles[self._radii > radius_m]] = True
        exposed = self.owners[far[: len(self.owners)]]
        labels = np.zeros(self._count, dtype=int)
        labels[exposed] = -1
        return shapely.union_all([*discs(xy[exposed], radius_m), *self.areas(labels)[1]])


def discs(xy: Floats, radius_m: float) -> np.ndarray:
    """Return a polygon around each point. It is a little wider than the circle, so that it contains it."""
    return shapely.buffer(shapely.points(xy), radius_m * 1.01, quad_segs=6)


@functools.lru_cache(maxsize=4)
def _jitter(count: int) -> Floats:
    return np.random.default_rng(0).uniform(-0.3, 0.3, (count, 2))


def _circumcentres(b: Floats, c: Floats) -> Floats:
    """Return the circumcentres of the triangles with corners at the origin, `b` and `c`."""
    mixed = (b**2).sum(axis=1)[:, None] * c - (c**2).sum(axis=1)[:, None] * b
    return mixed[:, ::-1] * [1, -1] / (2 * (b[:, 0] * c[:, 1] - b[:, 1] * c[:, 0]))[:, None]


def _cycles(following: list[int]) -> tuple[Ints, Ints]:
    """Return the members of a permutation cycle by cycle, and the number of each member's cycle."""
    order: list[int] = []
    ends = []
    for start in range(len(following)):
        if following[start] >= 0:
            at = start
            while (step := following[at]) >= 0:
                order.append(at)
                following[at], at = -1, step
            ends.append(len(order))
    return np.array(order), np.repeat(np.arange(len(ends)), np.diff([0, *ends]))


def _assembled(rings: np.ndarray, labels: Ints) -> tuple[Ints, np.ndarray]:
    """Build each label's shape from its rings. A ring has its label's area on its left."""
    is_shell = shapely.is_ccw(rings)
    shell_of = np.arange(len(rings))
    for hole in np.flatnonzero(~is_shell).tolist():
        shells = np.flatnonzero(is_shell & (labels == labels[hole]))
        if len(shells) > 1:
            filled = shapely.polygons(rings[shells])
            around = shapely.intersects(filled, shapely.get_point(rings[hole], 0))
            shells = shells[np.lexsort([shapely.area(filled), ~around])]
        shell_of[hole] = shells[0] if len(shells) else hole
    order = np.lexsort([~is_shell, shell_of, labels])
    starts = np.append(True, np.diff(shell_of[order]) != 0)
    pieces = shapely.polygons(rings[order], indices=np.cumsum(starts) - 1)
    names, first, owner, counts = np.unique(
        labels[order][starts], return_index=True, return_inverse=True, return_counts=True
    )
    shapes = np.where(counts == 1, pieces[first], shapely.multipolygons(pieces, indices=owner))
    # Rounding can make two tiny edges cross.
    crossed = ~shapely.is_valid(shapes)
    shapes[crossed] = shapely.make_valid(shapes[crossed], method="structure", keep_collapsed=False)
    return names, shapes
