"""The figures that the four panels show."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.common.notes import counted
from cellclust_core.experiments.conclusion import Conclusion, conclude
from cellclust_core.experiments.plan import Sweep
from cellclust_core.experiments.ranking import (
    DEFAULT_RANKING,
    RANKINGS,
    contest_scores,
    sole_winners,
    winners,
)
from cellclust_core.experiments.results import INVALID, REFUSED, VALID, Results
from cellclust_core.methods import traits_of
from cellclust_core.methods.custom import notes_on
from cellclust_core.scoring.scores import EDGE_RATE, MEAN_RATE, Score


@dataclass(frozen=True, eq=False)
class Quality:
    """Statistics of the quality runs. Each array is methods x values, with NaN where there is no data."""

    valid: Ints
    invalid: Ints
    refused: Ints
    failure_rate: Floats
    """Invalid clusterings, as a share of all that were made."""
    mean_tinf: Floats
    std_tinf: Floats
    mean_serving: Floats
    """The mean number of serving clusters. Like the two fields above, it covers only valid clusterings."""
    win_share: Floats
    """The share of samples in which only this method has the lowest tinf.

    Samples without any valid clustering do not count.
    """
    rated: Ints
    """The number of valid clusterings that have rates. The next four fields cover only those clusterings."""
    mean_edge_mbps: Floats
    std_edge_mbps: Floats
    mean_mbps: Floats
    mean_pairs: Floats
    edge_win_share: Floats
    """The share of samples in which only this method has the highest cell-edge rate.

    Samples are counted as for `win_share`.
    """


@dataclass(frozen=True, eq=False)
class Standing:
    """How the methods do on the figure that they are ranked by. Each array is methods x values."""

    mean: Floats
    std: Floats
    win_share: Floats
    tie_share: Floats
    """The share of contests that end in a tie, with one entry per value. It is 1 minus all win shares."""


@dataclass(frozen=True, eq=False)
class Timing:
    """Statistics of the timing runs. Each array is methods x user counts."""

    runs: Ints
    median_seconds: Floats


@dataclass(frozen=True, eq=False)
class Summary:
    sweep: Sweep
    quality: Quality
    timing: Timing
    rank_by: str
    standing: Standing
    answer: Conclusion
    warnings: list[str]
    """What a reader should know before comparing the means."""
    timing_notes: list[str]
    """Notes that concern only the running times."""

    @property
    def conclusion(self) -> str:
        return self.answer.full_text

    @property
    def notes(self) -> list[str]:
        return [*self.timing_notes, *self.warnings]

    def rows(self, panel: str) -> list[dict[str, Any]]:
        """Return a panel's figures as one dict per value and method, with None for NaN."""
        figures = self.quality if panel == "quality" else self.timing
        columns = {field.name: getattr(figures, field.name) for field in fields(figures)}
        return [
            {self.sweep.variable(panel): value, "method": method}
            | {
                name: None if np.isnan(column[m, v]) else column[m, v].item()
                for name, column in columns.items()
            }
            for v, value in enumerate(self.sweep.axis(panel))
            for m, method in enumerate(self.sweep.methods)
        ]


def _share(part: np.ndarray, whole: np.ndarray) -> Floats:
    return np.divide(part, whole, out=np.full(part.shape, np.nan), where=whole > 0)


def _timing(runs: np.ndarray) -> Timing:
    # NaNs sort last. numpy's nanmedian warns where nothing has arrived yet, and a filter is not thread-safe.
    seconds = np.sort(runs["seconds"], axis=0)
    count = (~np.isnan(seconds)).sum(axis=0)
    middle = np.take_along_axis(seconds, np.stack([(count - 1) // 2, count // 2]), axis=0)
    return Timing(count, middle.mean(axis=0))


def _mean(figures: Floats, included: np.ndarray) -> Floats:
    return _share(figures.sum(axis=0, where=included), included.sum(axis=0))


def _standing(runs: np.ndarray, ranking: Score) -> Standing:
    figures, scores = runs[ranking.key], contest_scores(runs, ranking)
    included = (runs["status"] == VALID) & ~np.isnan(figures)
    mean = _mean(figures, included)
    variance = _share(np.square(figures - mean).sum(axis=0, where=included), included.sum(axis=0) - 1)
    sharing = winners(scores).sum(axis=1)
    contests = (sharing > 0).sum(axis=0)
    wins, ties = sole_winners(scores).sum(axis=0), (sharing > 1).sum(axis=0)
    return Standing(mean, np.sqrt(variance), _share(wins, contests), _share(ties, contests))


def _notes(results: Results, quality: Quality, rank_by: str) -> list[str]:
    notes, setup = [], results.sweep.setup
    if misuse := setup.link_model().misuse(setup.stations):
        notes.append(misuse)
    notes += [note for file in results.sweep.files.values() for note in notes_on(file)]
    for method in results.sweep.methods:
        if reasons := results.refusals(method, ["quality"]):
            notes.append(
                f"{traits_of(method).title} could not make {len(reasons):,} of its runs. They lose to any "
                f"valid result, and are left out of its failure rate and means. The first: {reasons[0]}"
            )
    gaps = np.nan_to_num(np.fmax.reduce(quality.mean_serving) - np.fmin.reduce(quality.mean_serving))
    if rank_by == "tinf" and gaps.max() >= 0.05:
        notes.append(
            f"The methods' mean numbers of serving clusters differ by up to {gaps.max():.1f}. tinf ignores "
            "clusters without users, so it favours the method with fewer."
        )
    if rank_by != "tinf" and (unrated := (quality.valid - quality.rated).sum()):
        notes.append(
            f"{unrated:,} of the {quality.valid.sum():,} valid runs come from a file of an earlier release, "
            "and have no rates: they are left out of every rate. A new output file will have them all."
        )
    return notes


def _timing_notes(results: Results) -> list[str]:
    notes, sweep = [], results.sweep
    for index, method in enumerate(sweep.methods):
        if reasons := results.refusals(method, ["timing"]):
            refused = (results.panels["timing"]["status"][:, index] == REFUSED).any(axis=0)
            users = " or ".join(f"{count:,.0f}" for count in np.compress(refused, sweep.timing_users))
            notes.append(
                f"{traits_of(method).title}'s running times leave out {counted(len(reasons), 'timing run')} "
                f"with {users} users, which could not be made. No comparison is affected. "
                f"The first: {reasons[0]}"
            )
    return notes


def summarise(results: Results, rank_by: str = DEFAULT_RANKING) -> Summary:
    runs = results.panels["quality"]
    valid, invalid, refused = ((runs["status"] == kind).sum(axis=0) for kind in (VALID, INVALID, REFUSED))
    good = runs["status"] == VALID
    rated = good & ~np.isnan(runs[EDGE_RATE.key])
    standings = {name: _standing(runs, ranking) for name, ranking in RANKINGS.items()}
    tinf, edge = standings["tinf"], standings["edge-rate"]
    quality = Quality(
        valid=valid,
        invalid=invalid,
        refused=refused,
        failure_rate=_share(invalid, valid + invalid),
        mean_tinf=tinf.mean,
        std_tinf=tinf.std,
        mean_serving=_mean(runs["serving"], good),
        win_share=tinf.win_share,
        rated=rated.sum(axis=0),
        mean_edge_mbps=edge.mean,
        std_edge_mbps=edge.std,
        mean_mbps=_mean(runs[MEAN_RATE.key], rated),
        mean_pairs=_mean(runs["pairs"], rated),
        edge_win_share=edge.win_share,
    )
    return Summary(
        sweep=results.sweep,
        quality=quality,
        timing=_timing(results.panels["timing"]),
        rank_by=rank_by,
        standing=standings[rank_by],
        answer=conclude(results, rank_by),
        warnings=_notes(results, quality, rank_by),
        timing_notes=_timing_notes(results),
    )
