"""The guided tour. Its titles and captions are computed, so they stay true when the visitor drags a point."""

from collections.abc import Callable

from cellclust.answers.display import Evidence
from cellclust.answers.verdict import verdict
from cellclust.figures.layers import PLAIN, SLOW
from cellclust.figures.words import duration, in_sentence
from cellclust.tour.scene import Scene, Script
from cellclust_core.common.notes import counted
from cellclust_core.methods import ALONE, RIVAL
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
            generate(Settings(right=RIVAL)),
            layer=PLAIN,
            script=Script(_rates, ("rate",), slider=False, study="check"),
        ),
    ]


def _problem(evidence: Evidence) -> Words:
    idle = ", or is hatched if it has none" if evidence.comparison.results["left"].idle else ""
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
        f"A *red* user uploads at under {comparison.slow_mbps:,g} Mbit/s. The method saw these users; the "
        "last scene tests new ones.",
    )


def _merging(evidence: Evidence) -> Words:
    result = evidence.comparison.results["left"]
    stations = int((result.station_labels >= 0).sum())
    return (
        "The dot-product method merges the two most alike clusters, again and again",
        f"Two clusters are alike if the same users hear them. Each merge removes a border, and its "
        f"*interference*. From {stations:,} stations alone, this took "
        f"{counted(stations - result.n_clusters, 'merge')}.",
    )


def _against_spectral(evidence: Evidence) -> Words:
    title, survey = "Dot-product against the established method, spectral clustering", evidence.survey
    names = [result.title for result in evidence.comparison.results.values()]
    for wins, (name, other) in zip(survey.wins if survey else (), (names, names[::-1]), strict=False):
        if survey and wins >= _USUALLY * len(survey.trials):
            title = f"{name} usually leaves less interference than {in_sentence(other)} clustering"
    return title, verdict(*evidence).text


def _stranding(evidence: Evidence) -> Words:
    stranded = len(evidence.comparison.results["right"].terms.stranded_users)
    if not stranded:
        return (
            "Here, spectral clustering serves every user",
            "With more clusters, it can put a user in a cluster whose stations are out of its range.",
        )
    return (
        "Spectral clustering can leave users with no signal",
        f"It puts {counted(stranded, 'user')} (*red rings*) in a cluster with no station in range. "
        "Dot-product never does, because each user joins the cluster that it hears best.",
    )


def _speed(evidence: Evidence) -> Words:
    result = evidence.comparison.results["left"]
    stations, users = result.W.shape
    place = "city" if stations >= CITY_STATIONS else "town"
    return (
        f"Dot-product clusters a {place} in {duration(result.processor_seconds)}",
        f"This simulated {place} has {stations:,} stations and {users:,} users. The time is for one "
        "processor core, from the signal strengths to the clusters.",
    )


def _rates(evidence: Evidence) -> Words:
    return (
        "Interference is not the whole story: what do new users get?",
        f"Plain k-means groups stations by position alone. {verdict(*evidence).text}",
    )
