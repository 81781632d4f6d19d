"""The maps as one HTML file, with the app's own JavaScript. It asks for nothing outside."""

import base64
import gzip
import json
import re
from pathlib import Path
from typing import Any

import jinja2

from cellclust.answers.verdict import VALIDATING, leads_with_rates, verdict
from cellclust.figures.comparison import Comparison
from cellclust.figures.encoding import to_json
from cellclust.report.pictures import maps_picture
from cellclust.report.stored_scene import Pool, stored_scene
from cellclust_core.common.worker import no_progress
from cellclust_core.evaluation.check import Check, checked
from cellclust_core.model.network import Network

_WEB = Path(__file__).parent.parent / "web"
_IMPORT = re.compile(r'from "\./([\w-]+)\.js"')
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
)


def standalone_html(comparison: Comparison, layer: str = "clusters", check: Check | None = None) -> str:
    """Without a `check`, it makes one if the verdict needs it. A matrix is a picture: Plotly is too large."""
    if check is None and leads_with_rates(comparison):
        check = checked(list(comparison.by_method.values()), no_progress, download=False)
    placed, pool = isinstance(comparison.scenario.network, Network), Pool()
    scenes = [stored_scene(comparison, layer, check, pool)] if placed else []
    return _TEMPLATES.get_template("standalone.html").render(
        verdict=verdict(comparison, check or VALIDATING).text,
        warnings=[*comparison.gaps, *(caution.text for caution in comparison.warnings)],
        notes=[*comparison.scenario.origin_notes(), *(check.notes[:1] if check else ())],
        styles="".join((_WEB / f"{name}.css").read_text("utf-8") for name in ("plots", "screen")),
        imports=json.dumps({"imports": _modules("viewer", {})}) if placed else "",
        content=_packed({"scenes": scenes, "pool": pool.texts}) if placed else "",
        picture="" if placed else base64.b64encode(maps_picture(comparison, "png")).decode(),
    )


def _modules(name: str, found: dict[str, str]) -> dict[str, str]:
    """A module and all that it imports. Those in data addresses can name each other only by an import map."""
    if f"cellclust/{name}" not in found:
        code = (_WEB / f"{name}.js").read_text("utf-8")
        text = base64.b64encode(_IMPORT.sub(r'from "cellclust/\1"', code).encode()).decode()
        found[f"cellclust/{name}"] = f"data:text/javascript;base64,{text}"
        for other in _IMPORT.findall(code):
            _modules(other, found)
    return found


def _packed(content: dict[str, Any]) -> str:
    """In base64, no name in it can end the element that holds it."""
    return base64.b64encode(gzip.compress(to_json(content).encode(), 6, mtime=0)).decode()
