"""The map of one side of a comparison.

The figure lists the network's points once, under "points". A marker trace has no positions of its own. It
names a kind of point (stations or users), and may select rows of that list with "only" or "without". Each
marker takes its cluster from the labels in the territories trace. A change of M therefore changes little more
than those labels, which keeps the update small. `expansion.py` and web/figure.js fill in the positions.
"""

from typing import Any

import numpy as np
import shapely

from cellclust.figures.comparison import Comparison
from cellclust.figures.landmarks import landmarks
from cellclust.figures.layers import SLOW, gain_layer, links_layer, possible_layer, rate_layer, sinr_layer
from cellclust.figures.maps import (
    flag_marker,
    map_figure,
    red_borders,
    ring_traces,
    station_marker,
    station_size,
    territory_trace,
    user_marker,
)
from cellclust.figures.matrix import matrix_figure
from cellclust.figures.style import ALERT, BY_CLUSTER, GREY, INK, PAPER, Figure, Trace
from cellclust.figures.words import hover_text, shortened
from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.evaluation.result import Result
from cellclust_core.maps.territories import Territories
from cellclust_core.model.network import Network
from cellclust_core.scoring.experience import decibels, sent_power

_NAME = "<b>{noun} %{{text}}</b> at %{{x:,.0f}} m, %{{y:,.0f}} m%{{facing}}<br>{more}"
_DETAILS = {
    "users": "<br>Upload %{facts[3]:,.1f} Mbit/s<br>Signal %{facts[0]:.1f} {unit}<br>"
    "Interference %{facts[1]:.1f} {unit}<br>SINR %{facts[2]:.1f} dB",
    "stations": "<br>Signal to its own cluster %{facts[0]:.1f} {unit}<br>"
    "Interference to others %{facts[1]:.1f} {unit}",
}
_NAME_ON_MAP = 14
_LAYERS_WITH_KEY = ("rate", "sinr", "gains")
"""The layers that have a colour key."""


def clustering_map(comparison: Comparison, side: str, layer: str = "clusters") -> Figure:
    """Draw a side's territories, points and warnings, or only the points if the side has no result."""
    network, result = comparison.scenario.network, comparison.results.get(side)
    assert isinstance(network, Network)
    drawn, count = comparison.drawn_users, len(network.stations)
    extras: Figure = {"points": comparison.points}
    if result is None:
        traces = [
            _markers("users", user_marker(None, len(drawn))),
            _markers("stations", station_marker(None, station_size(count))),
        ]
        return map_figure(traces, comparison.frame, network.origin) | extras

    layer, changes = possible_layer(comparison, layer), comparison.changes
    areas = [_territories(comparison, side, layer), *landmarks(comparison.scenario)]
    if layer == "links":
        areas += links_layer(comparison, side)
    out_of_range, absent = (
        np.flatnonzero(own < 0) for own in (result.user_labels[drawn], result.station_labels)
    )
    served, crowding = np.delete(drawn, out_of_range), _crowding(comparison, comparison.territories[side])
    size, unit = station_size(count * crowding), comparison.scenario.settings.model_class.level_unit

    def members(kind: str, marker: dict[str, Any], **rows: Ints) -> Trace:
        details = _DETAILS[kind].replace("{unit}", unit)
        return _markers(kind, marker, "Cluster %{cluster}", details=details, **rows)

    colours = None if layer in (*_LAYERS_WITH_KEY, SLOW) else BY_CLUSTER
    dots = members("users", user_marker(colours, len(served) * crowding), without=out_of_range)
    masts = [members("stations", station_marker(colours, size), without=absent)]
    if layer == "moves" and changes:
        moved = np.setdiff1d(changes.moved, absent)
        masts = [
            members("stations", station_marker(None, size * 0.55), without=np.union1d(absent, moved)),
            members("stations", station_marker(BY_CLUSTER, size * 1.25), only=moved),
        ]
        masts[0]["marker"]["line"]["width"], masts[1]["name"] = 0, "moved"
        dots["marker"] = {"size": 2.5, "color": GREY, "opacity": 0.6}
    if layer == SLOW:
        slow = np.flatnonzero(np.isin(drawn, comparison.slow_users(side)))
        marker = user_marker(None, len(served))
        dots = members("users", marker, without=np.union1d(out_of_range, slow))
        masts[0]["marker"] |= {"size": size * 0.8, "color": INK}
        red = {"size": 1.7 * marker["size"], "color": ALERT, "line": {"color": INK, "width": 0.6}}
        masts.append(members("users", red, only=slow) | {"name": "slow"})
    if layer == "rate":
        dots["marker"], extras["key"] = rate_layer(comparison, result.mbps[served], crowding)
    if layer == "gains" and changes:
        with np.errstate(divide="ignore"):
            gain = changes.gain[served] ** (1 if side == "right" else -1)
        dots["marker"], extras["key"] = gain_layer(gain, crowding)
    if layer == "sinr":
        ground, extras["key"] = sinr_layer(comparison, result)
        areas.insert(0, ground)
    if layer in _LAYERS_WITH_KEY:
        # Draw the stations without cluster colours, so that the key explains every colour on the map.
        masts[0]["marker"] |= {"size": size * 0.8, "color": PAPER}
    traces = [*areas, dots, *masts, *_exceptions(network, result, out_of_range, absent, size)]
    return map_figure(traces, comparison.frame, network.origin) | extras


def point_facts(comparison: Comparison, side: str, kind: str) -> Floats:
    """Return the numbers that hovering shows, with a row for each of the map's stations or users."""
    result = comparison.results[side]
    if kind == "stations":
        sent = sent_power(comparison.W, result.station_labels, result.user_labels)
        return decibels(np.column_stack(sent)).round(1)
    received = [*map(decibels, (*result.received, result.sinr)), result.mbps]
    return np.column_stack(received)[comparison.drawn_users].round(1)


def all_facts(comparison: Comparison, side: str) -> dict[str, Floats]:
    """Return the hover numbers of every point, for a map that cannot fetch them from a workspace."""
    return {kind: point_facts(comparison, side, kind) for kind in comparison.points}


def _territories(comparison: Comparison, side: str, layer: str) -> Trace:
    result, areas = comparison.results[side], comparison.territories[side]
    trace = territory_trace(
        areas, comparison.colours[side], result.idle, layer not in (*_LAYERS_WITH_KEY, SLOW)
    )
    if layer == "clusters" and side in comparison.borders:
        trace["red"] = red_borders(areas, comparison.borders[side].widths_m, comparison.span_m)
    if result.cluster_names:
        trace["names"] = [shortened(name, _NAME_ON_MAP) for name in result.cluster_names]
        trace["hovernames"] = [hover_text(name) for name in result.cluster_names]
    return trace | {"numbered": bool(result.cluster_names)}


def _markers(kind: str, marker: dict[str, Any], label: str = "", **more: Any) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "points": kind,
        "meta": kind,
        "name": kind,
        "marker": marker,
        "hovertemplate": _NAME.format(noun=kind[:-1].title(), more=label),
        **more,
    }


def _crowding(comparison: Comparison, territories: Territories) -> float:
    """Return a factor from 1 to 4 for how densely the points lie, which makes the markers smaller.

    Real sites often fill only a small part of their frame.
    """
    if comparison.scenario.square:
        return 1.0
    share = territories.cells.land.area / shapely.box(*comparison.frame).area
    return float(np.clip(0.8 / max(share, 1e-9), 1, 4))


def _exceptions(
    network: Network, result: Result, out_of_range: Ints, absent: Ints, size: float
) -> list[Trace]:
    """Mark the points that belong to no cluster, and the users that make the result invalid."""
    traces, off = [], result.switched_off
    unheard = np.setdiff1d(absent, off) if len(off) else absent
    for kind, rows, name, symbol, extent in (
        ("users", out_of_range, "Out of range of every station", "x-thin", 0.55),
        ("stations", unheard, "No user hears it", "triangle-down", 1.0),
        ("stations", off, "Switched off", "triangle-up", 0.8),
    ):
        if len(rows):
            marker = flag_marker(symbol, GREY, size * extent)
            marker["line"]["width"] = min(1.8, size / 6)
            if symbol != "x-thin":
                marker["color"] = PAPER
            traces.append(_markers(kind, marker, name, name=name, only=rows))
    if not result.valid:
        traces += ring_traces(network.users.xy[result.terms.stranded_users], "stranded", ALERT)
    return traces


def side_figure(comparison: Comparison, side: str, layer: str = "clusters") -> Figure:
    """Draw a side on its own: a map with its clusters' numbers or, without positions, the matrix."""
    if not isinstance(comparison.scenario.network, Network):
        return matrix_figure(comparison, side)
    figure = clustering_map(comparison, side, layer)
    figure["data"] = [each | {"numbered": True} if "numbered" in each else each for each in figure["data"]]
    return figure
