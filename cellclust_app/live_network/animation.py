"""Build the frames with which the player animates a simulation."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from cellclust.figures.maps import (
    map_figure,
    mark_trace,
    station_size,
    station_trace,
    territory_trace,
    user_trace,
)
from cellclust.figures.style import ALERT, CLUSTER_COLOURS, INK, Trace, markers
from cellclust.figures.words import hover_text, short_tinf
from cellclust.workspace.colours import cluster_colours
from cellclust.workspace.state import Workspace
from cellclust_app.browser import Panel, film
from cellclust_app.live_network.charts import serving_chart, tinf_chart
from cellclust_app.live_network.request import Request
from cellclust_core.common.arrays import Ints
from cellclust_core.common.notes import counted
from cellclust_core.common.worker import Progress
from cellclust_core.live.simulation import PolicyRun, Simulation
from cellclust_core.maps.cells import Cells, azimuths
from cellclust_core.maps.colouring import colour_graph, point_colours
from cellclust_core.maps.frames import edge_of
from cellclust_core.maps.territories import Territories

SECONDS_PER_STEP = 0.12
_STEPS_TO_COLOUR_BY = 8


class _Areas:
    """A source of cluster territories: the land nearest to each cluster's stations.

    Territories do not move between re-clusterings. Their cells are reused until the set of stations that have
    a cluster changes.
    """

    def __init__(self, request: Request) -> None:
        self._request, self._heard = request, b""
        self._reach_m, self._edge = request.scenario.reach_m, edge_of(request.scenario, request.frame)

    def of(self, labels: Ints) -> Territories:
        heard, network = labels >= 0, self._request.network
        if heard.tobytes() != self._heard:
            xy, self._heard = network.stations.xy, heard.tobytes()
            self._cells = Cells(xy, heard, xy[heard], self._reach_m, self._edge, azimuths(network))
        return Territories(self._cells, labels)


def lasting_colours(workspace: Workspace, request: Request, result: Simulation) -> Ints:
    """Return a colour for each cluster label, which is the same at every step and under every policy.

    The first clustering has the same colours as on other pages. Labels that appear later have too many
    neighbours during a run to differ from them all, so the pairs that touch most often have priority.
    """
    areas, runs = _Areas(request), result.policies.values()
    touching = Counter(
        tuple(pair)
        for step in np.linspace(0, result.steps, _STEPS_TO_COLOUR_BY, dtype=int)
        for run in runs
        for pair in areas.of(run.station_labels[step]).neighbours.tolist()
    )
    count = 1 + max(int(run.station_labels.max()) for run in runs)
    pairs = np.array([pair for pair, _ in touching.most_common(4 * count)], dtype=int).reshape(-1, 2)
    first = result.policies["never"].station_labels[0]
    wishes = {}
    if (first >= 0).any():
        [known] = cluster_colours(workspace, request.network, [(first, areas.of(first))])
        wishes = {label: int(known[label]) for label in np.unique(first[first >= 0]).tolist()}
    return colour_graph(count, pairs, len(CLUSTER_COLOURS), wishes, firm=True)


def _title(name: str, run: PolicyRun, step: int) -> str:
    if np.isnan(run.tinf[step]):
        return f"{name.capitalize()}: nobody is in range"
    state = f"{name.capitalize()}: tinf {short_tinf(run.tinf[step])}, {run.serving[step]} serving"
    return f"{state}, re-clustered" if run.reclustered[step] else state


def _caption(result: Simulation, shown: Sequence[str], step: int) -> str:
    parts = [f"Step {step} of {result.steps}", counted(len(result.user_ids[step]), "user")]
    if failed := int(result.failed[step].sum()):
        parts.append(counted(failed, "failed station"))
    if len(shown) == 1 and step:
        run = result.policies[shown[0]]
        parts.append(counted(int(run.handovers[step]), "handover"))
        parts.append(counted(int(run.station_changes[step]), "station change"))
    return " · ".join(parts)


def _frames(
    request: Request, result: Simulation, name: str, colours: Ints, size: float
) -> Iterator[list[Trace]]:
    run, stations, areas = result.policies[name], request.network.stations, _Areas(request)
    bearings = azimuths(request.network)
    drawn: tuple[bytes, list[Trace], list[Trace]] = (b"", [], [])
    for step, (labels, user_labels) in enumerate(zip(run.station_labels, run.user_labels, strict=True)):
        idle, failed = np.setdiff1d(labels, user_labels), result.failed[step]
        state = labels.tobytes() + failed.tobytes() + idle.tobytes()
        if state != drawn[0]:
            masts = [
                station_trace(
                    stations.xy[~failed],
                    point_colours(labels, colours)[~failed],
                    size,
                    None if bearings is None else bearings[~failed],
                ),
                mark_trace(stations.xy[failed], "failed", "x-thin", ALERT, size),
            ]
            drawn = state, [territory_trace(areas.of(labels), colours, idle[idle >= 0].tolist())], masts
        xy = result.user_xy[step].round(1)
        moved_stations, moved_users = result.switched(name, step)
        rings = mark_trace(
            np.vstack([stations.xy[moved_stations], xy[moved_users]]), "new", "circle-open", INK, size
        )
        yield [*drawn[1], user_trace(xy, point_colours(user_labels, colours)), *drawn[2], rings]


def _landmarks(request: Request, result: Simulation, size: float) -> list[Trace]:
    """Return the traces that are the same at every step: the stations' hover names and the hotspot."""
    network, bearings = request.network, azimuths(request.network)
    sites: dict[tuple[float, ...], list[str]] = {}
    for row, place in enumerate(network.stations.xy.round(1).tolist()):
        facing = "" if bearings is None or np.isnan(bearings[row]) else f", facing {bearings[row]:.0f}°"
        sites.setdefault(tuple(place), []).append(hover_text(network.station_ids[row]) + facing)
    x, y = np.array(list(sites)).T
    hover = {
        "text": ["<br>".join(names) for names in sites.values()],
        "hovertemplate": "%{text}<extra></extra>",
    }
    fixed = [markers(x, y, "names", {"opacity": 0, "size": size}) | hover]
    if result.hotspot is not None:
        fixed.append(mark_trace(result.hotspot[None], "hotspot", "star-open", INK, 22))
    return fixed


def animation(
    request: Request, result: Simulation, colours: Ints, shown: Sequence[str], progress: Progress
) -> str:
    """Return the player's film, with a map for each policy in `shown` and charts of all three policies."""
    steps = list(range(result.steps + 1))
    size = station_size(len(request.network.stations)) * (1 if len(shown) == 1 else 0.75)
    fixed = map_figure(_landmarks(request, result, size), request.frame, request.network.origin)
    maps = []
    for done, name in enumerate(shown):
        frames = []
        for step, frame in enumerate(_frames(request, result, name, colours, size)):
            frames.append(frame)
            progress((done + step / result.steps) / len(shown))
        maps.append(
            Panel(fixed, frames, titles=[_title(name, result.policies[name], step) for step in steps])
        )
    serving = serving_chart(result)
    if len(shown) == 1:
        serving["layout"] |= {"showlegend": False, "margin": serving["layout"]["margin"] | {"t": 6}}
    charts = [
        Panel(tinf_chart(result), cursor=steps, height=300 if len(shown) == 1 else 260),
        Panel(serving, cursor=steps, height=165 if len(shown) == 1 else 260),
    ]
    return film([*maps, *charts], [_caption(result, shown, step) for step in steps], SECONDS_PER_STEP)
