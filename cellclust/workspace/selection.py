"""What the visitor has selected with the Inspect tool."""

from cellclust.figures.comparison import Comparison
from cellclust.figures.inspection import Pick
from cellclust.workspace.gestures import Gesture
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
    if isinstance(gesture, Gesture):
        if kind == "land" and gesture.side in comparison.territories:
            kind, index = "cluster", comparison.territories[gesture.side].label_at(gesture.at)
        elif kind in KINDS and isinstance(network, Network):
            index = gesture.row_in(network)
    pick = None if index is None else Pick(kind, index, gesture.side)
    return pick if pick and pick.exists_in(comparison) else None
