"""Which method won, in words, for the page and the report."""

import math

from cellclust_app.common.outcomes import Comparison, Outcome
from cellclust_app.common.words import counted, mbps_text, tinf_text
from cellclust_core.methods import METHODS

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
