"""Show a simulation: its progress bar, the player and the totals."""

import secrets
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import streamlit as st

from cellclust.figures.words import duration
from cellclust.workspace.jobs import Job
from cellclust.workspace.state import Workspace
from cellclust_app.browser import show_chart, show_player
from cellclust_app.common.markdown import plain
from cellclust_app.common.page_text import show_answer
from cellclust_app.common.shell import show_error, show_progress
from cellclust_app.live_network.animation import animation, lasting_colours
from cellclust_app.live_network.charts import cost_charts
from cellclust_app.live_network.findings import cautions, totals, verdict
from cellclust_app.live_network.request import Request
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import counted
from cellclust_core.common.worker import Progress
from cellclust_core.live.simulation import Simulation
from cellclust_core.maps.cells import azimuths

_PROMPT_UP_TO = 60_000
"""The largest run, in steps x points, that has normal priority. A larger one has low priority."""
_WAIT_S = 1.0
_STATION = ("▲", "station")
_SECTOR = ('<span class="cc-sector"></span>', "sector, pointing away from its mast")
_LEGEND = (
    ("●", "user"),
    ("◯", "changed cluster at this step"),
    ("✕", "failed station (a red line in the charts)"),
    ("☆", "hotspot"),
    ("▨", "cluster without users"),
)


class _Played(NamedTuple):
    result: Simulation
    warnings: list[str]
    film: str


def _job(workspace: Workspace, request: Request, shown: Sequence[str]) -> Job[_Played]:
    # Another policy on the map needs a new film, but not a new simulation.
    simulated: list[Simulation] = workspace.memo("live simulation", request, list)

    def work(progress: Progress) -> _Played:
        if not simulated:
            simulated.append(request.run(lambda done: progress(done / 2)))
        result = simulated[0]
        colours = lasting_colours(workspace, request, result)
        film = animation(request, result, colours, shown, lambda done: progress(0.5 + done / 2))
        return _Played(result, request.warnings(), film)

    return workspace.job("live film", (request, shown), work, low_priority=request.size > _PROMPT_UP_TO)


def _costs(result: Simulation) -> None:
    st.subheader("What does re-clustering cost?", anchor=False)
    st.caption(
        "A handover moves a user to another cluster, and a station change moves a station. Fewer is better."
    )
    for number, (column, figure) in enumerate(zip(st.columns(3), cost_charts(result), strict=True)):
        with column:
            show_chart(figure, key=f"live-cost-{number}", height=240)


def _details(request: Request, result: Simulation) -> None:
    table = totals(result)
    by_policy = zip(result.policies, zip(*table.values(), strict=True), strict=True)
    stations, clusters = len(request.network.stations), request.scenario.settings.clusters
    with st.expander("Details"):
        st.table({name.capitalize(): dict(zip(table, column, strict=True)) for name, column in by_policy})
        st.markdown(
            f"- Dot-product clustering groups {counted(stations, 'station')} into "
            f"{counted(clusters, 'cluster')}. "
            "At every step, each user joins the cluster that it hears best.\n"
            "- **tinf** measures the signal that crosses cluster borders. Lower is better. It jumps when a "
            "cluster is left with one weak user, and drops when a cluster loses its last user.\n"
            "- The **benefit** is the fall in mean tinf, compared with never re-clustering.\n"
            "- A cluster that is only renamed causes no handover.\n"
            "- Under each policy, updating the signals took another "
            f"{duration(result.signal_seconds[1:].sum())}."
        )


def show_simulation(workspace: Workspace, request: Request, shown: Sequence[str]) -> None:
    job = _job(workspace, request, shown)
    if not job.done(_WAIT_S):
        show_progress(job, f"Simulating {counted(request.steps, 'step')} under three policies")
        return
    try:
        result, warnings, film = job.result()
    except InputError as error:
        show_error(error)
        return
    show_answer(*verdict(result))
    with st.container():
        for warning in warnings:
            st.warning(plain(f"At the start: {warning}"))
        for caution in cautions(result, request.scenario.settings):
            st.warning(plain(caution))
    show_player(film, key="live-player", story=workspace.memo("live story", request, secrets.token_hex))
    bearings = azimuths(request.network)
    legend = [_STATION] if bearings is None or np.isnan(bearings).any() else []
    legend += _LEGEND if bearings is None else (_SECTOR, *_LEGEND)
    keys = "".join(f"<span><i>{symbol}</i>{words}</span>" for symbol, words in legend)
    st.html(f'<p class="cc-legend">{keys}<span>Shading: the land nearest to a cluster’s stations</span></p>')
    _costs(result)
    _details(request, result)
