"""Playback of a tour on the Compare page.

Each scene gets a workspace of its own, so it can be dragged like any network while the visitor's own work
stays as it was. The next scenes are computed in the background, so that a change of scene does not wait.
"""

from collections.abc import Collection
from functools import partial
from typing import Any

from cellclust.answers.display import Content
from cellclust.tour.intro import intro
from cellclust.tour.other_m import merge_frames
from cellclust.tour.scene import MOST_SCENES, Scene
from cellclust.tour.staging import staged
from cellclust.workspace.background import in_background
from cellclust.workspace.colours import share_colours
from cellclust.workspace.commands import apply_gesture
from cellclust.workspace.gestures import Gesture
from cellclust.workspace.jobs import Job
from cellclust.workspace.limits import MAX_STATIONS
from cellclust.workspace.own_tour import OwnTour
from cellclust.workspace.runner import run_both
from cellclust.workspace.screen import Screen
from cellclust.workspace.state import Workspace, generated
from cellclust_core.common.checks import one_of
from cellclust_core.common.worker import Progress

_AHEAD = 2
"""The number of following scenes that are computed in advance."""


def guided_tour() -> list[Scene]:
    """Return the guided tour, with networks that visitors share, and within this server's limits."""
    return intro(generated, MAX_STATIONS)


class SceneScreen(Screen):
    """The screen of one scene."""

    def __init__(self, scene: Scene, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.scene, self.workspace = scene, workspace
        self._frames_job: Job[Any] | None = None
        workspace.sides = scene.sides
        self.restore()

    def restore(self) -> None:
        """Go back to the scene as it was saved."""
        workspace, scene = self.workspace, self.scene
        with workspace.lock:
            workspace.arrive(scene.scenario, scene.scenario, undoable=False)
            workspace.view.set("layer", scene.layer)
            workspace.view.selection = (scene.pick, workspace.scenario) if scene.pick else None

    def now(self, watching: Collection[str] = ()) -> Content:
        workspace, scene, script = self.workspace, self.scene, self.scene.script
        with workspace.lock:
            # Saving a scene counts as asking for its slow methods to run.
            run_both(workspace, asked=scene.sides)
            content = self._staged(super().now())
            changed = workspace.view["layer"] != scene.layer or not workspace.scenario.has_same_content(
                scene.scenario
            )
            return content | {
                "present": True,
                "methods": None,
                "brush": None,
                "sliders": self._sliders(content["sliders"][0]),
                # A scene is a copy, so dragging an uploaded point in it does no harm.
                "tools": content["tools"] | {"locked": False, "scene": True, "hidden": script is not None},
                "scene": {"changed": changed, "zoom": scene.zoom, **self._merges()},
            }

    def preview(self, gesture: Gesture, resting: bool) -> Content:
        with self.workspace.lock:
            return self._staged(super().preview(gesture, resting))

    def _staged(self, content: Content) -> Content:
        return staged(self.scene, self.evidence, self.workspace.view["layer"], content)

    def _sliders(self, clusters: Content) -> list[Content]:
        """Return the scene's sliders: that of M, or none."""
        script = self.scene.script
        if script and script.merges:
            stations = len(self.scene.scenario.network.station_ids)
            return [clusters | {"span": clusters["span"] | {"max": stations}}]
        return [] if script and not script.slider else [clusters]

    def _merges(self) -> Content:
        """Return the frames of the merge animation. They are None while they are being computed."""
        comparison, script = self.evidence.comparison, self.scene.script
        if not (script and script.merges and comparison.results):
            return {}
        inputs = comparison.scenario.key("rates"), comparison.colours["left"].tobytes()
        compute = partial(merge_frames, self.scene, comparison)
        frames = in_background(self.workspace, "merges", inputs, compute, True, comparison.scenario)
        self._frames_job = frames if isinstance(frames, Job) else None
        return {"merges": True, "frames": frames if isinstance(frames, tuple) else None}

    def progress(self) -> dict[str, tuple[float, str]]:
        job = self._frames_job
        return super().progress() | ({"merges": (job.share_done, "")} if job else {})


class Touring:
    """The choice of the screen that a visitor sees: their own work, or a scene of a tour."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._own_screen = workspace, Screen(workspace)
        self._intro: list[Scene] = []
        self._screens: dict[Scene, SceneScreen] = {}
        """The screens of the current scene and its neighbours."""

    def _scenes(self) -> list[Scene]:
        name = self._workspace.view["tour"]
        self._intro = (self._intro or guided_tour()) if name == "intro" else []
        return OwnTour.of(self._workspace).scenes if name == "own" else self._intro

    def _place(self, scenes: list[Scene]) -> int:
        return min(self._workspace.view["scene"], len(scenes)) - 1

    @property
    def screen(self) -> Screen:
        scenes = self._scenes()
        return self._screen_of(scenes[self._place(scenes)]) if scenes else self._own_screen

    def _screen_of(self, scene: Scene) -> SceneScreen:
        if scene not in self._screens:
            workspace = Workspace(scene.scenario, self._workspace.present)
            workspace.notices = self._workspace.notices
            for other in self._screens.values():
                share_colours(workspace, other.workspace)
            self._screens[scene] = SceneScreen(scene, workspace)
        return self._screens[scene]

    def apply(self, gesture: Gesture) -> None:
        view, screen = self._workspace.view, self.screen
        if gesture.action in ("tour", "scene", "restore") and isinstance(screen, SceneScreen):
            screen.restore()
        if gesture.action == "tour":
            view.set("tour", one_of(gesture.name, "A tour", ("", "intro", "own")))
            view.set("scene", 1)
        elif gesture.action == "scene":
            view.set("scene", min(max(gesture.index or 1, 1), MOST_SCENES))
        elif gesture.action == "add scene":
            OwnTour.of(self._workspace).add_current(gesture.value)
        elif gesture.action != "restore":
            apply_gesture(screen.workspace if isinstance(screen, SceneScreen) else self._workspace, gesture)

    def now(self, watching: Collection[str]) -> Content:
        """Return the whole screen, and start computing the next scenes."""
        scenes, name = self._scenes(), self._workspace.view["tour"]
        place = self._place(scenes)
        content = self.screen.now(watching)
        self._prepare(scenes[place + 1 : place + 1 + _AHEAD], scenes[max(place - 1, 0) : place + 1])
        if not scenes:
            return content
        return content | {
            "tools": content["tools"] | {"network": f"{name} {place}"},
            "tour": {"name": name, "number": place + 1, "count": len(scenes)},
        }

    def preview(self, gesture: Gesture, resting: bool) -> Content:
        return self.screen.preview(gesture, resting)

    def progress(self) -> dict[str, tuple[float, str]]:
        return self.screen.progress()

    def facts(self, kind: str, row: int) -> Content:
        return self.screen.facts(kind, row)

    def _prepare(self, coming: list[Scene], recent: list[Scene]) -> None:
        """Compute the `coming` scenes in the background, and drop all others but the `recent` ones."""
        screens = [self._screen_of(scene) for scene in coming]
        for scene in self._screens.keys() - {*coming, *recent}:
            self._screens.pop(scene).workspace.forget_all()

        def compute(progress: Progress) -> None:
            for screen in screens:
                progress(0.0)
                screen.now()

        if screens:
            self._workspace.job("coming scenes", coming, compute, low_priority=True).done()
        else:
            self._workspace.forget("coming scenes")
