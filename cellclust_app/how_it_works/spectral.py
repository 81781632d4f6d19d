"""Step 6: the other method, and how it can fail."""

import numpy as np
import streamlit as st

from cellclust.figures.style import GREY, Figure, layout, markers, whole_ticks
from cellclust.figures.words import tinf_text
from cellclust.workspace.state import Workspace
from cellclust_app.browser import mount, show_chart
from cellclust_app.common.shell import compile_first
from cellclust_app.how_it_works.journey import journey
from cellclust_app.how_it_works.parts import PICKED, clusters_slider, heading, panes
from cellclust_app.how_it_works.subject import Subject
from cellclust_core.common.arrays import Floats
from cellclust_core.common.notes import counted
from cellclust_core.common.weights import Graph
from cellclust_core.evaluation.evaluate import evaluate_each
from cellclust_core.evaluation.result import Result
from cellclust_core.scoring.spectrum import spectrum
from cellclust_core.settings import Settings

_CASES = ("This network", "A real failure")
_FAILURE_SEARCH = 60


def show(workspace: Workspace, subject: Subject) -> None:
    compile_first("spectral")
    task, picture, working = panes()
    with task:
        heading(
            "Spectral clustering moves the points, and then groups them",
            "Think of each link as a spring: the stronger its signal, the harder it pulls. Spectral "
            "clustering gives every station and user a new place, at which tightly linked points end up "
            "close together. There, groups are easy to find. **Press the four stages in turn.**",
        )
        clusters_slider(workspace, subject)
        case = st.segmented_control(
            "Show", _CASES, default=_CASES[0], required=True, key="spectral-case", persist_state="session"
        )
    with picture:
        with st.spinner("Running spectral clustering…"):
            shown = workspace.memo(
                "spectral case", (subject, case), lambda: _case(workspace, subject, case == _CASES[1])
            )
            stages = workspace.memo("spectral stages", shown, lambda: journey(shown))
        mount("stages", stages, "spectral")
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
    st.markdown("It treats users and stations alike, so a group can have users but no station to serve them.")
    with st.expander("The mathematics"):
        st.markdown(
            "Let *A* contain the links' signals, and *D* each point's total. A point's new place, its "
            "**embedding**, is its row in the first M eigenvectors of the graph's Laplacian *L*, scaled to "
            "length 1. A small eigenvalue λ belongs to a way of cutting the graph that breaks little signal. "
            "The picture flattens the M dimensions with t-SNE; k-means groups the points in all M."
        )
        st.latex(r"L = I - D^{-1/2} A D^{-1/2}")
        show_chart(_eigenvalues(eigenvalues, count), key="spectral-values", height=260)


def _eigenvalues(values: Floats, count: int) -> Figure:
    numbers, hover = np.arange(1, len(values) + 1), "λ%{x} = %{y:.4f}<extra></extra>"
    traces = [
        markers(numbers[part], values[part], name, {"color": colour, "size": 6}, hovertemplate=hover)
        for name, colour, part in (("Used", PICKED, np.s_[:count]), ("Not used", GREY, np.s_[count:]))
    ]
    plan = layout("eigenvalue number", "λ (no unit)", "Eigenvalues", xaxis=whole_ticks(len(values)))
    return {"data": traces, "layout": plan}
