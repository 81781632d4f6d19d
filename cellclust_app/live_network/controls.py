"""The page's settings."""

from collections import Counter
from typing import Any

import streamlit as st

from cellclust_app.live_network.request import MAX_STEPS, Request
from cellclust_core.common.limits import MAX_SEED
from cellclust_core.live import simulation
from cellclust_core.scenario import Scenario

_MOVEMENTS = {"waypoint": "Wander", "hotspot": "Gather"}
_SPEEDS = (0, 0.5, 1, 1.5, 2, 3, 5, 8, 15, 30)
_TURNOVERS = (0, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1)
_ALL = "All three"


def _kept(name: str) -> dict[str, Any]:
    return {"key": f"live-{name}", "persist_state": "session"}


def _choice(label: str, options: Any, default: Any, **more: Any) -> Any:
    return st.segmented_control(
        label, options, default=default, required=True, width="stretch", **_kept(label), **more
    )


def wants_own_network() -> bool:
    return bool(_choice("Network", ("From Compare", "A small one"), "From Compare") == "From Compare")


def shown_policies() -> tuple[str, ...]:
    options = (*map(str.capitalize, simulation.POLICIES), _ALL)
    shown = st.selectbox("Policy on the map", options, 1, **_kept("shown"))
    return simulation.POLICIES if shown == _ALL else (shown.lower(),)


def _thresholds() -> tuple[float | None, float | None]:
    about = "Relative: a multiple of tinf just after the last clustering. Absolute: a fixed figure."
    if _choice("Threshold", ("Relative", "Absolute"), "Relative", help=about) == "Absolute":
        return None, st.number_input("Re-cluster when tinf passes", 0.0, 1e6, 9.0, 0.5, **_kept("absolute"))
    label, default = "Re-cluster when tinf has grown", simulation.DEFAULT_THRESHOLD
    return st.slider(label, 1.0, 2.0, default, 0.05, "%.2f×", **_kept("factor")), None


def _failures(ids: tuple[str, ...], steps: int) -> tuple[tuple[int, int], ...]:
    uses = Counter(ids)
    names = {name + f" (no. {n + 1})" * (uses[name] > 1): n for n, name in enumerate(ids)}
    about = "Point at a triangle on the map to see its name."
    failing = st.multiselect("Stations that fail", names, placeholder="None", help=about, **_kept("failing"))
    if not failing:
        return ()
    share = st.slider("When they fail", 0, 100, 50, 5, "%d%% into the run", **_kept("failing-at"))
    return tuple((names[name], max(1, steps * share // 100)) for name in failing if name in names)


def request_for(scenario: Scenario) -> Request:
    threshold, absolute = _thresholds()
    about = "Users wander between random waypoints, or most of them gather at one hotspot."
    movement = _choice("Movement", _MOVEMENTS, "waypoint", format_func=_MOVEMENTS.get, help=about)
    speed = st.select_slider("Speed (metres a step)", _SPEEDS, simulation.DEFAULT_SPEED, **_kept("speed"))
    departures = st.select_slider(
        "Users who leave at each step",
        _TURNOVERS,
        simulation.DEFAULT_DEPARTURES,
        lambda share: f"{share * 100:g}%",
        help="On average, as many arrive.",
        **_kept("departures"),
    )
    left, right = st.columns(2)
    steps = left.number_input("Steps", 10, MAX_STEPS, simulation.DEFAULT_STEPS, 10, **_kept("steps"))
    seed = right.number_input("Seed of the walk", 0, MAX_SEED, 0, **_kept("seed"))
    failures = _failures(scenario.network.station_ids, steps)
    return Request(scenario, steps, seed, speed, movement, departures, failures, threshold, absolute)
