"""Step 4: the merges, one by one."""

import math

import numpy as np
import streamlit as st

from cellclust.figures.maps import (
    lines_trace,
    mark_trace,
    station_size,
    station_trace,
    territory_trace,
)
from cellclust.figures.style import CLUSTER_COLOURS, GREY, INK, Figure, Trace, layout, line, whole_ticks
from cellclust.figures.words import hover_text, tinf_text
from cellclust.lesson.formulas import CROSSING
from cellclust.workspace.state import Workspace
from cellclust_app.browser import Panel, film, show_player
from cellclust_app.how_it_works.parts import PICKED, clusters_slider, heading
from cellclust_app.how_it_works.subject import Subject
from cellclust_core.common.arrays import Floats
from cellclust_core.common.notes import counted, printable
from cellclust_core.maps.cells import azimuths
from cellclust_core.maps.colouring import colour_maps, point_colours
from cellclust_core.maps.territories import Territories
from cellclust_core.methods.explain import Stage, cluster_similarities, merge_stages, tree_branches

_MOST_IN_TABLE = 10
_MOST_DECIMALS = 6


def show(workspace: Workspace, subject: Subject) -> None:
    n_clusters = subject.scenario.settings.clusters
    stages = workspace.memo("merge stages", subject, lambda: merge_stages(subject.W, n_clusters))
    task = " **Find the next merge in the table, then press Step.**" if len(stages) > 1 else ""
    heading(
        "Merge the two most alike clusters, again and again",
        f"Each of the {counted(len(subject.stations), 'station')} starts as a cluster of its own. A merge "
        f"adds two clusters' rows of *W*, and merging stops when M are left.{task}",
    )
    clusters_slider(workspace, subject)
    with st.spinner("Drawing every merge…"):
        spec = workspace.memo("merge film", subject, lambda: _film(subject, stages))
    show_player(spec, key="merges")


def _film(subject: Subject, stages: list[Stage]) -> str:
    steps, branches = list(range(len(stages))), tree_branches(stages)
    span = {"range": [-0.5, len(stages) - 0.5]} | whole_ticks(len(stages))
    close = {"margin": {"l": 56, "r": 12, "t": 26, "b": 40}, "showlegend": False, "xaxis": span}
    bare = {"showticklabels": False, "showgrid": False}
    tree = {
        "data": [],
        "layout": layout("merge number", "stations", "The merge tree", yaxis=bare, **close),
    }
    whole = lines_trace(branches, GREY, 1)
    forks = [[whole, lines_trace(branches[step - 1 : step] if step else [], CROSSING, 3)] for step in steps]
    values = [float(stage.terms.ratio.sum()) for stage in stages]
    running = {
        "data": [
            line(
                steps, values, "tinf", PICKED, hovertemplate="After merge %{x}: tinf %{y:.4g}<extra></extra>"
            )
        ],
        "layout": layout(
            "merge number",
            "tinf",
            "Running tinf",
            yaxis={"type": "log", "dtick": 1} if max(values) > 20 * min(values) > 0 else {},
            **close,
        ),
    }
    users = subject.points(coloured=False)[0]
    named = {"type": "category", "showgrid": False, "tickfont": {"size": 11}, "dtick": 1}
    table = layout(
        "",
        "",
        xaxis=named | {"tickangle": -45},
        yaxis=named | {"autorange": "reversed"},
        margin={"l": 76, "r": 4, "t": 2, "b": 60},
    )
    counts = [len(stage.terms.stations) for stage in stages]
    titles = [
        "Similarity ρ of the clusters now"
        if count <= _MOST_IN_TABLE
        else f"ρ of the {_MOST_IN_TABLE} clusters with the closest partners"
        for count in counts
    ]
    panels = [
        Panel(subject.map([users]) | _station_names(subject), _frames(subject, stages)),
        Panel(
            {"data": [], "layout": table},
            [[_table(subject, stage)] for stage in stages],
            titles=titles,
            height=340,
        ),
        Panel(tree, forks, steps, height=190),
        Panel(running, cursor=steps, height=160),
    ]
    captions = [_caption(subject, step, stages) for step in steps]
    return film(panels, captions, seconds_per_frame=min(1.0, 20 / len(stages)))


def _station_names(subject: Subject) -> Figure:
    """Return the stations' names for the map. On a dense map, they appear only after zooming in."""
    xy, (west, _, east, _) = subject.network.stations.xy[list(subject.stations)], subject.frame
    room = (east - west) / np.sqrt(len(xy)) * (1 if len(xy) <= 30 else 0.12)
    names = [printable(name, 12).replace("$", "＄") for name in subject.stations.values()]
    return {
        "numbers": {
            "text": names,
            "x": xy[:, 0],
            "y": xy[:, 1] + (east - west) / 32,
            "room": np.full(len(xy), room),
        }
    }


def _cluster_name(subject: Subject, stage: Stage, label: int) -> str:
    rows = np.flatnonzero(stage.station_labels == label).tolist()
    return "+".join(subject.stations[row] for row in rows[:2]) + ("+…" if len(rows) > 2 else "")


def _table(subject: Subject, stage: Stage) -> Trace:
    """Draw the table of similarities, with each pair of clusters once. The highest is the next merge."""
    rho = cluster_similarities(subject.W, stage.station_labels)
    np.fill_diagonal(rho, -1)
    shown = np.sort(np.argsort(-rho.max(axis=1), kind="stable")[:_MOST_IN_TABLE])
    names = [hover_text(_cluster_name(subject, stage, label)) for label in shown.tolist()]
    pairs = np.where(np.tri(len(shown), k=-1, dtype=bool), rho[np.ix_(shown, shown)], np.nan)[1:, :-1]
    return {
        "type": "heatmap",
        "x": names[:-1],
        "y": names[1:],
        "z": pairs.round(_MOST_DECIMALS),
        "text": _cell_texts(pairs),
        "texttemplate": "%{text}",
        "textfont": {"size": 11, "color": INK},
        "zmin": 0,
        "colorscale": [[0, "rgba(61,123,232,0.07)"], [1, "rgba(61,123,232,0.85)"]],
        "showscale": False,
        "xgap": 1,
        "ygap": 1,
        "hoverongaps": False,
        "hovertemplate": "%{x} and %{y}: ρ = %{z}<extra></extra>",
    }


def _cell_texts(pairs: Floats) -> list[list[str]]:
    """Write each similarity with two decimals, and the highest ones with enough to tell them apart."""
    best, second = [*np.sort(pairs[pairs >= 0])[::-1].tolist(), -1.0, -1.0][:2]
    decimals = next(
        (n for n in range(2, _MOST_DECIMALS) if f"{best:.{n}f}" != f"{second:.{n}f}"), _MOST_DECIMALS
    )

    if 0 < best < 0.005:
        decimals = max(decimals, 1 - math.floor(math.log10(best)))

    def text(value: float) -> str:
        # A value that rounds to the same two decimals as the best must not look higher than it.
        digits = decimals if f"{value:.2f}" == f"{best:.2f}" else 2
        return f"{value:.{digits}f}".removeprefix("0") if value >= 0.005 or value == best else ""

    return [[text(value) for value in row] for row in pairs.tolist()]


def _frames(subject: Subject, stages: list[Stage]) -> list[list[Trace]]:
    """Return the map's traces for each stage of merging.

    The frames are coloured from the last to the first, so that the last has the same colours as the lesson's
    other steps.
    """
    stations, bearings = subject.network.stations.xy, azimuths(subject.network)
    painted, frames = subject.point_colours, []
    for stage in reversed(stages):
        labels = np.concatenate([stage.station_labels, stage.user_labels])
        territories = Territories(subject.territories.cells, labels)
        (colours,) = colour_maps([labels], [territories], len(CLUSTER_COLOURS), [painted])
        painted = point_colours(labels, colours)
        hover: Trace = {
            "labels": stage.station_labels,
            "hovertemplate": "Cluster %{cluster}<extra></extra>",
        }
        frame = [
            territory_trace(territories, colours),
            station_trace(stations, painted[: len(stations)], azimuth_deg=bearings, **hover),
        ]
        if stage.pair:
            merged = stations[stage.station_labels == stage.station_labels[stage.pair[0]]]
            frame.append(mark_trace(merged, "merged", "circle-open", INK, station_size(len(stations)) + 9))
        frames.append(frame)
    return frames[::-1]


def _caption(subject: Subject, step: int, stages: list[Stage]) -> str:
    stage, before = stages[step], stages[step - 1]
    count = len(stage.terms.stations)
    state = f"{counted(count, 'cluster')}, {stage.terms.serving} serving, "
    state += f"tinf {tinf_text(float(stage.terms.ratio.sum()))}."
    if stage.pair is None:
        return f"Before any merge: {state}"
    one, other = (_cluster_name(subject, before, label) for label in before.station_labels[list(stage.pair)])
    joined = f"{one} and {other} (ringed) at ρ = {stage.similarity:.3f}"
    return f"Merge {step} of {len(stages) - 1} joins {joined}. Now {state}"
