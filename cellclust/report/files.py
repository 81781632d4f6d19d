"""The content of each download. Matplotlib and Jinja are slow to import, so they load when needed."""

from collections.abc import Sequence

from cellclust.figures.comparison import Comparison
from cellclust.tour.scene import Scene
from cellclust_core.common.errors import InputError
from cellclust_core.common.worker import Progress
from cellclust_core.evaluation.check import Check
from cellclust_core.io.exports import assignments_csv, moves_csv, territories_geojson


def assignments(comparison: Comparison) -> bytes:
    return _for_spreadsheets(assignments_csv(comparison.scenario, comparison.by_method))


def moves(comparison: Comparison) -> bytes:
    if comparison.changes is None:
        raise InputError("A list of moves needs a result on both sides.")
    return _for_spreadsheets(moves_csv(comparison.changes))


def _for_spreadsheets(text: str) -> bytes:
    # The byte-order mark makes Excel read ids as UTF-8.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def geojson(comparison: Comparison) -> str:
    return territories_geojson(comparison.scenario, comparison.by_method)


def maps(comparison: Comparison, kind: str, layer: str = "clusters") -> bytes:
    from cellclust.report.pictures import maps_picture

    return maps_picture(comparison, kind, layer)


def report(comparison: Comparison, check: Check | None = None) -> str:
    from cellclust.report.page import report_html

    return report_html(comparison, check)


def standalone(comparison: Comparison, layer: str = "clusters") -> str:
    from cellclust.report.standalone import maps_html

    return maps_html(comparison, layer)


def offline(scenes: Sequence[Scene], progress: Progress, shown: Comparison | None = None) -> bytes:
    from cellclust.report.offline_tour import offline_html

    return offline_html(scenes, progress, shown).encode()
