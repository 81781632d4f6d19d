"""Charts of what a file contains, drawn before anything is clustered."""

import math

import numpy as np

from cellclust.figures.maps import station_trace, user_trace
from cellclust.figures.style import CLUSTER_COLOURS, Figure, layout, whole_ticks
from cellclust.figures.words import hover_text
from cellclust_core.common.arrays import Floats
from cellclust_core.maps.projection import to_lat_lon
from cellclust_core.model.network import MeasuredNetwork
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.experience import decibels

MOST_POINTS = 5000
"""The most stations, and the most users, in a preview. Above it, an evenly spaced sample is drawn."""
_SMALLEST_MARK_PX = 3.5


def points_figure(
    stations: Floats, users: Floats, geographic: bool, ids: tuple[tuple[str, ...], ...] = ((), ())
) -> Figure:
    """Draw points in the file's own coordinates: latitude and longitude, or x and y."""
    traces = []
    for values, names, draw, colour in ((users, ids[1], user_trace, 1), (stations, ids[0], station_trace, 0)):
        step = max(1, math.ceil(len(values) / MOST_POINTS))
        xy = values[::step, ::-1] if geographic else values[::step]
        trace = draw(
            xy,
            text=[hover_text(name) for name in names[::step]] or "",
            hovertemplate="%{text}<br>%{y:.5f}°, %{x:.5f}°"
            if geographic
            else "%{text}<br>%{x:.1f}, %{y:.1f} m",
        )
        # A map's traces round to three decimals, which in degrees would be a hundred metres.
        trace |= {"x": xy[:, 0].round(6), "y": xy[:, 1].round(6)}
        trace["marker"]["color"] = CLUSTER_COLOURS[colour]
        # This chart has no coloured territories, so the faint dots that a map uses for many users would be
        # invisible.
        trace["marker"] |= {"opacity": 1, "size": max(trace["marker"]["size"], _SMALLEST_MARK_PX)}
        traces += [trace] if len(xy) else []
    stretch = 1.0
    if geographic and len(stations):
        stretch /= max(0.1, math.cos(math.radians((stations[:, 0].min() + stations[:, 0].max()) / 2)))
    titles = ("longitude (°)", "latitude (°)") if geographic else ("metres east", "metres north")
    scale = {"scaleanchor": "x", "scaleratio": stretch}
    return {"data": traces, "layout": layout(*titles, yaxis=scale, showlegend=True)}


def network_figure(scenario: Scenario) -> Figure:
    network = scenario.network
    if isinstance(network, MeasuredNetwork):
        return _levels_figure(network)
    origin = network.origin
    stations, users = (
        points.xy if origin is None else to_lat_lon(origin, points.xy)
        for points in (network.stations, network.users)
    )
    figure = points_figure(stations, users, origin is not None, (network.station_ids, network.user_ids))
    if scenario.users_generated and len(users):
        figure["data"][0]["name"] = "generated users"
    return figure


def _levels_figure(network: MeasuredNetwork) -> Figure:
    """Draw a histogram of the signal levels.

    A code for "not heard" that was mistaken for a signal shows up as a single spike.
    """
    levels, counts = np.unique(decibels(network.W.data).round(), return_counts=True)
    bars = {
        "type": "bar",
        "x": levels,
        "y": counts,
        "marker": {"color": CLUSTER_COLOURS[0]},
        "hovertemplate": "%{y:,} links at %{x} dB<extra></extra>",
    }
    plan = layout("signal strength (dB)", "links", yaxis=whole_ticks(counts.max(initial=0)))
    return {"data": [bars], "layout": plan}
