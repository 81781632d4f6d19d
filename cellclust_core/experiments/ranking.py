"""The scores that methods can be ranked by, and the winners of each contest.

A contest compares the methods on one network at one value of a sweep.
"""

import numpy as np

from cellclust_core.common.arrays import Floats
from cellclust_core.experiments.results import PENDING, VALID
from cellclust_core.scoring.scores import EDGE_RATE, TINF, Score

_TIE = 1e-9


RANKINGS = {"tinf": TINF, "edge-rate": EDGE_RATE}
"""The scores that a sweep can rank by, under the names that flags and links use."""
DEFAULT_RANKING = "tinf"


def contest_scores(runs: np.ndarray, score: Score) -> Floats:
    """Return the runs' scores as a samples x methods x values array, with a sign that makes higher better.

    An invalid or refused run scores -inf. All scores of a contest are NaN if one of its runs is pending, or
    is valid but lacks the score.
    """
    figures = runs[score.key] * (1 if score.higher_is_better else -1)
    scores = np.where(runs["status"] == VALID, figures, -np.inf)
    open_still = (np.isnan(scores) | (runs["status"] == PENDING)).any(axis=1, keepdims=True)
    return np.where(open_still, np.nan, scores)


def winners(scores: Floats) -> np.ndarray:
    """Return a mask of the runs that have the best score in their contest, including ties."""
    top = scores.max(axis=1, keepdims=True)
    return np.isfinite(scores) & np.isclose(scores, top, rtol=_TIE, atol=0)


def sole_winners(scores: Floats) -> np.ndarray:
    best = winners(scores)
    return best & (best.sum(axis=1, keepdims=True) == 1)
