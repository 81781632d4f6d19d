"""The stadium and the road around which two of the generated layouts place their users."""

import numpy as np

from cellclust.figures.maps import lines_trace
from cellclust.figures.style import GREY, PAPER, Trace, translucent
from cellclust_core.model.layouts import STADIUM_CENTRE, STADIUM_SPREAD, road_course
from cellclust_core.scenario import Scenario

_STONE = translucent(GREY, 0.6)


def landmarks(scenario: Scenario) -> list[Trace]:
    """Return the traces that lie between the territories and the points. Most networks have none."""
    if scenario.source == "imported" or scenario.origins.all_by_hand or not scenario.network.station_ids:
        return []
    layout, side = scenario.settings.layout, scenario.settings.side
    if layout == "highway":
        course = [side * road_course(40)]
        return [lines_trace(course, _STONE, 13), lines_trace(course, PAPER, 1.2, dash="dash")]
    if layout == "stadium":
        turns = np.linspace(0, 2 * np.pi, 49)
        stands = np.column_stack([2.6 * np.cos(turns), 2.1 * np.sin(turns)])
        pitch = np.array([[0, -1], [-1, -1], [-1, 1], [1, 1], [1, -1], [0, -1], [0, 1]]) * [1.4, 0.9]
        stands, pitch = (side * (STADIUM_CENTRE + STADIUM_SPREAD * each) for each in (stands, pitch))
        return [lines_trace([stands], _STONE, 11), lines_trace([pitch], GREY, 2)]
    return []
