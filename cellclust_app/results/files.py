"""The content of each download. Matplotlib is slow to import, so it loads when a picture is wanted."""

from cellclust_app.common.outcomes import Comparison
from cellclust_core.common.arrays import Floats
from cellclust_core.io.exports import assignments_csv, territories_geojson
from cellclust_core.maps.territories import edge_of, territories
from cellclust_core.model.network import Network


def assignments(comparison: Comparison) -> bytes:
    outcomes = comparison.by_method
    results = {method: outcome.result for method, outcome in outcomes.items()}
    sinr = {method: outcome.sinr for method, outcome in outcomes.items()}
    scenario = comparison.scenario
    # The byte-order mark makes Excel read ids as UTF-8.
    text = assignments_csv(scenario.network, results, sinr, _mbps(comparison), scenario.origins)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def geojson(comparison: Comparison) -> str:
    scenario = comparison.scenario
    network, edge = scenario.network, edge_of(scenario, comparison.frame)
    assert isinstance(network, Network)
    results = {method: outcome.result for method, outcome in comparison.by_method.items()}
    # From all users, where a map may draw a sample.
    shapes = {
        method: territories(network, result.station_labels, result.user_labels, scenario.reach_m, edge)
        for method, result in results.items()
    }
    return territories_geojson(network.origin, results, shapes, _mbps(comparison), scenario.origins)


def _mbps(comparison: Comparison) -> dict[str, Floats]:
    return {method: outcome.mbps for method, outcome in comparison.by_method.items()}


def maps(comparison: Comparison, kind: str, layer: str = "clusters") -> bytes:
    from cellclust_app.results.pictures import maps_picture

    return maps_picture(comparison, kind, layer)


def report(comparison: Comparison) -> str:
    from cellclust_app.results.report import report_html

    return report_html(comparison)
