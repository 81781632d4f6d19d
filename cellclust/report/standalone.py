"""The maps as one HTML file, with the app's own JavaScript. It asks for nothing outside."""

import base64
import gzip
import json
import re
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from cellclust.figures.clustering_map import all_facts
from cellclust.figures.comparison import Comparison
from cellclust.figures.encoding import SharedParts, to_json
from cellclust.figures.inspection import Pick, lit
from cellclust.figures.layers import LAYERS, possible_layer
from cellclust.figures.legend import legend
from cellclust.figures.side import side_figure
from cellclust.report import files
from cellclust.report.facts import alike, census, headline, remarks
from cellclust.report.verdict import needs_check, verdict
from cellclust_core.common.worker import no_progress
from cellclust_core.evaluation.check import Check, checked
from cellclust_core.maps.cells import azimuths
from cellclust_core.model.network import Network

MOST_INSPECTED = 3_000
"""Stations, and users. Each answer is worked out beforehand, and takes room in the file."""
_WEB = Path(__file__).parent.parent / "web"
_IMPORT = re.compile(r'from "\./(\w+)\.js"')
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
)


def standalone_html(comparison: Comparison, layer: str = "clusters", check: Check | None = None) -> str:
    """Without a `check`, it makes one if the verdict needs it. A matrix is a picture: Plotly is too large."""
    if check is None and needs_check(comparison):
        check = checked(list(comparison.by_method.values()), no_progress, download=False)
    network = comparison.scenario.network
    placed = isinstance(network, Network)
    return _TEMPLATES.get_template("standalone.html").render(
        verdict=verdict(comparison, check) if check else verdict(comparison),
        warnings=[*comparison.gaps, *(caution.text for caution in comparison.warnings)],
        notes=[*comparison.scenario.origin_notes(), *(check.notes[:1] if check else ())],
        styles="".join((_WEB / f"{name}.css").read_text("utf-8") for name in ("plots", "screen")),
        imports=json.dumps({"imports": _modules("viewer", {})}) if placed else "",
        content=_packed(_content(comparison, layer)) if placed else "",
        picture="" if placed else base64.b64encode(files.maps(comparison, "png")).decode(),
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


def _content(comparison: Comparison, layer: str) -> dict[str, Any]:
    """web/viewer.js reads it. A trace stands once, in "traces", and elsewhere as its place there."""
    network, sides = comparison.scenario.network, comparison.results
    assert isinstance(network, Network)
    traces: dict[str, int] = {}
    shared = SharedParts()

    def number(trace: Any) -> int:
        return traces.setdefault(to_json(trace), len(traces))

    def figure(side: str, name: str) -> dict[str, Any]:
        whole = shared.figure(side_figure(comparison, side, name))
        return whole | {"data": [*map(number, whole["data"])], "ground": None}

    def answers(pick: Pick) -> dict[str, Any]:
        found = {side: answer for side in sides if (answer := lit(comparison, side, pick))}
        for answer in found.values():
            answer["traces"] = [*map(number, answer["traces"])]
            if "spotlight" in answer:
                answer["spotlight"] = number(answer["spotlight"])
        return found

    def points(kind: str, rows: Any, bearings: Any = None) -> list[dict[str, Any]]:
        xy = getattr(network, kind).xy.round(3).tolist()
        return [
            {"kind": kind, "x": xy[row][0], "y": xy[row][1], "answers": answers(Pick(kind, row, "left"))}
            | {"azimuth": None if bearings is None else float(bearings[row])}
            for row in (rows.tolist() if len(rows) <= MOST_INSPECTED else ())
        ]

    return {
        "layer": possible_layer(comparison, layer),
        "layers": {
            name: {
                "title": title,
                "figures": {side: figure(side, name) for side in sides},
                "legend": legend(comparison, name),
                "census": " ".join([*census(comparison, name), *alike(comparison, name)]),
            }
            for name, title in LAYERS.items()
            if possible_layer(comparison, name) == name
        },
        "sides": {
            side: {
                "names": (result.title, result.traits.tagline),
                "figures": headline(comparison, side, short=True),
                "remarks": " ".join(remarks(comparison, side)),
                "facts": all_facts(comparison, side),
                "clusters": [
                    answers(Pick("cluster", label, side)) for label in range(len(result.terms.users))
                ],
            }
            for side, result in sides.items()
        },
        "points": [
            *points("stations", np.arange(len(network.stations)), azimuths(network)),
            *points("users", comparison.drawn_users),
        ],
        "traces": list(traces),
        "shared": shared.parts,
    }
