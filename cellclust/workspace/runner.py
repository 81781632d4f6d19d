"""Run the two methods: inline on a small network, as jobs on a larger one, or only when asked.

Each side's result lives in a slot of the workspace's cache. A preview runs the same code in slots of its own,
so cancelling a drag loses no result, and ending one takes the last preview's results over.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from scipy import sparse

from cellclust.answers.effort import is_large, is_thorough
from cellclust.figures.comparison import SIDES, Comparison, territories_of
from cellclust.workspace.colours import cluster_colours
from cellclust.workspace.jobs import Job
from cellclust.workspace.kernels import still_compiling
from cellclust.workspace.limits import MAX_LINKS
from cellclust.workspace.memory import check_room
from cellclust.workspace.sharing import recall, shared
from cellclust.workspace.state import Workspace
from cellclust_core.common.arrays import Ints
from cellclust_core.common.errors import OUT_OF_MEMORY, InputError
from cellclust_core.common.weights import Graph
from cellclust_core.common.worker import Progress
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.evaluation.result import Result
from cellclust_core.maps.frames import Bounds
from cellclust_core.maps.territories import Territories
from cellclust_core.methods import METHODS, traits_of
from cellclust_core.methods.custom import OFFERED
from cellclust_core.methods.solver import has_long_steps
from cellclust_core.planning.remedies import warnings_for
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.reach import heard_stations

T = TypeVar("T")
Mapped = tuple[Result, Territories | None]

_INLINE_WORK = 600_000
"""The most points x M x restarts for an inline run: a few tenths of a second of k-means."""
_SMALL_STATIONS, _SMALL_LINKS = 500, 30_000
_RETIMED_UNDER_S = {False: 0.002, True: 0.03}
"""The time under which a run is repeated, because cold caches can double a short run's time.

The limit is higher for a generated network, whose result visitors share.
"""
_LIVE_LINKS, _LIVE_S = 150_000, 0.04
"""A side updates live during a drag if W has at most this many links, and its method took less time."""
_CUSTOM_WAIT_S = {False: 0.25, True: 0.1}
"""How long an edit, or a preview, waits for a user's own method before it shows the side as running."""
_ALWAYS_ROOM_LINKS, _BYTES_PER_LINK = 100_000, 150
"""Memory is checked past this many possible links. The bytes are a rough peak for clustering and drawing."""
_PREVIEW = "preview "


@dataclass(frozen=True)
class Preview:
    """The scenario that ending the drag now would give."""

    scenario: Scenario
    resting: bool
    """Whether the drag has paused, so that slow sides are worth starting."""
    seconds: dict[str, float]
    """How long each side's method last took."""
    colours: dict[str, Ints]
    """The colour that each side's points now have on screen."""


@dataclass(frozen=True)
class Behind:
    """The state of a side that is too slow to update during a drag."""


@dataclass(frozen=True)
class Unasked:
    """The state of a side whose slow run nobody has asked for yet."""


@dataclass(frozen=True)
class Runs:
    comparison: Comparison
    unfinished: dict[str, InputError | Job[Mapped | InputError] | Unasked | Behind]
    """The state of each side that has no result."""
    problem: InputError | None = None
    """The reason why neither side can run."""
    most_clusters: int = 0


def or_error(compute: Callable[[], T]) -> T | InputError:
    try:
        return compute()
    except InputError as error:
        # The traceback would keep the arrays of the failed run alive.
        return InputError(str(error))
    except MemoryError:
        return InputError(OUT_OF_MEMORY)


def signal_of(
    workspace: Workspace, scenario: Scenario, slot: str = "signal"
) -> sparse.csr_array | InputError:
    key = scenario.key("signal")
    # This refusal is not cached, because memory may be free again by the next request.
    if not workspace.is_cached(slot, key) and (refusal := or_error(lambda: _check_room_for(scenario))):
        return refusal
    return workspace.memo(slot, key, lambda: or_error(lambda: scenario.signal(MAX_LINKS)))


def _check_room_for(scenario: Scenario) -> None:
    """Refuse a large network while memory is short. Small ones always run, so that a class can go on."""
    most_links = len(scenario.network.station_ids) * len(scenario.network.user_ids)
    if most_links > _ALWAYS_ROOM_LINKS:
        check_room(_BYTES_PER_LINK * min(most_links, MAX_LINKS), "a network of this size")


def run_both(workspace: Workspace, asked: Collection[str] = (), preview: Preview | None = None) -> Runs:
    """Start or look up both sides' runs. `asked` names the sides whose slow run the visitor asks for."""
    scenario, slots = (preview.scenario, _PREVIEW) if preview else (workspace.scenario, "")
    frame = workspace.frame_for(scenario) if preview else workspace.frame
    if preview and not preview.resting and not _can_update_live(scenario):
        return _without(
            workspace,
            slots,
            Runs(Comparison(scenario, frame, None), dict.fromkeys(workspace.sides, Behind())),
        )
    W = signal_of(workspace, scenario, f"{slots}signal")
    if isinstance(W, InputError):
        return _without(workspace, slots, Runs(Comparison(scenario, frame, None), {}, W))
    most = heard_stations(W)
    count = or_error(lambda: Graph.of(W).check_clusters(scenario.settings.clusters))
    if isinstance(count, InputError):
        return _without(workspace, slots, Runs(Comparison(scenario, frame, W), {}, count, most))

    states = {
        side: _run(workspace, scenario, frame, side, side in asked, preview) for side in workspace.sides
    }
    finished = {side: state for side, state in states.items() if isinstance(state, tuple)}

    def compare() -> Comparison:
        results = {side: result.under(scenario) for side, (result, _) in finished.items()}
        areas = {side: own for side, (_, own) in finished.items() if own}
        maps = [(results[side].labels, areas.get(side)) for side in finished]
        before = [preview.colours.get(side) for side in finished] if preview else None
        colours = dict(zip(finished, cluster_colours(workspace, scenario.network, maps, before), strict=True))
        warnings = warnings_for(scenario, W, results.values(), MAX_LINKS)
        return Comparison(scenario, frame, W, results, areas, colours, warnings)

    inputs = scenario, {side: result for side, (result, _) in finished.items()}
    unfinished = {side: state for side, state in states.items() if not isinstance(state, tuple)}
    return Runs(workspace.memo(f"{slots}comparison", inputs, compare), unfinished, None, most)


def end_preview(workspace: Workspace) -> None:
    for slot in (*SIDES, "signal", "comparison"):
        workspace.forget(_PREVIEW + slot)


def _can_update_live(scenario: Scenario) -> bool:
    """Tell whether W is quick enough for a drag. Too many links are refused before they are made."""
    if is_large(scenario):
        return False
    W = or_error(lambda: scenario.signal(_LIVE_LINKS))
    return not isinstance(W, InputError) and W.nnz <= _LIVE_LINKS


def _without(workspace: Workspace, slots: str, runs: Runs) -> Runs:
    for side in SIDES:
        workspace.forget(slots + side)
    return runs


def _mapped(
    scenario: Scenario, method: str, frame: Bounds, retimed: bool, progress: Progress | None
) -> Mapped:
    result = evaluate(scenario, method, progress=progress)
    is_short = result.processor_seconds < _RETIMED_UNDER_S[scenario.source == "generated"]
    if retimed and is_short and method in METHODS:
        result = min(result, evaluate(scenario, method), key=lambda each: each.processor_seconds)
    if progress or (retimed and scenario.source == "generated"):
        _ = result.rates  # They would otherwise delay the foreground later, or be computed by each visitor.
    return result, territories_of(scenario, frame, result.station_labels, result.user_labels)


def _is_quick(scenario: Scenario, method: str, side: str, preview: Preview | None) -> bool:
    """Tell whether a run is likely to end before a progress bar would be of any use."""
    traits, settings, W = traits_of(method), scenario.settings, scenario.W
    if still_compiling(settings, method) or is_thorough(scenario, method):
        return False
    work = sum(W.shape) * settings.clusters * (settings.restarts if traits.uses_restarts else 1)
    small = W.shape[0] <= _SMALL_STATIONS and W.nnz <= _SMALL_LINKS and work <= _INLINE_WORK
    return traits.pace == "instant" or (small and (not preview or preview.seconds.get(side, 0) < _LIVE_S))


def _run(
    workspace: Workspace, scenario: Scenario, frame: Bounds, side: str, asked: bool, preview: Preview | None
) -> Mapped | InputError | Job[Mapped | InputError] | Unasked | Behind:
    settings, slot = scenario.settings, _PREVIEW + side if preview else side
    method = getattr(settings, side)
    inputs, wait_s = (scenario.key("rates", method), frame), 0.0

    def run(progress: Progress | None = None) -> Mapped | InputError:
        compute = partial(_mapped, scenario, method, frame, not preview, progress)
        # Previews skip the shared cache: one drag would fill it.
        return or_error(compute if preview else lambda: shared(scenario, inputs, compute))

    def skipped(why: T) -> T:
        workspace.forget(slot)
        return why

    if (finished := recall(inputs)) is not None:
        return skipped(finished)
    if not preview:
        workspace.adopt(slot, _PREVIEW + side, inputs)
    if not workspace.is_cached(slot, inputs):
        long_steps = method in METHODS and or_error(
            lambda: has_long_steps(scenario.W, settings.clusters, method)
        )
        if isinstance(long_steps, InputError):
            return skipped(long_steps)
        is_slow = traits_of(method).pace == "slow" or is_thorough(scenario, method)
        if is_large(scenario) and is_slow and not asked:
            return skipped(Behind() if preview else Unasked())
        quick = not long_steps and _is_quick(scenario, method, side, preview)
        if quick and method not in OFFERED:
            return workspace.memo(slot, inputs, run)
        if preview and not (quick or preview.resting):
            return skipped(Behind())
        # A user's own method may hang on any input, so it always runs as a job that can be cancelled.
        wait_s = _CUSTOM_WAIT_S[bool(preview)] if quick else 0.0
    state = workspace.job(slot, inputs, run)
    return state.result() if isinstance(state, Job) and state.done(wait_s) else state
