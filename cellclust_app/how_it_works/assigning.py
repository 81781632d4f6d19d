"""Step 5: each user joins its strongest cluster."""

import numpy as np
import streamlit as st

from cellclust.figures.maps import link_trace, mark_trace
from cellclust.figures.style import CLUSTER_COLOURS, INK, layout
from cellclust.lesson.formulas import CROSSING, equation, term, unit
from cellclust.workspace.state import Workspace
from cellclust_app.browser import open_inbox, show_chart, show_map
from cellclust_app.common.markdown import plain
from cellclust_app.how_it_works.parts import choice, clusters_slider, heading, nearest_of, panes, zoom_to
from cellclust_app.how_it_works.subject import Subject
from cellclust_core.common.notes import counted
from cellclust_core.methods.explain import pulls

_MOST_TERMS = 4


def show(workspace: Workspace, subject: Subject) -> None:
    stations, users, result = subject.network.stations.xy, subject.network.users.xy, subject.result
    signal, interference = result.received
    torn = max(subject.users, key=lambda user: interference[user] / signal[user])
    picked = choice(workspace, subject, "User", subject.users, torn)
    receipt = open_inbox(
        workspace, "assigning-map", lambda click: picked.set(nearest_of(users, subject.users, click.at))
    )
    task, picture, working = panes()
    with picture:
        user, labels = picked.ask(), result.station_labels
        heard, home = subject.W[:, [user]].tocoo().row, result.user_labels[user]
        traces = [
            subject.areas(),
            link_trace(users[user], stations[heard[labels[heard] != home]], CROSSING, 1.3, "dot"),
            link_trace(users[user], stations[heard[labels[heard] == home]], INK, 1.6),
            *subject.points(),
            mark_trace(users[[user]], "picked", "circle-open", INK, 18),
        ]
        show_map(
            subject.map(traces),
            key="assigning-map",
            receipt=receipt,
            look=zoom_to(subject, np.vstack([users[[user]], stations[heard]])),
        )
    with task:
        heading(
            "Each user joins the cluster that it hears best",
            "A user adds up the signal from each cluster, its **pull**, and joins the strongest. So "
            "dot-product clustering never leaves a user without a station. **Click a user.**",
        )
        clusters_slider(workspace, subject)
    with working:
        clusters, power = pulls(subject.W, labels, user)
        st.markdown(
            f"{plain(subject.users[user])} hears {counted(len(heard), 'station')} in "
            f"{counted(len(clusters), 'cluster')}, and joins cluster {home} (solid lines):"
        )
        colours = [CLUSTER_COLOURS[colour] for colour in subject.colours[clusters]]
        terms = [
            term(pull / unit(subject.model), colour) for pull, colour in zip(power, colours, strict=True)
        ]
        listed = ", ".join([*terms[:_MOST_TERMS], *(["…"] if terms[_MOST_TERMS:] else [])])
        st.html(equation("strongest pull", f"<span>max({listed})</span>", terms[0]))
        bars = {
            "type": "bar",
            "x": [str(label) for label in clusters],
            "y": 100 * power / np.sum(power),
            "marker": {"color": colours},
            "hovertemplate": "Cluster %{x}: %{y:.1f}%<extra></extra>",
        }
        plan = layout("cluster", "pull (% of all it hears)", xaxis={"type": "category", "showgrid": False})
        show_chart({"data": [bars], "layout": plan}, key="assigning-pulls", height=270)
        st.caption("What the other clusters send is this user's interference.")
