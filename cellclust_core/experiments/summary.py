"""The figures that the four panels show."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.experiments.plan import Sweep
from cellclust_core.experiments.results import INVALID, PENDING, REFUSED, VALID, Results
from cellclust_core.methods import METHODS

_TIE = 1 + 1e-9


@dataclass(frozen=True, eq=False)
class Quality:
    """Each array is methods x values, with NaN where there is nothing to go by."""

    valid: Ints
    invalid: Ints
    refused: Ints
    failure_rate: Floats
    """Invalid clusterings, as a share of all that were made."""
    mean_tinf: Floats
    std_tinf: Floats
    mean_serving: Floats
    """These three are over the valid clusterings."""
    win_share: Floats
    """Samples in which the method alone has the lowest tinf, of those with any valid clustering."""


@dataclass(frozen=True, eq=False)
class Timing:
    """Each array is methods x user counts."""

    runs: Ints
    median_seconds: Floats


@dataclass(frozen=True, eq=False)
class Summary:
    sweep: Sweep
    quality: Quality
    timing: Timing
    tie_share: Floats
    """For each value, what the methods' win shares leave of 1."""
    notes: list[str]
    """What a reader should know before comparing the means."""

    def rows(self, panel: str) -> list[dict[str, Any]]:
        """One record for each value and method, with None for NaN."""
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


def _notes(sweep: Sweep, quality: Quality, panels: list[np.ndarray]) -> list[str]:
    notes = []
    for m, method in enumerate(sweep.methods):
        reasons = np.concatenate([runs["reason"][:, m][runs["status"][:, m] == REFUSED] for runs in panels])
        if len(reasons):
            notes.append(
                f"{METHODS[method].title} could not make {len(reasons):,} of its runs; they are left out "
                f"of its failure rate, means and times. The first: {reasons[0]}"
            )
    gaps = np.nan_to_num(np.fmax.reduce(quality.mean_serving) - np.fmin.reduce(quality.mean_serving))
    if gaps.max() >= 0.05:
        notes.append(
            f"The methods' mean numbers of serving clusters differ by up to {gaps.max():.1f}, and tinf "
            "skips idle clusters, which favours the method that serves with fewer."
        )
    return notes


def summarise(results: Results) -> Summary:
    runs = results.panels["quality"]
    status = runs["status"]
    good = status == VALID
    valid, invalid, refused = ((status == kind).sum(axis=0) for kind in (VALID, INVALID, REFUSED))
    mean, serving = (_share(runs[name].sum(axis=0, where=good), valid) for name in ("tinf", "serving"))
    variance = _share(np.square(runs["tinf"] - mean).sum(axis=0, where=good), valid - 1)

    tinf = np.where(good, runs["tinf"], np.inf)
    best = good & (tinf <= tinf.min(axis=1, keepdims=True) * _TIE)
    best &= (status != PENDING).all(axis=1, keepdims=True)
    winners = best.sum(axis=1, keepdims=True)
    contests = (winners > 0).sum(axis=0)
    wins = _share((best & (winners == 1)).sum(axis=0), contests)

    failures = _share(invalid, valid + invalid)
    quality = Quality(valid, invalid, refused, failures, mean, np.sqrt(variance), serving, wins)
    return Summary(
        sweep=results.sweep,
        quality=quality,
        timing=_timing(results.panels["timing"]),
        tie_share=_share((winners > 1).sum(axis=0), contests)[0],
        notes=_notes(results.sweep, quality, list(results.panels.values())),
    )
