"""Step 1: how signal falls with distance."""

import numpy as np
import streamlit as st

from cellclust.figures.maps import lines_trace, mark_trace
from cellclust.figures.style import GREY, Figure, layout, line, markers
from cellclust.lesson.formulas import SIGNAL, signal_formula, unit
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
from cellclust_core.model.signal import SignalModel


def show(workspace: Workspace, subject: Subject) -> None:
    stations, users = subject.network.stations.xy, subject.network.users.xy
    model = subject.model
    picked = choice(
        workspace, subject, "Station", subject.stations, central(subject, stations, subject.stations)
    )
    receipt = open_inbox(
        workspace, "signal-map", lambda click: picked.set(nearest_of(stations, subject.stations, click.at))
    )
    opening(
        workspace,
        "signal",
        "Signal fades with distance",
        "A base station (▲) and a user (●) within its range have a **link**. Only the ratios between signals "
        "matter, so the signal at 100 m counts as 1. **Drag the user, and change α.**",
    )
    task, picture, working = panes()
    with picture:
        station = picked.ask()
        row, place = subject.W[[station]], stations[station]
        distances = np.hypot(*(users[row.indices] - place).T)
        turn = np.linspace(0, 2 * np.pi, 90)
        reach = place + model.dist_max * np.column_stack([np.cos(turn), np.sin(turn)])
        pairs = np.column_stack([np.full(row.nnz, station), row.indices])
        traces = [
            lines_trace([reach], GREY, 1.2, dash="dash"),
            *links_by_strength(subject, pairs, SIGNAL, row.data.max()),
            *subject.points(coloured=False),
            mark_trace(place[None], "picked", "circle-open", PICKED, 24),
        ]
        show_map(subject.map(traces), key="signal-map", receipt=receipt, look=zoom_to(subject, reach))
    task.markdown(
        "The signals of all links form a table, the matrix *W*, with a row for each station. "
        "Both methods see only *W*. **Click a station.**"
    )
    with working:
        nearest = distances.argmin()
        st.markdown(
            f"{plain(subject.stations[station])} is heard by {counted(row.nnz, 'user')}. The nearest gets:"
        )
        st.html(signal_formula(model, float(distances[nearest]), float(row.data[nearest])))
        show_chart(_curve(model, distances, row.data), key="signal-curve", height=280)
        shadowing = " Shadowing is a random factor for each link." if model.shadowing_db else ""
        st.caption(
            f"Each grid line has ten times less signal than the one above. Closer than {model.dist_min:g} m, "
            f"the signal grows no more, and beyond {model.dist_max:g} m it is 0.{shadowing}"
        )


def _curve(model: SignalModel, distances: Floats, weights: Floats) -> Figure:
    along = np.geomspace(max(distances.min() / 2, model.dist_min / 2), model.dist_max, 200)
    hover = "%{x:.0f} m: %{y:,.3r}<extra></extra>"
    traces = [
        line(along, model.path_gain(along) / unit(model), f"α = {model.alpha:g}", GREY, hovertemplate=hover),
        markers(
            distances,
            weights / unit(model),
            "This station's links",
            {"color": SIGNAL, "size": 8},
            hovertemplate=hover,
        ),
    ]
    levels = {"type": "log", "dtick": 1, "tickformat": ",~r"}
    return {
        "data": traces,
        "layout": layout("distance (m)", "signal", xaxis={"range": [0, 1.03 * model.dist_max]}, yaxis=levels),
    }
