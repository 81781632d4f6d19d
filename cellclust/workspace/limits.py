"""What one visitor of the app may ask for. The library's own limits are higher."""

from cellclust.workspace.memory import LOWERED, scaled
from cellclust_core.common.limits import check_limit
from cellclust_core.model.network import MeasuredNetwork
from cellclust_core.scenario import Scenario
from cellclust_core.settings import SETTINGS, Settings, validated_setting

MAX_STATIONS = scaled(10_000)
MAX_USERS = scaled(100_000)
MAX_LINKS = scaled(6_000_000)

SPANS: dict[str, tuple[float, float]] = {name: setting.span for name, setting in SETTINGS.items()} | {
    "stations": (0, MAX_STATIONS),
    "users": (0, MAX_USERS),
    "side": (10.0, 100_000.0),
    "clusters": (1, MAX_STATIONS),
    "alpha": (0.5, 6.0),
    "dist_min": (0.01, 100_000.0),
    "dist_max": (0.01, 100_000.0),
    "shadowing_db": (0.0, 16.0),
    "max_stations": (0, MAX_STATIONS),
}

# What a sweep may ask for. They keep a single run, which cannot be cut into turns, to seconds.
SWEEP_STATIONS, SWEEP_USERS, SWEEP_SAMPLES, SWEEP_RUNS = 500, 2000, 1000, 100_000
SWEEP_SETS = 1_000_000
"""A set of networks starts at the seed that is its number times `SWEEP_SAMPLES`, so no two share one."""
SWEEP_SPANS = SPANS | {
    "stations": (1, SWEEP_STATIONS),
    "users": (1, SWEEP_USERS),
    "clusters": (1, SWEEP_STATIONS),
    "max_stations": (0, SWEEP_STATIONS),
}


def check_settings(settings: Settings) -> None:
    for name, value in vars(settings).items():
        validated_setting(name, value, SPANS[name])


def check_scenario(scenario: Scenario) -> None:
    network = scenario.network
    advice = f"Filter or crop the data, or use the command line, which takes more.{LOWERED}"
    check_limit(len(network.station_ids), MAX_STATIONS, "stations for the app", advice)
    check_limit(len(network.user_ids), MAX_USERS, "users for the app", advice)
    if isinstance(network, MeasuredNetwork):
        check_limit(network.W.nnz, MAX_LINKS, "links for the app", advice)
    check_settings(scenario.settings)
