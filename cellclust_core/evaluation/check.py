"""Validation of results on new users, with download rates and a comparison with the k-means baseline.

A method can fit the users that it saw, so their rates flatter it. Validation leaves the stations in their
clusters, draws several drops of new users, and lets each user join the cluster that gives it the best rate.
All clusterings see the same drops, so the difference between two has a paired 95% confidence interval. The
simplest clustering that no other clearly beats at the cell edge is recommended.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import stdtrit

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.errors import InputError
from cellclust_core.common.worker import Progress, no_progress
from cellclust_core.evaluation.baselines import baselines_of
from cellclust_core.evaluation.building import Building
from cellclust_core.evaluation.drops import Drops
from cellclust_core.evaluation.result import Result
from cellclust_core.model.network import Network
from cellclust_core.model.sites import length_text
from cellclust_core.scoring.download import download_rates, download_work
from cellclust_core.scoring.mmse import TOLERANCE
from cellclust_core.scoring.rates import as_rates, best_clusters, link_snr, nan_without_link, rate_figures
from cellclust_core.scoring.scores import EDGE_RATE, VALIDATED_SCORES

DOWNLOAD_DRAWS = 16
_MOST_DOWNLOAD_WORK = 1e9
"""The limit on the work of one download draw, which is about half a second."""
_SAMPLED = (
    f"Download rates are averaged over {DOWNLOAD_DRAWS} random samples of the fading, so small differences "
    "between them may be due to chance."
)
_TOO_LARGE = "They are left out where the clusters are too large to sample in a few seconds."


class Difference(NamedTuple):
    """The mean difference between two clusterings on the same drops, in Mbit/s, with its 95% interval."""

    mbps: float
    low: float
    high: float
    base: float
    """The mean rate of the clustering from which the difference is measured."""

    @classmethod
    def of(cls, own: Floats, base: Floats) -> "Difference":
        gaps = own - base
        mean, margin = gaps.mean(), stdtrit(len(gaps) - 1, 0.975) * gaps.std(ddof=1) / math.sqrt(len(gaps))
        # The rates are only computed to this relative accuracy, so a smaller difference means nothing.
        margin = max(margin, TOLERANCE * base.mean())
        return cls(float(mean), float(mean - margin), float(mean + margin), float(base.mean()))

    @property
    def clear(self) -> bool:
        return self.low > 0 or self.high < 0


@dataclass(frozen=True, eq=False)
class Checked:
    """The validation figures of one clustering."""

    result: Result
    title: str
    drops: dict[str, Floats]
    """Each of VALIDATED_SCORES for each drop of new users. It is empty if there are no new users."""
    download: dict[str, float] | None
    building: Building | None

    def other_users(self, figure: str = EDGE_RATE.key) -> float:
        return float(self.drops[figure].mean())

    def against(self, base: "Checked", figure: str = EDGE_RATE.key) -> Difference:
        return Difference.of(self.drops[figure], base.drops[figure])

    @property
    def unfit(self) -> str:
        """The reason why the clustering cannot be recommended, or "" if it can."""
        return "breaks the cap" if self.result.over_cap else "" if self.result.valid else "is invalid"

    def summary(self, base: "Checked | None" = None) -> dict[str, Any]:
        """Return the figures as a dict. With `base`, include the differences from that clustering."""
        own, building = self.result, self.building
        found = {
            **{name: getattr(own, name) for name in ("method", "pairs", "largest", "serving")},
            "other_users": {figure: self.other_users(figure) for figure in self.drops} or None,
            "download": self.download,
            **(building._asdict() if building else dict.fromkeys(Building._fields)),
        }
        if base:
            gaps = {figure: self.against(base, figure) for figure in self.drops}
            found["difference"] = {
                figure: {"mean": gap.mbps, "low": gap.low, "high": gap.high, "clear": gap.clear}
                for figure, gap in gaps.items()
            } or None
        return found


@dataclass(frozen=True, eq=False, repr=False)
class Check:
    """The validation of one or two results on new users, from `check`.

    Attributes
    ----------
    recommended : str or None
        The method of the simplest clustering that is not clearly beaten for new users. It may be the k-means
        baseline, "k-means", or your own clusters, "own". It is None if there are no new users.
    recommended_result : Result or None
        The recommended clustering.
    notes : list of str
        How the new users were generated, and what was left out.

    Examples
    --------
    >>> check(evaluate(generate_scenario()))
    <Check: dot-product, k-means; recommended: k-means>
    """

    sides: list[Checked]
    rivals: list[Checked]
    """The k-means baseline for each side, with as much cooperation as that side.

    A baseline may be one of the sides. The list is empty if the network has no positions.
    """
    notes: list[str]
    moved: bool
    """Whether the new users were generated by moving the scenario's own users."""

    def __repr__(self) -> str:
        methods = ", ".join(each.result.method for each in self.everyone)
        return f"<Check: {methods}; recommended: {self.recommended}>"

    @property
    def everyone(self) -> list[Checked]:
        return list(dict.fromkeys([*self.sides, *self.rivals]))

    @property
    def best(self) -> Checked | None:
        fit = [each for each in self.everyone if each.drops and not each.unfit]
        unbeaten = [each for each in fit if not any(other.against(each).low > 0 for other in fit)]
        return min(
            unbeaten, key=lambda each: (each.result.traits.complexity, each.result.pairs), default=None
        )

    @property
    def recommended_result(self) -> Result | None:
        return best.result if (best := self.best) else None

    @property
    def recommended(self) -> str | None:
        return best.result.method if (best := self.best) else None

    def summary(self) -> dict[str, Any]:
        """Return what `cellclust solve --check --json` prints under "check".

        A second result is under "other".
        """
        first = self.sides[0]
        found = [side.summary(None if side is first else first) | {"rival": None} for side in self.sides]
        for own, side, rival in zip(found, self.sides, self.rivals, strict=False):
            own["rival"] = rival.summary(side)
        return {
            **found[0],
            **({"other": found[1]} if len(found) > 1 else {}),
            "recommended": self.recommended,
            "drops": len(first.drops.get(EDGE_RATE.key, ())),
            "users_moved": self.moved,
            "notes": self.notes,
        }


def check(result: Result, other: Result | None = None, *, progress: Progress | None = None) -> Check:
    """Validate one or two results on new users, and compare them with the k-means baseline.

    Parameters
    ----------
    result, other : Result
        From `evaluate`, on one network with one signal model. They may differ in method, M and cap.
    progress : callable, optional
        As in `solve`.

    Returns
    -------
    Check

    Examples
    --------
    >>> scenario = generate_scenario()
    >>> found = check(evaluate(scenario, "dot-product"), evaluate(scenario, "throughput")).summary()
    >>> found["other"]["difference"]["edge_mbps"]["clear"], found["rival"]["pairs"] <= found["pairs"]
    (True, True)
    """
    return validate_on_new_users(side_by_side("check", result, other), progress or no_progress)


def side_by_side(function: str, result: Result, other: Result | None) -> list[Result]:
    """Return the results as a list, or raise InputError if they cannot be compared.

    `function` is the name of the public function, for the error message.
    """
    results = [result] if other is None else [result, other]
    if not all(isinstance(each, Result) for each in results):
        raise InputError(f"{function} takes one result or two, from evaluate.")
    if other is not None and not _alike(result, other):
        raise InputError(
            f"{function} needs two results for the same network, with the same settings for signal and rates."
        )
    return results


def _alike(one: Result, other: Result) -> bool:
    first, second = (each.scenario.settings.values("signal", "rates") for each in (one, other))
    return first == second and one.W.shape == other.W.shape and (one.W != other.W).nnz == 0


def validate_on_new_users(results: Sequence[Result], progress: Progress, download: bool = True) -> Check:
    scenario = results[0].scenario
    drops = Drops.of(scenario.by_place())
    rivals = baselines_of(results, lambda _: progress(0.0)) if drops else []
    everyone = list(dict.fromkeys([*results, *rivals]))
    seen = [each.by_place() for each in everyone]
    figures = (
        new_user_rates(drops, len(drops), seen, _part_of(progress, 0, 0.5)) if drops else [{}] * len(seen)
    )
    found = {}
    for place, (each, title) in enumerate(zip(everyone, _titles(everyone), strict=True)):
        report = _part_of(progress, (1 + place / len(seen)) / 2, 1 / len(seen) / 2)
        network = scenario.network
        found[each] = Checked(
            each,
            title,
            figures[place],
            _download(seen[place], report) if download else None,
            Building.of(network.stations.xy, each.station_labels) if isinstance(network, Network) else None,
        )
    notes = [_basis(drops, figures[0])]
    if download:
        notes.append(
            _SAMPLED if all(each.download for each in found.values()) else f"{_SAMPLED} {_TOO_LARGE}"
        )
    moved = drops is not None and drops.step_m is not None
    return Check([found[each] for each in results], [found[each] for each in rivals], notes, moved)


def _part_of(progress: Progress, start: float, share: float) -> Progress:
    return lambda done: progress(start + share * done)


def _titles(results: Sequence[Result]) -> list[str]:
    """Return a title for each result. Two results of one method are told apart by their station pairs."""
    titles = [each.title for each in results]
    return [
        f"{title} at {each.pairs:,} pairs" if titles.count(title) > 1 else title
        for title, each in zip(titles, results, strict=True)
    ]


def _labels_for_new_users(result: Result) -> Ints:
    """Return the station labels to use for new users.

    A station that none of the original users hears is in no cluster, so it gets a cluster of its own.
    """
    labels = result.station_labels.copy()
    unheard = np.flatnonzero(np.diff(result.W.indptr) == 0)
    labels[unheard] = labels.max() + 1 + np.arange(len(unheard))
    return labels


def new_user_rates(
    drops: Iterable[sparse.csr_array], count: int, results: Sequence[Result], progress: Progress
) -> list[dict[str, Floats]]:
    """Return each result's VALIDATED_SCORES for each of `count` drops of new users.

    Each user joins the cluster that gives it the best rate. The dicts are empty if fewer than two drops have
    a user in range.
    """
    settings, noise = results[0].scenario.settings, results[0].scenario.rate_noise
    clusterings, rows = [_labels_for_new_users(each) for each in results], []
    for done, W in enumerate(drops):
        if W.nnz:
            snr, row = link_snr(W, noise), []
            for labels in clusterings:
                progress(done / count)
                sinr = best_clusters(snr, labels, settings.antennas)[1]
                row.append(rate_figures(settings.in_mbps(as_rates(snr, sinr))))
            rows.append(row)
    names = [score.key for score in VALIDATED_SCORES] if len(rows) > 1 else []
    return [{name: np.array([row[at][name] for row in rows]) for name in names} for at in range(len(results))]


def _download(result: Result, progress: Progress) -> dict[str, float] | None:
    """Return the download figures for the result's own users, or None if the clusters are too large.

    The users stay in the clusters that the result gives them.
    """
    settings, snr = result.scenario.settings, link_snr(result.W, result.scenario.noise)
    if download_work(snr, result.station_labels, settings.antennas) > _MOST_DOWNLOAD_WORK:
        return None
    labels, rng = (result.station_labels, result.user_labels), np.random.default_rng(settings.seed)
    try:
        found = download_rates(snr, *labels, settings.antennas, DOWNLOAD_DRAWS, rng, progress)
    except InputError:
        return None
    return rate_figures(settings.in_mbps(nan_without_link(snr, found)))


def _basis(drops: Drops | None, figures: dict[str, Floats]) -> str:
    if drops is None:
        return (
            "A measured matrix has no positions, so there are no new users to validate on, and no k-means "
            "baseline. Every figure is for the users that the methods saw."
        )
    if not figures:
        return "Almost no new users would be in range, so the results cannot be validated on them."
    made = (
        "placed at random in the same way as the current users"
        if drops.step_m is None
        else "made by moving each current user by about the distance between stations "
        f"(typically {length_text(drops.step_m)})"
    )
    return (
        f"The new users are {len(figures[EDGE_RATE.key])} generated samples, {made}. The stations stay in "
        "their clusters, and each new user joins the cluster that gives it the highest rate."
    )
