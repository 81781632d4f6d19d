"""Suggest the number of clusters, the cap on their size, and the methods to compare."""

import math
from collections.abc import Mapping
from typing import Any

from scipy import sparse

from cellclust_core.common.notes import Note, counted
from cellclust_core.methods import OWN, traits_of
from cellclust_core.planning.cropping import QUICK_STATIONS
from cellclust_core.scoring.rates import PEAK_RATE
from cellclust_core.scoring.reach import heard_stations, separate_pieces

LARGEST_CAP = 24
"""Largest suggested cap: eight masts of three sectors, which is about what one baseband pool serves."""
_QUICK_USERS = 10 * QUICK_STATIONS


def sized(W: sparse.csr_array, given: Mapping[str, Any], notes: list[Note]) -> dict[str, Any]:
    """Return suggested settings for M, the cap, the peak rate and the two methods.

    The `given` values of M, the cap, the peak rate and the left method are kept, and the rest is adapted to
    them. The result is empty if no user hears a station.
    """
    heard = heard_stations(W)
    if heard == 0:
        return {}
    cap = given.get("max_stations") or min(LARGEST_CAP, 2 * math.ceil(math.sqrt(heard)))
    # Clusters are half full on average, which leaves them room to follow the network's shape.
    usual = math.ceil(2 * heard / cap) + separate_pieces(W) - 1
    clusters = given.get("clusters", min(heard, max(2, usual)))
    if clusters * cap < heard and clusters > 0:
        cap = math.ceil(1.5 * heard / clusters)
    quick = W.shape[0] <= QUICK_STATIONS and W.shape[1] <= _QUICK_USERS
    left = given.get("left", "dot-product")
    right = next(name for name in ("throughput" if quick else "refined", "dot-product") if name != left)
    right = given.get("right", right)
    cap = given.get("max_stations", cap if left == OWN or traits_of(left).honours_cap else 0)
    if "clusters" not in given:
        text = f"M is {clusters:,}, for about {counted(round(heard / clusters), 'station')} a cluster."
        notes.append(Note(text, ("clusters",)))
    if cap and "max_stations" not in given:
        notes.append(Note(f"A cluster has at most {counted(cap, 'station')}.", ("max_stations",)))
    if "peak_rate" not in given:
        text = f"A user gets at most {PEAK_RATE} bit/s/Hz, as one stream of LTE or 5G does."
        notes.append(Note(text, ("peak_rate",)))
    peak = given.get("peak_rate", PEAK_RATE)
    return {"clusters": clusters, "max_stations": cap, "peak_rate": peak, "left": left, "right": right}
