"""Automatic choice of M for a small network that a visitor builds from nothing.

M grows with the network until the visitor sets M.
"""

import math

from cellclust.workspace.limits import MAX_LINKS
from cellclust_core.common.errors import InputError
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.reach import heard_stations

_MOST_STATIONS = 60


def is_hand_built(scenario: Scenario) -> bool:
    """Tell whether the network is small, and all its stations were placed by hand."""
    return len(scenario.network.station_ids) <= min(len(scenario.provenance.hand_stations), _MOST_STATIONS)


def automatic_m(scenario: Scenario) -> int | None:
    """Choose M for a hand-built network. Return 0 if it has no links, and None for any other network."""
    if not is_hand_built(scenario):
        return None
    try:
        heard = heard_stations(scenario.signal(MAX_LINKS))
    except InputError:
        return None
    return min(heard, max(2, math.ceil(heard / 3)))


def m_is_automatic(scenario: Scenario) -> bool:
    return automatic_m(scenario) in (0, scenario.settings.clusters)
