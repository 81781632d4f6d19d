"""One side of a comparison, for the lesson, the report and the pictures."""

from cellclust.figures.clustering_map import clustering_map
from cellclust.figures.comparison import Comparison
from cellclust.figures.matrix import matrix_figure
from cellclust.figures.style import Figure
from cellclust_core.model.network import Network


def side_figure(comparison: Comparison, side: str, layer: str = "clusters") -> Figure:
    """Draw a side on its own: a map with its clusters' numbers or, without positions, the matrix."""
    if not isinstance(comparison.scenario.network, Network):
        return matrix_figure(comparison, side)
    figure = clustering_map(comparison, side, layer)
    figure["data"] = [each | {"numbered": True} if "numbered" in each else each for each in figure["data"]]
    return figure
