"""The figures that methods can be ranked by, and the winners of each contest.

A contest compares the methods on one network at one value of a sweep.
"""

from dataclasses import dataclass

import numpy as np

from cellclust_core.common.arrays import Floats
from cellclust_core.experiments.results import PENDING, VALID

_TIE = 1e-9


@dataclass(frozen=True)
class Ranking:
    column: str
    """The field of `Record` that the methods are ranked by."""
    noun: str
    best: str
    """Which value wins: "lowest" or "highest"."""
    plain_noun: str
    """The figure's name for a reader who does not know `noun`."""

    def scores(self, runs: np.ndarray) -> Floats:
        """Return the runs' scores as a samples x methods x values array, in which higher is better.

        An invalid or refused run scores -inf. All scores of a contest are NaN if one of its runs is pending,
        or is valid but lacks the figure.
        """
        figures = runs[self.column] * (-1 if self.best == "lowest" else 1)
        scores = np.where(runs["status"] == VALID, figures, -np.inf)
        open_still = (np.isnan(scores) | (runs["status"] == PENDING)).any(axis=1, keepdims=True)
        return np.where(open_still, np.nan, scores)


RANKINGS = {
    "tinf": Ranking("tinf", "tinf", "lowest", "interference score"),
    "edge-rate": Ranking("edge_mbps", "cell-edge rate", "highest", "cell-edge rate"),
}
DEFAULT_RANKING = "tinf"


def winners(scores: Floats) -> np.ndarray:
    """Return a mask of the runs that have the best score in their contest, including ties."""
    top = scores.max(axis=1, keepdims=True)
    return np.isfinite(scores) & np.isclose(scores, top, rtol=_TIE, atol=0)


def sole_winners(scores: Floats) -> np.ndarray:
    best = winners(scores)
    return best & (best.sum(axis=1, keepdims=True) == 1)
