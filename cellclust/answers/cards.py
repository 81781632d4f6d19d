"""The score card above each map. Its first figure is the one that the verdict uses."""

import math
from typing import NamedTuple

import numpy as np

from cellclust.answers.verdict import leads_with_rates
from cellclust.figures.comparison import Comparison
from cellclust.figures.words import duration, mbps_text, short_tinf, tinf_text
from cellclust_core.common.notes import counted
from cellclust_core.evaluation.check import Check
from cellclust_core.evaluation.result import Result
from cellclust_core.scoring.scores import EDGE_RATE, TINF

_SCORE = (
    "For each cluster, the signal that crosses its border is divided by the signal inside it, and these "
    "ratios are added up. Lower is better. Scores compare only at the same M."
)
_RATE = "95% of users that no method saw upload at least this fast, by our estimate. Higher is better."
_TIME = "Processor time from the signal matrix to the clusters. It varies from run to run."


class CardFigure(NamedTuple):
    key: str
    name: str
    value: str
    unit: str
    explanation: str


def card(comparison: Comparison, side: str, check: Check | None = None) -> list[CardFigure]:
    """Return the figures on a side's card.

    The rate of new users is shown as "…" until `check`, the validation on new users, is ready.
    """
    result = comparison.results.get(side)
    if result is None:
        return [CardFigure("tinf", TINF.title, "–", "", _SCORE)]
    by_rates = leads_with_rates(comparison) and (check is None or bool(check.sides[0].drops))
    figures = [_rate(result, check)] if by_rates else []
    name = "Score, tinf" if by_rates else TINF.title
    if result.tinf is None:
        figures.append(CardFigure("tinf", name, "invalid", "", _SCORE))
    else:
        figures.append(
            CardFigure("tinf", name, short_tinf(result.tinf), "", f"{tinf_text(result.tinf)}. {_SCORE}")
        )
    if not math.isnan(result.processor_seconds):
        effort = f"With {result.scenario.settings.effort} effort. " if result.traits.uses_effort else ""
        how = f"With {counted(result.restarts, 'restart')}. " if result.restarts else effort
        figures.append(CardFigure("time", "Computed in", duration(result.processor_seconds), "", how + _TIME))
    return figures


def _rate(result: Result, check: Check | None) -> CardFigure:
    own = next((each for each in check.everyone if _same(each.result, result)), None) if check else None
    value = mbps_text(own.other_users(), closely=True) if own else "…"
    return CardFigure("rate", f"{EDGE_RATE.title} of new users", value, EDGE_RATE.unit, _RATE)


def _same(one: Result, other: Result) -> bool:
    return one.title == other.title and np.array_equal(one.station_labels, other.station_labels)
