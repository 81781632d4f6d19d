"""The map of one side of a comparison."""

from typing import Any

import numpy as np

from cellclust_app.common.outcomes import Comparison, Outcome, drawn_users
from cellclust_app.common.words import hover_text
from cellclust_app.drawing.maps import (
    map_figure,
    mark_trace,
    ring_traces,
    station_size,
    station_trace,
    territory_traces,
    user_trace,
)
from cellclust_app.drawing.style import ALERT, GREY, PAPER, Figure, Trace
from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.maps.colouring import point_colours
from cellclust_core.maps.coverage import sinr_grid
from cellclust_core.model.network import Network, Points
from cellclust_core.scoring.experience import decibels, sent_power

SINR_RANGE_DB = (-5, 25)
_NAME = "<b>{noun} %{{text}}</b> at %{{x:,.0f}} m, %{{y:,.0f}} m<br>{more}<extra></extra>"
_USER = (
    "Cluster %{customdata[0]}<br>Signal %{customdata[1]} dB<br>"
    "Interference %{customdata[2]} dB<br>SINR %{customdata[3]} dB"
)
_STATION = (
    "Cluster %{customdata[0]}<br>Signal to its own cluster %{customdata[1]} dB<br>"
    "Interference to others %{customdata[2]} dB"
)


def clustering_map(comparison: Comparison, side: str, show_sinr: bool = False) -> Figure:
    """Territories, points and warnings; or the points alone, for a side with no result."""
    network, outcome = comparison.scenario.network, comparison.outcomes.get(side)
    assert isinstance(network, Network)
    stations, users = network.stations, network.users
    every_station, drawn = np.arange(len(stations)), drawn_users(len(users))
    if outcome is None:
        traces = [
            user_trace(users.xy[drawn], **_hover("User", users, drawn)),
            station_trace(stations.xy, **_hover("Station", stations, every_station)),
        ]
        return map_figure(traces, comparison.frame)

    result, colours = outcome.result, comparison.colours[side].copy()
    traces = territory_traces(outcome.shapes, colours, outcome.idle, filled=not show_sinr)
    if show_sinr:
        traces.insert(0, _sinr_trace(comparison, network, outcome))
    colours[list(outcome.idle)] = -1
    served, on = drawn[result.user_labels[drawn] >= 0], np.flatnonzero(result.station_labels >= 0)
    heard = _facts(result.user_labels, outcome.signal, outcome.interference, outcome.sinr, rows=served)
    sent = sent_power(comparison.W, result.station_labels, result.user_labels)
    size = station_size(len(stations))
    traces += [
        user_trace(
            users.xy[served],
            point_colours(result.user_labels[served], colours),
            customdata=heard,
            **_hover("User", users, served, _USER),
        ),
        station_trace(
            stations.xy[on],
            point_colours(result.station_labels[on], colours),
            size,
            customdata=_facts(result.station_labels, *sent, rows=on),
            **_hover("Station", stations, on, _STATION),
        ),
    ]
    lost = drawn[result.user_labels[drawn] < 0]
    unheard = np.setdiff1d(every_station, np.union1d(on, result.switched_off))
    for noun, points, rows, name, symbol, extent in (
        ("User", users, lost, "Out of range of every station", "x-thin", size * 0.55),
        ("Station", stations, unheard, "No user hears it", "triangle-down", size),
        ("Station", stations, result.switched_off, "Switched off", "triangle-up", size * 0.8),
    ):
        if len(rows):
            hover = _hover(noun, points, rows, name) | {"meta": f"{noun.lower()}s"}
            traces.append(mark_trace(points.xy[rows], name, symbol, GREY, extent, **hover))
            if symbol != "x-thin":
                traces[-1]["marker"]["color"] = PAPER
    if not result.valid:
        traces += ring_traces(users.xy[result.terms.stranded_users], "stranded", ALERT)
    return map_figure(traces, comparison.frame)


def _hover(noun: str, points: Points, rows: Ints, more: str = "") -> dict[str, Any]:
    names = [hover_text(points.ids[row]) for row in rows.tolist()]
    return {"text": names, "hovertemplate": _NAME.format(noun=noun, more=more)}


def _facts(labels: Ints, *powers: Floats, rows: Ints) -> list[tuple[object, ...]]:
    """The cluster of each of `rows`, then each power in dB."""
    levels = [decibels(power[rows]).round(1).tolist() for power in powers]
    shown = [["−∞" if value == -np.inf else value for value in column] for column in levels]
    return list(zip(labels[rows].tolist(), *shown, strict=True))


def _sinr_trace(comparison: Comparison, network: Network, outcome: Outcome) -> Trace:
    model = comparison.scenario.settings.signal_model
    x, y, levels = sinr_grid(model, network.stations.xy, outcome.result.station_labels, comparison.frame)
    return {
        "type": "heatmap",
        "x": x,
        "y": y,
        "z": levels.round(1),
        "zmin": SINR_RANGE_DB[0],
        "zmax": SINR_RANGE_DB[1],
        "zsmooth": "best",
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": "SINR (dB)", "side": "right"}, "thickness": 9, "xpad": 2, "ypad": 0},
        "hoverongaps": False,
        "hovertemplate": "A user here would get an SINR of %{z} dB<extra></extra>",
    }
