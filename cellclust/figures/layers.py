"""What a map can show besides its clusters: the links that cross, each user's rate or gain, or the SINR."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cellclust.figures.comparison import Comparison
from cellclust.figures.maps import colour_scale, link_trace
from cellclust.figures.style import ALERT, INK, Trace, translucent
from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.evaluation.result import Result
from cellclust_core.maps.coverage import sinr_grid
from cellclust_core.model.network import Network
from cellclust_core.scoring.experience import decibels

CHANGE_LAYERS = {"moves": "Stations grouped differently", "gains": "Users who gain or lose"}
"""The layers that compare two results, and so need both."""
LAYERS = {
    "clusters": "Clusters and interference",
    "links": "Links that cross a border",
    "rate": "Each user's upload",
    "sinr": "Signal quality (SINR)",
}
LAYERS |= CHANGE_LAYERS
SLOW, PLAIN = "slow", "plain"
TOUR_LAYERS = {SLOW: "Slow users", PLAIN: "Clusters only"}
"""The layers that only the guided tour uses."""
SINR_RANGE_DB = (-5, 25)
_STEPS = 32
MOST_CROSSING = 2000
_STROKES = ((0.5, 0.22), (0.9, 0.45), (1.7, 0.75), (3.2, 1.0))
"""The width and opacity of a crossing link, from the weakest to the strongest."""
_ROUND_RATES = np.outer(10.0 ** np.arange(-3, 6), [1, 2, 5]).ravel()


def _blended(*stops: str) -> list[str]:
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops]).T
    along = np.linspace(0, len(stops) - 1, _STEPS)
    mixed = np.column_stack([np.interp(along, np.arange(len(stops)), channel) for channel in channels])
    return ["#" + bytes(row).hex() for row in mixed.round().astype(int).tolist()]


# Red is slow and blue is fast, which colour-blind viewers tell apart too.
_COLOURS = _blended("#b81d2d", "#ef6c3a", "#fbd77c", "#93d4c6", "#4296d6", "#2d4db8")
_GAIN_COLOURS = _blended("#b81d2d", "#ef8a62", "#e9e9e9", "#67a9cf", "#2d4db8")
_GAINS = {0.5: "×0.5", 0.7: "×0.7", 1.0: "×1", 1.4: "×1.4", 2.0: "×2"}


def possible_layer(comparison: Comparison, layer: str) -> str:
    return "clusters" if layer in CHANGE_LAYERS and comparison.changes is None else layer


def _key(title: str, shares: Floats, values: Sequence[float]) -> dict[str, Any]:
    """Return a figure's "key": a colour bar with a tick for each value, at `shares` of its length."""
    ticks = [[share, f"{value:,g}"] for share, value in zip(shares.tolist(), values, strict=True)]
    return {"title": title, "colours": _COLOURS, "ticks": ticks}


def crossing_links(result: Result) -> tuple[Ints, Ints, Floats]:
    """Return the stations, users and levels in dB of the links that tinf counts, strongest first."""
    links = result.W.tocoo()
    senders = result.station_labels[links.row]
    crossing = np.flatnonzero((senders >= 0) & (senders != result.user_labels[links.col]))
    crossing = crossing[np.argsort(-links.data[crossing], kind="stable")]
    return links.row[crossing], links.col[crossing], decibels(links.data[crossing])


def links_layer(comparison: Comparison, side: str) -> list[Trace]:
    """Return traces of the strongest links between clusters, on a scale that both maps share."""
    network = comparison.scenario.network
    assert isinstance(network, Network)
    both = {
        name: [part[:MOST_CROSSING] for part in crossing_links(own)]
        for name, own in comparison.results.items()
    }
    (stations, users, levels), every = both[side], np.concatenate([own[2] for own in both.values()])
    if not len(levels):
        return []
    # One link far above the rest must not make all others thin.
    bounds = np.linspace(every.min(), np.percentile(every, 99), len(_STROKES) + 1)[1:-1]
    strokes = np.searchsorted(bounds, levels, "right")
    return [
        link_trace(
            network.stations.xy[stations[own]],
            network.users.xy[users[own]],
            translucent(ALERT, opacity),
            width,
        )
        | {"name": "crossing"}
        for number, (width, opacity) in enumerate(_STROKES)
        if (own := strokes == number).any()
    ]


def rate_layer(
    comparison: Comparison, mbps: Floats, crowding: float
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the marker that colours users by their rate, and its colour key.

    The scale is logarithmic, and both maps share it.
    """
    every = np.concatenate([result.mbps for result in comparison.results.values()])
    slow, fast = np.percentile(every[every > 0], [2, 98]) if (every > 0).any() else (1, 10)
    first = int(np.clip(np.searchsorted(_ROUND_RATES, slow, "right") - 1, 0, len(_ROUND_RATES) - 2))
    ticks = _ROUND_RATES[first : max(int(np.searchsorted(_ROUND_RATES, fast)), first + 1) + 1]

    def share(rates: Floats) -> Floats:
        return np.log(np.clip(rates, ticks[0], ticks[-1]) / ticks[0]) / np.log(ticks[-1] / ticks[0])

    shown = ticks[:: len(ticks) // 11 + 1]
    marker = _dots(share(np.nan_to_num(mbps)), _COLOURS, crowding)
    return marker, _key("each user's upload (Mbit/s)", share(shown), shown.tolist())


def gain_layer(gain: Floats, crowding: float) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the marker that colours users by `gain`, and its colour key.

    `gain` is each user's rate divided by its rate on the other map.
    """

    def share(factors: Any) -> Floats:
        return (np.log2(np.clip(factors, 0.5, 2)) + 1) / 2

    ticks = [[float(share(factor)), text] for factor, text in _GAINS.items()]
    key = {"title": "upload, against the other map", "colours": _GAIN_COLOURS, "ticks": ticks}
    return _dots(share(np.nan_to_num(gain, nan=1)), _GAIN_COLOURS, crowding), key


def _dots(shares: Floats, colours: list[str], crowding: float) -> dict[str, Any]:
    size = float(np.clip(170 / np.sqrt(len(shares) * crowding + 1), 2.6, 13))
    return {
        "size": size,
        "color": (shares * (_STEPS - 1)).round().astype(int),
        "colorscale": colour_scale(colours),
        "cmin": 0,
        "cmax": _STEPS - 1,
        "line": {"color": INK, "width": 0.6 if size > 5 else 0},
    }


def sinr_layer(comparison: Comparison, result: Result) -> tuple[Trace, dict[str, Any]]:
    """Return the SINR heat map, which is drawn under all other traces, and its colour key."""
    x, y, levels = sinr_grid(comparison.scenario, result.station_labels, comparison.frame)
    low, high = SINR_RANGE_DB
    by_chance = comparison.scenario.link_model.is_random
    if by_chance:
        # Each place has its own line of sight and shadowing, whose speckle would hide the pattern.
        heard = np.isfinite(levels)
        from scipy.ndimage import gaussian_filter  # The first screen does not need it.

        total, weight = (gaussian_filter(part, 1.5) for part in (np.where(heard, levels, 0), heard * 1.0))
        levels = np.divide(total, weight, out=np.full_like(total, np.nan), where=weight > 0.5)
    trace = {
        "type": "heatmap",
        "x": x.round(2),
        "y": y.round(2),
        "z": levels.round(1),
        "zmin": low,
        "zmax": high,
        "colorscale": colour_scale(_COLOURS),
        "hovertemplate": f"A user here would get an SINR of {'about ' if by_chance else ''}%{{z}} dB",
    }
    ticks = np.arange(low, high + 1, 5)
    return trace, _key(
        "typical SINR (dB)" if by_chance else "SINR (dB)", (ticks - low) / (high - low), ticks.tolist()
    )
