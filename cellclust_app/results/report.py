"""A comparison as one HTML file with no scripts and nothing to fetch."""

import base64
from pathlib import Path

import jinja2
import numpy as np

from cellclust_app.common.outcomes import Comparison, Outcome
from cellclust_app.drawing.charts import experience_figure
from cellclust_app.drawing.shares import shares_figure
from cellclust_app.drawing.side import side_figure
from cellclust_app.drawing.style import Figure
from cellclust_app.results.pictures import picture
from cellclust_app.results.verdict import (
    EXPERIENCE_NOTE,
    census,
    experience_table,
    headline,
    remarks,
    verdict,
)
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
)
_MOST_IDS = 40


def report_html(comparison: Comparison) -> str:
    sides = [
        {
            "title": outcome.title,
            "figures": headline(comparison, side),
            "remarks": remarks(comparison, side),
            "map": _image(side_figure(comparison, side), 5.6),
            "shares": _image(shares_figure(comparison, side), 2.6) if outcome.result.valid else None,
            "clusters": _clusters(comparison.scenario, outcome),
        }
        for side, outcome in comparison.outcomes.items()
    ]
    return _TEMPLATES.get_template("report.html").render(
        verdict=verdict(comparison),
        census=census(comparison),
        placed=isinstance(comparison.scenario.network, Network),
        sides=sides,
        experience=experience_table(comparison),
        experience_chart=_image(experience_figure(comparison), 3.2),
        experience_note=EXPERIENCE_NOTE,
        settings=_settings(comparison.scenario),
    )


def _image(figure: Figure, height: float) -> str:
    return "data:image/png;base64," + base64.b64encode(picture([figure], "png", (5.8, height))).decode()


def _clusters(scenario: Scenario, outcome: Outcome) -> list[tuple[int, int, str, str]]:
    result, rows = outcome.result, []
    for label, (users, ratio) in enumerate(zip(result.terms.users, result.terms.ratio, strict=True)):
        ids = [scenario.network.station_ids[row] for row in np.flatnonzero(result.station_labels == label)]
        more = f" and {len(ids) - _MOST_IDS:,} more" if len(ids) > _MOST_IDS else ""
        if ids or users:
            rows.append(
                (label, users, f"{ratio:.3g}" if result.valid else "–", ", ".join(ids[:_MOST_IDS]) + more)
            )
    return rows


def _settings(scenario: Scenario) -> dict[str, object]:
    s, network = scenario.settings, scenario.network
    origin = {"generated": f"{s.layout} layout, {s.side:,g} m square", "edited": "placed or edited by hand"}
    rows: dict[str, object] = {"Network": origin.get(scenario.source, "read from files")}
    if isinstance(network, Network):
        if network.origin is not None:
            rows["Latitude and longitude of 0 m, 0 m"] = "{:.5f}, {:.5f}".format(*network.origin)
        rows["Path-loss exponent, α"] = f"{s.alpha:g}"
        rows["dist_min and dist_max"] = f"{s.dist_min:,g} m and {s.dist_max:,g} m"
        rows["Shadowing"] = f"{s.shadowing_db:g} dB"
    return rows | {
        "Clusters, M": s.clusters,
        "Cap on stations per cluster": s.max_stations or "none",
        "Stations may be switched off": "yes" if s.switch_off else "no",
        "Seed": s.seed,
    }
