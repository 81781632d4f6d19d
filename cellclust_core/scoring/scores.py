"""The scores that clusterings are compared by, each with its names, its unit and its direction."""

from typing import NamedTuple


class Score(NamedTuple):
    key: str
    """The score's name as an attribute of `Result`, a key in JSON and a column of a sweep's CSV."""
    title: str
    """The heading of the score's row or column in a table."""
    noun: str
    """The score's technical name within a sentence."""
    plain_noun: str
    """The score's name for a reader who does not know `noun`."""
    unit: str
    higher_is_better: bool

    @property
    def best(self) -> str:
        """The word for the winning value: "highest" or "lowest"."""
        return "highest" if self.higher_is_better else "lowest"

    def improves(self, ratio: float, margin: float) -> bool:
        """Tell whether a value of `ratio` times another is better than it, by at least the share `margin`."""
        return ratio >= 1 + margin if self.higher_is_better else ratio <= 1 - margin


TINF = Score("tinf", "Interference score, tinf", "tinf", "interference score", "", higher_is_better=False)
MEAN_RATE = Score("mean_mbps", "Mean", "mean rate", "mean rate", "Mbit/s", higher_is_better=True)
MEDIAN_RATE = Score("median_mbps", "Median", "median rate", "median rate", "Mbit/s", higher_is_better=True)
EDGE_RATE = Score(
    "edge_mbps", "Slowest 5%", "cell-edge rate", "cell-edge rate", "Mbit/s", higher_is_better=True
)

RATE_SCORES = (MEAN_RATE, MEDIAN_RATE, EDGE_RATE)
"""The scores that `rate_figures` computes from users' rates, in the order of a sweep's CSV columns."""
VALIDATED_SCORES = (EDGE_RATE, MEAN_RATE)
"""The scores that are measured on new users. A recommendation goes by the first."""
