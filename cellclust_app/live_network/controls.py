"""The page's settings. They are stored in the link."""

from collections import Counter
from typing import Any

import streamlit as st

from cellclust.workspace.state import Workspace
from cellclust.workspace.view import MOST_FAILING, PAGE_VALUES, View
from cellclust_app.common.bindings import view_key
from cellclust_app.live_network.request import Request
from cellclust_core.live.simulation import POLICIES
from cellclust_core.scenario import Scenario

_NETWORKS = {"own": "From Compare", "small": "A small one"}
_POLICIES = {policy: policy.capitalize() for policy in POLICIES} | {"all": "All three"}
_THRESHOLDS = {"relative": "Relative", "absolute": "Absolute"}
_MOVEMENTS = {"waypoint": "Wander", "hotspot": "Gather"}


def _choice(values: View, name: str, label: str, titles: dict[str, str], help: str | None = None) -> str:
    st.segmented_control(
        label,
        titles,
        default=values[name],
        format_func=titles.__getitem__,
        key=view_key(values, name),
        help=help,
        required=True,
        width="stretch",
    )
    return str(values[name])


def _bound(values: View, name: str) -> dict[str, Any]:
    """Return the keyword arguments that bind a slider or a number box to the view's value `name`."""
    allowed, bound = PAGE_VALUES[name], {"key": view_key(values, name), "value": values[name]}
    if allowed.choices:
        return bound | {"options": allowed.choices}
    return bound | {"min_value": allowed.low, "max_value": allowed.high}


def wants_own_network(workspace: Workspace) -> bool:
    return _choice(workspace.view, "live_network", "Network", _NETWORKS) == "own"


def shown_policies(workspace: Workspace) -> tuple[str, ...]:
    values = workspace.view
    shown, index = values["policy"], list(_POLICIES).index(values["policy"])
    st.selectbox("Policy on the map", _POLICIES, index, _POLICIES.__getitem__, view_key(values, "policy"))
    return POLICIES if shown == "all" else (shown,)


def _thresholds(values: View) -> tuple[float | None, float | None]:
    about = "Relative: a multiple of tinf just after the last clustering. Absolute: a fixed figure."
    if _choice(values, "threshold", "Threshold", _THRESHOLDS, about) == "absolute":
        st.number_input("Re-cluster when tinf passes", step=0.5, **_bound(values, "absolute"))
        return None, values["absolute"]
    st.slider("Re-cluster when tinf has grown", step=0.05, format="%.2f×", **_bound(values, "factor"))
    return values["factor"], None


def _failures(workspace: Workspace, ids: tuple[str, ...]) -> tuple[tuple[int, int], ...]:
    values, uses = workspace.view, Counter(ids)
    names = {place: f"{name} (no. {place})" if uses[name] > 1 else name for place, name in enumerate(ids, 1)}
    # Chosen stations are remembered by name, so that the choice survives a deletion that shifts their
    # indices, or a switch to a network that lacks them.
    chosen, absent = workspace.stored("failing stations", lambda: (dict[int, str](), list[str]()))
    wanted = [names[place] for place in values["failing"] if place in names]
    wanted = [*(chosen.values() if list(chosen) == values["failing"] else wanted), *absent]
    places = {name: place for place, name in names.items()}
    failing = list(dict.fromkeys(places[name] for name in wanted if name in places))[:MOST_FAILING]
    absent[:] = [name for name in wanted if name not in places]
    chosen.clear()
    chosen |= {place: names[place] for place in failing}
    values.set("failing", failing)
    st.multiselect(
        "Stations that fail",
        names,
        failing,
        names.__getitem__,
        view_key(values, "failing"),
        help="Point at a triangle on the map to see its name.",
        max_selections=MOST_FAILING,
        placeholder="None",
    )
    if failing:
        st.slider("When they fail", step=5, format="%d%% into the run", **_bound(values, "failing_at"))
    return tuple((place - 1, max(1, values["steps"] * values["failing_at"] // 100)) for place in failing)


def request_for(workspace: Workspace, scenario: Scenario) -> Request:
    values = workspace.view
    thresholds = _thresholds(values)
    about = "Users wander between random waypoints, or most of them gather at one hotspot."
    _choice(values, "movement", "Movement", _MOVEMENTS, about)
    st.select_slider("Speed (metres a step)", **_bound(values, "speed"))
    failures = _failures(workspace, scenario.network.station_ids)
    walk = (values[name] for name in ("steps", "walk_seed", "speed", "movement", "departures"))
    steps, seed, speed, movement, departures = walk
    return Request(scenario, steps, seed, speed, movement, departures, failures, *thresholds)


def more_controls(workspace: Workspace) -> None:
    """Show the settings of the walk that are seldom changed."""
    values = workspace.view
    st.select_slider(
        "Users who leave at each step",
        format_func=lambda share: f"{share * 100:g}%",
        help="On average, as many arrive.",
        **_bound(values, "departures"),
    )
    left, right = st.columns(2)
    left.number_input("Steps", step=10, **_bound(values, "steps"))
    right.number_input("Seed of the walk", **_bound(values, "walk_seed"))
