"""Step 3: what makes two stations alike."""

import numpy as np
import streamlit as st

from cellclust.figures.maps import mark_trace
from cellclust.figures.style import INK, Figure, layout, markers
from cellclust.lesson.formulas import FIRST, SECOND, SIGNAL, similarity_formula, unit
from cellclust.workspace.gestures import Gesture
from cellclust.workspace.state import Workspace
from cellclust_app.browser import open_inbox, show_chart, show_map
from cellclust_app.common.markdown import plain
from cellclust_app.how_it_works.parts import (
    PICKED,
    central,
    choice,
    links_by_strength,
    nearest_of,
    opening,
    panes,
    zoom_to,
)
from cellclust_app.how_it_works.subject import Subject
from cellclust_core.common.arrays import Floats
from cellclust_core.common.notes import counted
from cellclust_core.methods.explain import similarities


def show(workspace: Workspace, subject: Subject) -> None:
    stations, users, names = subject.network.stations.xy, subject.network.users.xy, subject.stations
    rho, dots, lengths = workspace.memo(
        "similarities", subject, lambda: similarities(subject.W / unit(subject.model))
    )
    order = sorted(names, key=lambda row: subject.result.station_labels[row])
    start = central(subject, stations, names)
    partner = max(names, key=lambda row: (row != start, rho[start, row]))
    first = choice(workspace, subject, "First station", names, start)
    second = choice(workspace, subject, "Second station", names, partner)

    def on_map(click: Gesture) -> None:
        first.set(second.value)
        second.set(nearest_of(stations, names, click.at))

    def on_matrix(click: Gesture) -> None:
        for picked, place in zip((second, first), click.at, strict=True):
            picked.set(order[int(np.clip(place, 0, len(order) - 1))])

    map_receipt, matrix_receipt = (
        open_inbox(workspace, "similarity-map", on_map),
        open_inbox(workspace, "similarity-matrix", on_matrix),
    )
    opening(
        workspace,
        "similarity",
        "Stations are alike if the same users hear them",
        "For each user, multiply its signals from the two stations, and add up: that is the **dot product**. "
        "Dividing by the stations' lengths gives the **similarity ρ**, from 0 to 1. **Drag one "
        "station towards the other.**",
    )
    task, picture, working = panes()
    with picture:
        with st.container(horizontal=True):
            one, other = first.ask(), second.ask()
        heard = [subject.W[[station]].indices for station in (one, other)]
        shared, strongest = np.intersect1d(*heard), subject.W[[one, other]].max()
        traces, rings = [], []
        for station, hearers, colour in zip((one, other), heard, (FIRST, SECOND), strict=True):
            traces += links_by_strength(
                subject, np.column_stack([np.full(len(hearers), station), hearers]), colour, strongest
            )
            rings.append(mark_trace(stations[[station]], "picked", "circle-open", colour, 24))
        traces += [
            *subject.points(coloured=False),
            *rings,
            mark_trace(users[shared], "shared", "circle", SIGNAL, 8),
        ]
        look = zoom_to(subject, np.vstack([stations[[one, other]], users[np.union1d(*heard)]]))
        show_map(subject.map(traces), key="similarity-map", receipt=map_receipt, look=look)
    task.markdown("Every two stations have a similarity. **Click two stations, or a square of the matrix.**")
    with working:
        st.markdown(
            f"{plain(names[one])} and {plain(names[other])} share {counted(len(shared), 'user')} (green):"
        )
        st.html(
            similarity_formula(
                float(dots[one, other]), lengths[[one, other]].tolist(), float(rho[one, other])
            )
        )
        figure = _matrix(rho[np.ix_(order, order)], order.index(one), order.index(other))
        show_chart(figure, key="similarity-matrix", height=300, receipt=matrix_receipt)


def _matrix(rho: Floats, row: int, column: int) -> Figure:
    cells = {
        "type": "heatmap",
        "z": rho.round(3),
        "zmin": 0,
        "zmax": 1,
        "colorscale": [[0, "rgba(61,123,232,0.04)"], [0.1, "rgba(61,123,232,0.35)"], [1, PICKED]],
        "colorbar": {"title": {"text": "ρ"}, "thickness": 10},
        "hovertemplate": "ρ = %{z}<extra></extra>",
    }
    ring = markers(
        [column], [row], "picked", {"symbol": "square-open", "size": 13, "color": INK}, hoverinfo="skip"
    )
    bare = {"showgrid": False, "showticklabels": False, "constrain": "domain"}
    plan = layout(
        "stations, in order of cluster",
        "stations",
        xaxis=bare | {"range": [-0.5, len(rho) - 0.5]},
        yaxis=bare | {"range": [len(rho) - 0.5, -0.5], "scaleanchor": "x"},
        margin={"l": 30, "r": 10, "t": 6, "b": 30},
    )
    return {"data": [cells, ring], "layout": plan}
