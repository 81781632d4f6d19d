"""The legend of a comparison's maps."""

from cellclust.figures.comparison import Comparison
from cellclust.figures.layers import possible_layer
from cellclust.figures.style import ALERT, GREY
from cellclust_core.maps.cells import azimuths
from cellclust_core.model.network import Network


def legend(comparison: Comparison, layer: str) -> list[tuple[str, str, str]]:
    """Return the legend's entries, each as a symbol, a colour and a meaning.

    The legend has only the marks that the maps' line of explanation does not cover. No character looks like a
    sector, so the symbol of a sector is "".
    """
    network, results = comparison.scenario.network, comparison.results.values()
    entries = []
    if isinstance(network, Network):
        bearings, layer = azimuths(network), possible_layer(comparison, layer)
        entries = [
            (bearings is not None, "", "", "sector, pointing away from its mast"),
            (layer == "moves", "▴", GREY, "stays in its cluster; those in colour move"),
            (layer == "links", "━", ALERT, "link that crosses between clusters: the thicker, the stronger"),
            (any((r.user_labels < 0).any() for r in results), "✕", GREY, "user out of range"),
            (
                any((r.station_labels < 0).sum() > len(r.switched_off) for r in results),
                "▽",
                GREY,
                "unheard station",
            ),
            (any(len(r.switched_off) for r in results), "△", GREY, "station switched off"),
            (
                layer in ("clusters", "links", "moves") and any(r.idle for r in results),
                "▨",
                GREY,
                "idle cluster",
            ),
        ]
    entries.append((any(not r.valid for r in results), "◯", ALERT, "user with no signal from its cluster"))
    return [(mark, colour, name) for shown, mark, colour, name in entries if shown]
