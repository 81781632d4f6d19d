"""The smallest pictures that show the ideas of steps 1 to 3. Each has a map, a formula and a sentence."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cellclust.figures.maps import lines_trace, link_trace, map_figure, station_trace, user_trace
from cellclust.figures.style import GREY, INK, Figure, Trace, labels
from cellclust.lesson.formulas import (
    CROSSING,
    FIRST,
    SECOND,
    SIGNAL,
    ratio_formula,
    readable,
    signal_formula,
    similarity_formula,
    unit,
)
from cellclust_core.common.arrays import Floats
from cellclust_core.methods.explain import similarities
from cellclust_core.model.network import Network
from cellclust_core.model.signal import SignalModel
from cellclust_core.scoring.objective import terms_of

FRAME = (0.0, 0.0, 400.0, 220.0)
_STATION_PX, _USER_PX = 24, 15


class Picture(NamedTuple):
    map: Figure
    formula: str
    sentence: str


class Toy(NamedTuple):
    start: Network
    draw: Callable[[Network, SignalModel], Picture]


def _signal(network: Network, model: SignalModel) -> Picture:
    [station], [user] = network.stations.xy, network.users.xy
    [[weight]] = model.matrix([station], [user]).toarray()
    distance, turn = float(np.hypot(*(user - station))), np.linspace(0, 2 * np.pi, 90)
    edge = station + model.dist_max * np.column_stack([np.cos(turn), np.sin(turn)])
    traces = [lines_trace([edge], GREY, 1.2, dash="dash")]
    if weight:
        traces += _link(station, user, weight / unit(model), SIGNAL, "")
        sentence = f"At twice the distance, the signal is {2**model.alpha:.3g} times weaker."
        if 2 * distance > model.dist_max or distance < model.dist_min:
            sentence = "The dashed circle is the station's range."
    else:
        sentence = "The user is out of range, so there is no link."
    traces.append(_label((station + user) / 2, f"{readable(distance)} m", FIRST))
    return Picture(_map(network, traces, [0], [-1]), signal_formula(model, distance, weight), sentence)


def _interference(network: Network, model: SignalModel) -> Picture:
    """Each station is a cluster, with the user of its own colour."""
    W, own = model.matrix(network.stations.xy, network.users.xy), np.arange(2)
    signals, traces = W.toarray() / unit(model), []
    for row, column in np.argwhere(signals):
        look = (SIGNAL, "solid") if row == column else (CROSSING, "dot")
        signal = signals[row, column]
        traces += _link(
            network.stations.xy[row], network.users.xy[column], signal, look[0], readable(signal), look[1]
        )
    figure = _map(network, traces, [0, 1], [0, 1])
    if not signals.diagonal().all():
        return Picture(figure, "", "A user is out of range of its own station, so there is no score.")
    blue, orange = terms_of(W, own, own).ratio
    crossing = [each for each in (signals[0, 1], signals[1, 0]) if each]
    return Picture(
        figure,
        ratio_formula(crossing, [signals[0, 0]]),
        f"That is the blue cluster's ratio. The orange one has {readable(orange)}, and the two add up to "
        f"tinf = {readable(blue + orange)}.",
    )


def _similarity(network: Network, model: SignalModel) -> Picture:
    W = model.matrix(network.stations.xy, network.users.xy) / unit(model)
    signals, traces = W.toarray(), []
    for row, column in np.argwhere(signals):
        signal = signals[row, column]
        traces += _link(
            network.stations.xy[row], network.users.xy[column], signal, (FIRST, SECOND)[row], readable(signal)
        )
    figure, (rho, _, lengths) = _map(network, traces, [0, 1], [-1] * len(network.users)), similarities(W)
    if not lengths.all():
        return Picture(figure, "", "No user hears one of the stations, so it takes no part.")
    shared = [(one, other) for one, other in signals.T.tolist() if one and other]
    sentence = "A length here is a vector's: square a station's signals, add them, and take the root."
    if not shared:
        sentence = "No user hears both stations, so they are not alike at all."
    return Picture(figure, similarity_formula(shared, lengths.tolist(), float(rho[0, 1])), sentence)


def _link(
    station: Floats, user: Floats, signal: float, colour: str, text: str, dash: str = "solid"
) -> list[Trace]:
    """Draw a link, thicker for a stronger signal. Its label is off-centre, to stay clear of others."""
    width = float(np.clip(2.5 * signal**0.5, 0.8, 9))
    line = link_trace(station, user[None], colour, width, dash)
    return [line, _label(station + 0.45 * (user - station), text, colour)] if text else [line]


def _label(place: Floats, text: str, colour: str) -> Trace:
    return labels(place[:1].tolist(), place[1:].tolist(), [text], colour)


def _map(network: Network, traces: Sequence[Trace], stations: Sequence[int], users: Sequence[int]) -> Figure:
    """Add the points, in the colours of these indices, and put the labels above all lines."""
    dots = user_trace(network.users.xy, np.array(users))
    dots["marker"] |= {"size": _USER_PX, "line": {"color": INK, "width": 1}}
    points = [dots, station_trace(network.stations.xy, np.array(stations), _STATION_PX)]
    return map_figure(sorted([*traces, *points], key=lambda trace: trace["mode"] == "text"), FRAME)


def _network(stations: list[tuple[float, float]], users: list[tuple[float, float]]) -> Network:
    return Network.of(np.array(stations, dtype=float), np.array(users, dtype=float))


TOYS = {
    "signal": Toy(_network([(110, 100)], [(190, 135)]), _signal),
    "interference": Toy(_network([(100, 70), (300, 70)], [(140, 160), (250, 165)]), _interference),
    "similarity": Toy(_network([(140, 70), (270, 70)], [(45, 140), (205, 175), (365, 130)]), _similarity),
}
