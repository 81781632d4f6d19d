"""Step 8: why less interference is not always more speed."""

from dataclasses import dataclass

import numpy as np
import streamlit as st

from cellclust.figures.maps import mark_trace, station_size
from cellclust.figures.style import ALERT, GREY, PAPER, Figure
from cellclust.figures.words import mbps_text, tinf_text
from cellclust.lesson.formulas import equation, fraction, readable
from cellclust.workspace.gestures import Gesture
from cellclust.workspace.sharing import shared
from cellclust.workspace.state import Workspace
from cellclust_app.browser import open_inbox, show_map
from cellclust_app.common.markdown import plain
from cellclust_app.common.shell import compile_first
from cellclust_app.how_it_works.parts import (
    PICKED,
    Choice,
    choice,
    heading,
    nearest_of,
    panes,
    setting_slider,
)
from cellclust_app.how_it_works.subject import Subject, named
from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.notes import counted
from cellclust_core.common.worker import no_progress
from cellclust_core.evaluation.check import Check, validate_on_new_users
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.evaluation.result import Result
from cellclust_core.methods import BASELINE
from cellclust_core.methods.explain import listening
from cellclust_core.scoring.scores import EDGE_RATE, MEAN_RATE

_FITTED = "throughput"


@dataclass
class Switches:
    """Dot-product's clusters, with -1 for the stations that are switched off. Users stay where they are."""

    subject: Subject
    labels: Ints
    refused: int | None = None
    """The station that the last click could not switch off, if any."""

    def set(self, labels: Ints) -> None:
        self.labels, self.refused = labels, None

    def scored(self, labels: Ints) -> Result:
        return evaluate(self.subject.scenario, labels=labels, user_labels=self.subject.result.user_labels)

    def flip(self, station: int) -> None:
        result, labels = self.subject.result, self.labels.copy()
        labels[station] = -1 if labels[station] >= 0 else result.station_labels[station]
        if (labels < 0).all() or not self.scored(labels).valid:
            self.refused = station
        else:
            self.set(labels)


def show(workspace: Workspace, subject: Subject) -> None:
    compile_first("dot-product", switch_off=True)
    scenario = subject.scenario
    fewest = workspace.memo(
        "harmful off",
        subject,
        lambda: evaluate(scenario.replace(switch_off=True), "dot-product").station_labels,
    )
    switches = workspace.memo("switches", subject, lambda: Switches(subject, fewest))
    picked = choice(workspace, subject, "Station to switch", subject.stations, _first(subject, fewest))

    def on_map(click: Gesture) -> None:
        picked.set(nearest_of(subject.network.stations.xy, subject.stations, click.at))
        switches.flip(picked.value)

    receipt = open_inbox(workspace, "speed-map", on_map)
    task, picture, working = panes()
    with task:
        heading(
            "Less interference is not always more speed",
            "Switching off the worst stations lowers tinf. But a cluster needs **antennas** to tell apart "
            "all the users that it hears, and a station that is off takes its antennas away. "
            "**Click a station to switch it on or off.**",
        )
        setting_slider(workspace, subject, "antennas", 16)
    with picture:
        _controls(switches, picked, fewest)
        yours = switches.scored(switches.labels)
        show_map(_map(switches, picked.value, yours.mbps), key="speed-map", receipt=receipt)
        st.caption("Hollow triangles are off. Users ringed in red have lost over half of their upload rate.")
    with working:
        _antennas(switches, picked.value)
        _scores(subject.result, yours)
        for method in (_FITTED, BASELINE):
            compile_first(method)
        with st.spinner("Searching for the fastest clusters…"):
            check = workspace.memo(_FITTED, subject, lambda: _fitted_and_validated(subject))
        _on_new_users(check)


def _fitted_and_validated(subject: Subject) -> Check:
    """Run the throughput method, and validate it and dot-product on new users.

    The result is shared between visitors, so a class on one generated network runs the search only once.
    """
    scenario = subject.scenario

    def run() -> Check:
        return validate_on_new_users(
            [subject.result, evaluate(scenario, _FITTED)], no_progress, download=False
        )

    return shared(scenario, (_FITTED, scenario.key("rates")), run)


def _first(subject: Subject, labels: Ints) -> int:
    """Return the station to pick first: one that is off, in the cluster that lost the most stations."""
    own = subject.result.station_labels
    lost = np.bincount(own[labels != own], minlength=own.max() + 1)
    return max(subject.stations, key=lambda row: (labels[row] < 0, lost[own[row]]))


def _controls(switches: Switches, picked: Choice, fewest: Ints) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        picked.ask()
        if st.button("Switch it"):
            switches.flip(picked.value)
        for label, labels in (("All on", switches.subject.result.station_labels), ("Worst off", fewest)):
            if st.button(label):
                switches.set(labels)


def _map(switches: Switches, station: int, mbps: Floats) -> Figure:
    subject, network = switches.subject, switches.subject.network
    off = np.flatnonzero(switches.labels != subject.result.station_labels)
    size = station_size(len(network.stations))
    hover = named("Switched off:", tuple(network.station_ids[row] for row in off))
    users, stations = subject.points(without=off)
    users["customdata"] = [
        "out of range"
        if np.isnan(now)
        else f"{mbps_text(now)} Mbit/s upload; {mbps_text(before)} with all on"
        for now, before in zip(mbps, subject.result.mbps, strict=True)
    ]
    users["hovertemplate"] = "User %{text}: %{customdata}<extra></extra>"
    blank = mark_trace(network.stations.xy[off], "off", "triangle-up", GREY, size * 0.8, **hover)
    blank["marker"]["color"] = PAPER
    traces = [
        subject.areas(),
        users,
        stations,
        blank,
        mark_trace(network.users.xy[mbps < subject.result.mbps / 2], "slowed", "circle-open", ALERT, 11),
        mark_trace(network.stations.xy[[station]], "picked", "circle-open", PICKED, 24),
    ]
    return subject.map(traces)


def _antennas(switches: Switches, station: int) -> None:
    subject, antennas = switches.subject, switches.subject.scenario.settings.antennas
    all_on = subject.result.station_labels
    cluster, name = int(all_on[station]), plain(subject.stations[station])
    state = "is on" if switches.labels[station] >= 0 else "is off"
    if switches.refused == station:
        state = "stays on, since a user hears no other station of its cluster"
    before, now = (listening(subject.W, labels, cluster) for labels in (all_on, switches.labels))
    st.markdown(
        f"{name} {state}. Cluster {cluster} has {now[0]} of its {counted(before[0], 'station')} on, "
        f"with {counted(antennas, 'antenna')} each:"
    )
    sides = []
    for stations, users in dict.fromkeys([before, now]):
        ratio = fraction(f"{antennas} × {stations}", str(users))
        sides.append(f"{ratio} = <b>{readable(antennas * stations / users)}</b>" if stations else "<b>0</b>")
    st.html(equation(fraction("antennas", "users heard"), " → ".join(sides)))


def _scores(start: Result, yours: Result) -> None:
    off = len(yours.switched_off)
    lines = ["| Upload | tinf | Slowest 5% (Mbit/s) | Mean (Mbit/s) |", "|:-|-:|-:|-:|"]
    for name, own in {"All on": start, f"**{off:,} off**": yours}.items():
        tinf = "invalid" if own.tinf is None else tinf_text(own.tinf)
        lines.append(f"| {name} | {tinf} | {mbps_text(own.edge_mbps)} | {mbps_text(own.mean_mbps)} |")
    st.markdown("\n".join(lines))
    if off:
        st.markdown(f"**With {counted(off, 'station')} off, {_changes(yours, start)}.**")


def _on_new_users(check: Check) -> None:
    st.markdown(
        f"The {_FITTED} method leaves all stations on, and regroups them for the speed of these very users. "
        "K-means looks only at where the stations stand. But clusters stay, while users come and go."
    )
    if check.best is None:
        st.caption(check.notes[0])
        return
    st.markdown(f"**{fitted_lead(check)}**")
    lines = ["| Slowest 5% (Mbit/s) | These users | New users | Station pairs |", "|:-|-:|-:|-:|"]
    for each in check.everyone:
        rates = f"{mbps_text(each.result.edge_mbps)} | {mbps_text(each.other_users())}"
        lines.append(f"| {each.title} | {rates} | {each.result.pairs:,} |")
    st.markdown("\n".join(lines))
    st.caption(" ".join(check.notes[:1]))


def fitted_lead(check: Check) -> str:
    """Describe the fitted method's lead over dot-product, with the same rounding as the table."""
    paper, fitted = check.sides
    seen, new = (
        round(round(own, 1) - round(base, 1), 1)
        for own, base in (
            (fitted.result.edge_mbps, paper.result.edge_mbps),
            (fitted.other_users(), paper.other_users()),
        )
    )
    if seen <= 0:
        return "Here it does no better than dot-product for the slowest of these users."
    if new <= 0:
        return f"Its lead of {seen:g} Mbit/s over dot-product is gone on new users."
    if new < seen:
        return (
            f"Its lead over dot-product shrinks from {seen:g} Mbit/s on these users to {new:g} on new ones."
        )
    return f"Here its lead over dot-product holds: {seen:g} Mbit/s on these users, and {new:g} on new ones."


def _changes(now: Result, start: Result) -> str:
    mean, edge = (
        _change(now.rates[score.key], start.rates[score.key], "less", "more")
        for score in (MEAN_RATE, EDGE_RATE)
    )
    gets = f"users get {mean} on average, and the slowest get {edge}"
    if now.tinf is None or start.tinf is None:
        return gets
    return f"tinf is {_change(now.tinf, start.tinf, 'lower', 'higher')}; {gets}"


def _change(now: float, before: float, down: str, up: str) -> str:
    if abs(now - before) <= 0.005 * before:
        return "the same"
    word = down if now < before else up
    return f"{abs(now / before - 1):.0%} {word}" if before else word
