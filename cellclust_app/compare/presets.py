"""Named examples, each picked to show one thing. The Experiments page says what is typical."""

from dataclasses import dataclass

from cellclust_core.scenario import Scenario
from cellclust_core.scoring.rates import PEAK_RATE
from cellclust_core.settings import Settings


@dataclass(frozen=True)
class Preset:
    name: str
    notice: str
    settings: Settings


PRESETS = (
    Preset(
        "The paper's set-up",
        "",
        Settings(),
    ),
    Preset(
        "More speed, same cooperation",
        "Throughput is fitted to the users on the map. New users gain less, and k-means helps them too.",
        Settings(right="throughput"),
    ),
    Preset(
        "A city district",
        "Each site has three sectors, under the 3GPP radio model.",
        Settings(
            layout="district",
            model="urban-macro",
            stations=90,
            users=200,
            side=2500,
            clusters=15,
            peak_rate=PEAK_RATE,
            right="throughput",
        ),
    ),
    Preset(
        "A stadium crowd",
        "Dot-product gives a quarter of all users or more to one cluster, at the stadium.",
        Settings(layout="stadium", users=400),
    ),
    Preset(
        "A highway",
        "Dot-product's busy clusters follow one another along the road.",
        Settings(layout="highway", stations=60, clusters=10),
    ),
    Preset(
        "A hexagonal grid",
        "With no natural groups, dot-product grows a cluster over twice the size of spectral's largest.",
        Settings(layout="hexagonal", stations=90, users=900, clusters=15),
    ),
    Preset(
        "Sparse rural cover",
        "tinf is 0, yet over a third of the users hear no station: tinf says nothing of coverage.",
        Settings(stations=30, side=5000, dist_max=500, alpha=3, clusters=8),
    ),
    Preset(
        "Spectral can win",
        "At α = 1 far links matter more, and spectral has the lower tinf here.",
        Settings(alpha=1, clusters=10, seed=2),
    ),
    Preset(
        "A spectral failure",
        "Spectral puts the ringed users in a cluster with no station. Dot-product cannot do that.",
        Settings(clusters=40),
    ),
)


def preset_of(scenario: Scenario) -> Preset | None:
    """Return the example that `scenario` matches, or None."""
    matches = (preset for preset in PRESETS if preset.settings == scenario.settings)
    return next(matches, None) if scenario.source == "generated" and scenario.labels is None else None
