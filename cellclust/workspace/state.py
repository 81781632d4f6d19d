"""The state of one visitor: a scenario, its Undo history and the view. The link is a function of these."""

import secrets
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from cellclust.figures.comparison import SIDES
from cellclust.workspace.automatic_m import is_hand_built, m_is_automatic
from cellclust.workspace.cache import Cache
from cellclust.workspace.limits import check_scenario, check_settings
from cellclust.workspace.view import View
from cellclust_core.maps.frames import Bounds, frame_around, frame_of
from cellclust_core.model.network import MeasuredNetwork, Network
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

UNDO_STEPS = 100
_UNDO_VALUES = 1_000_000
"""The most points and measured links that the Undo history may contain, not counting its newest step."""

_generated: WeakValueDictionary[tuple[object, ...], Network] = WeakValueDictionary()


def generated(settings: Settings) -> Scenario:
    """Generate a scenario. Visitors who generate the same network share one object while it is in use."""
    check_settings(settings)
    key = tuple(settings.values("network").values())
    return Scenario(settings, _generated.get(key) or _generated.setdefault(key, settings.generate()))


class State(NamedTuple):
    scenario: Scenario
    frame: Bounds
    base: Scenario
    """The scenario as it was generated or opened, before any edit."""


class Workspace(Cache):
    """One visitor's state, together with the cache of what was computed from it."""

    def __init__(self, scenario: Scenario, present: Callable[[], bool] = lambda: True) -> None:
        super().__init__(present)
        self.id = secrets.token_hex(4)
        """A random id, from which a browser can tell that the server has restarted with a new workspace."""
        self.view = View()
        self.sides: tuple[str, ...] = SIDES
        """The sides that are computed and shown. A scene of a tour may have only the left one."""
        self.notices: list[str] = []
        """Plain sentences that the next page shows once."""
        self._now = State(scenario, frame_of(scenario), scenario)
        self._past: list[State] = []
        self._future: list[State] = []

    @property
    def state(self) -> State:
        return self._now

    @property
    def scenario(self) -> Scenario:
        return self._now.scenario

    @property
    def settings(self) -> Settings:
        return self._now.scenario.settings

    @property
    def own_settings(self) -> Settings:
        """The settings for the next network, without the values that the app chose for this one."""
        scenario = self.scenario
        if scenario.source != "edited" or not m_is_automatic(scenario):
            return scenario.own_settings
        earlier = (state.scenario for state in reversed(self._past) if not is_hand_built(state.scenario))
        return scenario.settings.replace(clusters=next(earlier, self._now.base).settings.clusters)

    @property
    def frame(self) -> Bounds:
        """The rectangle that maps show. An edit inside it does not change it."""
        return self._now.frame

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def replace(self, scenario: Scenario) -> None:
        """Switch to another scenario. Undo brings the current one back."""
        with self.lock:
            old = self.scenario
            same = scenario.network is old.network and scenario.provenance == old.provenance
            base = self._now.base if same and scenario.source == old.source != "generated" else scenario
            self._step(scenario, frame_of(scenario), base)

    def suggest(self, scenario: Scenario, **chosen: Any) -> None:
        """Switch to a scenario whose settings the app chose, except the ones the visitor has `chosen`."""
        with self.lock:
            self.replace(scenario.displacing(self.own_settings.replace(**chosen)))

    def arrive(self, scenario: Scenario, base: Scenario, undoable: bool) -> None:
        """Switch to the scenario of a link, unless it is the current one.

        If `undoable` is false, the Undo history is cleared.
        """
        with self.lock:
            if not scenario.has_same_content(self.scenario):
                self._step(scenario, frame_of(scenario), base)
            if not undoable:
                self._past = []

    def edit(self, network: Network) -> None:
        """Replace the network with an edited copy."""
        with self.lock:
            self.take(self.scenario.edited(network))

    def take(self, scenario: Scenario) -> None:
        """Switch to a scenario that the visitor made by editing the current one."""
        with self.lock:
            if not scenario.has_same_content(self.scenario):
                self._step(scenario, self.frame_for(scenario), self._now.base)

    def frame_for(self, scenario: Scenario) -> Bounds:
        network = scenario.network
        return frame_around(network, self.frame) if isinstance(network, Network) else self.frame

    def change(self, **values: Any) -> None:
        """Change settings. Changing one that describes a random network generates a new network."""
        with self.lock:
            old, settings = self.scenario, self.settings.replace(**values)
            changed = {name for name in values if getattr(settings, name) != getattr(old.settings, name)}
            # The methods also use the seed, so a new seed alone must not replace edited or uploaded points.
            if changed & {"layout", "stations", "users"} or (
                changed & {"seed", "side"} and old.source == "generated"
            ):
                self.generate(self.own_settings.replace(**values))
            elif changed:
                scenario = replace(old, settings=settings)
                self._step(scenario, frame_of(scenario) if "side" in changed else self.frame, self._now.base)

    def generate(self, settings: Settings) -> None:
        with self.lock:
            own = self.scenario.source != "generated" or self.scenario.labels is not None
            self.replace(generated(settings).with_labels(None))
            if own:
                self.notices.append("This is a new network. Undo brings yours back.")

    def undo(self) -> None:
        self._travel(self._past, self._future)

    def redo(self) -> None:
        self._travel(self._future, self._past)

    def _travel(self, source: list[State], other: list[State]) -> None:
        with self.lock:
            if source:
                other.append(self._now)
                self._now = source.pop()
                self._release_signals()

    def _step(self, scenario: Scenario, frame: Bounds, base: Scenario) -> None:
        check_scenario(scenario)
        with self.lock:
            self._past = [*self._past, self._now][-UNDO_STEPS:]
            self._now, self._future = State(scenario, frame, base), []
            while _total_size(self._past[:-1]) > _UNDO_VALUES:
                del self._past[0]
            self._release_signals()

    def _release_signals(self) -> None:
        """Free each W in the history. The current scenario's W stays in the cache."""
        for state in (*self._past, *self._future):
            state.scenario.release_signal()


def _total_size(states: list[State]) -> int:
    return sum(map(_size, {each.network for state in states for each in (state.scenario, state.base)}))


def _size(network: Network | MeasuredNetwork) -> int:
    points = len(network.station_ids) + len(network.user_ids)
    return points + network.W.nnz if isinstance(network, MeasuredNetwork) else points
