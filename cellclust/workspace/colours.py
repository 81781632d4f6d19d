"""The colours of clusters, remembered so that one clustering looks the same on every page."""

import weakref
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cellclust.figures.style import CLUSTER_COLOURS
from cellclust.workspace.state import Workspace
from cellclust_core.common.arrays import Ints
from cellclust_core.common.lazy import lazy
from cellclust_core.maps.colouring import colour_maps, point_colours
from cellclust_core.maps.matching import match_labels
from cellclust_core.maps.territories import Territories
from cellclust_core.model.network import MeasuredNetwork, Network

_REMEMBERED = 12


@dataclass(frozen=True)
class _Painted:
    network: weakref.ref[Network | MeasuredNetwork]
    stations: int
    labels: Ints
    colours: Ints
    """The colour of each point."""

    @lazy
    def grouping(self) -> bytes:
        return _grouping(self.labels, self.stations)


class _Memory:
    def __init__(self) -> None:
        self.painted: deque[_Painted] = deque(maxlen=_REMEMBERED)
        self.previewed: list[_Painted] = []
        self.by_station: dict[str, int] = {}
        """The latest colour of each station of the visitor's own network, keyed by id.

        After an edit, it lets as many stations as possible stay in the same colour.
        """


def share_colours(workspace: Workspace, other: Workspace) -> None:
    """Make a new workspace show each clustering in the same colours as `other` does."""
    workspace.stored("colours", lambda: other.stored("colours", _Memory))


def cluster_colours(
    workspace: Workspace,
    network: Network | MeasuredNetwork,
    maps: Sequence[tuple[Ints, Territories | None]],
    on_screen: Sequence[Ints | None] | None = None,
) -> list[Ints]:
    """Choose each label's index into CLUSTER_COLOURS, for each clustering of `network`.

    Each entry of `maps` is a clustering: its labels (of the stations, optionally followed by the users) and
    its territories. A clustering that was coloured before gets the same colours again, even if its clusters
    are numbered differently.

    For a preview, pass `on_screen`: the colours that the same points now have on each map. Only the latest
    preview is remembered.
    """
    if not maps:
        return []
    memory, count = workspace.stored("colours", _Memory), len(network.station_ids)

    def painted(shown: tuple[Ints, Territories | None], own: Ints) -> _Painted:
        return _Painted(weakref.ref(network), count, shown[0], point_colours(shown[0], own).astype(np.int8))

    with workspace.lock:
        if on_screen is not None:
            colours = colour_maps([m[0] for m in maps], [m[1] for m in maps], len(CLUSTER_COLOURS), on_screen)
            memory.previewed = [painted(*each) for each in zip(maps, colours, strict=True)]
            return colours
        groupings = [_grouping(labels, count) for labels, _ in maps]
        known = {
            past.grouping: past for past in (*memory.painted, *memory.previewed) if past.network() is network
        }
        if known:
            model = next((known[key] for key in groupings if key in known), next(iter(known.values())))
            colours = [
                _recalled(labels, known[key]) if key in known else _like(labels, territories, model)
                for key, (labels, territories) in zip(groupings, maps, strict=True)
            ]
        else:
            before = np.full(len(maps[0][0]), -1)
            before[:count] = [memory.by_station.get(name, -1) for name in network.station_ids]
            colours = colour_maps([m[0] for m in maps], [m[1] for m in maps], len(CLUSTER_COLOURS), [before])
        for key, shown, own in zip(groupings, maps, colours, strict=True):
            others = [
                past for past in memory.painted if past.grouping != key or past.network() is not network
            ]
            memory.painted = deque([*others, painted(shown, own)], maxlen=_REMEMBERED)
        if network is workspace.scenario.network:
            stations = point_colours(maps[0][0][:count], colours[0]).tolist()
            memory.by_station = dict(zip(network.station_ids, stations, strict=True))
    return colours


def _grouping(labels: Ints, stations: int) -> bytes:
    """Return a key for which stations are grouped together, whatever the clusters' numbers are.

    If a cluster has only users, the key covers the users too.
    """
    points = labels[:stations] if np.isin(labels[labels >= 0], labels[:stations]).all() else labels
    _, first, inverse = np.unique(points, return_index=True, return_inverse=True)
    return np.where(points < 0, -1, first[inverse]).tobytes()


def _recalled(labels: Ints, past: _Painted) -> Ints:
    members = np.frombuffer(past.grouping, dtype=np.intp)
    members = members[members >= 0]
    colours = np.zeros(labels.max(initial=-1) + 1, dtype=int)
    colours[labels[members]] = past.colours[members]
    return colours


def _like(labels: Ints, territories: Territories | None, model: _Painted) -> Ints:
    """Give each cluster the colour of its match in `model`, unless a neighbour already has that colour."""
    shared = min(len(labels), len(model.labels))
    matched = match_labels(model.labels[:shared], labels[:shared]) == model.labels[:shared]
    before = np.full(len(labels), -1)
    before[:shared] = np.where(matched, model.colours[:shared], -1)
    return colour_maps([labels], [territories], len(CLUSTER_COLOURS), [before])[0]
