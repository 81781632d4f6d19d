"""A comparison in words, for the page and the report."""

import math

import numpy as np

from cellclust_app.common.outcomes import MOST_USERS_DRAWN, Comparison, Outcome
from cellclust_app.common.words import counted, described, duration, mbps_text, tinf_text
from cellclust_app.drawing.matrix import MOST_LINKS_DRAWN
from cellclust_core.common.arrays import Floats
from cellclust_core.methods import METHODS
from cellclust_core.model.network import Network
from cellclust_core.scoring.rates import rate_figures

PURPOSE = (
    "Find which base stations should work together: those in one cluster serve their users as one, "
    "and signal that crosses between clusters is interference."
)
_SAME_RATE = 0.05  # The estimate is no more exact than this.
_SAME_PRICE = 0.05


def verdict(comparison: Comparison) -> str:
    """Who has less tinf, what users get for it and at what price, and what would make that unfair."""
    outcomes = list(comparison.by_method.values())
    valid = sorted((o for o in outcomes if o.result.valid), key=lambda o: o.result.tinf or 0.0)
    failed = [o for o in outcomes if not o.result.valid]
    if not outcomes:
        return "There is no result yet."
    if not valid:
        return "There is no winner: no result is valid. " + " ".join(map(_failure, failed))
    best = valid[0]
    lowest = best.result.tinf or 0.0
    if len(valid) == 1:
        gets = f"The slowest 5% of users get {mbps_text(_edge(best))} Mbit/s or less"
        if failed:
            return f"{best.title} wins, with the only valid result. {gets}. {_failure(failed[0])}"
        return f"{best.title} gives a total interference (tinf) of {tinf_text(lowest)}. {gets}."
    other = valid[1]
    highest = other.result.tinf or 0.0
    tie = math.isclose(lowest, highest, rel_tol=1e-9)
    margin = "" if tie else _percent(1 - lowest / highest)
    sentences = [
        f"It is a tie: both methods give a total interference (tinf) of {tinf_text(lowest)}."
        if tie
        else f"{best.title} wins on total interference (tinf), which is {margin} lower.",
        _on_rates(best, other, tie),
        _on_price(*sorted(valid, key=_edge, reverse=True)),
    ]
    if best.result.serving != other.result.serving:
        counts = f"{best.result.serving:,} against {other.result.serving:,}"
        sentences.append(
            f"Not like for like: tinf tends to be lower with fewer serving clusters, here {counts}."
            if tie or best.result.serving < other.result.serving
            else f"Their counts of serving clusters differ: {counts}."
        )
    uncapped = [o.title for o in valid if not METHODS[o.result.method].honours_cap]
    if comparison.scenario.settings.max_stations and len(uncapped) == 1:
        sentences.append(f"{uncapped[0]} ran without the cap.")
    return " ".join(sentences)


def _edge(outcome: Outcome) -> float:
    return outcome.rates["edge_mbps"]


def _on_rates(best: Outcome, other: Outcome, tie: bool) -> str:
    """`best` has the lower tinf."""
    slower, faster = sorted((best, other), key=_edge)
    low, high = mbps_text(_edge(slower)), mbps_text(_edge(faster))
    if low == high or math.isclose(_edge(slower), _edge(faster), rel_tol=_SAME_RATE):
        both = low if low == high else f"{low} to {high}"
        return f"The slowest 5% of users get about the same with both: {both} Mbit/s."
    who = faster.title if tie else "It also" if faster is best else f"But {faster.title.lower()}"
    return f"{who} gives the slowest 5% of users more: {high} Mbit/s against {low}."


def _on_price(faster: Outcome, slower: Outcome) -> str:
    own, others = faster.result.pairs, slower.result.pairs
    if math.isclose(own, others, rel_tol=_SAME_PRICE):
        both = f"{own:,}" if own == others else f"{own:,} against {others:,}"
        return (
            f"The price is alike: {both} cooperating {'pair' if own == others == 1 else 'pairs'} of stations."
        )
    dearer = faster if own > others else slower
    return (
        f"{dearer.title} pays for more cooperation: {counted(max(own, others), 'pair')} of stations "
        f"against {min(own, others):,}."
    )


def _failure(outcome: Outcome) -> str:
    return f"{outcome.title} failed: {outcome.result.reason}"


def _percent(share: float) -> str:
    if share < 0.001:
        return "less than 0.1%"
    return f"{share:.0%}" if 0.1 <= share <= 0.99 or share == 1 else f"{min(share, 0.999):.1%}"


def headline(comparison: Comparison, side: str) -> list[tuple[str, str, str, str]]:
    """The figures beside a map: a name, a value, a remark and an explanation each."""
    shown = dict.fromkeys(("tinf", "Time", "Slowest 5%", "Largest cluster"), ("–", ""))
    if (outcome := comparison.outcomes.get(side)) is not None:
        result = outcome.result
        effort = comparison.scenario.settings.effort * METHODS[result.method].uses_effort
        shown = {
            "tinf": ("invalid" if result.tinf is None else tinf_text(result.tinf), ""),
            "Time": (
                duration(result.processor_seconds),
                counted(result.restarts, "restart") if result.restarts else effort,
            ),
            "Slowest 5%": (mbps_text(_edge(outcome)), "Mbit/s"),
            "Largest cluster": (f"{result.largest:,}", "station" if result.largest == 1 else "stations"),
        }
        if result.serving != result.n_clusters:
            shown["Serving clusters"] = (f"{result.serving:,}", f"of {result.n_clusters:,}")
    return [(name, *texts, _EXPLANATIONS[name]) for name, texts in shown.items()]


_EXPLANATIONS = {
    "tinf": "Total interference: lower is better.",
    "Time": "Processor time from the signal matrix to the labels, which leaves out waits for other visitors.",
    "Slowest 5%": "The cell edge: 95% of the users in range get at least this estimated data rate.",
    "Largest cluster": "The most stations that have to work together.",
    "Serving clusters": "Clusters that have users. tinf skips the others.",
}


def remarks(comparison: Comparison, side: str) -> list[str]:
    """What a reader of one map should know."""
    result, sentences = comparison.outcomes[side].result, []
    method = METHODS[result.method]
    if not result.valid:
        sentences.append(f"Invalid, so it has no tinf: {result.reason} They are ringed in red.")
    if result.serving < result.n_clusters and method.fewer_because:
        sentences.append(method.fewer_because)
    if comparison.scenario.settings.max_stations and not method.honours_cap:
        sentences.append(f"{method.title} clustering cannot honour a cap, so it ran without one.")
    if comparison.scenario.settings.switch_off and result.valid:
        off = len(result.switched_off)
        heard = off + np.count_nonzero(result.station_labels >= 0)
        sentences.append(f"{off:,} of {counted(int(heard), 'station')} switched off.")
    if idle := len(comparison.outcomes[side].idle):
        sentences.append(f"{counted(idle, 'idle cluster')}, with stations but no users.")
    return sentences


def census(comparison: Comparison) -> list[str]:
    """How many points there are, how many take no part, and how many are not drawn."""
    network, W = comparison.scenario.network, comparison.W
    sentences = [f"{described(comparison.scenario)}."]
    if W is None:
        return sentences
    unheard, lost = (int(np.count_nonzero(W.count_nonzero(axis=axis) == 0)) for axis in (1, 0))
    if unheard or lost:
        sentences.append(
            f"Taking no part: {counted(lost, 'user')} out of range, "
            f"and {counted(unheard, 'station')} that nobody hears."
        )
    if isinstance(network, Network) and len(network.user_ids) > MOST_USERS_DRAWN:
        sentences.append(
            f"The maps draw an even sample of {MOST_USERS_DRAWN:,} users; the numbers count all."
        )
    if not isinstance(network, Network) and W.nnz > MOST_LINKS_DRAWN:
        sentences.append(f"The {MOST_LINKS_DRAWN:,} strongest links are drawn; the numbers count all.")
    return sentences


def experience_table(comparison: Comparison) -> dict[str, dict[str, str]]:
    """What users get and at what price: a column for each method, between the two references."""
    (none, alone), (full, together) = comparison.references.items()
    assert comparison.W is not None
    heard = int(np.count_nonzero(np.diff(comparison.W.indptr)))
    columns = {
        none: (alone, 0),
        **{outcome.title: (outcome.mbps, outcome.result.pairs) for outcome in comparison.by_method.values()},
        full: (together, heard * (heard - 1) // 2),
    }
    return {
        title: _experience(mbps) | {"Cooperating pairs": f"{pairs:,}"}
        for title, (mbps, pairs) in columns.items()
    }


def _experience(mbps: Floats) -> dict[str, str]:
    figures = rate_figures(mbps)
    names = {"edge_mbps": "Slowest 5%", "median_mbps": "Median", "mean_mbps": "Mean"}
    return {f"{name} (Mbit/s)": mbps_text(figures[key]) for key, name in names.items()}


EXPERIENCE_NOTE = (
    "Rates are estimates for the users in range, all sending at once on one channel. They compare "
    "clusterings, and are no forecast for a phone. "
    "Each pair of stations in a cluster has to cooperate: that is the price."
)
