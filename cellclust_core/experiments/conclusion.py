"""Summarise a sweep's results in sentences."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr

from cellclust_core.common.arrays import Floats
from cellclust_core.experiments.plan import SHORT_NAMES, Sweep
from cellclust_core.experiments.ranking import RANKINGS, contest_scores, sole_winners, winners
from cellclust_core.experiments.results import VALID, Results
from cellclust_core.methods import as_clustering, traits_of
from cellclust_core.scoring.scores import Score

FEW_SAMPLES = 20
_CHANCE = 0.05
_NOTABLE_COOPERATION = 1.05
_SAME = 0.005


class Conclusion(NamedTuple):
    """Which method wins, by how much, and how far that can be trusted.

    All parts are empty if there is no result.
    """

    full_text: str = ""
    headline: str = ""
    """The short answer, in one sentence."""
    margin: str = ""
    """The winner's lead over the runner-up, and the cooperation that it needs."""
    doubts: str = ""


def conclude(results: Results, rank_by: str) -> Conclusion:
    sweep, runs, ranking = results.sweep, results.panels["quality"], RANKINGS[rank_by]
    scores = contest_scores(runs, ranking)
    contests = winners(scores).sum(axis=1) > 0
    samples = int(contests.any(axis=1).sum())
    if not samples:
        return Conclusion()
    opening = f"Over {samples:,} networks" if samples > 1 else "On 1 network"
    doubt = "With so few networks, this is only a first impression." if samples < FEW_SAMPLES else ""
    wins = sole_winners(scores)
    if len(sweep.methods) == 1 or not wins.any():
        text = f"every comparison of {ranking.noun} ends in a tie"
        if len(sweep.methods) == 1:
            text = _course(sweep, runs[ranking.key][:, 0], contests, ranking)
        return Conclusion(f"{opening}, {text}. {doubt}".strip(), f"{_capitalised(text)}.", "", doubt)

    names = [traits_of(method).title.lower() for method in sweep.methods]
    head_to_head = (scores[:, :, None] > scores[:, None]).sum(axis=(0, 3))
    first, *others = np.lexsort((-head_to_head.sum(axis=1), -wins.sum(axis=(0, 2)))).tolist()
    # The runner-up is the best method once the winner is left out. Outright wins cannot show that: a method
    # that is always just behind the winner has none, and a much worse one may have a few.
    runner_up = max(others, key=lambda method: head_to_head[method, others].sum())
    shares = [_share(share) for share in wins.sum(axis=(0, 2)) / contests.sum()]

    def claim(noun: str) -> str:
        return f"{names[first]} has the {ranking.best} {noun} in {shares[first]} of the comparisons"

    leads = {method: wins[:, first].astype(int) - wins[:, method] for method in others}
    rest = [f"{names[method]} in {shares[method]}{_where_ahead(sweep, leads[method])}" for method in others]
    text = f"{opening}, {', '.join([claim(ranking.noun), *rest[:-1]])}, and {rest[-1]}"
    ratios = _median_ratios(runs[:, first], runs[:, runner_up])
    if margins := _margins(ratios, ranking):
        against = f". Against the runner-up, {names[runner_up]}," if len(others) > 1 else ";"
        text += f"{against} typically {names[first]} has {margins}"

    direct = (scores[:, first] > scores[:, runner_up]).astype(int) - (scores[:, first] < scores[:, runner_up])
    if any(_could_be_chance(lead.sum(axis=1)) for lead in (direct, leads[others[0]])):
        doubt = f"That lead could be chance{', with so few networks' if samples < FEW_SAMPLES else ''}."
    fitted = [
        f"{traits_of(name).title} was fitted to the users that are counted here; new users gain less."
        for name in sweep.methods
        if traits_of(name).uses_rates
    ]
    doubts = " ".join(filter(None, [doubt, *fitted]))
    opponent = f"the runner-up, {names[runner_up]}" if len(others) > 1 else names[runner_up]
    headline = f"{_capitalised(claim(ranking.plain_noun))}."
    return Conclusion(f"{text}. {doubts}".strip(), headline, _short_margin(ratios, ranking, opponent), doubts)


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]


def _where_ahead(sweep: Sweep, lead: np.ndarray) -> str:
    """Say at how many values another method wins more often than the overall winner."""
    ahead = np.count_nonzero(lead.sum(axis=0) < 0)
    if not ahead or len(sweep.values) == 1:
        return ""
    return f" (it leads at {ahead:,} of the {len(sweep.values):,} values of {SHORT_NAMES[sweep.vary]})"


def _share(share: float) -> str:
    """Format a share as a percentage, without rounding it to 0% or 100%."""
    return f"{share if share in (0, 1) else min(max(share, 0.01), 0.99):.0%}"


def _course(sweep: Sweep, figures: Floats, known: np.ndarray, ranking: Score) -> str:
    """Describe a single method's mean at the first and the last value that have results."""
    unit, name = ranking.unit and f" {ranking.unit}", SHORT_NAMES[sweep.vary]
    ends = [
        f"{figures[known[:, v], v].mean():,.{1 if unit else 2}f}{unit} at {name} = {sweep.values[v]}"
        for v in np.unique(np.flatnonzero(known.any(axis=0))[[0, -1]])
    ]
    method = as_clustering(traits_of(sweep.methods[0]).title).lower()
    return f"{method} has a mean {ranking.noun} of {', and '.join(ends)}"


def _median_ratios(leader: np.ndarray, other: np.ndarray) -> dict[str, float]:
    """Return the median ratio of the leader's figure to the other method's, for each figure.

    Ratios are taken within each comparison, because the figures span orders of magnitude.
    """
    both = (leader["status"] == VALID) & (other["status"] == VALID)
    names = (*(score.key for score in RANKINGS.values()), "pairs")
    return {name: _ratio(leader[name][both], other[name][both]) for name in names}


def _margins(ratios: dict[str, float], ranking: Score) -> str:
    order = sorted(RANKINGS.values(), key=lambda each: each != ranking)
    text = " and ".join(
        _compared(ratios[each.key], each.noun) for each in order if not math.isnan(ratios[each.key])
    )
    gains = any(each.improves(ratios[each.key], _SAME) for each in order)
    return text + _cooperation(ratios["pairs"], gains)


def _short_margin(ratios: dict[str, float], ranking: Score, opponent: str) -> str:
    ratio = ratios[ranking.key]
    if math.isnan(ratio):
        return ""
    gains = ranking.improves(ratio, _SAME)
    noun = ranking.plain_noun.split()[-1]
    margin = _compared(ratio, noun if abs(ratio - 1) < _SAME else f"{noun}s")
    return f"Against {opponent}, it typically has {margin}{_cooperation(ratios['pairs'], gains)}."


def _cooperation(ratio: float, gains: bool) -> str:
    """Describe a ratio of station pairs, as the end of a sentence."""
    if ratio > _NOTABLE_COOPERATION:
        more = f"{ratio - 1:.0%} more" if math.isfinite(ratio) else "more"
        return f", {'but' if gains else 'and'} needs {more} cooperation"
    if ratio < 1 / _NOTABLE_COOPERATION:
        return f", with {_share(1 - ratio)} less cooperation"
    return "" if math.isnan(ratio) else ", with about as much cooperation"


def _ratio(one: Floats, other: Floats) -> float:
    known = ~np.isnan(one + other)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.where(one == other, 1.0, one / other)[known]
    return float(np.median(ratios)) if len(ratios) else math.nan


def _compared(ratio: float, noun: str) -> str:
    if abs(ratio - 1) < _SAME:
        return f"the same {noun}"
    if ratio < 1:
        return f"{_share(1 - ratio)} lower {noun}"
    return f"{ratio - 1:.0%} higher {noun}" if math.isfinite(ratio) else f"higher {noun}"


def _could_be_chance(leads: np.ndarray) -> bool:
    """Tell whether a lead could be chance, by a two-sided sign test.

    `leads` has one entry per network, because the comparisons on one network are not independent.
    """
    ahead, behind = int((leads > 0).sum()), int((leads < 0).sum())
    return ahead <= behind or 2 * bdtr(behind, ahead + behind, 0.5) > _CHANCE
