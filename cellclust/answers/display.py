"""What a comparison shows on a screen, as data for web/comparison.js, in the app and in offline files."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from cellclust.answers.cards import card
from cellclust.answers.facts import alike, census, remarks
from cellclust.answers.verdict import VALIDATING, explanation, verdict
from cellclust.figures.clustering_map import clustering_map
from cellclust.figures.comparison import SIDES, Comparison
from cellclust.figures.encoding import SharedParts, to_json
from cellclust.figures.inspection import Pick, lit
from cellclust.figures.layers import CHANGE_LAYERS
from cellclust.figures.legend import legend
from cellclust.figures.matrix import matrix_figure
from cellclust_core.evaluation.check import Check
from cellclust_core.evaluation.survey import Survey
from cellclust_core.model.network import Network

Content = dict[str, Any]


class Evidence(NamedTuple):
    """The results on which a verdict or a caption is based."""

    comparison: Comparison
    check: Check | str = VALIDATING
    """The validation on new users, or a sentence that says why there is none."""
    survey: Survey | None = None


def maps_content(
    comparison: Comparison, layer: str, sides: Iterable[str], pick: Pick | None = None
) -> Content:
    """Return the maps of `sides`, with their remarks, warnings, legend and explanation."""
    shared, placed = SharedParts(), isinstance(comparison.scenario.network, Network)

    def side_of(side: str) -> Content:
        has_result = side in comparison.results
        return {
            "remarks": " ".join(remarks(comparison, side, layer)) if has_result else "",
            "map": shared.figure(clustering_map(comparison, side, layer)) if placed else None,
            "matrix": to_json(matrix_figure(comparison, side)) if has_result and not placed else None,
            "lit": pick and lit(comparison, side, pick),
        }

    notes = [*census(comparison, layer), *(alike(comparison, layer) if layer in CHANGE_LAYERS else ())]
    return {
        "sides": {side: side_of(side) for side in sides},
        "shared": shared.parts,
        "warnings": [(caution.kind, caution.text, caution.remedy) for caution in comparison.warnings],
        "legend": legend(comparison, layer),
        "census": " ".join(notes),
        "explanation": explanation(comparison, layer),
    }


def verdict_content(evidence: Evidence) -> Content:
    """Return the score cards and the verdict."""
    finished = evidence.check if isinstance(evidence.check, Check) else None
    return {
        "cards": {side: [*map(tuple, card(evidence.comparison, side, finished))] for side in SIDES},
        "verdict": dict(vars(verdict(*evidence))),
    }
