"""A simulation of the paper's dynamic scheme, which compares three re-clustering policies.

All policies see the same movement, and start from the same dot-product clustering. At each step, W is
updated, and the users whose links changed join their strongest cluster. "never" does nothing more. "always"
clusters again at every step. "threshold" clusters again when tinf exceeds a limit, which is either fixed or a
multiple of tinf after the last clustering.
"""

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
"""The limit on steps x (stations + users). A user takes 36 bytes per step."""


@dataclass(frozen=True, eq=False, repr=False)
class PolicyRun:
    """The record of one policy.

    Each series has an entry for step 0 (the start) and for every later step.

    An entry is the state at the end of its step, after any re-clustering. Totals and means leave out step 0,
    which all policies share.
    """

    tinf: Floats
    """The tinf at each step, or NaN while no user is in range."""
    limit: Floats
    """The tinf above which the step would re-cluster. It is NaN except under the threshold policy."""
    serving: Ints
    reclustered: Flags
    """Whether each step re-clustered. The first clustering does not count."""
    handovers: Ints
    """The number of users that changed cluster at each step. Entering or leaving coverage does not count."""
    station_changes: Ints
    """The number of stations that changed cluster at each step."""
    seconds: Floats
    """The processor time for assigning users, tinf and re-clustering.

    It excludes compiling and updating W.
    """
    station_labels: Ints
    """The stations' labels, steps x stations. A station that has failed or that no user hears has -1."""
    user_labels: tuple[Ints, ...]
    """The users' labels at each step, in the order of that step's `user_ids`. A user out of range has -1."""

    def __repr__(self) -> str:
        return f"<PolicyRun: {len(self.tinf) - 1} steps, {self.reclustered.sum()} re-clusterings>"

    def summary(self) -> dict[str, float | None]:
        """Return the run's totals and averages. The tinf figures are None if no user was ever in range."""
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
    """The result of `simulate`: the movement at each step from step 0, and the record of each policy."""

    policies: dict[str, PolicyRun]
    user_ids: tuple[Ints, ...]
    """The users' ids at each step, ascending.

    The given users are numbered from 0, and a newcomer gets the next number.
    """
    user_xy: tuple[Floats, ...]
    failed: Flags
    """Whether each station has failed, steps x stations."""
    signal_seconds: Floats
    """Processor time spent updating W, which every policy needs."""
    area: Floats
    """The area in which users walk, as [[west, south], [east, north]]."""
    hotspot: Floats | None

    def __repr__(self) -> str:
        return f"<Simulation: {self.steps} steps under the policies {', '.join(self.policies)}>"

    @property
    def steps(self) -> int:
        return len(self.user_ids) - 1

    @property
    def gain_kept(self) -> float | None:
        """The fraction of the gain of "always" over "never" that the threshold policy achieves.

        The gain is the reduction in mean tinf. The value is None if "always" gains nothing.
        """
        never, threshold, always = (self.policies[name].summary()["mean_tinf"] for name in POLICIES)
        if never is None or threshold is None or always is None or always >= never * (1 - 1e-9):
            return None
        return (never - threshold) / (never - always)

    def switched(self, policy: str, step: int) -> tuple[Flags, Flags]:
        """Return masks of the stations and of the step's users that changed cluster since the step before."""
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
    """One policy's clustering of the changing network, with its record of every step."""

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
            # The margin stops rounding errors from exceeding a threshold of exactly 1. The other policies
            # have a limit of NaN, for which the comparison is always false.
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
    """Compile or load all the kernels that a step needs, so that timings do not include that work."""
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
    """Simulate moving users, and compare three policies for repeating dot-product clustering.

    The policies are "never", "threshold" (when tinf exceeds a limit) and "always" (at every step).

    Parameters
    ----------
    station_xy, user_xy : arrays of shape (n, 2)
    n_clusters, steps, seed : int
    speed : float
        The walking speed in metres per step.
    movement : {"waypoint", "hotspot"}
        Users walk to random waypoints, or most of them walk to one hotspot.
    departures, arrivals : float
        A user's chance of leaving at a step, and the mean number of newcomers per step. By default, as many
        users arrive as leave.
    failures : pairs of a station's index and a step
    threshold, absolute_threshold : float, optional
        Cluster again when tinf is over `threshold` (by default 1.1) times its value after the last
        clustering, or over `absolute_threshold`.
    area : ((west, south), (east, north)), optional
        The area in which users walk. The default is the bounding box of all points.
    model : {"paper", "urban-macro", "urban-micro", "rural"}
        The paper's model takes the keywords of `signal_matrix`. The others take those of `radio_matrix`, and
        use a sensitivity of -110 dBm.
    shadowing_seed : int, optional
        The seed of the radio model. The default is `seed`.
    progress : callable, optional
        Called with the fraction of steps that are done. If it raises an exception, the run ends.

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
    links.matrix(stations, stations[:1])  # Compile the model's kernels before the timings start.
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
    """Call `simulate` with a scenario's network, area, M and model, and the other keywords in `walk`."""
    network, model, square = scenario.network, scenario.link_model, scenario.square
    if not isinstance(network, Network):
        raise InputError("Measured signals have no positions, so their users cannot be moved.")
    keywords = scenario.settings.values("signal") | model.antenna_keywords(len(network.stations))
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
