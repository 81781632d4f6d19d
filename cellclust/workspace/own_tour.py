"""The tour that a visitor builds. The browser stores a copy, so that it survives a reload."""

import secrets
from collections.abc import Sequence
from dataclasses import replace

from cellclust.figures.comparison import SIDES
from cellclust.figures.layers import possible_layer
from cellclust.tour.scene import LONGEST_CAPTION, LONGEST_TITLE, Scene, validated_text, validated_zoom
from cellclust.tour.tour_file import MOST_BYTES, dump_tour, load_tour
from cellclust.workspace.limits import check_scenario
from cellclust.workspace.runner import Unasked, run_both
from cellclust.workspace.saving.packing import from_text, to_text
from cellclust.workspace.selection import selected
from cellclust.workspace.state import Workspace
from cellclust_core.common.errors import InputError


def current_scene(workspace: Workspace) -> Scene:
    """Return what Compare shows now. A side that failed, or that nobody has asked to run, is left out."""
    runs, scenario = run_both(workspace), workspace.scenario
    shown = [side for side in SIDES if not isinstance(runs.unfinished.get(side), Unasked | InputError)]
    if runs.problem or not shown:
        raise InputError("The maps show no result yet, so there is nothing to save.")
    pick, layer = selected(workspace, runs.comparison), workspace.view["layer"]
    if len(shown) == 2:
        return Scene(scenario, layer=layer, pick=pick)
    if shown == ["right"]:
        scenario = scenario.replace(left=scenario.settings.right, right=scenario.settings.left)
    pick = pick and replace(pick, side="left")
    return Scene(scenario, maps=1, layer=possible_layer(runs.comparison, layer), pick=pick)


class OwnTour:
    """A list of scenes. A change that would make the tour too large is refused, and changes nothing."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.scenes: list[Scene] = []
        self.stamp = ""
        """A random name for this version of the tour. The browser's copy starts with this name."""
        self.unsaved = ""
        """The text that the browser must store. It is empty if this version came from the browser."""
        self.deleted: tuple[int, Scene] | None = None
        """The index and the scene of the last deletion. Any other change clears it."""

    @classmethod
    def of(cls, workspace: Workspace) -> "OwnTour":
        return workspace.stored("own tour", lambda: cls(workspace))

    def _become(self, scenes: Sequence[Scene]) -> None:
        packed = to_text(dump_tour(scenes), effort=1)
        with self._workspace.lock:
            self.scenes, self.stamp, self.deleted = list(scenes), secrets.token_hex(6), None
            self.unsaved = f"{self.stamp}.{packed}"

    def add_current(self, given: object) -> None:
        """Add what Compare shows now. `given` has the title, the caption and the zoom, from the browser."""
        values = given if isinstance(given, dict) else {}
        scene = replace(current_scene(self._workspace), zoom=validated_zoom(values.get("zoom")))
        self._become([*self.scenes, _worded(scene, values.get("title"), values.get("caption"))])
        self._workspace.notices.append(
            f"Scene {len(self.scenes)} was added. Your tour is at the foot of this page."
        )

    def add_file(self, data: bytes) -> int:
        """Append the scenes of a tour file, and return how many it had."""
        scenes = _loaded(data)
        self._become([*self.scenes, *scenes])
        return len(scenes)

    def reword(self, shown: Scene, title: str, caption: str) -> None:
        """Give a new title and caption to the scene that the editor showed as `shown`.

        The editor's report can arrive after the scene was moved or deleted, and can repeat unchanged text.
        """
        if (title, caption) == (shown.title, shown.caption):
            return
        scenes = self.scenes
        if any(each.identity is shown.identity for each in scenes):
            self._become(
                [
                    _worded(each, title, caption) if each.identity is shown.identity else each
                    for each in scenes
                ]
            )

    def move(self, place: int, to: int) -> None:
        scenes = list(self.scenes)
        scenes.insert(to, scenes.pop(place))
        self._become(scenes)

    def delete(self, place: int) -> None:
        scenes = list(self.scenes)
        scene = scenes.pop(place)
        self._become(scenes)
        self.deleted = place, scene

    def undo_delete(self) -> None:
        if self.deleted:
            place, scene = self.deleted
            self._become([*self.scenes[:place], scene, *self.scenes[place:]])

    def restore(self, stored: str) -> None:
        """Replace the tour with the browser's copy, after a reload or a change in another tab."""
        stamp, _, packed = stored.partition(".")
        with self._workspace.lock:
            # Taking the stamp first stops the browser from offering a damaged copy again.
            self.stamp, self.unsaved, self.deleted = stamp[:40], "", None
            try:
                self.scenes = _loaded(from_text(packed, MOST_BYTES + 1))
            except InputError as error:
                raise InputError(f"The scenes that this browser stored cannot be used. {error}") from None


def _worded(scene: Scene, title: object, caption: object) -> Scene:
    return replace(
        scene,
        title=validated_text(title, "title", LONGEST_TITLE),
        caption=validated_text(caption, "caption", LONGEST_CAPTION),
    )


def _loaded(data: bytes) -> list[Scene]:
    scenes = load_tour(data)
    for scene in scenes:
        check_scenario(scene.scenario)
    return scenes
