"""Step 1: how signal falls with distance."""

import numpy as np
import streamlit as st

from cellclust.figures.maps import link_trace, mark_trace, path
from cellclust.figures.style import Figure, dotted_rule, layout, line, markers
from cellclust.workspace.state import Workspace
from cellclust_app.browser import open_inbox, show_chart, show_map
from cellclust_app.common.markdown import plain
from cellclust_app.how_it_works.parts import PICKED, SIGNAL, central, choice, nearest_of, panes, tex
from cellclust_app.how_it_works.subject import Subject
from cellclust_core.common.arrays import Floats
from cellclust_core.common.notes import counted
from cellclust_core.model.signal import SignalModel
from cellclust_core.scoring.experience import decibels


def show(workspace: Workspace, subject: Subject) -> None:
    stations, users = subject.network.stations.xy, subject.network.users.xy
    model = subject.scenario.link_model
    assert isinstance(model, SignalModel)
    picked = choice(
        workspace, subject, "Station", subject.stations, central(subject, stations, subject.stations)
    )
    receipt = open_inbox(
        workspace, "signal-map", lambda click: picked.set(nearest_of(stations, subject.stations, click.at))
    )
    task, picture, working = panes()
    with picture:
        station = picked.ask()
        row, place = subject.W[[station]], stations[station]
        distances = np.hypot(*(users[row.indices] - place).T)
        turn = np.linspace(0, 2 * np.pi, 90)
        reach = place + model.dist_max * np.column_stack([np.cos(turn), np.sin(turn)])
        traces = [
            line(**path([reach]), name="dist_max", colour=PICKED, dash="dot", hoverinfo="skip"),
            link_trace(place, users[row.indices], SIGNAL),
            *subject.points(coloured=False),
            mark_trace(place[None], "picked", "circle-open", PICKED, 24),
        ]
        show_map(subject.map(traces), key="signal-map", receipt=receipt)
    with task:
        st.markdown(
            "In the paper's model, signal fades with distance *d*. The exponent α says how fast, and past "
            "`dist_max` nobody hears it. A station and a user in range make a **link** with a weight *w*. "
            "All the weights together are the matrix *W*, and *W* is all that the methods see.\n\n"
            "**Click a station.**"
        )
    with working:
        closest = float(distances.min())
        st.markdown(
            f"{plain(subject.stations[station])} is heard by "
            f"{counted(row.nnz, 'user')}. The nearest is {closest:,.1f} m away:"
        )
        weight = row.data[[distances.argmin()]]
        shadow = float(decibels(weight / model.path_gain(np.array(closest)))[0])
        drawn = [rf" \cdot 10^{{{x}/10}}" if model.shadowing_db else "" for x in ("X", f"{shadow:.1f}")]
        st.latex(
            rf"w = \max(d, d_\text{{min}})^{{-\alpha}}{drawn[0]}"
            rf" = \max({closest:.1f}, {model.dist_min:g})^{{-{model.alpha:g}}}{drawn[1]}"
            rf" = {tex(weight[0])} \;({decibels(weight)[0]:.0f}\text{{ dB}})"
        )
        show_chart(_curve(model, distances, row.data), key="signal-curve", height=280)
        shadowing = (
            " X is a link's random shadowing in dB, so the links scatter round the curve."
            if model.shadowing_db
            else ""
        )
        st.caption(
            f"Every 10 dB down is a tenth of the power. Change α and the bounds on Compare.{shadowing}"
        )


def _curve(model: SignalModel, distances: Floats, weights: Floats) -> Figure:
    along = np.geomspace(model.dist_min / 10, model.dist_max, 200)
    hover = "%{x:.0f} m: %{y:.1f} dB<extra></extra>"
    traces = [
        line(along, decibels(model.path_gain(along)), f"α = {model.alpha:g}", PICKED, hovertemplate=hover),
        markers(
            distances,
            decibels(weights),
            "This station's links",
            {"color": SIGNAL, "size": 8},
            hovertemplate=hover,
        ),
    ]
    ends = {"dist_min": model.dist_min, "dist_max": model.dist_max}
    tag = {"yref": "paper", "y": 1, "xanchor": "left", "yanchor": "top", "showarrow": False}
    plan = layout(
        "distance (m)",
        "weight w (dB)",
        xaxis={"range": [0, model.dist_max * 1.2]},
        shapes=[dotted_rule("x", at) for at in ends.values()],
        annotations=[tag | {"x": at, "text": name, "xshift": 4} for name, at in ends.items()],
    )
    return {"data": traces, "layout": plan}
