"""Step 2: the cell-edge problem, and tinf."""

import numpy as np
import streamlit as st

from cellclust.figures.maps import territory_trace
from cellclust.figures.shares import shares_figure
from cellclust.figures.style import translucent
from cellclust.figures.words import tinf_text
from cellclust.lesson.formulas import CROSSING, SIGNAL, ratio_formula, unit
from cellclust.workspace.gestures import Gesture
from cellclust.workspace.state import Workspace
from cellclust_app.browser import open_inbox, show_chart, show_map
from cellclust_app.how_it_works.parts import (
    choice,
    clusters_slider,
    links_by_strength,
    nearest_of,
    opening,
    panes,
    zoom_to,
)
from cellclust_app.how_it_works.subject import Subject
from cellclust_core.common.notes import counted
from cellclust_core.methods.explain import links_of

_READABLE_STATIONS = 3


def show(workspace: Workspace, subject: Subject) -> None:
    result, stations, users = subject.result, subject.network.stations.xy, subject.network.users.xy
    terms = result.terms
    names = {label: f"Cluster {label}" for label in np.flatnonzero(terms.weight).tolist()}
    picked = choice(workspace, subject, "Cluster", names, _easy_to_read(subject, names))
    serving = {row: "" for row, label in enumerate(subject.result.labels.tolist()) if label in names}

    def on_map(click: Gesture) -> None:
        picked.set(int(subject.result.labels[nearest_of(np.vstack([stations, users]), serving, click.at)]))

    receipt = open_inbox(workspace, "interference-map", on_map)
    opening(
        workspace,
        "interference",
        "Signal that crosses a border is interference",
        "Here each station and the user of its colour form a **cluster**. Signal inside a cluster is useful "
        "(green), and signal between clusters disturbs (red). **Drag a user towards the other station.**",
    )
    task, picture, working = panes()
    with picture:
        cluster = picked.ask()
        inner, crossing = links_of(subject.W, result, cluster)
        strongest = subject.W[*inner.T].max()
        traces = [
            territory_trace(subject.territories, subject.colours, only=[cluster], numbered=True),
            territory_trace(subject.territories, subject.colours, filled=False),
            *links_by_strength(subject, crossing, translucent(CROSSING, 0.7), strongest, "dot"),
            *links_by_strength(subject, inner, SIGNAL, strongest),
            *subject.points(),
        ]
        ends = np.vstack([inner, crossing])
        look = zoom_to(subject, np.vstack([stations[ends[:, 0]], users[ends[:, 1]]]))
        show_map(subject.map(traces), key="interference-map", receipt=receipt, look=look)
    with task:
        st.markdown(
            "Stations in one cluster work together, so their signals add up instead of interfering. One huge "
            "cluster would end interference, but is too hard to run. **Click a cluster, and change M.**"
        )
        clusters_slider(workspace, subject)
    with working:
        st.markdown(
            f"Cluster {cluster} has {counted(len(inner), 'link')} inside, and {len(crossing):,} across its "
            "border. Add up the signals of each kind: the paper calls these sums *weight* and *cut*."
        )
        cut, weight = (float(part[cluster]) / unit(subject.model) for part in (terms.cut, terms.weight))
        st.html(ratio_formula([cut], [weight]))
        st.markdown(
            f"Add that ratio over all {counted(result.serving, 'cluster')} with users, and you have the "
            f"**total interference, tinf = {tinf_text(float(terms.ratio.sum()))}**. Lower is better."
        )
        bars = shares_figure(subject.comparison, "left", lit=cluster)
        show_chart(bars, key="interference-shares", height=220)


def _easy_to_read(subject: Subject, labels: dict[int, str]) -> int:
    """Return a cluster that has few stations, and lies as near to the middle as possible."""
    result, (west, south, east, north) = subject.result, subject.frame

    def drawback(label: int) -> float:
        xy = subject.network.stations.xy[result.station_labels == label]
        off_centre = np.hypot(*(xy.mean(axis=0) - [(west + east) / 2, (south + north) / 2])) / (east - west)
        return abs(len(xy) - _READABLE_STATIONS) + 10 * off_centre

    return min(labels, key=drawback)
