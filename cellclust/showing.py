"""Results outside the app: maps in a notebook or as a file, and a `Check` in a notebook."""

import base64
import html
import os
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cellclust.answers import findings
from cellclust.figures.comparison import SIDES, Comparison
from cellclust.figures.layers import LAYERS, possible_layer
from cellclust.report import files
from cellclust_core.common.checks import one_of
from cellclust_core.common.errors import InputError
from cellclust_core.common.lazy import lazy
from cellclust_core.evaluation.check import Check, side_by_side
from cellclust_core.evaluation.result import Result
from cellclust_core.io.common.atomic import write_file
from cellclust_core.maps.frames import frame_of

_KINDS = (".html", ".png", ".svg", ".pdf")
_FRAME = 'iframe[title="Cellclust maps"]'
_CHECK_STYLE = """
.cc-check th[scope] { text-align: left; font-weight: normal; }
.cc-check th[scope="col"] { text-align: right; font-weight: bold; }
.cc-check .cc-heading th { font-weight: bold; }
"""


@dataclass(frozen=True, eq=False, repr=False)
class Maps:
    _comparison: Comparison
    _layer: str

    def __repr__(self) -> str:
        return f"<Maps: {', '.join(result.method for result in self._comparison.results.values())}>"

    @lazy
    def _page(self) -> str:
        return files.standalone(self._comparison, self._layer)

    @lazy
    def _picture(self) -> bytes:
        return files.maps(self._comparison, "png", self._layer)

    def _repr_html_(self) -> str:
        """Return the interactive maps, followed by a picture that is shown only if they are removed.

        An untrusted notebook still prefers HTML to a PNG, but removes frames and styles from it.
        """
        # A frame keeps each output's scripts and styles to itself. The page sets its height.
        style = "width: 100%; height: 680px; border: 0"
        picture = base64.b64encode(self._picture).decode()
        return (
            f"<style>{_FRAME} + img {{ display: none; }}</style>"
            f'<iframe title="Cellclust maps" style="{style}" srcdoc="{html.escape(self._page)}"></iframe>'
            f'<img alt="Cellclust maps" style="max-width: 100%" src="data:image/png;base64,{picture}">'
        )

    def _repr_png_(self) -> bytes:
        """Return the picture for outputs without HTML, such as a notebook that is exported as a PDF."""
        return self._picture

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


def _check_html(check: Check) -> str:
    lead = "".join(f"<p>{html.escape(text)}</p>" for text in findings.recommendation(check))
    notes = "".join(f"<p><small>{html.escape(text)}</small></p>" for text in findings.notes(check))
    # Without the space, a title and its role would be one word where the style is missing.
    table = findings.table_html(check).replace("<small>", " <small>")
    return f"<style>{_CHECK_STYLE}</style>{lead}{table}{notes}"


def _print_check(check: Check, printer: Any, cycle: bool) -> None:
    lead, notes = (
        map(textwrap.fill, texts) for texts in (findings.recommendation(check), findings.notes(check))
    )
    printer.text("\n\n".join([*lead, "\n".join(findings.table_lines(check)), *notes]))


# IPython's display methods. They are added here because cellclust_core has numbers only, and no sentences.
Check._repr_html_ = _check_html  # type: ignore[attr-defined]
Check._repr_pretty_ = _print_check  # type: ignore[attr-defined]
