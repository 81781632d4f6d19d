"""A scene: one view of one scenario, with a title and a caption."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from cellclust.answers.display import Evidence
from cellclust.figures.comparison import SIDES
from cellclust.figures.inspection import Pick
from cellclust_core.common.checks import number
from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import MAX_COORDINATE_M
from cellclust_core.scenario import Scenario

MOST_SCENES = 30
LONGEST_TITLE, LONGEST_CAPTION = 100, 300

Zoom = tuple[float, float, float]
"""The x and y of the map's centre, and its width, in metres."""


@dataclass(frozen=True)
class Script:
    """How a scene of the guided tour is told, and which controls it has."""

    tell: Callable[[Evidence], tuple[str, str]]
    """Returns the title and the caption for what is on the maps now."""
    figures: tuple[str, ...] = ()
    """The keys of the figures on the score cards."""
    slider: bool = True
    merges: bool = False
    """Whether it plays dot-product's merges."""
    study: Literal["", "survey", "check"] = ""
    """What the caption needs, apart from the two results."""


@dataclass(frozen=True, eq=False)
class Scene:
    scenario: Scenario
    title: str = ""
    caption: str = ""
    """Plain text. If it is empty, the scene has the usual line that explains the map."""
    maps: int = 2
    """The number of maps. With 1, only the left method is shown."""
    layer: str = "clusters"
    zoom: Zoom | None = None
    pick: Pick | None = None
    script: Script | None = None
    """A script that replaces the title and the caption. Only the guided tour's scenes have one."""
    identity: object = field(default_factory=object, compare=False, repr=False)
    """An object that stays the same when the scene is reworded, and tells it from the tour's other scenes."""

    @property
    def sides(self) -> tuple[str, ...]:
        return SIDES[: self.maps]


def validated_text(value: object, what: str, longest: int) -> str:
    """Return a title or a caption as one line of text."""
    if not isinstance(value, str) or any("\ud800" <= letter <= "\udfff" for letter in value):
        raise InputError(f"A scene's {what} must be text.")
    if len(text := " ".join(value.split())) > longest:
        raise InputError(f"A scene's {what} may have {longest} characters, and this one has {len(text):,}.")
    return text


def validated_zoom(value: object) -> Zoom | None:
    if value is None:
        return None
    if not isinstance(value, list) or len(value) != 3:
        raise InputError("A scene's zoom must be three numbers.")
    x, y = (number(each, "The centre of a zoom", -MAX_COORDINATE_M, MAX_COORDINATE_M) for each in value[:2])
    return x, y, number(value[2], "The width of a zoom", 1, 4 * MAX_COORDINATE_M)
