"""Computation of everything in an offline file: the results, other values of M, and the four answers."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from cellclust.answers import effort
from cellclust.answers.display import Evidence
from cellclust.answers.typical import why_not
from cellclust.answers.verdict import leads_with_rates
from cellclust.figures.comparison import Comparison
from cellclust.report.standalone import standalone_html
from cellclust.report.stored_answers import stored_answers
from cellclust.report.stored_scene import LARGE_LAYERS, MOST_INSPECTED, Pool, StoredScene
from cellclust.tour.other_m import at_other_m, merge_counts
from cellclust.tour.scene import Scene
from cellclust_core.common.arrays import Ints
from cellclust_core.common.errors import InputError
from cellclust_core.common.worker import Progress, no_progress
from cellclust_core.evaluation.check import Check, validate_on_new_users
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.evaluation.survey import Survey, survey
from cellclust_core.maps.colouring import point_colours
from cellclust_core.maps.frames import frame_of
from cellclust_core.model.network import Network
from cellclust_core.scoring.reach import heard_stations

T = TypeVar("T")

_HIGHEST_M = 60
"""The highest M of a slider that offers every value, as on the app's first screen."""
_SOME_FACTORS = (0.25, 0.4, 0.55, 0.75, 1.3, 1.7, 2.2, 3.0)
_FEW_FACTORS = (0.5, 0.75, 1.4, 2.0)
_FEWEST_FACTORS = (0.6, 1.6)
_ALWAYS_INSPECTED = 500
"""The least limit on the points of one scene that can be inspected.

The scenes of a tour divide `MOST_INSPECTED` among them, but no scene's limit falls below this.
"""
_SHARE_AT_OWN_M = 0.35
"""The share of a scene's progress bar that covers its results at its own M, and its answers."""


def offline_html(
    scenes: Sequence[Scene], progress: Progress = no_progress, shown: Comparison | None = None
) -> str:
    """Return the scenes as one HTML page.

    Pass `shown` to export Compare's current view instead of a tour. There is then one scene, which takes its
    colours and its notes on missing results from `shown`.
    """
    builder, stored = _Builder(shown, max(_ALWAYS_INSPECTED, MOST_INSPECTED // len(scenes))), []
    for place, scene in enumerate(scenes):

        def report(done: float, place: int = place) -> None:
            progress((place + done) / len(scenes))

        try:
            stored.append(builder.stored(scene, report))
        except InputError as error:
            raise error if shown else InputError(f"Scene {place + 1} cannot be computed. {error}") from None
    return standalone_html(stored, builder.pool, "" if shown else "intro" if scenes[0].script else "own")


def slider_counts(scene: Scene, comparison: Comparison) -> list[int]:
    """Return the values of M that the file's slider offers. The slower a scene is, the fewer it gets."""
    scenario, script, results = scene.scenario, scene.script, comparison.results.values()
    if (script and not script.slider) or not any(each.traits.uses_m for each in results):
        return []
    own, most = scenario.settings.clusters, heard_stations(scenario.W)
    if script and script.merges:
        return [*range(1, own), *merge_counts(comparison)]
    costly = scene.layer in LARGE_LAYERS or (script is None and leads_with_rates(comparison))
    if any(effort.is_thorough(scenario, each.method) for each in results) or effort.is_large(scenario):
        factors: Sequence[float] = _FEWEST_FACTORS
    elif not effort.is_small(scenario) or not isinstance(scenario.network, Network):
        factors = _FEW_FACTORS
    elif costly or (effort.survey_size(scenario.settings) < effort.NETWORKS and script is None):
        factors = _SOME_FACTORS
    else:
        return sorted({own, *range(1, min(most, _HIGHEST_M) + 1)})
    return sorted({own, *(min(max(round(own * factor), 1), most) for factor in factors)})


class _Builder:
    """A builder of stored scenes, which all use one pool.

    Scenes that differ only in their view share their results.
    """

    def __init__(self, shown: Comparison | None, most_points: int) -> None:
        self.pool, self._shown, self._most_points = Pool(), shown, most_points
        self._cache: dict[Hashable, Any] = {}
        self._colours: dict[Hashable, Ints] = {}
        """The colour of each point in the latest scene, keyed by network and method."""
        if shown:
            self._remember_colours(shown)

    def _once(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in self._cache:
            self._cache[key] = compute()
        return self._cache[key]

    def stored(self, scene: Scene, progress: Progress) -> StoredScene:
        script, done = scene.script, 0.0

        def still_working(_: float) -> None:
            progress(done)

        base = self._once(("comparison", _key(scene)), lambda: self._compared(scene, still_working))
        base = replace(base, scenario=scene.scenario)
        has_answers = script is None or bool(script.study)
        check = self._check(scene, base, still_working, download=True) if has_answers else ""
        evidence = Evidence(base, check, self._survey(scene, base, still_working) if has_answers else None)
        stored = StoredScene(scene, evidence, self.pool, self._most_points)
        if has_answers:
            answers = self._once(("answers", _key(scene)), lambda: stored_answers(evidence, still_working))
            stored.content["answers"] = self.pool.add(answers)
        counts = slider_counts(scene, base)
        done = _SHARE_AT_OWN_M
        key = "other M", _key(scene), *counts
        others, self._cache[key] = self._cache.get(key) or at_other_m(base, counts, still_working), []
        for each in others:
            needs_check = script is None and leads_with_rates(each)
            stored.add(
                Evidence(each, self._check(scene, each, still_working, download=False) if needs_check else "")
            )
            self._cache[key].append(each)
            done += (1 - _SHARE_AT_OWN_M) / len(counts)
            progress(done)
        progress(1.0)
        return stored

    def _compared(self, scene: Scene, progress: Progress) -> Comparison:
        scenario, shown = scene.scenario, self._shown
        if shown and shown.scenario is scenario and tuple(shown.results) == scene.sides:
            return shown
        methods = [getattr(scenario.settings, side) for side in scene.sides]
        results = [evaluate(scenario, method, progress=progress) for method in methods]
        before = [self._colours.get((scenario.network, method)) for method in methods]
        comparison = Comparison.of(results, frame_of(scenario), before)
        self._remember_colours(comparison)
        return replace(comparison, gaps=shown.gaps if shown else ())

    def _remember_colours(self, comparison: Comparison) -> None:
        for side, result in comparison.results.items():
            key = comparison.scenario.network, result.method
            self._colours[key] = point_colours(result.labels, comparison.colours[side])

    def _check(self, scene: Scene, comparison: Comparison, progress: Progress, download: bool) -> Check | str:
        def compute() -> Check | str:
            try:
                return validate_on_new_users(list(comparison.by_method.values()), progress, download)
            except InputError as error:
                return f"The test on new users failed. {error}"

        return self._once(("check", _key(scene), comparison.scenario.settings.clusters), compute)

    def _survey(self, scene: Scene, comparison: Comparison, progress: Progress) -> Survey | None:
        settings = scene.scenario.settings
        if scene.maps < 2 or why_not(comparison) or not effort.repeats_are_quick(scene.scenario):
            return None
        return self._once(
            ("survey", settings.replace(seed=0)),
            lambda: survey(settings, effort.survey_size(settings), progress),
        )


def _key(scene: Scene) -> Hashable:
    """Return a cache key of everything that a scene's results depend on."""
    scenario = scene.scenario
    return (
        scenario.network,
        scenario.labels,
        scenario.settings,
        scenario.source,
        scenario.provenance,
        scene.maps,
    )
