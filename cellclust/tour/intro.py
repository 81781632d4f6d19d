"""The guided tour. Its titles and captions are computed, so they stay true when the visitor drags a point."""

from collections.abc import Callable

from cellclust.answers.display import Evidence
from cellclust.answers.verdict import verdict
from cellclust.figures.layers import PLAIN, SLOW
from cellclust.figures.words import duration
from cellclust.tour.scene import Scene, Script
from cellclust_core.common.notes import counted
from cellclust_core.methods import ALONE, BASELINE
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

Words = tuple[str, str]

CITY_STATIONS = 5_000
_USUALLY = 2 / 3
"""The share of networks on which a method must be ahead, for a title to say that it usually is."""


def intro(
    generate: Callable[[Settings], Scenario] = Scenario.generated, most_stations: int = CITY_STATIONS
) -> list[Scene]:
    """Return the scenes. All but the city show the network of the first screen."""
    stations = min(CITY_STATIONS, most_stations)
    city = Settings(
        stations=stations, users=2 * stations, side=100 * round(stations**0.5), clusters=stations // 20
    )
    return [
        Scene(generate(Settings(left=ALONE)), maps=1, script=Script(_problem, slider=False)),
        Scene(
            generate(Settings(left=ALONE, right="dot-product")),
            layer=SLOW,
            script=Script(_slow_uploads, ("slow",)),
        ),
        Scene(generate(Settings()), maps=1, script=Script(_merging, merges=True)),
        Scene(generate(Settings()), script=Script(_against_spectral, ("tinf",), study="survey")),
        Scene(generate(Settings(clusters=40)), layer=PLAIN, script=Script(_stranding, ("stranded",))),
        Scene(generate(city), maps=1, script=Script(_speed, ("time",), slider=False)),
        Scene(
            generate(Settings(right=BASELINE)),
            layer=PLAIN,
            script=Script(_rates, ("rate",), slider=False, study="check"),
        ),
    ]


def _problem(evidence: Evidence) -> Words:
    idle = "; striped areas have none" if evidence.comparison.results["left"].idle else ""
    return (
        "Base stations that work alone interfere at their borders",
        f"In this simulated mobile network, each station (▲) serves the users (●) in its area{idle}. "
        "Signal that crosses a border is *interference*: thicker red is more.",
    )


def _slow_uploads(evidence: Evidence) -> Words:
    comparison = evidence.comparison
    before, after = (len(comparison.slow_users(side)) for side in ("left", "right"))
    if 2 * after < before:
        title = "Working together in clusters ends most of the slow uploads"
    elif after < before:
        title = "Working together in clusters ends some of the slow uploads"
    else:
        title = "With these clusters, slow uploads are no rarer"
    return (
        title,
        f"A *red* user uploads at under {comparison.slow_mbps:,g} Mbit/s. The dot-product method built these "
        "clusters for these users, and the last scene tests them on different ones.",
    )


def _merging(evidence: Evidence) -> Words:
    result = evidence.comparison.results["left"]
    stations = int((result.station_labels >= 0).sum())
    return (
        "The dot-product method merges the two most alike clusters, again and again",
        "Two clusters are alike if the same users hear them. Each merge removes a border and its "
        f"*interference*: {stations:,} single stations become {counted(result.n_clusters, 'cluster')} in "
        f"{counted(stations - result.n_clusters, 'merge')}.",
    )


def _against_spectral(evidence: Evidence) -> Words:
    title, survey = "Dot-product against the usual method, spectral clustering", evidence.survey
    if survey and survey.wins[0] >= _USUALLY * len(survey.trials):
        title = "Dot-product usually leaves less interference than spectral clustering"
    return (
        title,
        f"{verdict(*evidence).text} Cooperation is a cost: it counts the pairs of stations that must "
        "coordinate.",
    )


def _stranding(evidence: Evidence) -> Words:
    result = evidence.comparison.results["right"]
    if not (stranded := len(result.terms.stranded_users)):
        return (
            "Here, spectral clustering serves every user",
            "With more clusters, it can put a user in a cluster with no station that the user can hear.",
        )
    return (
        "With many small clusters, spectral can leave users with no signal",
        f"It puts {counted(stranded, 'user')} (*red rings*) in a cluster with no station that they can hear. "
        "Dot-product never does, because each user joins the cluster that it hears best.",
    )


def _speed(evidence: Evidence) -> Words:
    result = evidence.comparison.results["left"]
    stations, users = result.W.shape
    place = "city" if stations >= CITY_STATIONS else "town"
    return (
        f"A whole {place} takes {duration(result.processor_seconds)} to cluster",
        f"That is dot-product's computing time on one processor core, for a simulated {place} of "
        f"{stations:,} stations and {users:,} users.",
    )


def _rates(evidence: Evidence) -> Words:
    found = verdict(*evidence)
    title = "Interference is not the whole story: what do new users get?"
    if "right" in found.badges:
        title = "But for new users, a simpler method is faster: plain k-means"
    return (
        title,
        "K-means groups stations by position, within dot-product's cooperation, and both are tested on users "
        f"that neither saw. {found.text}",
    )
