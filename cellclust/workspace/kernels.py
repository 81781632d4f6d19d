"""Compile the kernels, or load them from their cache, before a visitor needs them.

The first screen's kernels come first. numba compiles one function at a time in a process, so on a first
start a second process compiles some of them into the cache. The other kernels wait until a browser has drawn
that screen, or for ten seconds, because compiling holds the GIL.
"""

import contextlib
import gc
import itertools
import os
import threading
import time

import numpy as np

from cellclust_core import choose_clusters, radio_matrix, signal_matrix, simulate
from cellclust_core.common.errors import InputError
from cellclust_core.common.worker import Progress, Worker, no_progress
from cellclust_core.maps.voronoi import Voronoi
from cellclust_core.methods import METHODS, as_clustering, traits_of
from cellclust_core.methods.base import Options
from cellclust_core.methods.kernels.kmeans import kmeans, kmeans_awaits_caching
from cellclust_core.methods.solver import warm_up
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

Variant = tuple[str, bool, bool]
"""A method or RADIO, whether it has a cap, and whether it switches stations off."""
RADIO = "radio"
ready: set[Variant] = set()
_started, _first_screen_done = threading.Event(), threading.Event()
screen_shown = threading.Event()
"""The host sets this when a browser has begun to draw a screen."""
_LONGEST_WAIT_S, _DRAWING_S = 10.0, 1.0


def make_ready(variant: Variant) -> None:
    if _started.is_set():
        _first_screen_done.wait()
    _compile(variant)


def _compile(variant: Variant) -> None:
    if variant[0] == RADIO:
        radio_matrix([(0, 0)], [(50, 0)])
    else:
        warm_up(*variant)
        _compile_maps()
    ready.add(variant)


def _compile_maps() -> None:
    Voronoi(np.zeros((1, 2)), (0, 0, 1, 1))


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
    compiles_links = isinstance(scenario.network, Network) and settings.model_class.is_compiled
    return [(RADIO, False, False), *methods] if compiles_links else methods


def compile_all() -> None:
    """Compile every variant. The Dockerfile calls this to fill the cache."""
    for switch_off, capped, method in itertools.product((False, True), (False, True), METHODS):
        _compile((method, capped, switch_off))
    _compile((RADIO, False, False))
    signal_matrix([(0, 0)], [(50, 0)], shadowing_db=1)
    choose_clusters([[2, 1], [1, 2]], 1)
    simulate([(0, 0)], [(50, 0)], 1, steps=1)


def compile_in_background() -> None:
    _started.set()
    threading.Thread(target=_compile_in_order, name="cellclust-compile", daemon=True).start()


def _compile_in_order() -> None:
    try:
        _compile_first_screen()
    finally:
        _first_screen_done.set()
    screen_shown.wait(_LONGEST_WAIT_S)
    time.sleep(_DRAWING_S)
    compile_all()


def _compile_first_screen() -> None:
    if (os.cpu_count() or 1) > 1 and kmeans_awaits_caching():
        helper = threading.Thread(target=_run_second_process, name="cellclust-second-process", daemon=True)
        helper.start()
        warm_up(Settings.left, False, False)
        helper.join()
    for method in (Settings.left, Settings.right):
        _compile((method, False, False))


def _run_second_process() -> None:
    worker = Worker()
    # If that process fails, this one compiles its share too.
    with contextlib.suppress(InputError, OSError):
        list(worker.stream(_compile_second_share, no_progress))
    worker.end()


def _compile_second_share(_: Progress) -> list[None]:
    """Compile the kernels that the first screen needs apart from dot-product's. They take about as long."""
    gc.disable()  # The process ends soon, and collecting would only slow it down.
    kmeans(np.eye(3), 2, Options(restarts=1))
    _compile_maps()
    return []
