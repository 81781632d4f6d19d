"""A measured matrix, reordered so that each cluster is a block."""

import numpy as np

from cellclust_app.common.outcomes import Comparison
from cellclust_app.common.words import hover_text
from cellclust_app.drawing.maps import FILL_OPACITY, WEBGL_FROM, lines_trace
from cellclust_app.drawing.style import (
    ALERT,
    CLUSTER_COLOURS,
    GREY,
    INK,
    Figure,
    layout,
    markers,
    translucent,
)
from cellclust_core.common.arrays import Ints
from cellclust_core.scoring.experience import decibels

MOST_LINKS_DRAWN = 20_000


def _ranks(labels: Ints) -> Ints:
    """Each point's place in order of cluster. Those that take no part come last."""
    return np.argsort(np.argsort(np.where(labels < 0, labels.max() + 1, labels), kind="stable"))


def matrix_figure(comparison: Comparison, side: str) -> Figure:
    """A dot for each link. Those outside the blocks are interference."""
    assert comparison.W is not None
    network, result = comparison.scenario.network, comparison.outcomes[side].result
    terms, links = result.terms, comparison.W.tocoo()
    x, y = _ranks(result.user_labels), _ranks(result.station_labels)
    x_edges, y_edges = (np.cumsum([0, *sizes]) - 0.5 for sizes in (terms.users, terms.stations))
    traces = []
    for colour in np.unique(comparison.colours[side]).tolist():
        blocks = [
            np.column_stack(
                [x_edges[label + np.array([0, 1, 1, 0, 0])], y_edges[label + np.array([0, 0, 1, 1, 0])]]
            )
            for label in np.flatnonzero(comparison.colours[side] == colour)
        ]
        paint = CLUSTER_COLOURS[colour]
        fill = {"fill": "toself", "fillcolor": translucent(paint, FILL_OPACITY)}
        traces.append(lines_trace(blocks, paint, 1) | fill)

    strongest = np.argsort(-links.data, kind="stable")[:MOST_LINKS_DRAWN]
    strongest = strongest[result.station_labels[links.row[strongest]] >= 0]
    inside = result.station_labels[links.row[strongest]] == result.user_labels[links.col[strongest]]
    size = float(np.clip(300 / max(x_edges[-1], y_edges[-1], 1), 2, 12))
    for name, chosen, paint in (
        ("Signal", strongest[inside], INK),
        ("Interference", strongest[~inside], GREY),
    ):
        rows, columns = links.row[chosen], links.col[chosen]
        ends = zip(rows.tolist(), columns.tolist(), decibels(links.data[chosen]).tolist(), strict=True)
        text = [
            f"Station {hover_text(network.station_ids[row])}, user {hover_text(network.user_ids[column])}: "
            f"{level:.1f} dB"
            for row, column, level in ends
        ]
        trace = markers(
            x[columns], y[rows], name, {"color": paint, "size": size}, text=text, hoverinfo="text+name"
        )
        traces.append(trace | {"type": "scattergl"} if len(chosen) >= WEBGL_FROM else trace)
    stranded = x[terms.stranded_users]
    if len(stranded):
        ring = {"symbol": "circle-open", "color": ALERT, "size": 12}
        traces.append(markers(stranded, np.zeros(len(stranded)), "stranded", ring, hoverinfo="skip"))
    plan = layout(
        "users, in order of cluster",
        "stations, in order of cluster",
        xaxis={"showgrid": False, "range": [-0.5, x_edges[-1]], "showline": True, "mirror": True},
        yaxis={"showgrid": False, "range": [y_edges[-1], -0.5], "showline": True, "mirror": True},
        showlegend=False,
        margin={"l": 52, "r": 8, "t": 6, "b": 44},
    )
    return {"data": traces, "layout": plan}
