"""The widths of the red borders, whose area is tinf.

Clusters a and b contribute cut(a, b) * (1 / weight(a) + 1 / weight(b)) to tinf, where the cut counts the
links between them in both directions. Their border is drawn with a width of that share divided by its length.
All maps of a comparison use one scale. The red falls short of tinf where two clusters interfere without
touching, and where a border would be wider than the limit.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cellclust_core.common.arrays import Floats
from cellclust_core.maps.territories import Territories
from cellclust_core.scoring.clustering import Clustering

MOST_CLUSTERS = 150
"""The most clusters for which borders are drawn. With more, there are too many borders to read."""
WIDEST = 0.02
"""The widest border, as a share of the map's longer side."""
_CELLS_PER_TINF = 0.4
"""The area of red for a tinf of 1, as a share of the average station's land.

A fixed scale means that less interference shows as less red.
"""
_MEAN_WIDTHS = 0.0025, 0.0065
"""The limits on the mean border width of the worst map, as shares of its longer side.

The scale is adjusted to stay within them.
"""


class Borders(NamedTuple):
    widths_m: Floats
    """The width of the border between each pair of the territories' `neighbours`."""
    share_shown: float
    """The share of tinf that the drawn borders represent."""


def pair_shares(W: sparse.csr_array, result: Clustering) -> Floats:
    """Return a symmetric matrix of the part of tinf that comes from each pair of clusters."""
    weight = result.terms.weight
    size = len(weight) + 1  # Label -1 takes the first row and column.
    senders = np.repeat((result.station_labels + 1) * size, np.diff(W.indptr))
    cuts = np.bincount(senders + (result.user_labels + 1)[W.indices], W.data, size**2).reshape(size, size)
    inverse = np.divide(1.0, weight, out=np.zeros_like(weight), where=weight > 0)
    shares = (cuts + cuts.T)[1:, 1:] * (inverse[:, None] + inverse)
    np.fill_diagonal(shares, 0.0)
    return shares


def borders_of(
    W: sparse.csr_array, maps: Sequence[tuple[Clustering, Territories]], span_m: float
) -> list[Borders] | None:
    """Return the borders of each map, or None if a map has too many clusters.

    `span_m` is the length of the maps' longer side.
    """
    if any(len(result.terms.weight) > MOST_CLUSTERS for result, _ in maps):
        return None
    totals = [float(result.terms.ratio.sum()) for result, _ in maps]
    highest, worst = max(totals) or 1.0, maps[int(np.argmax(totals))][1]
    least, most = (share * span_m * worst.border_lengths.sum() / highest for share in _MEAN_WIDTHS)
    area_per_tinf = min(max(_CELLS_PER_TINF * worst.cells.land.area / W.shape[0], least), most)
    found = []
    for (result, areas), total in zip(maps, totals, strict=True):
        lengths = areas.border_lengths
        wanted = area_per_tinf * pair_shares(W, result)[*areas.neighbours.T]
        widths = np.divide(wanted, lengths, out=np.zeros_like(wanted), where=lengths > 0)
        widths = np.minimum(widths, WIDEST * span_m)
        whole = area_per_tinf * total
        found.append(Borders(widths, float(widths @ lengths / whole) if whole else float(not total)))
    return found
