"""The offline file: stored scenes and the app's JavaScript in one HTML file that needs no network."""

import base64
import gzip
import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from cellclust.answers.answer import QUESTIONS
from cellclust.answers.display import Evidence
from cellclust.answers.verdict import leads_with_rates
from cellclust.figures.comparison import Comparison
from cellclust.figures.encoding import to_json
from cellclust.figures.layers import LAYERS, TOUR_LAYERS
from cellclust.report.stored_scene import Pool, StoredScene
from cellclust.tour.scene import Scene
from cellclust_core.common.worker import no_progress
from cellclust_core.evaluation.check import validate_on_new_users
from cellclust_core.settings import SETTINGS

_WEB = Path(__file__).parent.parent / "web"
_IMPORT = re.compile(r'from "\./([\w-]+)\.js"')
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
)


def maps_html(comparison: Comparison, layer: str = "clusters") -> str:
    """Return a page with just these results: no other values of M, and no answers."""
    results, pool = list(comparison.by_method.values()), Pool()
    check = (
        validate_on_new_users(results, no_progress, download=False) if leads_with_rates(comparison) else ""
    )
    scene = Scene(comparison.scenario, maps=len(comparison.results), layer=layer)
    return standalone_html([StoredScene(scene, Evidence(comparison, check), pool)], pool, tour="")


def standalone_html(scenes: Sequence[StoredScene], pool: Pool, tour: str) -> str:
    """Return the page. `tour` is "intro", "own", or "" for a single view."""
    first, slider = scenes[0].base, SETTINGS["clusters"]
    content = {
        "scenes": [scene.content for scene in scenes],
        "pool": pool.texts,
        "tour": tour,
        "layers": TOUR_LAYERS | LAYERS,
        "questions": QUESTIONS,
        "slider": {"name": "clusters", "label": slider.label, "help": slider.help},
    }
    styles = ("plots", "screen", "questions", "tour")
    return _TEMPLATES.get_template("standalone.html").render(
        title=first["title"] if tour else "Cellclust maps",
        verdict=f"{first['verdict']['lead']} {first['verdict']['rest']}".strip(),
        warnings=[text for _, text, _ in first["warnings"]],
        styles="".join((_WEB / f"{name}.css").read_text("utf-8") for name in styles),
        imports=json.dumps({"imports": _modules("viewer", {})}),
        content=_packed(content),
    )


def _modules(name: str, found: dict[str, str]) -> dict[str, str]:
    """Add a JavaScript module, and all that it imports, to the import map `found`.

    The modules are embedded as data URLs, so they can import each other only through such a map.
    """
    if f"cellclust/{name}" not in found:
        code = (_WEB / f"{name}.js").read_text("utf-8")
        text = base64.b64encode(_IMPORT.sub(r'from "cellclust/\1"', code).encode()).decode()
        found[f"cellclust/{name}"] = f"data:text/javascript;base64,{text}"
        for other in _IMPORT.findall(code):
            _modules(other, found)
    return found


def _packed(content: dict[str, Any]) -> str:
    """Compress the content and encode it as base64, so that no user's text can close the script element."""
    return base64.b64encode(gzip.compress(to_json(content).encode(), 6, mtime=0)).decode()
