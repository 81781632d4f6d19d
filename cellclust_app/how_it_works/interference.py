"""Step 2: the cell-edge problem, and tinf."""

import numpy as np
import streamlit as st

from cellclust.figures.maps import link_trace, territory_trace
from cellclust.figures.shares import shares_figure
from cellclust.figures.words import tinf_text
from cellclust.workspace.gestures import Gesture
from cellclust.workspace.state import Workspace
from cellclust_app.browser import open_inbox, show_chart, show_map
from cellclust_app.how_it_works.parts import CROSSING, SIGNAL, choice, nearest_of, panes, tex
from cellclust_app.how_it_works.subject import Subject
from cellclust_core.common.notes import counted
from cellclust_core.methods.explain import links_of


def show(workspace: Workspace, subject: Subject) -> None:
    result, stations, users = subject.result, subject.network.stations.xy, subject.network.users.xy
    terms = result.terms
    names = {label: f"Cluster {label}" for label in np.flatnonzero(terms.weight).tolist()}
    picked = choice(workspace, subject, "Cluster", names, max(names, key=lambda label: terms.ratio[label]))
    serving = {row: "" for row, label in enumerate(subject.result.labels.tolist()) if label in names}

    def on_map(click: Gesture) -> None:
        picked.set(int(subject.result.labels[nearest_of(np.vstack([stations, users]), serving, click.at)]))

    receipt = open_inbox(workspace, "interference-map", on_map)
    task, picture, working = panes()
    with picture:
        cluster = picked.ask()
        inner, crossing = links_of(subject.W, result, cluster)
        traces = [
            territory_trace(subject.territories, subject.colours, filled=False, numbered=True),
            territory_trace(subject.territories, subject.colours, only=[cluster]),
            link_trace(stations[crossing[:, 0]], users[crossing[:, 1]], CROSSING, 0.8, "dot"),
            link_trace(stations[inner[:, 0]], users[inner[:, 1]], SIGNAL, 1.2),
            *subject.points(),
        ]
        show_map(subject.map(traces), key="interference-map", receipt=receipt)
    with task:
        st.markdown(
            "A user between two stations hears both, and one drowns the other: the **cell-edge problem**. "
            "Stations in one **cluster** send together, so their signals add up and only links that cross "
            "the border interfere. One huge cluster would end interference, but is too hard to run.\n\n"
            "**Click a cluster.**"
        )
    with working:
        st.markdown(
            f"Cluster {cluster} has {counted(len(inner), 'link')} inside "
            f"(solid green), which add up to its *weight*, and {len(crossing):,} across its "
            "border (dotted red), its *cut*:"
        )
        cut, weight, ratio = (tex(float(part[cluster])) for part in (terms.cut, terms.weight, terms.ratio))
        st.latex(rf"\frac{{\text{{cut}}}}{{\text{{weight}}}} = \frac{{{cut}}}{{{weight}}} = {ratio}")
        st.markdown(
            f"Add that ratio over all {counted(result.serving, 'cluster')} with users, and you have the "
            f"**total interference, tinf = {tinf_text(float(terms.ratio.sum()))}**. Lower is better."
        )
        bars = shares_figure(subject.comparison, "left", lit=cluster)
        show_chart(bars, key="interference-shares", height=220)
