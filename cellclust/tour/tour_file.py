"""A tour as versioned JSON. Every later release must still open what this one writes.

Scenes often show one network with different settings. The file therefore lists each network once, as the
content of a scenario file without its settings, and a scene has the number of its network and the settings.
"""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from cellclust.figures.comparison import SIDES
from cellclust.figures.inspection import Pick
from cellclust.figures.layers import LAYERS
from cellclust.tour.scene import (
    LONGEST_CAPTION,
    LONGEST_TITLE,
    MOST_SCENES,
    Scene,
    validated_text,
    validated_zoom,
)
from cellclust_core.common.checks import one_of, whole_number
from cellclust_core.common.errors import InputError
from cellclust_core.io.common.safe_json import parse_json
from cellclust_core.io.scenario_file import scenario_document, scenario_in_document
from cellclust_core.model.editing import KINDS
from cellclust_core.scenario import Scenario

FORMAT = "cellclust-tour"
VERSION = 1
MOST_BYTES = 20_000_000


def dump_tour(scenes: Sequence[Scene]) -> bytes:
    """Return a tour file. A tour that could not be opened again is refused."""
    _check_count(len(scenes))
    numbers: dict[object, int] = {}
    networks: list[dict[str, Any]] = []
    listed = []
    for scene in scenes:
        scenario = scene.scenario
        key = scenario.network, scenario.labels, scenario.source, scenario.provenance
        if key not in numbers:
            numbers[key] = len(networks)
            networks.append(scenario_document(scenario) | {"settings": None})
        view = {name: getattr(scene, name) for name in ("title", "caption", "maps", "layer", "zoom")}
        selection = scene.pick and asdict(scene.pick)
        listed.append(
            view | {"selection": selection, "network": numbers[key], "settings": asdict(scenario.settings)}
        )

    def lines(items: list[Any]) -> str:
        return ",\n".join(f"    {json.dumps(each, allow_nan=False)}" for each in items)

    head = f'{{\n  "format": "{FORMAT}",\n  "version": {VERSION},\n'
    data = (
        f'{head}  "scenes": [\n{lines(listed)}\n  ],\n  "networks": [\n{lines(networks)}\n  ]\n}}\n'.encode()
    )
    _check_size(data)
    return data


def load_tour(data: bytes) -> list[Scene]:
    _check_size(data)
    text = data.removeprefix(b"\xef\xbb\xbf")
    document = parse_json(text) if text.lstrip().startswith(b"{") else {}
    if document.get("format") != FORMAT:
        is_scenario = document.get("format") == "cellclust-scenario"
        advice = " It is a scenario file, which the Data page opens." if is_scenario else ""
        raise InputError(f"This is not a Cellclust tour file.{advice}")
    version = whole_number(document.get("version"), "The tour file's version", 1)
    if version > VERSION:
        raise InputError(
            f"This tour file is version {version}, from a newer Cellclust; this one reads up to version "
            f"{VERSION}. Upgrade Cellclust to open it."
        )
    listed, networks = (_objects(document, key) for key in ("scenes", "networks"))
    _check_count(len(listed))
    scenes, loaded = [], dict[int, Scenario]()
    for place, entry in enumerate(listed, 1):
        try:
            scenes.append(_scene(entry, networks, loaded))
        except InputError as error:
            raise InputError(f"Scene {place} of this tour cannot be used. {error}") from None
    return scenes


def _check_size(data: bytes) -> None:
    if len(data) > MOST_BYTES:
        raise InputError(
            f"This tour is over the limit of {MOST_BYTES / 1e6:.0f} MB. Use fewer networks, or smaller ones."
        )


def _check_count(count: int) -> None:
    if count > MOST_SCENES:
        raise InputError(f"A tour may have {MOST_SCENES} scenes, not {count:,}.")


def _objects(document: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = document.get(key)
    if not isinstance(items, list) or not all(isinstance(each, dict) for each in items):
        raise InputError(f'This tour file is damaged: its "{key}" are missing or of the wrong type.')
    return items


def _scene(entry: dict[str, Any], networks: list[dict[str, Any]], loaded: dict[int, Scenario]) -> Scene:
    """Read a scene. Scenes with the same network share one copy of it, which is stored in `loaded`."""
    number = whole_number(entry.get("network"), "Its network's number", 0, len(networks) - 1)
    scenario = scenario_in_document(networks[number] | {"settings": entry.get("settings")})
    first = loaded.setdefault(number, scenario)
    maps = whole_number(entry.get("maps"), "Its number of maps", 1, 2)
    return Scene(
        replace(scenario, network=first.network, labels=first.labels),
        validated_text(entry.get("title"), "title", LONGEST_TITLE),
        validated_text(entry.get("caption"), "caption", LONGEST_CAPTION),
        maps,
        one_of(entry.get("layer"), "Its layer", LAYERS),
        validated_zoom(entry.get("zoom")),
        _pick(entry.get("selection"), SIDES[:maps]),
    )


def _pick(given: object, sides: Sequence[str]) -> Pick | None:
    if given is None:
        return None
    if not isinstance(given, dict):
        raise InputError("Its selection is of the wrong type.")
    return Pick(
        one_of(given.get("kind"), "The kind of its selection", (*KINDS, "cluster")),
        whole_number(given.get("index"), "The index of its selection"),
        one_of(given.get("side"), "The side of its selection", sides),
    )
