"""Step 8: why less interference is not always more speed."""

from dataclasses import dataclass

import numpy as np
import streamlit as st

from cellclust_app.common.outcomes import Outcome, run_method
from cellclust_app.common.sharing import shared
from cellclust_app.common.shell import compile_first
from cellclust_app.common.words import counted, mbps_text, plain, tinf_text
from cellclust_app.common.workspace import Workspace
from cellclust_app.drawing.browser import Gesture, Inbox, show_map
from cellclust_app.drawing.maps import mark_trace, station_size
from cellclust_app.drawing.style import ALERT, GREY, PAPER, Figure
from cellclust_app.how_it_works.parts import PICKED, Choice, choice, nearest_of, panes, tex
from cellclust_app.how_it_works.subject import Subject, named
from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.methods.explain import listening, with_harmful_off
from cellclust_core.scoring.objective import terms_of
from cellclust_core.scoring.rates import rate_figures, rates

_RIVAL = "throughput"


@dataclass
class Switchboard:
    """Dot-product's clusters, with -1 for the stations that are switched off. Users stay where they are."""

    subject: Subject
    labels: Ints
    refused: int | None = None
    """The station that the last click could not switch off."""

    def set(self, labels: Ints) -> None:
        self.labels, self.refused = labels, None

    def flip(self, station: int) -> None:
        result, labels = self.subject.outcome.result, self.labels.copy()
        labels[station] = -1 if labels[station] >= 0 else result.station_labels[station]
        if len(terms_of(self.subject.W, labels, result.user_labels).stranded_users):
            self.refused = station
        else:
            self.set(labels)


def show(workspace: Workspace, subject: Subject) -> None:
    compile_first("dot-product", switch_off=True)
    scenario, W, plain_result = subject.scenario, subject.W, subject.outcome.result
    fewest = workspace.memo("harmful off", subject, lambda: with_harmful_off(W, plain_result))
    board = workspace.memo("switchboard", subject, lambda: Switchboard(subject, fewest))
    picked = choice(workspace, subject, "Station to switch", subject.stations, _first(subject, fewest))

    def on_map(click: Gesture) -> None:
        picked.set(nearest_of(subject.network.stations.xy, subject.stations, click.at))
        board.flip(picked.value)

    inbox = Inbox.open(workspace, "speed", on_map)
    task, picture, working = panes()
    task.markdown(
        "tinf counts a station's links to other clusters against it, so switching off the worst ones lowers "
        "tinf. But data rates need **antennas**: a cluster uses them to tell apart all the users that it "
        "hears, its own and the others. A station that is off takes its antennas away, and the users go on "
        "sending.\n\n**Click a station to switch it on or off.**"
    )
    with picture:
        _switches(board, picked, fewest)
        settings, users = scenario.settings, plain_result.user_labels
        mbps = settings.bandwidth_mhz * rates(W, board.labels, users, scenario.rate_noise, settings.antennas)
        show_map(_map(board, picked.value, mbps), key="speed-map", inbox=inbox)
        st.caption("Hollow triangles are off. Users ringed in red have lost over half of their rate.")
    with working:
        _antennas(board, picked.value)
        compile_first(_RIVAL)
        with st.spinner("Searching for the fastest clusters…"):
            rival = workspace.memo(_RIVAL, subject, lambda: _fastest(subject))
        _scores(board, mbps, rival)


def _fastest(subject: Subject) -> Outcome:
    """A class on one generated network needs the search only once."""
    scenario, frame = subject.scenario, subject.frame
    key = (_RIVAL, scenario.network, scenario.settings, frame)
    return shared(scenario, key, lambda: run_method(scenario, subject.W, _RIVAL, frame))


def _first(subject: Subject, labels: Ints) -> int:
    """A station that is off, in the cluster that lost most."""
    own = subject.outcome.result.station_labels
    lost = np.bincount(own[labels != own], minlength=own.max() + 1)
    return max(subject.stations, key=lambda row: (labels[row] < 0, lost[own[row]]))


def _switches(board: Switchboard, picked: Choice, fewest: Ints) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        picked.ask()
        if st.button("Switch it"):
            board.flip(picked.value)
        for label, labels in (("All on", board.subject.outcome.result.station_labels), ("Worst off", fewest)):
            if st.button(label):
                board.set(labels)


def _map(board: Switchboard, station: int, mbps: Floats) -> Figure:
    subject, network = board.subject, board.subject.network
    off = np.flatnonzero(board.labels != subject.outcome.result.station_labels)
    size = station_size(len(network.stations))
    hover = named("Switched off:", tuple(network.station_ids[row] for row in off))
    users, stations = subject.points(without=off)
    users["customdata"] = [
        "out of range" if np.isnan(now) else f"{mbps_text(now)} Mbit/s; {mbps_text(before)} with all on"
        for now, before in zip(mbps, subject.outcome.mbps, strict=True)
    ]
    users["hovertemplate"] = "User %{text}: %{customdata}<extra></extra>"
    blank = mark_trace(network.stations.xy[off], "off", "triangle-up", GREY, size * 0.8, **hover)
    blank["marker"]["color"] = PAPER
    traces = [
        *subject.areas(),
        users,
        stations,
        blank,
        mark_trace(network.users.xy[mbps < subject.outcome.mbps / 2], "slowed", "circle-open", ALERT, 11),
        mark_trace(network.stations.xy[[station]], "picked", "circle-open", PICKED, 24),
    ]
    return subject.map(traces, numbered=True)


def _antennas(board: Switchboard, station: int) -> None:
    subject, antennas = board.subject, board.subject.scenario.settings.antennas
    all_on = subject.outcome.result.station_labels
    cluster, name = int(all_on[station]), plain(subject.stations[station])
    state = "is on" if board.labels[station] >= 0 else "is off"
    if board.refused == station:
        state = "stays on, since a user hears no other station of its cluster"
    before, now = (listening(subject.W, labels, cluster) for labels in (all_on, board.labels))
    st.markdown(
        f"{name} {state}. Cluster {cluster} has {now[0]} of its {counted(before[0], 'station')} on, "
        f"with {counted(antennas, 'antenna')} each:"
    )
    shares = [
        rf"\frac{{{antennas} \cdot {stations}}}{{{users}}} = {tex(antennas * stations / users)}"
        if stations
        else "0"
        for stations, users in dict.fromkeys([before, now])
    ]
    st.latex(r"\frac{\text{antennas}}{\text{users heard}} = " + r"\;\to\;".join(shares))


def _scores(board: Switchboard, mbps: Floats, rival: Outcome) -> None:
    subject, start = board.subject, board.subject.outcome
    off = np.count_nonzero(board.labels != start.result.station_labels)
    terms = terms_of(subject.W, board.labels, start.result.user_labels)
    rows = {
        f"{start.title}, all on": (start.result.terms, start.rates),
        f"**Yours, {off:,} off**": (terms, rate_figures(mbps)),
        rival.title: (rival.result.terms, rival.rates),
    }
    lines = ["| | tinf | Slowest 5% (Mbit/s) | Mean (Mbit/s) | Cooperating pairs |", "|:-|-:|-:|-:|-:|"]
    for name, (own, figures) in rows.items():
        tinf = "invalid" if own.tinf is None else tinf_text(own.tinf)
        speeds = (mbps_text(figures[key]) for key in ("edge_mbps", "mean_mbps"))
        lines.append(
            f"| {name} | {tinf} | {' | '.join(speeds)} | {own.stations @ (own.stations - 1) // 2:,} |"
        )
    st.markdown("\n".join(lines))
    if off:
        st.markdown(f"**With {counted(int(off), 'station')} off, {_changes(terms.tinf, mbps, start)}.**")
    serving = rival.result.serving
    fewer = f" It serves with {counted(serving, 'cluster')}, and fewer tend to give less tinf."
    st.markdown(
        f"The {_RIVAL} method leaves all on, and regroups them for speed with no more cooperating pairs of "
        f"stations. There {_changes(rival.result.tinf, rival.mbps, start)}."
        + fewer
        * (serving < start.result.serving)
    )


def _changes(tinf: float | None, mbps: Floats, start: Outcome) -> str:
    now = rate_figures(mbps)
    mean, edge = (_change(now[key], start.rates[key], "less", "more") for key in ("mean_mbps", "edge_mbps"))
    gets = f"users get {mean} on average, and the slowest get {edge}"
    if tinf is None or start.result.tinf is None:
        return gets
    return f"tinf is {_change(tinf, start.result.tinf, 'lower', 'higher')}; {gets}"


def _change(now: float, before: float, down: str, up: str) -> str:
    if abs(now - before) <= 0.005 * before:
        return "the same"
    word = down if now < before else up
    return f"{abs(now / before - 1):.0%} {word}" if before else word
