"""Maps outside the app: in a notebook, or as a file."""

import html
import os
from dataclasses import dataclass
from pathlib import Path

from cellclust.figures.comparison import SIDES, Comparison
from cellclust.figures.layers import LAYERS, possible_layer
from cellclust.report import files
from cellclust_core.common.checks import one_of
from cellclust_core.common.errors import InputError
from cellclust_core.common.lazy import lazy
from cellclust_core.evaluation.check import side_by_side
from cellclust_core.evaluation.result import Result
from cellclust_core.io.common.atomic import write_file
from cellclust_core.maps.frames import frame_of

_KINDS = (".html", ".png", ".svg", ".pdf")


@dataclass(frozen=True, eq=False, repr=False)
class Maps:
    _comparison: Comparison
    _layer: str

    def __repr__(self) -> str:
        return f"<Maps: {', '.join(result.method for result in self._comparison.results.values())}>"

    @lazy
    def _page(self) -> str:
        return files.standalone(self._comparison, self._layer)

    def _repr_html_(self) -> str:
        # A frame keeps each output's scripts and styles to itself. The page sets its height.
        style = "width: 100%; height: 680px; border: 0"
        return f'<iframe title="Cellclust maps" style="{style}" srcdoc="{html.escape(self._page)}"></iframe>'

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a page that works offline (.html), or a picture (.png, .svg or .pdf)."""
        kind = one_of(Path(path).suffix.lower(), "The file's ending", _KINDS)[1:]
        data = self._page.encode() if kind == "html" else files.maps(self._comparison, kind, self._layer)
        write_file(os.fspath(path), data)


def show(result: Result, other: Result | None = None, *, layer: str = "clusters") -> Maps:
    """Draw one result or two, as Compare does.

    Parameters
    ----------
    result, other : Result
        From `evaluate`, on one network with one signal model.
    layer : {"clusters", "links", "rate", "sinr", "moves", "gains"}
        What the maps show first. The last two need both results.

    Returns
    -------
    object
        It displays itself in a notebook, and `save(path)` writes it as .html, .png, .svg or .pdf.

    Examples
    --------
    >>> scenario = generate_scenario(stations=30, users=60, clusters=6)
    >>> maps = show(evaluate(scenario, "dot-product"), evaluate(scenario, "spectral"))
    >>> maps.save("maps.html")
    >>> maps
    <Maps: dot-product, spectral>
    """
    results = side_by_side("show", result, other)
    if len({each.title for each in results}) < len(results):
        results = [each.titled(f"{each.title} ({side})") for each, side in zip(results, SIDES, strict=True)]
    comparison = Comparison.of(results, frame_of(result.scenario))
    if possible_layer(comparison, one_of(layer, "layer", LAYERS)) != layer:
        raise InputError(f"The layer {layer} needs two results.")
    return Maps(comparison, layer)
