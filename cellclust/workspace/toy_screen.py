"""One of the lesson's small pictures, as data for web/toy.js. It is dragged as Compare's maps are."""

from collections.abc import Collection

from cellclust.answers.display import Content
from cellclust.lesson.toys import TOYS
from cellclust.workspace.gestures import Gesture
from cellclust.workspace.limits import SPANS
from cellclust.workspace.state import Workspace
from cellclust_core.model import editing
from cellclust_core.model.network import Network
from cellclust_core.model.signal import SignalModel
from cellclust_core.settings import SETTINGS, validated_setting


def lesson_alpha(workspace: Workspace) -> float:
    """Return the α of the lesson's slider, or else that of the lesson's network."""
    return workspace.view["lesson_alpha"] or workspace.view.usual_alpha


class ToyScreen:
    def __init__(self, workspace: Workspace, name: str) -> None:
        self._workspace, self._toy = workspace, TOYS[name]
        self._network = self._toy.start

    def _after(self, gesture: Gesture) -> tuple[Network, float]:
        network, alpha = self._network, lesson_alpha(self._workspace)
        if gesture.action == "move" and (row := gesture.row_in(network)) is not None:
            network = editing.moved(network, gesture.kind, row, gesture.to)
        if gesture.action == "set" and gesture.name == "alpha":
            alpha = validated_setting("alpha", gesture.value, SPANS["alpha"], SETTINGS["alpha"].label)
        return network, alpha

    def apply(self, gesture: Gesture) -> None:
        self._network, alpha = self._after(gesture)
        if gesture.action == "set":
            self._workspace.view.set("lesson_alpha", alpha)

    def now(self, watching: Collection[str]) -> Content:
        setting, alpha, (low, high) = SETTINGS["alpha"], lesson_alpha(self._workspace), SPANS["alpha"]
        slider = {"name": "alpha", "label": setting.label, "help": setting.help, "value": alpha}
        span = {"span": {"min": low, "max": high, "step": setting.step}, "limits": (low, high)}
        return self._picture(self._network, alpha) | {"sliders": [slider | span]}

    def preview(self, gesture: Gesture, resting: bool) -> Content:
        return self._picture(*self._after(gesture))

    def _picture(self, network: Network, alpha: float) -> Content:
        return self._toy.draw(network, SignalModel(alpha))._asdict()

    def progress(self) -> dict[str, tuple[float, str]]:
        return {}

    def facts(self, kind: str, row: int) -> Content:
        return {}
