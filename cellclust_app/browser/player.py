"""An animation that plays in the browser, with no rerun for each frame."""

from collections.abc import Sequence
from dataclasses import dataclass

from cellclust.figures.encoding import SharedParts, to_json
from cellclust.figures.style import Figure, Trace
from cellclust_app.browser.component import mount


@dataclass(frozen=True)
class Panel:
    """A map (from `map_figure`) or a chart. The traces of `figure` are in every frame, on top."""

    figure: Figure
    frames: Sequence[Sequence[Trace]] = ()
    """Each frame's own traces."""
    cursor: Sequence[float] = ()
    """The x position of a chart's vertical line in each frame."""
    titles: Sequence[str] = ()
    """A line of plain text above the panel in each frame."""
    height: int = 200
    """The height of a chart, in pixels."""


def film(panels: Sequence[Panel], captions: Sequence[str], seconds_per_frame: float = 0.2) -> str:
    """Return an animation as JSON for the player, with one plain-text caption for each frame.

    A trace that repeats is sent only once. A single map has the charts beside it. Several maps are placed in
    a row above the charts.
    """
    pool: dict[str, int] = {}
    shared = SharedParts()

    def number(trace: Trace) -> int:
        return pool.setdefault(to_json(shared.trace(trace)), len(pool))

    described = [
        vars(panel) | {"frames": [[number(trace) for trace in frame] for frame in panel.frames]}
        for panel in panels
    ]
    pace = seconds_per_frame * 1000
    rest = to_json({"panels": described, "captions": list(captions), "pace": pace, "shared": shared.parts})
    return f'{{"pool":[{",".join(pool)}],{rest[1:]}'


def show_player(spec: str, *, key: str, story: str | None = None) -> None:
    """Show a `film`, with play, pause, step, reset and a position slider.

    The caller should cache the film between reruns. The player stays at its frame as long as the film is the
    same, or has the same `story`.
    """
    mount("player", spec, key, story=story)
