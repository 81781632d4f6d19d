"""The spacing of sites, and the radio model or range that suits it."""

import numpy as np
from scipy.spatial import KDTree

from cellclust_core.common.arrays import Floats
from cellclust_core.common.notes import Note
from cellclust_core.model.network import Network

_MICRO_BELOW_M, _RURAL_ABOVE_M = 250.0, 1700.0
"""The spacings below which urban micro is chosen, and above which rural is.

3GPP spaces sites 200 m apart for urban micro, 500 m for urban macro, and 1,732 m or more for rural.
"""
_ROOFS_M = 20.0
_LONE_SITE_M = 500.0


def sites_of(station_xy: Floats) -> Floats:
    """Return the distinct station positions, in order of first appearance."""
    return station_xy[np.sort(np.unique(station_xy, axis=0, return_index=True)[1])]


def gaps_m(sites: Floats, neighbour: int = 3) -> Floats:
    """Return the distance from each site to its `neighbour`-th nearest site.

    The third neighbour gives the spacing of a grid, even where masts stand in close pairs. With very few
    sites, a nearer neighbour is used.
    """
    if len(sites) < 2:
        return np.full(len(sites), _LONE_SITE_M)
    return KDTree(sites).query(sites, [1 + min(neighbour, (len(sites) + 1) // 3)])[0][:, 0]


def spacing_m(station_xy: Floats, share: float = 0.75) -> float:
    """Return the spacing of the sites, as the `share` quantile of their gaps.

    The default is above the median, because a town's many small cells would determine the median.
    """
    return float(np.quantile(gaps_m(sites_of(station_xy)), share))


def spacing_text(station_xy: Floats) -> str:
    """Return a phrase such as ", for sites about 400 m apart", or "" if there is only one site."""
    if not np.ptp(station_xy, axis=0).any():
        return ""
    near, far = spacing_m(station_xy, 0.25), spacing_m(station_xy)
    span = f"mostly {length_text(near)} to" if far > 1.1 * near else "about"
    return f", for sites {span} {length_text(far)} apart"


def fitting_model(network: Network) -> str:
    if spacing_m(network.stations.xy) >= _MICRO_BELOW_M:
        # Choose rural only if most macro sites are far apart too. A town has many small cells, and the sites
        # on a city's outskirts are far apart, so either group could mislead.
        gaps = gaps_m(sites_of(network.stations.xy))
        far = min(spacing_m(network.stations.xy), np.median(gaps[gaps >= _MICRO_BELOW_M])) > _RURAL_ABOVE_M
        return "rural" if far else "urban-macro"
    heights = np.empty(0) if network.sectors is None else network.sectors.height_m
    return "urban-macro" if (heights >= _ROOFS_M).sum() > (heights < _ROOFS_M).sum() else "urban-micro"


def fitting_range_m(spacing: float) -> float:
    """Return a range for the paper's model at which a user also hears the sites next to its own."""
    return min(max(float(f"{2 * spacing:.1g}"), 10.0), 100_000.0)


def too_far_apart_m(station_xy: Floats, reach_m: float) -> float | None:
    """Return the median distance between nearest sites if they would hardly interfere, or else None."""
    sites = sites_of(station_xy)
    nearest = float(np.median(gaps_m(sites, 1))) if len(sites) > 1 else 0.0
    return nearest if nearest > 1.5 * reach_m else None


def range_advice(network: Network, reach_m: float) -> list[Note]:
    if (nearest := too_far_apart_m(network.stations.xy, reach_m)) is None:
        return []
    text = (
        f"Neighbouring sites are typically {nearest:,.0f} m apart, so with a range of {reach_m:g} m they "
        f"hardly interfere. Try about {fitting_range_m(nearest):,.0f} m."
    )
    return [Note(text, ("dist_max",))]


def length_text(metres: float) -> str:
    rounded = float(f"{metres:.2g}")
    return f"{rounded:,g} m" if rounded < 1000 else f"{rounded / 1000:,g} km"
