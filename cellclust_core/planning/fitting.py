"""Adjust the settings to a network that was just read."""

import math
from collections.abc import Collection

from cellclust_core.common import limits
from cellclust_core.common.notes import Note, counted
from cellclust_core.methods import traits_of
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.reach import heard_stations, separate_pieces


def fitted(
    scenario: Scenario, notes: list[Note], fixed: Collection[str] = (), max_links: int = limits.MAX_LINKS
) -> Scenario:
    """Return the scenario with methods, an M and a cap that its network allows.

    The settings named in `fixed` are not changed. Each change, and each problem that remains, is added to
    `notes`.
    """
    W, placed = scenario.signal(max_links), isinstance(scenario.network, Network)
    for side in ("left", "right"):
        method = traits_of(name := getattr(scenario.settings, side))
        if method.needs_positions and not placed and side not in fixed:
            usual = getattr(scenario.settings.without(name), side)
            scenario = scenario.replace(**{side: usual})
            notes.append(Note(f"{method.title} clustering needs positions, so {usual} takes its place."))
    heard = heard_stations(W)
    if heard == 0:
        notes.append(Note(f"No user is within {scenario.reach_m:g} m of a station."))
    elif scenario.settings.clusters > heard and "clusters" not in fixed:
        clusters = max(min(2, heard), heard // 5)
        scenario = scenario.replace(clusters=clusters)
        notes.append(Note(f"With {counted(heard, 'station')} in range of users, M becomes {clusters}."))
    clusters, cap = scenario.settings.clusters, scenario.settings.max_stations
    if 0 < clusters * cap < heard and not {"clusters", "max_stations"} <= {*fixed}:
        name, other = ("max_stations", clusters) if "clusters" in fixed else ("clusters", cap)
        scenario = scenario.replace(**{name: (least := math.ceil(heard / other))})
        what = "M" if name == "clusters" else "the cap"
        notes.append(Note(f"To fit the {counted(heard, 'station')} in range, {what} becomes {least:,}."))
    if heard and scenario.settings.clusters <= (pieces := separate_pieces(W)) > 1:
        text = f"No link joins the network's {pieces:,} pieces, so tinf can be 0 up to M = {pieces:,}."
        way = "Raise the range, crop, or raise M." if scenario.has_range else "Raise M."
        notes.append(Note(f"{text} {way}"))
    return scenario
