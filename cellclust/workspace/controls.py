"""The part of the screen that no result affects: the sliders, the tools and the list of methods."""

import math

from cellclust.answers.display import Content
from cellclust.figures.layers import LAYERS
from cellclust.workspace.limits import SPANS
from cellclust.workspace.state import Workspace
from cellclust.workspace.street import street_source
from cellclust_core.methods import OWN, traits_of
from cellclust_core.model.choice import MODELS, model_class
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario
from cellclust_core.settings import SETTINGS

SLIDERS = ("clusters", *dict.fromkeys(name for model in MODELS for name in model_class(model).main_settings))
"""The settings that have a slider beside the maps. The maps update live while one is dragged."""


def _methods() -> dict[str, tuple[str, str]]:
    traits = {name: traits_of(name) for name in SETTINGS["left"].choices or ()}
    return {
        name: ("Your clusters" if name == OWN else own.title, own.tagline) for name, own in traits.items()
    }


def controls(workspace: Workspace) -> Content:
    scenario, frame = workspace.scenario, workspace.frame
    network, imported = scenario.network, scenario.source == "imported"
    origin = network.origin if isinstance(network, Network) else None
    return {
        "present": workspace.view["view"] == "present",
        "methods": _methods(),
        "sliders": [_slider(workspace, name) for name in _slider_names(scenario)],
        "tools": {
            "canUndo": workspace.can_undo,
            "canRedo": workspace.can_redo,
            "editable": isinstance(network, Network),
            # Uploaded points start locked, so that an accidental drag cannot change the visitor's data.
            "locked": imported,
            # When this name changes, the browser resets the tool and the zoom.
            "network": repr((origin, frame) if imported else scenario.settings.values("network")),
            "lacks": "stations" if not network.station_ids else "" if network.user_ids else "users",
            "layers": LAYERS,
            "layer": workspace.view["layer"],
            "street": origin
            and workspace.memo("street", (origin, frame), lambda: street_source(origin, frame)),
        },
    }


def _slider_names(scenario: Scenario) -> list[str]:
    has_positions = isinstance(scenario.network, Network)
    return ["clusters", *(scenario.settings.model_class.main_settings if has_positions else ())]


def _slider(workspace: Workspace, name: str) -> Content:
    """Describe a slider whose range suits this network. Any value within "limits" can still be typed."""
    setting, value = SETTINGS[name], getattr(workspace.settings, name)
    stations, across = len(workspace.scenario.network.station_ids), workspace.frame[2] - workspace.frame[0]
    step = 10 ** math.floor(math.log10(across / 100))
    low, high, step = {
        "clusters": (1, max(2, min(stations, max(60, stations // 2))), 1),
        "dist_min": (1, 100, 1),
        "dist_max": (step, min(step * round(0.6 * across / step), SPANS[name][1]), step),
        "ghz": (0.4, 7, 0.1),
    }.get(name, (*SPANS[name], setting.step))
    span = {"min": min(low, value), "max": max(high, value), "step": step}
    return {
        "name": name,
        "label": setting.label,
        "help": setting.help,
        "value": value,
        "span": span,
        "limits": SPANS[name],
    }
