"""The answers of the Inspect tool: what to highlight on each side, and the text that describes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cellclust.figures.comparison import Comparison
from cellclust.figures.maps import lines_trace, link_trace, mark_trace, ring_traces
from cellclust.figures.matrix import blocks, ranks
from cellclust.figures.style import ALERT, INK, PAPER, Trace
from cellclust.figures.words import joined, mbps_text, shortened
from cellclust_core.common.arrays import Ints
from cellclust_core.common.notes import counted
from cellclust_core.maps.cells import azimuths
from cellclust_core.methods import OWN
from cellclust_core.model.network import Network
from cellclust_core.scoring.experience import decibels

Lit = dict[str, Any]
"""A highlight: a `title` and `lines` of plain text, and `traces` to draw on top of the figure.

On a map, everything outside `spotlight` fades, and the text avoids the position `at`. On a matrix, the text
is placed at the `edge` that is named.
"""

_MOST_NAMED = 3
_MOST_LINKS = 16
_LONGEST_NAME = 24


@dataclass(frozen=True)
class Pick:
    kind: str
    """The kind of thing that was picked: "cluster", "stations" or "users"."""
    index: int
    side: str

    def exists_in(self, comparison: Comparison) -> bool:
        network, result = comparison.scenario.network, comparison.results.get(self.side)
        counts = {
            "cluster": len(result.terms.stations) if result else 0,
            "stations": len(network.station_ids) if isinstance(network, Network) else 0,
            "users": len(network.user_ids),
        }
        return self.index < counts.get(self.kind, 0)

    def cluster(self, comparison: Comparison, side: str) -> int | None:
        """Return the label of the cluster to highlight on `side`, or None if there is none."""
        if side not in comparison.results or (self.kind == "cluster" and side != self.side):
            return None
        result = comparison.results[side]
        labels = result.user_labels if self.kind == "users" else result.station_labels
        label = self.index if self.kind == "cluster" else int(labels[self.index])
        return label if label >= 0 else None


def lit(comparison: Comparison, side: str, pick: Pick) -> Lit | None:
    if side not in comparison.results:
        return None
    if pick.kind == "users":
        return _user(comparison, side, pick.index)
    if pick.kind == "stations":
        return _station(comparison, side, pick)
    return _cluster(comparison, side, pick.index) if side == pick.side else _elsewhere(comparison, side, pick)


def _name(name: str) -> str:
    return shortened(name, _LONGEST_NAME)


def _listed(first: Sequence[str], count: int) -> str:
    """Write "a, b and c" or "a, b, c and 4 more", from the first few of `count` names."""
    return joined([*first, f"{count - len(first):,} more"] if count > len(first) else first)


def _outline(comparison: Comparison, side: str, label: int, **line: Any) -> Lit:
    """Return the parts of an answer that outline a cluster. The outline can be drawn on either map."""
    if side not in comparison.territories:
        return {}
    members = np.flatnonzero(comparison.territories[side].labels == label)
    if not len(members):
        return {}
    points = comparison.points.values()
    middle = [round(float(np.concatenate([own[axis] for own in points])[members].mean()), 1) for axis in "xy"]
    outline = {"type": "outline", "side": side, "label": label, "line": {"color": INK, **line}}
    return {"traces": [outline], "spotlight": outline, "at": middle}


def _cluster(comparison: Comparison, side: str, label: int) -> Lit:
    network, result = comparison.scenario.network, comparison.results[side]
    terms = result.terms
    stations, mbps = np.flatnonzero(result.station_labels == label), result.mbps[result.user_labels == label]
    name = _name(result.name_of(label))
    title = f"Cluster {name}: {counted(len(stations), 'station')}, {counted(len(mbps), 'user')}"
    names = [_name(network.station_ids[row]) for row in stations[:_MOST_NAMED]]
    lines = [f"{_listed(names, len(stations))}." if names else "With no station, it cannot serve its users."]
    if not len(mbps):
        lines.append("It is idle: it serves nobody.")
    elif names:
        lines.append(
            f"Upload: median {mbps_text(np.median(mbps))} Mbit/s, slowest {mbps_text(mbps.min())} Mbit/s."
        )
        if result.tinf:
            lines.append(
                f"It adds {terms.ratio[label]:.3g} to tinf, {terms.ratio[label] / result.tinf:.0%} of it."
            )
    answer: Lit = {"title": title, "lines": lines, "traces": []}
    if not isinstance(network, Network):
        return answer | {"traces": [lines_trace(blocks(terms, np.array([label])), INK, 3)]}
    return answer | _outline(comparison, side, label, width=2.5)


def _elsewhere(comparison: Comparison, side: str, pick: Pick) -> Lit | None:
    """Describe how this side groups the stations of a cluster that was picked on the other side."""
    picked, result = comparison.results[pick.side], comparison.results[side]
    here = result.station_labels[picked.station_labels == pick.index]
    labels, counts = np.unique(here[here >= 0], return_counts=True)
    if not len(labels):
        return None
    order = np.argsort(-counts, kind="stable")[:_MOST_NAMED]
    names = [f"cluster {_name(result.name_of(labels[place]))} ({counts[place]})" for place in order]
    whose = "your" if picked.method == OWN else picked.title.lower()
    title = f"The stations of {whose} cluster {_name(picked.name_of(pick.index))}"
    where = _listed(names, len(labels))
    answer: Lit = {"title": title, "lines": [f"Here they are in {where}."], "traces": []}
    return answer | _outline(comparison, pick.side, pick.index, width=2, dash="dash")


def _station(comparison: Comparison, side: str, pick: Pick) -> Lit:
    network, result = comparison.scenario.network, comparison.results[side]
    assert isinstance(network, Network)
    row, label = pick.index, pick.cluster(comparison, side)
    name, bearings = f"Station {_name(network.station_ids[row])}", azimuths(network)
    facing = {} if bearings is None or np.isnan(bearings[row]) else {"azimuth": bearings[[row]]}
    if facing:
        name += f", facing {facing['azimuth'][0]:.0f}°"
    if label is None:
        reason = "It is switched off." if row in result.switched_off else "No user hears it."
        answer: Lit = {"lines": [reason], "traces": []}
    else:
        answer = _cluster(comparison, side, label)
        answer["lines"][0] = f"{answer['title']}."
    place = network.stations.xy[[row]]
    mark = mark_trace(place, "picked", "triangle-up", PAPER, 17, **facing)
    mark["marker"]["color"] = INK
    return answer | {"title": name, "traces": [*answer["traces"], mark], "at": place[0].tolist()}


def _user(comparison: Comparison, side: str, column: int) -> Lit:
    assert comparison.W is not None
    network, result = comparison.scenario.network, comparison.results[side]
    labels, home = result.station_labels, int(result.user_labels[column])
    links = comparison.W[:, [column]].tocoo()
    order = np.argsort(-links.data, kind="stable")
    order = order[labels[links.row[order]] >= 0]
    rows, shares = links.row[order], links.data[order] / (links.data[order].sum() or 1)
    own = labels[rows] == home

    def sources(chosen: np.ndarray) -> str:
        names = [_name(network.station_ids[row]) for row in rows[chosen][:_MOST_NAMED]]
        return _listed(names, int(chosen.sum()))

    title, lines = f"User {_name(network.user_ids[column])}", ["It hears no station that is on."]
    if len(rows):
        title += f": {mbps_text(result.mbps[column])} Mbit/s upload"
        title += f", SINR {decibels(result.sinr[column]):.1f} dB" if own.any() else ""
        lines = [
            f"Served by {sources(own)}, in cluster {_name(result.name_of(home))}."
            if own.any()
            else f"Stranded: it hears no station of its own cluster, {_name(result.name_of(home))}.",
            "No station interferes."
            if own.all()
            else f"Interference (red) from {sources(~own)}: {_percent(shares[~own].sum())} of all it hears.",
        ]
    answer: Lit = {"title": title, "lines": lines}
    if not isinstance(network, Network):
        users = result.user_labels
        edge = "bottom" if ranks(users)[column] > len(users) / 2 else "top"
        return answer | {"traces": _on_matrix(users, labels, column, rows, own), "edge": edge}
    place, traces = network.users.xy[column], []
    for chosen, colour, dash in ((~own, ALERT, "dot"), (own, INK, "solid")):
        ends = network.stations.xy[rows[chosen][:_MOST_LINKS]]
        traces += [link_trace(place, ends, PAPER, 4), link_trace(place, ends, colour, 2, dash)]
    answer |= {"traces": [*traces, *ring_traces(place[None], "picked", INK)], "at": place.round(1).tolist()}
    if home >= 0 and (outline := _outline(comparison, side, home, width=2.5)):
        answer["spotlight"] = outline["spotlight"]
    return answer


def _percent(share: float) -> str:
    return "<1%" if share < 0.005 else f"{share:.0%}"


def _on_matrix(
    user_labels: Ints, station_labels: Ints, column: int, rows: Ints, own: np.ndarray
) -> list[Trace]:
    if not len(rows):
        return []
    xy = np.column_stack([np.full(len(rows), ranks(user_labels)[column]), ranks(station_labels)[rows]])
    column_line = np.array([[xy[0, 0], -0.5], [xy[0, 0], (station_labels >= 0).sum() - 0.5]])
    return [
        lines_trace([column_line], INK, 1),
        mark_trace(xy[~own], "interfering", "circle", ALERT, 6),
        mark_trace(xy[own], "serving", "circle", INK, 6),
    ]
