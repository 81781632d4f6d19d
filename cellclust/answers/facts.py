"""The remarks around a comparison's maps, for the page and the report."""

import numpy as np

from cellclust.answers.verdict import leads_with_rates
from cellclust.figures.comparison import MOST_USERS_DRAWN, Comparison
from cellclust.figures.layers import MOST_CROSSING, crossing_links
from cellclust.figures.matrix import MOST_LINKS_DRAWN
from cellclust.figures.words import described, in_sentence, mbps_text, shortened
from cellclust_core.common.arrays import Floats
from cellclust_core.common.notes import counted
from cellclust_core.evaluation.changes import NOTICEABLE
from cellclust_core.evaluation.result import Result
from cellclust_core.evaluation.warnings import dominant_cluster
from cellclust_core.methods import OWN, as_clustering
from cellclust_core.model.labels import FREE
from cellclust_core.model.network import Network
from cellclust_core.scoring.rates import rate_figures
from cellclust_core.scoring.scores import RATE_SCORES

_FEW_USERS = 40
_ENOUGH_RED = 0.7
"""The share of tinf that the red borders must show. Below it, a remark says how much they show."""


def report_figures(comparison: Comparison, side: str) -> list[tuple[str, str, str]]:
    """Return the name, value and unit of the figures that a report adds to a side's score card."""
    result = comparison.results[side]
    return [
        ("Largest cluster", f"{result.largest:,}", "station" if result.largest == 1 else "stations"),
        ("Cooperation", f"{result.pairs:,}", "station pair" if result.pairs == 1 else "station pairs"),
    ]


def remarks(comparison: Comparison, side: str, layer: str = "clusters") -> list[str]:
    """Return what a reader of one map should know."""
    result = comparison.results[side]
    method, sentences = result.traits, _on_given(result)
    if not result.valid:
        sentences.append(f"Invalid, so it has no tinf: {result.reason} They are ringed in red.")
    if (cluster := dominant_cluster(result)) is not None:
        name, users = (
            shortened(result.name_of(cluster), 24),
            counted(int(result.terms.users[cluster]), "user"),
        )
        sentences.append(
            f"Most of this tinf comes from cluster {name}, with {users}, so it says little of the others."
        )
    borders = comparison.borders.get(side) if layer == "clusters" else None
    if borders is not None and borders.share_shown < _ENOUGH_RED:
        sentences.append(
            f"The red shows only {borders.share_shown:.0%} of this score. The rest is on borders too short "
            "to show it, or between clusters that do not touch."
        )
    if method.uses_rates:
        sentences.append("It is fitted to the users on the map, so their rates flatter it.")
    if method.matches_cooperation:
        sentences.append(_cooperation_promise(result))
    sentences += result.method_notes
    if result.ignored_cap:
        sentences.append(f"{as_clustering(method.title)} cannot honour a cap, so it ran without one.")
    if len(result.switched_off) or (
        result.scenario.settings.switch_off and result.valid and result.method != OWN
    ):
        off = len(result.switched_off)
        heard = off + np.count_nonzero(result.station_labels >= 0)
        sentences.append(f"{off:,} of {counted(int(heard), 'station')} switched off.")
    return sentences + _clusters_that_do_not_serve(result)


def _on_given(result: Result) -> list[str]:
    """Describe where user-supplied clusters came from, and how missing labels and the cap were treated."""
    given, cap, sentences = result.given, result.scenario.settings.max_stations, []
    if given is not None and given.origin:
        sentences.append(f"From {given.origin}{', then painted by hand' if given.painted else ''}.")
    if given is not None and (
        free := np.count_nonzero((given.stations == FREE) & (result.station_labels >= 0))
    ):
        sentences.append(f"Stations that were given no cluster work alone: {int(free):,}.")
    if result.method == OWN and result.over_cap:
        sentences.append(f"The cap of {cap:,} does not apply to them.")
    return sentences


def alike(comparison: Comparison, layer: str = "clusters") -> list[str]:
    """Say how much the two sides differ."""
    if (changes := comparison.changes) is None:
        return []
    moved, heard = len(changes.moved), changes.heard
    sentences = [
        f"{moved:,} of the {heard:,} stations {'is' if moved == 1 else 'are'} grouped differently."
        if moved
        else "The sides have the same clusters of stations."
    ]
    if layer == "gains":
        sentences.append(
            f"Of these users, {changes.winners:,} upload over {NOTICEABLE - 1:.0%} faster with "
            f"{in_sentence(changes.after.title)}, and {changes.losers:,} with "
            f"{in_sentence(changes.before.title)}."
        )
    return sentences


def _cooperation_promise(result: Result) -> str:
    promise = "It makes any number of clusters, with no more cooperation than dot-product needs at this M"
    if result.scenario.settings.switch_off:
        return f"{promise} with all stations on. After switching off, it may need more than dot-product."
    return f"{promise}."


def _clusters_that_do_not_serve(result: Result) -> list[str]:
    """Describe the idle and the unused clusters, which add up to M with the serving ones."""
    idle, unused = len(result.idle), result.n_clusters - result.serving - len(result.idle)
    sentences = [f"{counted(idle, 'idle cluster')}, with stations but no users."] if idle else []
    if unused > 0 and not result.traits.matches_cooperation:
        sentences.append(
            f"{unused:,} of the {result.n_clusters:,} clusters {'is' if unused == 1 else 'are'} not used."
        )
    return sentences


def census(comparison: Comparison, layer: str = "clusters") -> list[str]:
    """Return sentences on how many points there are, how many take no part, and how many are drawn."""
    network, W = comparison.scenario.network, comparison.W
    sentences = [f"{described(comparison.scenario)}."]
    if W is None:
        return sentences
    unheard, lost = (int(np.count_nonzero(W.count_nonzero(axis=axis) == 0)) for axis in (1, 0))
    absent = [
        *([f"{counted(lost, 'user')} out of range"] if lost else []),
        *([f"{counted(unheard, 'station')} that nobody hears"] if unheard else []),
    ]
    if absent:
        sentences.append(f"Taking no part: {', and '.join(absent)}.")
    if layer == "clusters" and comparison.territories and not comparison.borders:
        sentences.append("There are too many borders to draw the interference in red.")
    if 0 < W.shape[1] - lost <= _FEW_USERS and (layer == "rate" or leads_with_rates(comparison)):
        sentences.append("With so few users, the slowest 5% are one or two, so their rate says little.")
    if isinstance(network, Network) and len(network.user_ids) > MOST_USERS_DRAWN:
        sentences.append(
            f"The maps draw an even sample of {MOST_USERS_DRAWN:,} users; the numbers count all."
        )
    drawn = comparison.results.values() if layer == "links" and isinstance(network, Network) else ()
    if any(len(crossing_links(result)[0]) > MOST_CROSSING for result in drawn):
        sentences.append(f"The {MOST_CROSSING:,} strongest crossing links are drawn; the numbers count all.")
    if not isinstance(network, Network) and W.nnz > MOST_LINKS_DRAWN:
        sentences.append(f"The {MOST_LINKS_DRAWN:,} strongest links are drawn; the numbers count all.")
    return sentences


def experience_table(comparison: Comparison) -> dict[str, dict[str, str]]:
    """Return the users' rates and the cooperation: a column for each method, between the two references."""
    (none, alone), (full, together) = comparison.references.items()
    assert comparison.W is not None
    heard = int(np.count_nonzero(np.diff(comparison.W.indptr)))
    columns = {
        none: (alone, 0),
        **{result.title: (result.mbps, result.pairs) for result in comparison.by_method.values()},
        full: (together, heard * (heard - 1) // 2),
    }
    return {
        title: _experience(mbps) | {"Cooperation (station pairs)": f"{pairs:,}"}
        for title, (mbps, pairs) in columns.items()
    }


def _experience(mbps: Floats) -> dict[str, str]:
    figures = rate_figures(mbps)
    return {f"{score.title} ({score.unit})": mbps_text(figures[score.key]) for score in reversed(RATE_SCORES)}


EXPERIENCE_NOTE = (
    "These are upload rates, estimated for the users that the methods saw, all sending at once on one "
    "channel. They are no forecast for a phone, and a difference here may not hold for new users."
)
