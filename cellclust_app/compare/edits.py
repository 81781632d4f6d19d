"""What a gesture on Compare's maps does to the workspace."""

from cellclust_app.common.workspace import Workspace
from cellclust_app.drawing.browser import Gesture
from cellclust_core.model import editing
from cellclust_core.model.network import Network

_SAME_PLACE_M = 0.002
"""The browser names a point by its position, which it knows to the millimetre."""


def apply_gesture(workspace: Workspace, gesture: Gesture) -> None:
    network, action, kind = workspace.scenario.network, gesture.action, gesture.kind
    if action == "undo":
        workspace.undo()
    elif action == "redo":
        workspace.redo()
    elif not isinstance(network, Network):
        return
    elif action == "add":
        workspace.edit(editing.added(network, kind, gesture.at))
    elif action == "clear" and (network.station_ids or network.user_ids):
        workspace.edit(editing.cleared(network))
    elif (index := editing.nearest(getattr(network, kind).xy, gesture.at, _SAME_PLACE_M)) is not None:
        if action == "move":
            workspace.edit(editing.moved(network, kind, index, gesture.to))
        elif action == "delete":
            workspace.edit(editing.removed(network, kind, index))
