"""For each kind of warning, a button's label and the change that it makes. The work waits for the click."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from cellclust_core.common.errors import InputError
from cellclust_core.methods import METHODS
from cellclust_core.model.network import MeasuredNetwork, Network
from cellclust_core.planning.reach import heard_stations, out_of_range, separate_pieces
from cellclust_core.scenario import Scenario

Offer = tuple[str, Callable[[Scenario], Scenario]]

_NOTHING: Offer = ("", lambda scenario: scenario)
_RANGES_M = [step * 10.0**power for power in range(5) for step in (1.5, 2, 3, 5, 7, 10)]
_ROOM = 1.5
"""A cap this many times the even share leaves a method room to follow the network's shape."""


def _with(scenario: Scenario, **changes: Any) -> Scenario:
    return replace(scenario, settings=replace(scenario.settings, **changes))


def _has_range(scenario: Scenario) -> bool:
    return isinstance(scenario.network, Network) and scenario.settings.dist_max < _RANGES_M[-1]


def for_range(scenario: Scenario) -> Offer:
    if _has_range(scenario):
        return "Widen the range", _widened
    return "Leave those users out", _without_lost_users


def for_pieces(scenario: Scenario, W: sparse.csr_array) -> Offer:
    if _has_range(scenario):
        return "Widen the range", _widened
    heard, pieces = heard_stations(W), separate_pieces(W)
    if heard == pieces:
        return _NOTHING
    clusters = min(heard, 2 * pieces)
    return f"Raise M to {clusters:,}", lambda scenario: _with(scenario, clusters=clusters)


def for_giant(scenario: Scenario, W: sparse.csr_array, methods: list[str]) -> Offer:
    """A method that cannot honour a cap gives its side to one that can."""
    settings = scenario.settings
    cap = math.ceil(_ROOM * heard_stations(W) / settings.clusters)
    sides = {"left": settings.left, "right": settings.right}
    label = f"Cap clusters at {cap:,} stations"
    for side, name in sides.items():
        if name in methods and not METHODS[name].honours_cap:
            sides[side] = next(other for other in ("dot-product", "refined") if other not in sides.values())
            label += f", with {sides[side]} for {name}"
    return label, lambda scenario: _with(scenario, max_stations=cap, **sides)


def _widened(scenario: Scenario) -> Scenario:
    """The shortest round range at which nine users in ten are heard, and few pieces are left."""
    for reach_m in (reach_m for reach_m in _RANGES_M if reach_m > scenario.settings.dist_max):
        wider = _with(scenario, dist_max=reach_m)
        try:
            W = wider.signal()
        except InputError:  # More links than the app takes.
            break
        scenario = _with_room(wider, heard_stations(W))
        few = max(1, scenario.settings.clusters // 4)
        if out_of_range(W, scenario.noise).mean() <= 0.1 and separate_pieces(W) <= few:
            break
    return scenario


def _with_room(scenario: Scenario, stations: int) -> Scenario:
    """A cap that was met must still be, now that more stations take part."""
    settings = scenario.settings
    if 0 < settings.max_stations * settings.clusters < stations:
        return _with(scenario, clusters=math.ceil(stations / settings.max_stations))
    return scenario


def _without_lost_users(scenario: Scenario) -> Scenario:
    network = scenario.network
    kept = np.flatnonzero(~out_of_range(scenario.signal(), scenario.noise))
    ids = tuple(network.user_ids[at] for at in kept)
    if isinstance(network, MeasuredNetwork):
        return replace(scenario, network=replace(network, W=network.W[:, kept], user_ids=ids))
    users = replace(network.users, xy=network.users.xy[kept], ids=ids)
    return replace(scenario, network=replace(network, users=users))
