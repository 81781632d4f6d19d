"""Step 3: what makes two stations alike."""

import numpy as np
import streamlit as st

from cellclust.figures.maps import link_trace, mark_trace
from cellclust.figures.style import GREY, INK, Figure, layout, markers
from cellclust.workspace.gestures import Gesture
from cellclust.workspace.state import Workspace
from cellclust_app.browser import open_inbox, show_chart, show_map
from cellclust_app.common.markdown import plain
from cellclust_app.how_it_works.parts import PICKED, SIGNAL, central, choice, nearest_of, panes, tex
from cellclust_app.how_it_works.subject import Subject
from cellclust_core.common.arrays import Floats
from cellclust_core.common.notes import counted
from cellclust_core.methods.explain import similarities


def show(workspace: Workspace, subject: Subject) -> None:
    stations, users, names = subject.network.stations.xy, subject.network.users.xy, subject.stations
    rho, dots, lengths = workspace.memo("similarities", subject, lambda: similarities(subject.W))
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
    task, picture, working = panes()
    with picture:
        with st.container(horizontal=True):
            one, other = first.ask(), second.ask()
        heard = [subject.W[[station]].indices for station in (one, other)]
        shared = np.intersect1d(*heard)
        traces = []
        for station, hearers in zip((one, other), heard, strict=True):
            traces.append(link_trace(stations[station], users[np.setdiff1d(hearers, shared)], GREY, 0.7))
            traces.append(link_trace(stations[station], users[shared], SIGNAL, 1.4))
        traces += subject.points(coloured=False)
        traces.append(mark_trace(stations[[one, other]], "picked", "circle-open", PICKED, 24))
        traces.append(mark_trace(users[shared], "shared", "circle", SIGNAL, 7))
        show_map(subject.map(traces), key="similarity-map", receipt=map_receipt)
    with task:
        st.markdown(
            "Two stations belong together if the same users hear both of them well. Take each station's row "
            "of *W*, multiply the two user by user and add up: that is the **dot product**. Divide by the "
            "rows' lengths to get the **similarity ρ**, from 0 (no shared user) to 1.\n\n"
            "**Click two stations, or a square of the matrix.**"
        )
    with working:
        st.markdown(
            f"{plain(names[one])} and {plain(names[other])} share {counted(len(shared), 'user')} (green):"
        )
        st.latex(
            rf"\rho = \frac{{w_1 \cdot w_2}}{{\|w_1\|\,\|w_2\|}} = \frac{{{tex(dots[one, other])}}}"
            rf"{{{tex(lengths[one])} \cdot {tex(lengths[other])}}} = {tex(rho[one, other])}"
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
