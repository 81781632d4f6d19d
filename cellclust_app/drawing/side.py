"""One side of a comparison, for the page and the exports."""

from cellclust_app.common.outcomes import Comparison
from cellclust_app.drawing.clustering_map import clustering_map
from cellclust_app.drawing.matrix import matrix_figure
from cellclust_app.drawing.style import Figure
from cellclust_core.model.network import Network


def side_figure(comparison: Comparison, side: str, layer: str = "clusters") -> Figure:
    """A map or, without positions, the matrix."""
    placed = isinstance(comparison.scenario.network, Network)
    return clustering_map(comparison, side, layer) if placed else matrix_figure(comparison, side)
