"""The download buttons. Each file is made when its button is pressed."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st

from cellclust.figures.comparison import Comparison
from cellclust.report import files
from cellclust.workspace.downloads import finished_comparison, gaps
from cellclust.workspace.jobs import Job
from cellclust.workspace.runner import run_both
from cellclust.workspace.state import Workspace
from cellclust_app.common.markdown import plain
from cellclust_app.common.shell import compile_for, show_progress
from cellclust_core.io.scenario_file import dump_scenario
from cellclust_core.methods import as_clustering, traits_of
from cellclust_core.model.network import Network


class Offers(NamedTuple):
    """Which downloads are possible."""

    sides: int
    """How many sides have a result, or are running and will be waited for."""
    on_earth: bool
    note: str

    @classmethod
    def of(cls, workspace: Workspace) -> "Offers":
        with workspace.lock:
            runs, network = run_both(workspace), workspace.scenario.network
        reasons = dict(zip(runs.unfinished, gaps(runs), strict=True))
        lacking = [text for side, text in reasons.items() if not isinstance(runs.unfinished[side], Job)]
        on_earth = isinstance(network, Network) and network.origin is not None
        return cls(0 if runs.problem else 2 - len(lacking), on_earth, " ".join(lacking))


def download_buttons(workspace: Workspace, with_scenario: bool = True) -> None:
    """Offer the downloads. Each waits for both sides, and shows the workspace as it is at that time."""
    offers = Offers.of(workspace)

    def shown() -> Comparison:
        return finished_comparison(workspace)[0]

    def page() -> str:
        comparison, check = finished_comparison(workspace)
        return files.standalone(comparison, workspace.view["layer"], check)

    def picture(kind: str) -> Callable[[], bytes]:
        return lambda: files.maps(shown(), kind, workspace.view["layer"])

    def offer(
        label: str, name: str, make: Callable[[], str | bytes], help: str, possible: bool = offers.sides > 0
    ) -> None:
        st.download_button(
            label, make, f"cellclust-{name}", help=help, disabled=not possible, on_click="ignore"
        )

    with st.container(horizontal=True):
        help = "Each station's and user's cluster under both methods."
        offer("Assignments (CSV)", "assignments.csv", lambda: files.assignments(shown()), help)
        help = "One page with the recommendation, the maps and the figures, which opens offline."
        offer("Report (HTML)", "report.html", lambda: files.report(*finished_comparison(workspace)), help)
        help = "Each station that is in another cluster on the right than on the left."
        offer("Moves (CSV)", "moves.csv", lambda: files.moves(shown()), help, offers.sides == 2)
        help = "Both maps in one file, with zoom and Inspect. It works offline."
        offer("Maps (HTML)", "maps.html", page, help)
        offer("Maps (PNG)", "maps.png", picture("png"), "Both maps as a picture.")
        offer("Maps (SVG)", "maps.svg", picture("svg"), "Both maps as a drawing.")
        help = "Cluster areas for a GIS. This needs positions that were given as latitude and longitude."
        possible = offers.sides > 0 and offers.on_earth
        offer("Territories (GeoJSON)", "territories.geojson", lambda: files.geojson(shown()), help, possible)
        if with_scenario:
            help = "The network and all settings. The Data page opens it again."
            offer("Scenario (JSON)", "scenario.json", lambda: dump_scenario(workspace.scenario), help, True)
    if offers.note:
        st.caption(plain(offers.note))


def downloads(workspace: Workspace) -> None:
    """Offer Compare's results on another page."""
    compile_for(workspace.scenario)
    runs = run_both(workspace)
    download_buttons(workspace, with_scenario=False)
    for side, state in runs.unfinished.items():
        if isinstance(state, Job):
            title = traits_of(getattr(workspace.settings, side)).title
            show_progress(state, f"{as_clustering(title)} is running. A download waits for it.")
    if runs.problem:
        st.caption(plain(runs.problem))
