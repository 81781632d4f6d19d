"""The button that takes Compare's settings to Experiments, to see whether one network's result is typical."""

from typing import Any

import streamlit as st

from cellclust.workspace.limits import SWEEP_SETS, SWEEP_STATIONS, SWEEP_USERS
from cellclust.workspace.state import Workspace
from cellclust.workspace.view import PAGE_VALUES
from cellclust_core.experiments.plan import DEFAULT_SAMPLES
from cellclust_core.methods import OWN
from cellclust_core.settings import Settings


def sweep_values(settings: Settings) -> dict[str, Any]:
    """Return the page values of a sweep with these settings. The seed picks the set of networks."""
    methods = dict.fromkeys(name for name in (settings.left, settings.right) if name != OWN)
    own = {
        "methods": ",".join(methods) or Settings.left,
        "values": str(settings.clusters),
        "samples": DEFAULT_SAMPLES,
    }
    given = vars(settings) | own | {"set": settings.seed % SWEEP_SETS}
    given["max_stations"] = min(settings.max_stations, SWEEP_STATIONS)
    return {f"sweep_{name}": value for name, value in given.items() if f"sweep_{name}" in PAGE_VALUES}


def fits_a_sweep(settings: Settings) -> bool:
    return (
        1 <= settings.clusters <= settings.stations <= SWEEP_STATIONS and 1 <= settings.users <= SWEEP_USERS
    )


def experiments_button(workspace: Workspace) -> None:
    settings = workspace.settings
    fits = fits_a_sweep(settings)
    help = f"Runs these methods and settings on {DEFAULT_SAMPLES} random networks, with more figures."
    if not fits:
        help = (
            f"Experiments takes from M to {SWEEP_STATIONS} stations, and up to {SWEEP_USERS:,} users. "
            "The command line (cellclust experiment) takes more."
        )
    label = "Open in Experiments"
    if st.button(label, help=help, disabled=not fits, type="tertiary", icon=":material/science:"):
        workspace.view.open("Experiments", sweep_values(settings))
        if settings.effort != Settings.effort:
            workspace.notices.append("Sweeps on this page run at quick effort.")
        st.switch_page("pages/experiments.py")
