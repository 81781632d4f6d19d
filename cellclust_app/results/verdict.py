"""A comparison in words, for the page and the report."""

import math

import numpy as np

from cellclust_app.common.outcomes import MOST_USERS_DRAWN, Comparison, Outcome
from cellclust_app.common.words import counted, described, duration, tinf_text
from cellclust_app.drawing.matrix import MOST_LINKS_DRAWN
from cellclust_core.methods import METHODS
from cellclust_core.model.network import Network
from cellclust_core.scoring.experience import user_figures


def verdict(comparison: Comparison) -> str:
    """Which method won and by how much, and what would make that unfair."""
    outcomes = list(comparison.by_method.values())
    valid = sorted((o for o in outcomes if o.result.valid), key=lambda o: o.result.tinf or 0.0)
    failed = [o for o in outcomes if not o.result.valid]
    if not outcomes:
        return "There is no result yet."
    if not valid:
        return "There is no winner: no result is valid. " + " ".join(map(_failure, failed))
    best = valid[0]
    lowest = best.result.tinf or 0.0
    if failed:
        return f"{best.title} wins, with the only valid result. {_failure(failed[0])}"
    if len(valid) == 1:
        return f"{best.title} gives a total interference (tinf) of {tinf_text(lowest)}."
    other = valid[1]
    highest = other.result.tinf or 0.0
    if math.isclose(lowest, highest, rel_tol=1e-9):
        text = f"It is a tie: both methods give a total interference (tinf) of {tinf_text(lowest)}."
    else:
        text = (
            f"{best.title} wins: its total interference (tinf) is {_percent(1 - lowest / highest)} lower "
            f"than that of {other.title.lower()} clustering."
        )
    if best.result.serving != other.result.serving:
        text += (
            f" Not like for like: {best.title.lower()} has {counted(best.result.serving, 'serving cluster')} "
            f"and {other.title.lower()} has {other.result.serving:,}. Fewer tend to give less tinf."
        )
    uncapped = [o.title for o in valid if not METHODS[o.result.method].honours_cap]
    if comparison.scenario.settings.max_stations and len(uncapped) == 1:
        text += f" {uncapped[0]} ran without the cap."
    return text


def _failure(outcome: Outcome) -> str:
    return f"{outcome.title} failed: {outcome.result.reason}"


def _percent(share: float) -> str:
    if share < 0.001:
        return "less than 0.1%"
    return f"{share:.0%}" if 0.1 <= share <= 0.99 or share == 1 else f"{min(share, 0.999):.1%}"


def headline(comparison: Comparison, side: str) -> list[tuple[str, str, str, str]]:
    """The figures beside a map: a name, a value, a remark and an explanation each."""
    outcome, settings = comparison.outcomes.get(side), comparison.scenario.settings
    values, remarks = ["–"] * 4, [""] * 4
    if outcome is not None:
        result = outcome.result
        tinf = "invalid" if result.tinf is None else tinf_text(result.tinf)
        values = [tinf, duration(result.seconds), f"{result.serving:,}", f"{result.largest:,}"]
        remarks[2:] = f"of {result.n_clusters:,}", "station" if result.largest == 1 else "stations"
        bound_applies = result.valid and result.serving == result.n_clusters and not len(result.switched_off)
        if bound_applies and comparison.floor is not None and comparison.floor >= 1e-4:
            remarks[0] = f"floor {comparison.floor:,.{2 if comparison.floor > 0.1 else 4}f}"
        if result.restarts:
            remarks[1] = counted(result.restarts, "restart")
        elif METHODS[result.method].uses_effort:
            remarks[1] = settings.effort
    names = ("tinf", "Time", "Serving clusters", "Largest cluster")
    explanations = (
        "Total interference: lower is better. With this many serving clusters, none is below the floor.",
        "From the signal matrix to the labels, as measured when this result was computed.",
        "Clusters that have users. tinf skips the others.",
        "The most stations that have to work together.",
    )
    return list(zip(names, values, remarks, explanations, strict=True))


def remarks(comparison: Comparison, side: str) -> list[str]:
    """What a reader of one map should know."""
    result, sentences = comparison.outcomes[side].result, []
    method = METHODS[result.method]
    if not result.valid:
        sentences.append(f"Invalid, so it has no tinf: {result.reason}")
        if isinstance(comparison.scenario.network, Network):
            sentences.append("They are ringed in red.")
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
    """By method, what its median user and its cell-edge user get."""
    names = {
        "median_sinr_db": "Median SINR (dB)",
        "edge_sinr_db": "Cell-edge SINR (dB)",
        "median_rate": "Median rate (bit/s/Hz)",
        "edge_rate": "Cell-edge rate (bit/s/Hz)",
    }
    return {
        outcome.title: {
            names[name]: f"{value:.2f}" if math.isfinite(value) else "no signal"
            for name, value in user_figures(outcome.sinr).items()
        }
        for outcome in comparison.by_method.values()
    }


EXPERIENCE_NOTE = (
    "SINR is a user's signal over its interference plus noise. The cell edge is the worst-off 5% of users. "
    "These figures ignore fading, and that the users of a cluster share its capacity."
)
