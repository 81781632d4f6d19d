"""A comparison at other values of M, for the merge animation and the slider of an offline file."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from cellclust.answers.display import Evidence
from cellclust.figures.comparison import Comparison
from cellclust.figures.patch import Patch, difference
from cellclust.tour.scene import Scene
from cellclust.tour.staging import scene_content
from cellclust_core.common.errors import InputError
from cellclust_core.common.worker import Progress
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.maps.colouring import point_colours
from cellclust_core.scoring.reach import heard_stations


def at_other_m(base: Comparison, counts: Iterable[int], progress: Progress) -> Iterator[Comparison]:
    """Yield the comparison at each of `counts`, apart from its own M and any that a method refuses.

    They are computed outwards from its own M. Each takes its colours from the one before, so that moving the
    slider repaints as few clusters as possible.
    """
    own, ordered = base.scenario.settings.clusters, sorted(counts)
    for run in ([m for m in ordered if m > own], [m for m in reversed(ordered) if m < own]):
        previous = base
        for count in run:
            with suppress(InputError):
                previous = _at(previous, count, progress)
                yield previous


def _at(previous: Comparison, count: int, progress: Progress) -> Comparison:
    scenario = previous.scenario.replace(clusters=count)
    results = [
        evaluate(scenario, each.method, progress=progress) if each.traits.uses_m else each.under(scenario)
        for each in previous.results.values()
    ]
    before = [point_colours(each.labels, previous.colours[side]) for side, each in previous.results.items()]
    return Comparison.of(results, previous.frame, before)


def merge_counts(comparison: Comparison) -> range:
    """Return each M that the merges pass through, from every station alone down to the comparison's own."""
    assert comparison.W is not None
    return range(heard_stations(comparison.W), comparison.scenario.settings.clusters - 1, -1)


def merge_frames(scene: Scene, base: Comparison, progress: Progress) -> tuple[tuple[int, Patch], ...]:
    """Return each M that the merges pass through, with the patch that turns the screen into its frame."""
    shown, frames = scene_content(scene, Evidence(base), scene.layer), []
    for each in at_other_m(base, merge_counts(base), progress):
        content = scene_content(scene, Evidence(each), scene.layer)
        frames.append((each.scenario.settings.clusters, difference(shown, content)))
    return tuple(reversed(frames))
