"""What the page simulates: on which network, and with which settings."""

from dataclasses import dataclass, replace

from cellclust.workspace.state import Workspace
from cellclust_core.common.limits import check_limit
from cellclust_core.common.worker import Progress
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.live.simulation import Simulation, simulate_scenario
from cellclust_core.maps.frames import Bounds, frame_around
from cellclust_core.model.network import Network
from cellclust_core.planning.remedies import warnings_for
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.reach import heard_stations
from cellclust_core.settings import Settings

# Every frame of the animation goes to the browser at once, which sets these limits.
MAX_STATIONS = 500
MAX_USERS = 2000
MAX_POINT_STEPS = 250_000

SMALL = Scenario.generated(Settings(stations=30, users=80, clusters=6, side=600))
_ELSEWHERE = "The command line (cellclust simulate) takes more."


def small_scenario(workspace: Workspace) -> Scenario:
    """Return the page's small built-in scenario, with the visitor's signal model.

    A measured matrix has no model, so the default model is used in that case.
    """
    if not isinstance(workspace.scenario.network, Network):
        return SMALL
    # Only the model's name matters here, and the visitor's other settings may not make a valid model.
    usual = Settings(model=workspace.settings.model).link_model()
    chosen = workspace.settings.values("signal") | usual.small_network
    settings = replace(SMALL.settings, **chosen)
    return workspace.memo("small live network", settings, lambda: Scenario.generated(settings))


def own_scenario(workspace: Workspace) -> Scenario:
    """Return the visitor's scenario, with M reduced if it exceeds the number of stations."""
    scenario, stations = workspace.scenario, len(workspace.scenario.network.station_ids)
    if scenario.settings.clusters <= stations:
        return scenario
    fewer = max(min(2, stations), stations // 3)
    return workspace.memo("own live network", scenario, lambda: scenario.replace(clusters=fewer))


def obstacle(workspace: Workspace) -> str | None:
    """Return the reason why the visitor's network cannot be animated, or None if it can."""
    network = workspace.scenario.network
    if not isinstance(network, Network):
        return "Your network is a measured signal matrix. It has no positions, so its users cannot walk."
    stations, users = len(network.stations), len(network.users)
    if not (stations and users):
        return f"Your network has no {'users' if stations else 'stations'} yet."
    if stations > MAX_STATIONS or users > MAX_USERS:
        return (
            f"Your network is too large to animate: this page takes {MAX_STATIONS:,} stations and "
            f"{MAX_USERS:,} users, and it has {stations:,} and {users:,}. {_ELSEWHERE}"
        )
    return None


@dataclass(frozen=True)
class Request:
    """The input of a simulation: a scenario with positions, and keyword arguments of `simulate`."""

    scenario: Scenario
    steps: int
    seed: int
    speed: float
    movement: str
    departures: float
    failures: tuple[tuple[int, int], ...]
    threshold: float | None
    absolute_threshold: float | None

    @property
    def network(self) -> Network:
        assert isinstance(self.scenario.network, Network)
        return self.scenario.network

    @property
    def size(self) -> int:
        return self.steps * (len(self.network.stations) + len(self.network.users))

    @property
    def frame(self) -> Bounds:
        return frame_around(self.network, self.scenario.square)

    def warnings(self) -> list[str]:
        """Return any warnings that the first clustering is not meaningful."""
        W, settings = self.scenario.W, self.scenario.settings
        plain = {
            "clusters": min(settings.clusters, heard_stations(W)),
            "max_stations": 0,
            "switch_off": False,
        }
        results = [evaluate(self.scenario.replace(**plain), "dot-product")] if W.nnz else []
        return [caution.text for caution in warnings_for(self.scenario, W, results)]

    def run(self, progress: Progress) -> Simulation:
        what = "steps × (stations + users) for this page"
        check_limit(self.size, MAX_POINT_STEPS, what, f"Use fewer steps. {_ELSEWHERE}")
        return simulate_scenario(progress=progress, **vars(self))
