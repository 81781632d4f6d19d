"""The download buttons. Each file is made when its button is pressed."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import streamlit as st

from cellclust.figures.comparison import Comparison
from cellclust.report import files
from cellclust.workspace.downloads import finished_comparison, gaps
from cellclust.workspace.jobs import Job
from cellclust.workspace.own_tour import current_scene
from cellclust.workspace.runner import Runs, run_both
from cellclust.workspace.state import Workspace
from cellclust_app.common.markdown import plain
from cellclust_app.common.shell import compile_for, show_progress
from cellclust_app.results.offline_file import OfflineFile, Source
from cellclust_core.io.scenario_file import dump_scenario
from cellclust_core.methods import as_clustering, traits_of
from cellclust_core.model.network import Network


class Offers(NamedTuple):
    """The facts that decide which downloads are possible."""

    sides: int
    """The number of sides that have a result, or that are still running and will be waited for."""
    on_earth: bool
    note: str
    has_view_file: bool

    @classmethod
    def of(cls, workspace: Workspace) -> "Offers":
        with workspace.lock:
            runs, network = run_both(workspace), workspace.scenario.network
        lacking = _lasting_gaps(runs)
        on_earth = isinstance(network, Network) and network.origin is not None
        return cls(
            0 if runs.problem else 2 - len(lacking),
            on_earth,
            " ".join(lacking),
            _view_file(workspace).was_requested,
        )


def _view_file(workspace: Workspace) -> OfflineFile:
    def source() -> Source:
        with workspace.lock:
            runs = run_both(workspace)
            return [current_scene(workspace)], replace(runs.comparison, gaps=_lasting_gaps(runs))

    return OfflineFile(workspace, "view", (workspace.scenario, workspace.view["layer"]), source)


def _lasting_gaps(runs: Runs) -> list[str]:
    """Return a sentence for each side that has no result and is not running."""
    reasons = zip(runs.unfinished.values(), gaps(runs), strict=True)
    return [text for state, text in reasons if not isinstance(state, Job)]


def download_buttons(workspace: Workspace, with_scenario: bool = True) -> None:
    """Offer the downloads. Each waits for both sides, and shows the workspace as it is at that time."""
    offers, view_file = Offers.of(workspace), _view_file(workspace)

    def shown() -> Comparison:
        return finished_comparison(workspace)[0]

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
        help = "These maps with the M slider, the layers, Inspect and the four answers. It works offline."
        view_file.button("This view (HTML)", help, offers.sides > 0)
        offer("Maps (PNG)", "maps.png", picture("png"), "Both maps as a picture.")
        offer("Maps (SVG)", "maps.svg", picture("svg"), "Both maps as a drawing.")
        help = "Cluster areas for a GIS. This needs positions that were given as latitude and longitude."
        possible = offers.sides > 0 and offers.on_earth
        offer("Territories (GeoJSON)", "territories.geojson", lambda: files.geojson(shown()), help, possible)
        if with_scenario:
            help = "The network and all settings. The Data page opens it again."
            offer("Scenario (JSON)", "scenario.json", lambda: dump_scenario(workspace.scenario), help, True)
    view_file.status()
    if offers.note:
        st.caption(plain(offers.note))


def downloads(workspace: Workspace) -> None:
    """Offer the downloads of Compare's results on another page."""
    compile_for(workspace.scenario)
    runs = run_both(workspace)
    download_buttons(workspace, with_scenario=False)
    for side, state in runs.unfinished.items():
        if isinstance(state, Job):
            title = traits_of(getattr(workspace.settings, side)).title
            show_progress(state, f"{as_clustering(title)} is running. A download waits for it.")
    if runs.problem:
        st.caption(plain(runs.problem))
