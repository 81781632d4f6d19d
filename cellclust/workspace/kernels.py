"""Compile the kernels, or load them from their cache, before a visitor needs them."""

import contextlib
import itertools
import threading
from collections.abc import AsyncIterator

import numpy as np

from cellclust_core import choose_clusters, radio_matrix, simulate
from cellclust_core.maps.voronoi import Voronoi
from cellclust_core.methods import METHODS, as_clustering, traits_of
from cellclust_core.methods.solver import warm_up
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

Variant = tuple[str, bool, bool]
"""A method or RADIO, whether it has a cap, and whether it switches stations off."""
RADIO = "radio"
ready: set[Variant] = set()
_started = threading.Event()


def make_ready(variant: Variant) -> None:
    if variant[0] == RADIO:
        radio_matrix([(0, 0)], [(50, 0)])
    else:
        warm_up(*variant)
        Voronoi(np.zeros((1, 2)), (0, 0, 1, 1))
    ready.add(variant)


def _variant(settings: Settings, method: str) -> Variant:
    # Scoring anyone's labels takes the kernels that dot-product has.
    return method if method in METHODS else Settings.left, bool(settings.max_stations), settings.switch_off


def still_compiling(settings: Settings, method: str) -> bool:
    """Tell whether a server's background compilation has yet to finish what this run needs."""
    return _started.is_set() and _variant(settings, method) not in ready


def explanation(name: str) -> str:
    """Explain the wait for a method, or for RADIO."""
    what = "the radio model" if name == RADIO else as_clustering(traits_of(name).title).lower()
    return f"Compiling {what} for this computer. That happens once, and can take half a minute."


def needed_by(scenario: Scenario) -> list[Variant]:
    settings = scenario.settings
    methods = [_variant(settings, name) for name in (settings.left, settings.right)]
    return [(RADIO, False, False), *methods] if scenario.is_radio else methods


def _everything() -> None:
    """Compile every variant, starting with the first screen's methods."""
    for switch_off, capped, method in itertools.product((False, True), (False, True), METHODS):
        make_ready((method, capped, switch_off))
    make_ready((RADIO, False, False))
    choose_clusters([[2, 1], [1, 2]], 1)
    simulate([(0, 0)], [(50, 0)], 1, steps=1)


@contextlib.asynccontextmanager
async def compiling_in_background(app: object) -> AsyncIterator[None]:
    _started.set()
    threading.Thread(target=_everything, name="cellclust-compile", daemon=True).start()
    yield
