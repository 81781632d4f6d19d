"""What the visitor has selected with the Inspect tool."""

from cellclust.figures.comparison import Comparison
from cellclust.figures.inspection import Pick
from cellclust.workspace.state import Workspace
from cellclust_core.model.editing import KINDS
from cellclust_core.model.network import Network


def selected(workspace: Workspace, comparison: Comparison) -> Pick | None:
    """Return the selected point or cluster.

    A point or a place stays selected as long as its network is shown. A cluster that was picked by its
    number stays selected only until any change, since the numbers may change with it.
    """
    view, scenario = workspace.view, comparison.scenario
    if view.selection is None:
        return None
    (gesture, then), network = view.selection, scenario.network
    kind, index = gesture.kind, gesture.index
    if network is not then.network or (kind == "cluster" and scenario is not then):
        view.selection = None
        return None
    result = comparison.results.get(gesture.side)
    if kind == "land" and gesture.side in comparison.territories:
        kind, index = "cluster", comparison.territories[gesture.side].label_at(gesture.at)
    elif kind in KINDS and isinstance(network, Network):
        index = gesture.row_in(network)
    counts = {
        "cluster": len(result.terms.stations) if result else 0,
        "stations": len(network.station_ids) if isinstance(network, Network) else 0,
        "users": len(network.user_ids),
    }
    return Pick(kind, index, gesture.side) if index is not None and index < counts.get(kind, 0) else None
