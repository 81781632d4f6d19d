"""Homework mode on the pages other than the lesson."""

from typing import Any

from cellclust.workspace.state import Workspace
from cellclust_core.evaluation.game import game_key

LEFT_HOMEWORK = "This is no longer your homework network. Undo brings it back, with your answer."


def has_left_homework(workspace: Workspace) -> bool:
    """Tell whether the visitor has changed the network or the settings that their homework is on."""
    view = workspace.view
    on_own_network = view["homework"] == "on" and view["lesson_network"] == "own"
    return (
        on_own_network
        and view.homework is not None
        and game_key(view.homework) != game_key(workspace.scenario)
    )


def homework_values(workspace: Workspace) -> dict[str, Any]:
    """Return what the link of any page must contain, so that a reload there does not lose the homework."""
    view = workspace.view
    if view["homework"] != "on" or view.page == "How it works":
        return {}
    # If the visitor has left the homework's network, leave out the answer. It would be read as an answer for
    # the network in the link.
    names = (
        ("homework",) if has_left_homework(workspace) else ("lesson_network", "answer", "copied", "homework")
    )
    return {name: value for name, value in view.changed("How it works").items() if name in names}
