"""A sweep summed up in words."""

import math

import numpy as np
from scipy.special import bdtr

from cellclust_core.common.arrays import Floats
from cellclust_core.experiments.plan import SHORT_NAMES, Sweep
from cellclust_core.experiments.ranking import RANKINGS, Ranking, sole_winners, winners
from cellclust_core.experiments.results import VALID, Results
from cellclust_core.methods import as_clustering, traits_of

FEW_SAMPLES = 20
_CHANCE = 0.05
_NOTABLE_PRICE = 1.05
_SAME = 0.005


def conclusion(results: Results, rank_by: str) -> str:
    """Who wins, by how much and at what price, and how far that can be trusted. Empty with no result."""
    sweep, runs, ranking = results.sweep, results.panels["quality"], RANKINGS[rank_by]
    scores = ranking.scores(runs)
    contests = winners(scores).sum(axis=1) > 0
    samples = int(contests.any(axis=1).sum())
    if not samples:
        return ""
    opening = f"Over {samples:,} networks" if samples > 1 else "On 1 network"
    doubt = " So few networks give only a first impression." if samples < FEW_SAMPLES else ""
    if len(sweep.methods) == 1:
        return f"{opening}, {_course(sweep, runs[ranking.column][:, 0], contests, ranking)}.{doubt}"
    wins = sole_winners(scores)
    if not wins.any():
        return f"{opening}, every comparison of {ranking.noun} ends in a tie.{doubt}"

    # Where one method wins everything, its nearest rival is the one that beats most of the others.
    beaten = (scores[:, :, None] > scores[:, None]).sum(axis=(0, 2, 3))
    first, second = np.lexsort((-beaten, -wins.sum(axis=(0, 2))))[:2]
    leader, rival = (traits_of(sweep.methods[m]).title.lower() for m in (first, second))
    shares = wins.sum(axis=(0, 2)) / contests.sum()
    text = (
        f"{opening}, {leader} has the {ranking.best} {ranking.noun} in {_share(shares[first])} of the "
        f"comparisons, and {rival} in {_share(shares[second])}"
    )
    lead = wins[:, first].astype(int) - wins[:, second]
    if (behind := np.count_nonzero(lead.sum(axis=0) < 0)) and len(sweep.values) > 1:
        text += f" (it leads at {behind:,} of the {len(sweep.values):,} values of {SHORT_NAMES[sweep.vary]})"
    if margins := _margins(runs[:, first], runs[:, second], ranking):
        text += f"; typically {leader} has {margins}"
    fitted = [traits_of(name).title for name in sweep.methods if traits_of(name).uses_rates]
    caveat = "".join(
        f" {title} was fitted to the users that are counted here; others gain less." for title in fitted
    )
    if _could_be_chance(lead.sum(axis=1)):
        doubt = f" That lead could be chance{', with so few networks' if samples < FEW_SAMPLES else ''}."
    return f"{text}.{doubt}{caveat}"


def _share(share: float) -> str:
    """Rounding must not make "all" or "none" of it."""
    return f"{share if share in (0, 1) else min(max(share, 0.01), 0.99):.0%}"


def _course(sweep: Sweep, figures: Floats, known: np.ndarray, ranking: Ranking) -> str:
    """One method's mean at the first and the last value that have any."""
    unit, name = " Mbit/s" if ranking.column.endswith("mbps") else "", SHORT_NAMES[sweep.vary]
    ends = [
        f"{figures[known[:, v], v].mean():,.{1 if unit else 2}f}{unit} at {name} = {sweep.values[v]}"
        for v in np.unique(np.flatnonzero(known.any(axis=0))[[0, -1]])
    ]
    method = as_clustering(traits_of(sweep.methods[0]).title).lower()
    return f"{method} has a mean {ranking.noun} of {', and '.join(ends)}"


def _margins(leader: np.ndarray, rival: np.ndarray, ranking: Ranking) -> str:
    """Medians of the ratio within a contest, since the figures span orders of magnitude across a sweep."""
    both = (leader["status"] == VALID) & (rival["status"] == VALID)
    ratios = {name: _ratio(leader[name][both], rival[name][both]) for name in ("tinf", "edge_mbps", "pairs")}
    order = sorted(RANKINGS.values(), key=lambda each: each != ranking)
    text = " and ".join(
        _compared(ratios[each.column], each.noun) for each in order if not math.isnan(ratios[each.column])
    )
    price = ratios["pairs"]
    if price > _NOTABLE_PRICE:
        more = f"{price - 1:.0%} more" if math.isfinite(price) else "more"
        gains = ratios["tinf"] <= 1 - _SAME or ratios["edge_mbps"] >= 1 + _SAME
        return f"{text}, {'but' if gains else 'and'} pays for {more} cooperating pairs"
    if price < 1 / _NOTABLE_PRICE:
        return f"{text}, with {_share(1 - price)} fewer cooperating pairs"
    return text if math.isnan(price) else f"{text}, with about as many cooperating pairs"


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
    """A two-sided sign test over the networks: the contests on one network are not independent."""
    ahead, behind = int((leads > 0).sum()), int((leads < 0).sum())
    return ahead <= behind or 2 * bdtr(behind, ahead + behind, 0.5) > _CHANCE
