"""The control that chooses M for a tinf budget."""

import streamlit as st

from cellclust.figures.words import tinf_text
from cellclust.workspace.runner import signal_of
from cellclust.workspace.state import Workspace
from cellclust_app.common.shell import show_error, show_progress
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import counted
from cellclust_core.evaluation.evaluate import evaluate_within
from cellclust_core.methods import METHODS

_SLOT = "choose M"


def budget_control(workspace: Workspace) -> None:
    scenario = workspace.scenario
    method = scenario.settings.left
    if method not in METHODS:
        workspace.forget(_SLOT)
        return
    help = "Finds the most serving clusters that the left map's method can have within this tinf."
    budget = st.number_input("tinf budget", 0.0, 1e9, 10.0, 1.0, "%g", help=help, key="budget")
    inputs = (scenario.key("rates", method, without="clusters"), budget)
    if not st.button("Choose M", width="stretch") and not workspace.is_cached(_SLOT, inputs):
        workspace.forget(_SLOT)
        return
    W = signal_of(workspace, scenario)
    if isinstance(W, InputError):
        show_error(W)
        return
    job = workspace.job(_SLOT, inputs, lambda progress: evaluate_within(scenario, method, budget, progress))
    if not job.done(wait_s=0.5):
        show_progress(job, "Trying each M…")
        st.button("Stop choosing", on_click=workspace.forget, args=(_SLOT,), width="stretch")
        return
    try:
        best = job.result()
    except InputError as error:
        show_error(error)
        return
    workspace.forget(_SLOT)
    workspace.change(clusters=best.n_clusters)
    workspace.notices.append(
        f"At M = {best.n_clusters:,}, {METHODS[method].title.lower()} has "
        f"{counted(best.serving, 'serving cluster')} and a tinf of {tinf_text(best.tinf or 0.0)}."
    )
    st.rerun()
