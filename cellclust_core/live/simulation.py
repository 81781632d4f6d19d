"""The paper's dynamic scheme: three re-clustering policies on the same movement."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cellclust_core.common import limits
from cellclust_core.common.arrays import Flags, Floats, Ints
from cellclust_core.common.checks import cluster_count, number, one_of, positions, whole_number
from cellclust_core.common.clock import Stopwatch
from cellclust_core.common.errors import InputError
from cellclust_core.common.worker import Progress
from cellclust_core.live.mobility import Mobility, Users, corners
from cellclust_core.live.tracking import Change, LiveClustering, LiveNetwork
from cellclust_core.model.choice import MODELS, PAPER, LinkModel
from cellclust_core.model.network import Network
from cellclust_core.model.radio import RadioModel
from cellclust_core.model.sectors import Sectors
from cellclust_core.model.signal import SignalModel
from cellclust_core.scenario import Scenario

POLICIES = ("never", "threshold", "always")
DEFAULT_STEPS = 100
DEFAULT_SPEED = 1.5
DEFAULT_DEPARTURES = 0.002
DEFAULT_THRESHOLD = 1.1
MAX_STEPS = 10_000
MAX_POINT_STEPS = 10_000_000
"""Steps x (stations + users). A user takes 36 bytes a step."""


@dataclass(frozen=True, eq=False, repr=False)
class PolicyRun:
    """What one policy did. Each series has an entry for step 0 (the start) and one for every step after.

    An entry is the state at the end of its step, so after any re-clustering. Totals and means leave
    out step 0, which all policies share.
    """

    tinf: Floats
    """NaN while nobody is in range."""
    limit: Floats
    """The tinf above which the step would re-cluster. NaN except under the threshold policy."""
    serving: Ints
    reclustered: Flags
    """The first clustering is not a re-clustering."""
    handovers: Ints
    """Users whose cluster differs from the step before. Entering or leaving cover is no handover."""
    station_changes: Ints
    """Stations whose cluster differs from the step before."""
    seconds: Floats
    """Processor time for users joining, tinf and re-clustering; not for compiling or updating W."""
    station_labels: Ints
    """Steps x stations. -1 for a station that has failed or that nobody hears."""
    user_labels: tuple[Ints, ...]
    """For each step, in the order of that step's `user_ids`. -1 for a user out of range."""

    def __repr__(self) -> str:
        return f"<PolicyRun: {len(self.tinf) - 1} steps, {self.reclustered.sum()} re-clusterings>"

    def summary(self) -> dict[str, float | None]:
        """The run in a few figures. Those of tinf are None if nobody was ever in range."""
        tinf = self.tinf[1:][~np.isnan(self.tinf[1:])]
        return {
            "mean_tinf": float(tinf.mean()) if len(tinf) else None,
            "median_tinf": float(np.median(tinf)) if len(tinf) else None,
            "max_tinf": float(tinf.max()) if len(tinf) else None,
            "mean_serving": float(self.serving[1:].mean()),
            "reclusterings": int(self.reclustered.sum()),
            "handovers": int(self.handovers.sum()),
            "station_changes": int(self.station_changes.sum()),
            "seconds": float(self.seconds[1:].sum()),
        }


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """The movement, step by step from step 0, and what each policy made of it."""

    policies: dict[str, PolicyRun]
    user_ids: tuple[Ints, ...]
    """Ascending. The given users are 0, 1, ...; a newcomer takes the next number."""
    user_xy: tuple[Floats, ...]
    failed: Flags
    """Steps x stations."""
    signal_seconds: Floats
    """Processor time spent updating W, which every policy needs."""
    area: Floats
    """[[west, south], [east, north]]."""
    hotspot: Floats | None

    def __repr__(self) -> str:
        return f"<Simulation: {self.steps} steps under the policies {', '.join(self.policies)}>"

    @property
    def steps(self) -> int:
        return len(self.user_ids) - 1

    @property
    def gain_kept(self) -> float | None:
        """The threshold policy's share of what "always" gains in mean tinf over "never", if it gains."""
        never, threshold, always = (self.policies[name].summary()["mean_tinf"] for name in POLICIES)
        if never is None or threshold is None or always is None or always >= never * (1 - 1e-9):
            return None
        return (never - threshold) / (never - always)

    def switched(self, policy: str, step: int) -> tuple[Flags, Flags]:
        """Which stations, and which of that step's users, are in another cluster than at the step before."""
        run, last = self.policies[policy], max(step - 1, 0)
        before = np.full(len(self.user_ids[step]), -1)
        stayed = np.isin(self.user_ids[last], self.user_ids[step])
        before[np.isin(self.user_ids[step], self.user_ids[last])] = run.user_labels[last][stayed]
        return (
            _differing(run.station_labels[last], run.station_labels[step]),
            _differing(before, run.user_labels[step]),
        )


class _Step(NamedTuple):
    """One entry of each series in a `PolicyRun`."""

    tinf: float
    limit: float
    serving: int
    reclustered: bool
    handovers: int
    station_changes: int
    seconds: float
    station_labels: Ints
    user_labels: Ints


def _differing(before: Ints, after: Ints) -> Flags:
    return (before != after) & (before >= 0) & (after >= 0)


class _Policy:
    """Follows the network under one policy, and keeps the record."""

    def __init__(self, name: str, clustering: LiveClustering, factor: float, absolute: float | None) -> None:
        self.name, self.clustering, self.factor, self.absolute = name, clustering, factor, absolute
        self.limit = math.nan
        self.labels = clustering.station_labels, clustering.user_labels
        self.record: list[_Step] = []

    def step(self, change: Change) -> None:
        clustering, limit = self.clustering, self.limit
        before = self.labels[0], change.carried(self.labels[1])
        started, in_range = clustering.started, clustering.network.W.nnz > 0

        stopwatch = Stopwatch()
        due = in_range and (self.name == "always" or not started)
        if not due:
            clustering.follow(change)
            terms = clustering.terms()
            # The margin keeps rounding from passing a threshold of exactly 1. Nothing passes NaN.
            due = bool(terms.ratio.sum() > limit * (1 + 1e-12))
        if due:
            clustering.recluster(*before)
            terms = clustering.terms()
        seconds = stopwatch.processor_seconds

        tinf = float(terms.ratio.sum()) if in_range else math.nan
        if due and self.name == "threshold":
            self.limit = self.factor * tinf if self.absolute is None else self.absolute
        self.labels = clustering.station_labels.astype(np.int32), clustering.user_labels.astype(np.int32)
        station_changes, handovers = (int(flags.sum()) for flags in map(_differing, before, self.labels))
        again = due and started
        self.record.append(
            _Step(tinf, limit, terms.serving, again, handovers, station_changes, seconds, *self.labels)
        )

    def result(self) -> PolicyRun:
        series = dict(zip(_Step._fields, zip(*self.record, strict=True), strict=True))
        ragged = series.pop("user_labels")
        return PolicyRun(**{name: np.array(values) for name, values in series.items()}, user_labels=ragged)


def _schedule(failures: Iterable[tuple[int, int]], n_stations: int, steps: int) -> dict[int, list[int]]:
    try:
        pairs = [(station, step) for station, step in failures]
    except (TypeError, ValueError) as error:
        raise InputError("failures must be a list of (station, step) pairs.") from error
    schedule = defaultdict(list)
    for station, step in pairs:
        index = whole_number(station, "A failing station's index", 0, n_stations - 1)
        schedule[whole_number(step, "The step of a failure", 1, steps)].append(index)
    return schedule


@functools.cache
def _warm_up() -> None:
    """Compile or load all that a step needs, so that timings leave that out."""
    network = LiveNetwork(np.array([[0.0, 0.0], [50.0, 0.0], [900.0, 0.0]]), SignalModel())
    policies = [_Policy(name, LiveClustering(network, 2), 1.0, None) for name in POLICIES]
    for x in (10.0, 40.0):
        change = network.update(Users(np.arange(2), np.array([[x, 0.0], [45.0, 5.0]])))
        for policy in policies:
            policy.step(change)


def simulate(
    station_xy: ArrayLike,
    user_xy: ArrayLike,
    n_clusters: int,
    *,
    steps: int = DEFAULT_STEPS,
    seed: int = 0,
    speed: float = DEFAULT_SPEED,
    movement: str = "waypoint",
    departures: float = DEFAULT_DEPARTURES,
    arrivals: float | None = None,
    failures: Iterable[tuple[int, int]] = (),
    threshold: float | None = None,
    absolute_threshold: float | None = None,
    area: ArrayLike | None = None,
    alpha: float = SignalModel.alpha,
    dist_min: float = SignalModel.dist_min,
    dist_max: float = SignalModel.dist_max,
    shadowing_db: float = SignalModel.shadowing_db,
    shadowing_seed: int | None = None,
    model: str = PAPER,
    ghz: float = RadioModel.ghz,
    indoor_share: float = RadioModel.indoor_share,
    height_m: ArrayLike | None = None,
    power_dbm: ArrayLike | None = None,
    azimuth_deg: ArrayLike | None = None,
    tilt_deg: ArrayLike | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Move the users, and cluster again by dot-product "never", past a "threshold" of tinf, and "always".

    Parameters
    ----------
    station_xy, user_xy : arrays of shape (n, 2)
    n_clusters, steps, seed : int
    speed : float
        Metres a step.
    movement : {"waypoint", "hotspot"}
        Users walk to random waypoints, or most of them to one place.
    departures, arrivals : float
        A user's chance of leaving at a step, and the mean number of newcomers (by default, as many).
    failures : pairs of a station's index and a step
    threshold, absolute_threshold : float, optional
        Cluster again when tinf is over `threshold` (by default 1.1) times its value after the last
        clustering, or over `absolute_threshold`.
    area : ((west, south), (east, north)), optional
        Where users walk; by default the box round all points.
    model : {"paper", "urban-macro", "urban-micro", "rural"}
        The paper's takes the keywords of `signal_matrix`. The others take those of `radio_matrix`, at a
        sensitivity of -110 dBm.
    shadowing_seed : int, optional
        The model's seed, if not `seed`.
    progress : callable, optional
        Called with the share of steps that are done. An exception from it ends the run.

    Returns
    -------
    Simulation

    Examples
    --------
    >>> run = simulate([(0, 0), (150, 0)], [(20, 10), (130, 10)], 2, steps=5)
    >>> run.policies["always"].summary()["reclusterings"]
    5
    """
    stations, users = positions(station_xy, "station_xy"), positions(user_xy, "user_xy")
    if len(stations) == 0:
        raise InputError("The network has no stations, so there is nothing to simulate.")
    n_clusters = cluster_count(n_clusters, len(stations))
    steps = whole_number(steps, "steps", 1, MAX_STEPS)
    if threshold is not None and absolute_threshold is not None:
        raise InputError("Give a relative threshold or an absolute one, not both.")
    factor = number(DEFAULT_THRESHOLD if threshold is None else threshold, "threshold (a factor)", 1)
    if absolute_threshold is not None:
        absolute_threshold = number(absolute_threshold, "The absolute threshold")
    if arrivals is None:
        arrivals = len(users) * number(departures, "departures (a user's chance of leaving at a step)", 0, 1)
    box = corners(area, np.vstack([stations, users]))
    mobility = Mobility(box, movement, speed, arrivals, departures, seed)
    if len(users) == 0 and arrivals == 0:
        raise InputError("The network has no users and none arrive, so there is nothing to simulate.")
    links: LinkModel
    links_seed = seed if shadowing_seed is None else shadowing_seed
    if one_of(model, "model", MODELS) == PAPER:
        links = SignalModel(alpha, dist_min, dist_max, shadowing_db, links_seed)
    else:
        sectors = Sectors.of(len(stations), azimuth_deg, height_m, power_dbm, tilt_deg)
        links = RadioModel(model, ghz, indoor_share, seed=links_seed, sectors=sectors)
    schedule = _schedule(failures, len(stations), steps)
    size = steps * (len(stations) + round(mobility.expected_peak(len(users), steps)))
    limits.check_limit(size, MAX_POINT_STEPS, "steps x (stations + users)", "Use fewer steps or users.")

    _warm_up()
    links.matrix(stations, stations[:1])  # The model's own loops compile outside the timings too.
    network = LiveNetwork(stations, links)
    policies = [
        _Policy(name, LiveClustering(network, n_clusters), factor, absolute_threshold) for name in POLICIES
    ]
    frames, failed, signal_seconds = [], [], []
    for step, present in zip(range(steps + 1), mobility.walk(users), strict=False):
        stopwatch = Stopwatch()
        change = network.update(present, schedule.get(step, ()))
        signal_seconds.append(stopwatch.processor_seconds)
        frames.append(present)
        failed.append(~network.working)
        for policy in policies:
            policy.step(change)
        if progress:
            progress(step / steps)
    return Simulation(
        policies={policy.name: policy.result() for policy in policies},
        user_ids=tuple(frame.ids for frame in frames),
        user_xy=tuple(frame.xy for frame in frames),
        failed=np.array(failed),
        signal_seconds=np.array(signal_seconds),
        area=box,
        hotspot=mobility.hotspot,
    )


def simulate_scenario(scenario: Scenario, **walk: Any) -> Simulation:
    """`simulate` with a scenario's network, square, M and model. `walk` holds its other keywords."""
    network, model, square = scenario.network, scenario.link_model, scenario.square
    if not isinstance(network, Network):
        raise InputError("Measured signals have no positions, so their users cannot be moved.")
    keywords = scenario.settings.values("signal")
    if isinstance(model, RadioModel):
        keywords |= vars(model.filled(len(network.stations)))
    area = square and (square[:2], square[2:])
    return simulate(
        network.stations.xy,
        network.users.xy,
        scenario.settings.clusters,
        area=area,
        shadowing_seed=model.seed,
        **keywords,
        **walk,
    )
