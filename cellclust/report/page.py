"""The report: a comparison as one self-contained HTML file without scripts."""

import base64
from datetime import date
from pathlib import Path

import jinja2
import numpy as np

from cellclust.answers import findings
from cellclust.answers.cards import card
from cellclust.answers.facts import EXPERIENCE_NOTE, alike, census, experience_table, remarks, report_figures
from cellclust.answers.verdict import QUESTION, VALIDATING, verdict
from cellclust.figures.charts import experience_figure
from cellclust.figures.clustering_map import side_figure
from cellclust.figures.comparison import Comparison
from cellclust.figures.layers import CHANGE_LAYERS
from cellclust.figures.shares import shares_figure
from cellclust.figures.style import Figure
from cellclust.figures.words import mbps_text
from cellclust.report.assumptions import assumptions
from cellclust.report.pictures import height_share, picture
from cellclust_core import __version__
from cellclust_core.common.worker import no_progress
from cellclust_core.evaluation.check import Check, validate_on_new_users
from cellclust_core.evaluation.result import Result
from cellclust_core.maps.places import place_name
from cellclust_core.methods import as_clustering
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.rates import rate_figures
from cellclust_core.scoring.scores import MEDIAN_RATE

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
)
_MOST_IDS = 40


def report_html(comparison: Comparison, check: Check | None = None) -> str:
    """Return the report as HTML. If `check` is None, run the validation on new users first."""
    scenario, network = comparison.scenario, comparison.scenario.network
    if check is None and comparison.results:
        check = validate_on_new_users(list(comparison.by_method.values()), no_progress)
    experience = experience_figure(comparison, titled=False)
    sides, advised = [_side(comparison, side, check) for side in comparison.results], []
    if check and (best := check.best) and best not in check.sides:
        advised = [_side(Comparison.of([best.result], comparison.frame), "left", check, in_full=False)]
    return _TEMPLATES.get_template("page.html").render(
        place=place_name(network.origin) if isinstance(network, Network) and network.origin else "",
        files=scenario.provenance.files,
        date=date.today().isoformat(),
        version=__version__,
        question=QUESTION,
        origins=scenario.origin_notes(),
        users_generated=scenario.users_generated,
        warnings=[caution.text for caution in comparison.warnings],
        gaps=comparison.gaps,
        recommendation=findings.recommendation(check) if check else [],
        check_table=findings.table_html(check) if check else "",
        basis=check.notes[0] if check else "",
        check_notes=findings.notes(check)[1:] if check else [],
        advised=advised,
        verdict=verdict(comparison, check or VALIDATING),
        census=census(comparison),
        placed=isinstance(network, Network),
        sides=sides,
        changes=_changes(comparison),
        experience=experience_table(comparison),
        experience_chart=_image(experience, 3.6),
        experience_note=EXPERIENCE_NOTE,
        assumptions=assumptions(scenario),
    )


def _side(comparison: Comparison, side: str, check: Check | None, in_full: bool = True) -> dict[str, object]:
    result, rated = comparison.results[side], in_full and isinstance(comparison.scenario.network, Network)
    return {
        "title": as_clustering(result.title),
        "figures": [
            *((f.name, f.value, f.unit) for f in card(comparison, side, check)),
            *report_figures(comparison, side),
        ],
        "remarks": remarks(comparison, side) if in_full else [],
        "map": _map(side_figure(comparison, side)),
        "rates": _map(side_figure(comparison, side, "rate")) if rated else None,
        "shares": _image(shares_figure(comparison, side), 2.6) if in_full and result.valid else None,
        "clusters": _clusters(comparison.scenario, result),
    }


def _changes(comparison: Comparison) -> dict[str, object] | None:
    if comparison.changes is None or len(comparison.by_method) < 2:
        return None
    layers = CHANGE_LAYERS if isinstance(comparison.scenario.network, Network) else ()
    return {
        "alike": alike(comparison, "gains"),
        "maps": [_map(side_figure(comparison, "right", layer)) for layer in layers],
        "moves": comparison.changes.moves(),
    }


def _map(figure: Figure) -> str:
    return _image(figure, 0.9 + 4.7 * height_share(figure))


def _image(figure: Figure, height: float) -> str:
    return "data:image/png;base64," + base64.b64encode(picture([figure], "png", (5.8, height))).decode()


def _clusters(scenario: Scenario, result: Result) -> list[tuple[object, ...]]:
    rows: list[tuple[object, ...]] = []
    for label, (users, ratio) in enumerate(zip(result.terms.users, result.terms.ratio, strict=True)):
        ids = [scenario.network.station_ids[row] for row in np.flatnonzero(result.station_labels == label)]
        more = f" and {len(ids) - _MOST_IDS:,} more" if len(ids) > _MOST_IDS else ""
        if ids or users:
            mbps = result.mbps[result.user_labels == label]
            rates = (
                (mbps_text(np.nanmin(mbps)), mbps_text(rate_figures(mbps)[MEDIAN_RATE.key]))
                if users
                else "––"
            )
            part = f"{ratio:.3g}" if result.valid else "–"
            rows.append((result.name_of(label), users, *rates, part, ", ".join(ids[:_MOST_IDS]) + more))
    return rows
