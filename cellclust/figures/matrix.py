"""A measured matrix, reordered so that each cluster is a block."""

import numpy as np
from scipy import sparse

from cellclust.figures.comparison import Comparison
from cellclust.figures.maps import FILL_OPACITY, lines_trace, ring_traces
from cellclust.figures.style import (
    ALERT,
    CLUSTER_COLOURS,
    INK,
    Figure,
    Trace,
    layout,
    markers,
    translucent,
    whole_ticks,
)
from cellclust.figures.words import hover_text
from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.scoring.clustering import Clustering
from cellclust_core.scoring.experience import decibels
from cellclust_core.scoring.objective import ClusterTerms

MOST_LINKS_DRAWN = 20_000
_WEBGL_FROM = 4_000
_INTERFERING = "#f0908f"
"""The colour of interfering links. It is paler than the red that marks a stranded user."""


def ranks(labels: Ints) -> Ints:
    """Return each point's position when the points are sorted by cluster.

    Points that belong to no cluster come last.
    """
    return np.argsort(np.argsort(np.where(labels < 0, labels.max() + 1, labels), kind="stable"))


def blocks(terms: ClusterTerms, labels: Ints) -> list[Floats]:
    """Return the outline of the block of each cluster in `labels`."""
    x, y = (np.cumsum([0, *sizes]) - 0.5 for sizes in (terms.users, terms.stations))
    across, down = np.array([[0, 1, 1, 0, 0], [0, 0, 1, 1, 0]])
    return [np.column_stack([x[label + across], y[label + down]]) for label in labels]


def matrix_figure(comparison: Comparison, side: str) -> Figure:
    """Draw the matrix with a dot for each link. Dots outside the clusters' blocks are interference."""
    assert comparison.W is not None
    network, result = comparison.scenario.network, comparison.results[side]
    terms, links = result.terms, comparison.W.tocoo()
    x, y = ranks(result.user_labels), ranks(result.station_labels)
    width, height = terms.users.sum() - 0.5, terms.stations.sum() - 0.5
    traces = []
    for colour in np.unique(comparison.colours[side]).tolist():
        own = blocks(terms, np.flatnonzero(comparison.colours[side] == colour))
        paint = CLUSTER_COLOURS[colour]
        fill = {"fill": "toself", "fillcolor": translucent(paint, FILL_OPACITY)}
        traces.append(lines_trace(own, paint, 1) | fill)

    strongest = np.argsort(-links.data, kind="stable")[:MOST_LINKS_DRAWN]
    strongest = strongest[result.station_labels[links.row[strongest]] >= 0]
    inside = result.station_labels[links.row[strongest]] == result.user_labels[links.col[strongest]]
    size = float(np.clip(300 / max(width, height, 1), 2, 12))
    for name, chosen, paint in (
        ("Signal", strongest[inside], INK),
        ("Interference", strongest[~inside], _INTERFERING),
    ):
        rows, columns = links.row[chosen], links.col[chosen]
        ends = zip(rows.tolist(), columns.tolist(), decibels(links.data[chosen]).tolist(), strict=True)
        text = [
            f"Station {hover_text(network.station_ids[row])}, user {hover_text(network.user_ids[column])}: "
            f"{level:.1f} dB"
            for row, column, level in ends
        ]
        dots = {"color": paint, "size": size}
        trace = markers(x[columns], y[rows], name, dots, text=text, customdata=columns, hoverinfo="text+name")
        traces.append(trace | {"type": "scattergl"} if len(chosen) >= _WEBGL_FROM else trace)
    if not result.valid:
        traces += _stranded(comparison.W, result, x, y, height)
    boxed = {"showgrid": False, "showline": True, "mirror": True}
    plan = layout(
        "users, in order of cluster",
        "stations, in order of cluster",
        xaxis=boxed | whole_ticks(width) | {"range": [-0.5 - width / 50, width * 1.02]},
        yaxis=boxed | whole_ticks(height) | {"range": [height * 1.02, -0.5 - height / 50]},
        showlegend=False,
        margin={"l": 52, "r": 8, "t": 6, "b": 44},
    )
    return {"data": traces, "layout": plan}


def _stranded(W: sparse.csr_array, result: Clustering, x: Ints, y: Ints, height: float) -> list[Trace]:
    """Mark each user that its own cluster cannot hear.

    The user's column gets a red line, and its strongest link gets a ring.
    """
    users = result.terms.stranded_users
    heard = W[:, users].multiply((result.station_labels >= 0)[:, None]).tocsc()
    best = np.column_stack([x[users], y[heard.argmax(axis=0)]]).astype(float)
    columns = [np.array([[at, -0.5], [at, height]]) for at in x[users]]
    rings = [ring | {"cliponaxis": False} for ring in ring_traces(best, "stranded", ALERT)]
    return [lines_trace(columns, translucent(ALERT, 0.7), 2), *rings]
