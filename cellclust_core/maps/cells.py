"""The Voronoi cells of a network's points, and the land that they are cut to.

Cells depend only on where the points are and on which of them take part. They are therefore the same for both
maps of a comparison and for every M, and a clustering only adds a label to each cell.
"""

import copy
import functools
import math

import numpy as np
import shapely
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from cellclust_core.common.arrays import Flags, Floats, Ints
from cellclust_core.maps.frames import Bounds, extent_and_margin
from cellclust_core.maps.voronoi import Voronoi, discs
from cellclust_core.model.network import Network

_SECTOR_STEP = 1e-4
"""How far a sector's point is moved in front of its mast to get its cell, as a share of the map's size."""
_FIRST_GRID, _REFINEMENTS, _FEW_TILES = 16, 2, 24
_EDGE_SAMPLES = (np.arange(6) + 0.5) / 6
_FIRST_CENTRES = np.indices((_FIRST_GRID, _FIRST_GRID)).reshape(2, -1).T + 0.5
_QUARTERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 4


def azimuths(network: Network) -> Floats | None:
    """Return each station's compass bearing, with NaN for an omnidirectional one, or None if all are."""
    sectors = network.sectors
    return None if sectors is None or np.isnan(sectors.azimuth_deg).all() else sectors.azimuth_deg


def headings(azimuth_deg: Floats) -> Floats:
    """Return a unit vector (east, north) for each bearing, and zeros for NaN."""
    angle = np.radians(azimuth_deg)
    return np.nan_to_num(np.column_stack([np.sin(angle), np.cos(angle)]))


class Cells:
    """The Voronoi cells of a set of points, clipped to the land.

    Parameters
    ----------
    xy
        The points. Stations come first.
    taking_part
        A mask of the points that have a cell.
    station_xy, reach_m
        The land ends at the distance `reach_m` from the nearest of these stations.
    bounds
        A rectangle that also limits the land. If it is None, the limit is a curve a little beyond the
        outermost points.
    azimuth_deg
        The stations' bearings, which divide a mast's land among its sectors.
    """

    def __init__(
        self,
        xy: Floats,
        taking_part: Flags,
        station_xy: Floats,
        reach_m: float,
        bounds: Bounds | None,
        azimuth_deg: Floats | None = None,
    ) -> None:
        extent, margin = extent_and_margin(xy)
        if azimuth_deg is not None:
            xy, span = xy.copy(), max(extent, bounds[2] - bounds[0]) if bounds else extent
            xy[: len(azimuth_deg)] += span * _SECTOR_STEP * headings(azimuth_deg)
        self.rows, xy = np.flatnonzero(taking_part), xy[taking_part]
        """The index of each point that has a cell."""
        self.diagram: Voronoi | None = None
        """The Voronoi diagram, or None if there is no land."""
        self.land: shapely.Geometry = shapely.Polygon()
        self.box: Bounds | None = None
        """The bounds of the land if it is a plain rectangle, or else None."""
        if not len(xy) or not len(station_xy):
            return
        outer = bounds or (*(xy.min(axis=0) - 2 * margin), *(xy.max(axis=0) + 2 * margin))
        self.diagram = Voronoi(xy, outer)
        self.land = shapely.box(*outer) if bounds else _without_holes(self.diagram.within(xy, margin))
        centres, size = _doubtful_tiles(station_xy, reach_m, outer)
        if not len(centres):
            self.box = bounds
        elif len(centres) <= _FEW_TILES:
            self.land -= _out_of_reach(centres, size, station_xy, reach_m)
        else:
            self.land &= Voronoi(station_xy, outer).within(station_xy, reach_m)

    def polygons(self, labels: Ints) -> dict[int, shapely.Geometry]:
        """Return the land of each label as one Shapely shape."""
        if self.diagram is None:
            return {}
        names, whole = self.diagram.areas(labels[self.rows])
        if self.box:
            shapes = shapely.clip_by_rect(whole, *self.box)
            to_cut = ~shapely.is_valid(shapes)
        else:
            shapes = whole.copy()
            to_cut = np.ones(len(whole), dtype=bool)
            to_cut[shapely.STRtree(whole).query(self.land, "contains")] = False
        shapes[to_cut] = shapely.intersection(whole[to_cut], self.land)
        has_area = shapely.area(shapes) > 0
        return dict(zip(names[has_area].tolist(), shapes[has_area], strict=True))

    def point_at(self, place: tuple[float, float]) -> int | None:
        """Return the index of the point whose cell contains `place`, or None if that is not on land."""
        if self.diagram is None or not self._on_land(np.array(place)):
            return None
        return int(self.rows[self.diagram.nearest(place)])

    def lengths_on_land(self, start: Floats, end: Floats) -> Floats:
        """Return how much of each line lies on the land. It is estimated unless the land is a rectangle."""
        bounds, step = np.array(self.box or self.land.bounds), end - start
        with np.errstate(divide="ignore", invalid="ignore"):
            low, high = (bounds[:2] - start) / step, (bounds[2:] - start) / step
        enters, leaves = np.fmin(low, high), np.fmax(low, high)
        first = np.maximum(enters[:, 0], enters[:, 1]).clip(0, 1)
        shares = np.maximum(np.minimum(leaves[:, 0], leaves[:, 1]).clip(0, 1) - first, 0)
        if not self.box:
            along = first[:, None] + shares[:, None] * _EDGE_SAMPLES
            shares *= self._on_land(start[:, None] + along[..., None] * step[:, None]).mean(axis=1)
        return shares * np.hypot(*step.T)

    def _on_land(self, xy: Floats) -> Flags:
        # The test builds an index inside the geometry, which threads must not share.
        return shapely.intersects_xy(copy.copy(self.land), xy[..., 0], xy[..., 1])


def _without_holes(area: shapely.Geometry) -> shapely.Geometry:
    return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(area))))


def _doubtful_tiles(station_xy: Floats, reach_m: float, bounds: Bounds) -> tuple[Floats, Floats]:
    """Return the centres and the size of the grid tiles that may contain land out of every station's reach.

    Each such tile is split into four and tested again. For most networks no tile remains, so no union of
    discs is needed.
    """
    size = np.subtract(bounds[2:], bounds[:2]) / _FIRST_GRID
    centres = bounds[:2] + _FIRST_CENTRES * size
    for refinement in range(_REFINEMENTS + 1):
        distances = _distances_to_nearest(centres, station_xy)
        centres = centres[distances + math.hypot(*size) / 2 > reach_m]
        if not len(centres) or distances.max() > reach_m or refinement == _REFINEMENTS:
            break
        centres, size = (centres[:, None] + _QUARTERS * size).reshape(-1, 2), size / 2
    return centres, size


def _distances_to_nearest(places: Floats, xy: Floats) -> Floats:
    # For a few points, building a tree takes longer than comparing them all.
    return (
        np.sqrt(cdist(xy, places, "sqeuclidean").min(axis=0))
        if len(xy) < 300
        else KDTree(xy).query(places)[0]
    )


def _out_of_reach(centres: Floats, size: Floats, station_xy: Floats, reach_m: float) -> shapely.Geometry:
    """Return the part of some tiles that no station reaches."""
    gaps = np.hypot(*np.maximum(np.abs(station_xy[:, None] - centres) - size / 2, 0).T)
    # The tiles overlap a little, so that rounding leaves no sliver between them.
    tiles = shapely.box(*(centres - 0.501 * size).T, *(centres + 0.501 * size).T)
    near = station_xy[gaps.min(axis=0) < reach_m]
    return functools.reduce(shapely.difference, discs(near, reach_m), shapely.union_all(tiles))
