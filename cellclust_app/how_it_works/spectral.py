"""Step 6: the other method, and how it can fail."""

import numpy as np
import streamlit as st

from cellclust.figures.clustering_map import all_facts
from cellclust.figures.maps import mark_trace, station_trace, user_trace
from cellclust.figures.side import side_figure
from cellclust.figures.style import ALERT, GREY, Figure, layout, markers, whole_ticks
from cellclust.figures.words import tinf_text
from cellclust.workspace.state import Workspace
from cellclust_app.browser import show_chart, show_map
from cellclust_app.common.shell import compile_first
from cellclust_app.how_it_works.parts import PICKED, panes, tex
from cellclust_app.how_it_works.subject import Subject
from cellclust_core.common.arrays import Floats
from cellclust_core.common.notes import counted
from cellclust_core.common.weights import Graph
from cellclust_core.evaluation.evaluate import evaluate_each
from cellclust_core.evaluation.result import Result
from cellclust_core.scoring.spectrum import spectrum
from cellclust_core.settings import Settings

_CASES = ("At your M", "A real failure")
_FAILURE_SEARCH = 60


def show(workspace: Workspace, subject: Subject) -> None:
    compile_first("spectral")
    task, picture, working = panes()
    task.markdown(
        "Spectral clustering treats stations and users alike, as one graph. Each small **eigenvalue** λ of "
        "that graph belongs to a cheap way of cutting it. The first M eigenvectors give each point M new "
        "coordinates, the **embedding**, and k-means groups the points there. Nothing makes it put a station "
        "in every group.\n\n**Look at a real failure.**"
    )
    with picture:
        case = st.segmented_control(
            "Case", _CASES, default=_CASES[0], required=True, key="spectral-case", persist_state="session"
        )
        with st.spinner("Running spectral clustering…"):
            shown = workspace.memo(
                "spectral case", (subject, case), lambda: _case(workspace, subject, case == _CASES[1])
            )
        comparison = shown.comparison
        figure = side_figure(comparison, "left") | {"facts": all_facts(comparison, "left")}
        show_map(figure, key="spectral-map")
    with working:
        _explain(workspace, shown, same_network=shown.network is subject.network)


def _case(workspace: Workspace, subject: Subject, failing: bool) -> Subject:
    if not failing:
        return Subject.of(workspace, subject.scenario, subject.frame, "spectral")
    settings = subject.scenario.settings
    counts = range(settings.clusters, settings.clusters + _FAILURE_SEARCH)
    results = evaluate_each(subject.scenario.replace(restarts=1), "spectral", counts)
    found = next((each for each in results if isinstance(each, Result) and not each.valid), None)
    if found is None:
        default = Subject.generated(workspace, Settings())
        return _case(workspace, default, subject.scenario.settings != default.scenario.settings)
    return Subject.of(workspace, found.scenario, subject.frame, "spectral")


def _explain(workspace: Workspace, shown: Subject, same_network: bool) -> None:
    result, graph = shown.result, Graph.of(shown.W)
    count = result.n_clusters
    found = workspace.memo(
        "spectrum", shown, lambda: spectrum(graph.W, min(len(graph.stations), 2 * count + 2))
    )
    eigenvalues = 1 - found.values
    setting = f"M = {count} and {counted(result.restarts or 1, 'restart')}"
    where = (
        f"With {setting}" if same_network else f"Your network gave no failure. On the paper's, with {setting}"
    )
    ending = (
        f"it gives tinf {tinf_text(result.tinf)}."
        if result.tinf is not None
        else f"**it fails:** {result.reason} They are ringed."
    )
    st.markdown(f"{where}, {ending}")
    st.latex(
        r"L = I - D^{-1/2} A D^{-1/2}, \quad "
        rf"\lambda_1 = {tex(eigenvalues[0])}, \;\dots, \; \lambda_{{{count}}} = {tex(eigenvalues[count - 1])}"
    )
    st.caption("A holds the links' weights, and D each point's total.")
    left, right = st.columns(2)
    with left:
        show_chart(_eigenvalues(eigenvalues, count), key="spectral-values", height=260)
    with right:
        last = max(count - 1, 1)
        axis = min(st.session_state.get(f"embedding-{last}", 2), last)
        show_chart(
            _embedding(shown, graph, found.embedding(count), axis), key="spectral-embedding", height=260
        )
        st.number_input("Look along eigenvector", 1, last, min(2, last), key=f"embedding-{last}")


def _eigenvalues(values: Floats, count: int) -> Figure:
    numbers, hover = np.arange(1, len(values) + 1), "λ%{x} = %{y:.4f}<extra></extra>"
    traces = [
        markers(numbers[part], values[part], name, {"color": colour, "size": 6}, hovertemplate=hover)
        for name, colour, part in (("Used", PICKED, np.s_[:count]), ("Not used", GREY, np.s_[count:]))
    ]
    plan = layout("eigenvalue number", "λ (no unit)", "Eigenvalues", xaxis=whole_ticks(len(values)))
    return {"data": traces, "layout": plan}


def _embedding(shown: Subject, graph: Graph, rows: Floats, axis: int) -> Figure:
    """Two of the M coordinates: `axis`, counted from 1, and the next."""
    second = min(axis + 1, rows.shape[1])
    stations, users = np.split(rows[:, [axis - 1, second - 1]], [len(graph.stations)])
    station_colours, user_colours = np.split(shown.point_colours, [graph.whole.shape[0]])
    stranded = np.isin(graph.users, shown.result.terms.stranded_users)
    traces = [
        user_trace(users, user_colours[graph.users]),
        station_trace(stations, station_colours[graph.stations], 8),
        mark_trace(users[stranded], "stranded", "circle-open", ALERT, 15),
    ]
    plan = layout(f"eigenvector {axis}", f"eigenvector {second}", "The embedding", showlegend=False)
    return {"data": traces, "layout": plan}
