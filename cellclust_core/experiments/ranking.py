"""What methods can be ranked by, and who wins each contest: one network at one value of a sweep."""

from dataclasses import dataclass

import numpy as np

from cellclust_core.common.arrays import Floats
from cellclust_core.experiments.results import PENDING, VALID

_TIE = 1e-9


@dataclass(frozen=True)
class Ranking:
    column: str
    """The figure of an `Record` that decides."""
    noun: str
    best: str
    """"lowest" or "highest"."""
    plain_noun: str
    """The figure's name for a reader who does not know `noun`."""

    def scores(self, runs: np.ndarray) -> Floats:
        """For samples x methods x values: higher is better, and a run that is not valid has -inf.

        All of a contest is NaN while one of its runs is pending, or is valid but lacks the figure.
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
    """Which runs have the best score of their contest, alone or not."""
    top = scores.max(axis=1, keepdims=True)
    return np.isfinite(scores) & np.isclose(scores, top, rtol=_TIE, atol=0)


def sole_winners(scores: Floats) -> np.ndarray:
    best = winners(scores)
    return best & (best.sum(axis=1, keepdims=True) == 1)
