"""Run the two methods: at once on a small network, beside the page on a larger one, or only when asked."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from scipy import sparse

from cellclust_app.common.jobs import Job
from cellclust_app.common.outcomes import SIDES, Comparison, Outcome, keywords_for, run_method
from cellclust_app.common.shell import compile_first
from cellclust_app.common.workspace import Workspace
from cellclust_app.drawing.style import CLUSTER_COLOURS
from cellclust_core.common.arrays import Ints
from cellclust_core.common.errors import InputError
from cellclust_core.common.weights import Graph
from cellclust_core.maps.colouring import colour_maps, point_colours
from cellclust_core.methods import METHODS
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.bound import lower_bound

T = TypeVar("T")

ASK_ABOVE_STATIONS, ASK_ABOVE_USERS = 1_000, 10_000
"""Past either, spectral clustering and thorough refining wait to be asked."""
_AT_ONCE_WORK = 600_000
"""Points x M x restarts: a few tenths of a second of k-means."""
_SMALL_STATIONS, _SMALL_LINKS = 500, 30_000


class Unasked:
    """A slow run that nobody has asked for yet."""


@dataclass(frozen=True)
class Runs:
    comparison: Comparison
    unfinished: dict[str, InputError | Job[Outcome] | Unasked]
    """Why a side has no result."""
    problem: InputError | None = None
    """Why neither has one."""
    most_clusters: int = 0


def _or_error(compute: Callable[[], T]) -> T | InputError:
    try:
        return compute()
    except InputError as error:
        # The traceback would keep the arrays of the failed run alive.
        return InputError(str(error))


def signal_inputs(scenario: Scenario) -> object:
    s = scenario.settings
    return (scenario.network, s.alpha, s.dist_min, s.dist_max, s.shadowing_db, s.shadowing_db and s.seed)


def method_inputs(scenario: Scenario, method: str) -> object:
    """All that a method's labels depend on, apart from M."""
    s, own = scenario.settings, METHODS[method]
    chance = (s.seed, s.restarts) if own.uses_restarts else (s.seed, s.effort) if own.uses_effort else ()
    return (signal_inputs(scenario), method, chance, own.honours_cap and s.max_stations, s.switch_off)


def is_large(scenario: Scenario) -> bool:
    network = scenario.network
    return len(network.station_ids) > ASK_ABOVE_STATIONS or len(network.user_ids) > ASK_ABOVE_USERS


def is_thorough(scenario: Scenario, method: str) -> bool:
    return METHODS[method].uses_effort and scenario.settings.effort == "thorough"


def signal_of(workspace: Workspace, scenario: Scenario) -> sparse.csr_array | InputError:
    return workspace.memo("signal", signal_inputs(scenario), lambda: _or_error(scenario.signal))


def run_both(workspace: Workspace, asked: tuple[str, ...] = ()) -> Runs:
    """The state of both sides. `asked` names those whose slow run the visitor has just asked for."""
    scenario, frame = workspace.scenario, workspace.frame
    settings = scenario.settings
    W = signal_of(workspace, scenario)
    if isinstance(W, InputError):
        return _refused(workspace, Comparison(scenario, frame, None, {}, {}), W)
    compile_first("dot-product")
    graph = _or_error(lambda: Graph.of(W))
    count = (
        graph if isinstance(graph, InputError) else _or_error(lambda: graph.check_clusters(settings.clusters))
    )
    most = 0 if isinstance(graph, InputError) else len(graph.stations)
    if isinstance(count, InputError):
        return _refused(workspace, Comparison(scenario, frame, W, {}, {}), count, most)

    states = {side: _run(workspace, scenario, W, side, side in asked) for side in SIDES}
    outcomes = {side: state for side, state in states.items() if isinstance(state, Outcome)}

    def compare() -> Comparison:
        floor = _or_error(lambda: lower_bound(W, settings.clusters)) if most <= _SMALL_STATIONS else None
        colours = _colours(workspace, scenario, outcomes)
        return Comparison(scenario, frame, W, outcomes, colours, floor if isinstance(floor, float) else None)

    unfinished = {side: state for side, state in states.items() if not isinstance(state, Outcome)}
    return Runs(workspace.memo("comparison", (scenario, outcomes), compare), unfinished, None, most)


def _refused(workspace: Workspace, comparison: Comparison, problem: InputError, most: int = 0) -> Runs:
    for side in SIDES:
        workspace.forget(side)
    return Runs(comparison, {}, problem, most)


def _run(
    workspace: Workspace, scenario: Scenario, W: sparse.csr_array, side: str, asked: bool
) -> Outcome | InputError | Job[Outcome] | Unasked:
    settings, frame = scenario.settings, workspace.frame
    method = getattr(settings, side)
    inputs = (method_inputs(scenario, method), settings.clusters, frame)
    slow = is_large(scenario) and (METHODS[method].pace == "slow" or is_thorough(scenario, method))
    if slow and not asked and not workspace.holds(side, inputs):
        workspace.forget(side)
        return Unasked()
    compile_first(method, keywords_for(scenario, method)["max_stations"] is not None, settings.switch_off)
    work = sum(W.shape) * settings.clusters * (settings.restarts if METHODS[method].uses_restarts else 1)
    small = W.shape[0] <= _SMALL_STATIONS and W.nnz <= _SMALL_LINKS and work <= _AT_ONCE_WORK
    if METHODS[method].pace == "instant" or (small and not slow and not is_thorough(scenario, method)):
        return workspace.memo(side, inputs, lambda: _or_error(lambda: run_method(scenario, W, method, frame)))
    job = workspace.job(side, inputs, lambda progress: run_method(scenario, W, method, frame, progress))
    return _or_error(job.result) if job.done() else job


def _colours(workspace: Workspace, scenario: Scenario, outcomes: dict[str, Outcome]) -> dict[str, Ints]:
    """Stations remember their colour by id, so that an edit repaints as little as it can."""
    if not outcomes:
        return {}
    network, remembered = scenario.network, workspace.station_colours
    before = workspace.point_colours(network)
    labels = [outcome.labels for outcome in outcomes.values()]
    colours = colour_maps(labels, [o.shapes for o in outcomes.values()], len(CLUSTER_COLOURS), before)
    remembered.clear()
    remembered.update(zip(network.station_ids, point_colours(labels[0], colours[0]).tolist(), strict=False))
    return dict(zip(outcomes, colours, strict=True))
