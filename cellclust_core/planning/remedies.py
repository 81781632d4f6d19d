"""Offer a fix for each warning: a button's label, and a function that changes the scenario.

The change is computed only when the user clicks the button.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from cellclust_core.common import limits
from cellclust_core.common.errors import InputError
from cellclust_core.evaluation.warnings import faults_of, has_giant
from cellclust_core.methods import OWN, traits_of
from cellclust_core.model.network import MeasuredNetwork, Network, Points
from cellclust_core.model.sites import spacing_m
from cellclust_core.model.users import UserPlacement
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.clustering import Clustering
from cellclust_core.scoring.reach import heard_stations, out_of_range, separate_pieces

Offer = tuple[str, Callable[[Scenario], Scenario]]

_NOTHING: Offer = ("", lambda scenario: scenario)
_RANGES_M = [step * 10.0**power for power in range(5) for step in (1.5, 2, 3, 5, 7, 10)]
_AMPLE_SPACINGS = 2
_ROOM = 1.5
"""Ratio of a suggested cap to the mean cluster size.

It lets a method follow the network's shape.
"""


@dataclass(frozen=True)
class Caution:
    kind: str
    """The kind of warning: "range", "pieces", "giant", "model", or "doubt" followed by a number."""
    text: str
    remedy: str
    """Label of the button that applies the fix.

    It is empty if no setting would help.
    """
    apply: Callable[[Scenario], Scenario]


def warnings_for(
    scenario: Scenario, W: sparse.csr_array, results: Iterable[Clustering], max_links: int = limits.MAX_LINKS
) -> list[Caution]:
    """Return a warning for each kind of fault in `results`, with causes before their effects.

    The unresolved warnings from reading the files follow them.
    """
    results, widen = list(results), ("Widen the range", partial(_widened, max_links=max_links))
    offers = {
        "range": lambda: _for_range(scenario, W, widen),
        "pieces": lambda: _for_pieces(scenario, W, widen),
        "giant": lambda: _for_giant(scenario, W, [r.method for r in results if has_giant(r)]),
        "model": lambda: _NOTHING,
    }
    faults = [Caution(kind, text, *offers[kind]()) for kind, text in faults_of(scenario, results).items()]
    return faults + [
        Caution(f"doubt {at}", text, "It is right as it is", partial(_without_doubt, text))
        for at, text in enumerate(scenario.provenance.doubts)
    ]


def _without_doubt(doubt: str, scenario: Scenario) -> Scenario:
    rest = tuple(text for text in scenario.provenance.doubts if text != doubt)
    return replace(scenario, provenance=replace(scenario.provenance, doubts=rest))


def _for_range(scenario: Scenario, W: sparse.csr_array, widen: Offer) -> Offer:
    """Return the fix for users who are out of range.

    A wider range is offered if it would reach them. Otherwise generated users can be placed again, but users
    from a file can only be left out.
    """
    network = scenario.network
    if isinstance(network, Network):
        gap = KDTree(network.stations.xy).query(network.users.xy[:: 1 + W.shape[1] // 500])[0]
        if scenario.has_range and np.quantile(gap, 0.9) < _RANGES_M[-1]:
            return widen
        if scenario.users_generated:
            return "Put the users where there is signal", _with_served_users
    if out_of_range(W, scenario.noise).all():
        return _NOTHING
    return "Leave those users out", _without_lost_users


def _for_pieces(scenario: Scenario, W: sparse.csr_array, widen: Offer) -> Offer:
    """Return the fix for a network that falls into unconnected pieces.

    If the range is too short for the sites, it is widened. Otherwise the pieces are taken to be separate
    towns, and M is raised so that each can be split.
    """
    network, settings = scenario.network, scenario.settings
    heard, pieces = heard_stations(W), separate_pieces(W)
    if isinstance(network, Network) and scenario.has_range:
        spacing = spacing_m(network.stations.xy)
        if (settings.dist_max < spacing or heard == pieces) and spacing < _RANGES_M[-1]:
            return widen
    if heard == pieces or heard == settings.clusters:
        return _NOTHING
    clusters = min(heard, 2 * max(pieces, settings.clusters))
    return f"Raise M to {clusters:,}", lambda scenario: scenario.replace(clusters=clusters)


def _for_giant(scenario: Scenario, W: sparse.csr_array, methods: list[str]) -> Offer:
    """Return the fix for a giant cluster, which is a cap on the size of clusters.

    Any of `methods` that does not support a cap is replaced with one that does. The user's own clusters are
    left unchanged.
    """
    if methods == [OWN] * len(methods):
        return _NOTHING
    settings = scenario.settings
    cap = math.ceil(_ROOM * heard_stations(W) / settings.clusters)
    sides = {"left": settings.left, "right": settings.right}
    label = f"Cap clusters at {cap:,} stations"
    for side, name in sides.items():
        if name in methods and name != OWN and not traits_of(name).honours_cap:
            sides[side] = next(other for other in ("dot-product", "refined") if other not in sides.values())
            label += f", with {sides[side]} for {name}"
    return label, lambda scenario: scenario.replace(max_stations=cap, **sides)


def _widened(scenario: Scenario, max_links: int) -> Scenario:
    """Return the scenario with the shortest round range that reaches 90% of users and joins nearby sites.

    The range stops growing earlier if there would be more than `max_links` links.
    """
    assert isinstance(scenario.network, Network)
    ample_m = _AMPLE_SPACINGS * spacing_m(scenario.network.stations.xy)
    for reach_m in (reach_m for reach_m in _RANGES_M if reach_m > scenario.settings.dist_max):
        wider = scenario.replace(dist_max=reach_m)
        try:
            W = wider.signal(max_links)
        except InputError:  # This range gives too many links.
            break
        scenario = wider
        joined = reach_m >= ample_m or separate_pieces(W) <= max(1, scenario.settings.clusters // 4)
        if joined and out_of_range(W, scenario.noise).mean() <= 0.1:
            break
    return _solvable(scenario)


def _solvable(scenario: Scenario) -> Scenario:
    """Return the scenario with an M that suits the stations that users now hear.

    An M above 1 is raised above the number of unconnected pieces. M is also made large enough for the cap,
    but never larger than the number of these stations.
    """
    W, settings = scenario.W, scenario.settings
    heard, pieces, clusters = heard_stations(W), separate_pieces(W), settings.clusters
    if 1 < clusters <= pieces:
        clusters = 2 * pieces
    if settings.max_stations:
        clusters = max(clusters, math.ceil(heard / settings.max_stations))
    return scenario.replace(clusters=max(1, min(clusters, heard)))


def _with_served_users(scenario: Scenario) -> Scenario:
    network = scenario.network
    assert isinstance(network, Network)
    xy, imported = network.stations.xy, scenario.source == "imported"
    placement = UserPlacement.spread_over(xy, scenario.link_model)
    xy = scenario.ordering.there.stations.values(xy)
    network = replace(network, users=placement.users(xy, len(network.users), scenario.settings.seed, []))
    # A shared link stores only the points of an edited network, so only an imported one records its user
    # drop.
    provenance = replace(scenario.provenance, hand_users=(), placement=placement if imported else None)
    labels = scenario.labels and replace(scenario.labels, users=None)
    source = "imported" if imported else "edited"
    scenario = Scenario(scenario.settings, network, source, provenance, labels=labels)
    # Walls can block the signal for most users, however near to a station they are.
    lost = out_of_range(scenario.W, scenario.noise).mean()
    return _without_lost_users(scenario) if 0.5 < lost < 1 else _solvable(scenario)


def _without_lost_users(scenario: Scenario) -> Scenario:
    network, lost = scenario.network, out_of_range(scenario.W, scenario.noise)
    kept, before = np.flatnonzero(~lost), scenario.provenance
    ids = tuple(network.user_ids[at] for at in kept)
    if isinstance(network, MeasuredNetwork):
        network = replace(network, W=network.W[:, kept], user_ids=ids)
    else:
        network = replace(network, users=Points(network.users.xy[kept], ids))
    words = f"{lost.sum():,} of {len(lost):,} users left out, being out of range"
    provenance = replace(
        before,
        selection="; ".join(filter(None, (before.selection, words))),
        hand_users=tuple(np.flatnonzero(np.isin(kept, before.hand_users)).tolist()),
        placement=None,
    )
    labels = scenario.labels
    if labels and labels.users is not None:
        labels = replace(labels, users=labels.users[kept])
    return _solvable(replace(scenario, network=network, provenance=provenance, labels=labels))
