"""Spectral clustering in four stages: from the map to the embedding, into groups, and back to the map."""

import numpy as np

from cellclust.figures.encoding import to_json
from cellclust.figures.maps import link_trace, ring_traces, station_size, station_trace, user_trace
from cellclust.figures.style import ALERT, GREY, Figure, translucent
from cellclust.workspace.sharing import shared
from cellclust_app.how_it_works.subject import Subject
from cellclust_core.common.arrays import Floats
from cellclust_core.common.notes import counted
from cellclust_core.common.weights import Graph
from cellclust_core.evaluation.flattening import flattened
from cellclust_core.scoring.spectrum import spectrum

_FILLED = 0.9
"""The share of the map's shorter side that the embedding fills."""


def journey(shown: Subject) -> str:
    """Return the stages as JSON for web/stages.js. `shown` has a result of spectral clustering."""
    result, graph, network = shown.result, Graph.of(shown.W), shown.network
    count, stations = result.n_clusters, len(graph.stations)
    on_map = np.vstack([network.stations.xy[graph.stations], network.users.xy[graph.users]])
    flat = shared(
        shown.scenario,
        ("flat embedding", shown.scenario.key("signal"), count),
        lambda: flattened(spectrum(graph.W, count).embedding(count), on_map),
    )
    low, high = np.reshape(shown.frame, (2, 2))
    embedded = (low + high) / 2 + (flat - 0.5) * _FILLED * (high - low).min()
    station_colours, user_colours = np.split(shown.point_colours, [len(network.stations)])
    strongest, stranded = graph.W.argmax(axis=0), np.isin(graph.users, result.terms.stranded_users)

    def figure(xy: Floats, grouped: bool, land: bool = False) -> Figure:
        masts, users = xy[:stations], xy[stations:]
        rings = ring_traces(users[stranded], "stranded", ALERT) if grouped else []
        return shown.map(
            [
                *([shown.areas() | {"numbered": False}] if land else []),
                link_trace(masts[strongest], users, translucent(GREY, 0.7)) | {"name": "links"},
                user_trace(users, user_colours[graph.users] if grouped else None),
                station_trace(
                    masts, station_colours[graph.stations] if grouped else None, station_size(stations)
                ),
                *rings,
            ]
        )

    failure = " The ringed users are in a group with no station that they hear." if stranded.any() else ""
    stages = [
        (
            "1 Map",
            "The stations (▲) and users (●) are where they stand. A line shows each user's strongest link.",
            figure(on_map, False),
        ),
        (
            "2 New places",
            "Points that are strongly linked have moved together. Distances here are not metres.",
            figure(embedded, False),
        ),
        (
            "3 Groups",
            f"K-means has split the points into {counted(count, 'group')} of near neighbours.{failure}",
            figure(embedded, True),
        ),
        (
            "4 Clusters",
            f"Back on the map, each group is a cluster.{failure}",
            figure(on_map, True, land=True),
        ),
    ]
    described = [
        {"name": name, "caption": caption, "figure": own, "onMap": place in (0, 3)}
        for place, (name, caption, own) in enumerate(stages)
    ]
    return to_json({"stages": described, "first": 3 if failure else 0})
