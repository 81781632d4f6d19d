"""The city-sized network, and the memory that a fresh process needs to build and cluster it."""

import math
import multiprocessing
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from scipy import sparse

from cellclust_core import random_network, signal_matrix, solve
from cellclust_core.methods.solver import warm_up

CITY_STATIONS = 20_000


def city(n_stations: int) -> tuple[sparse.csr_array, int]:
    """Return W and M for a city with `n_stations` stations.

    The density is that of 20,000 stations, 200,000 users and 4,000 clusters on a 10 km square.
    """
    side = 10_000 * math.sqrt(n_stations / CITY_STATIONS)
    return signal_matrix(*random_network(n_stations, 10 * n_stations, side=side)), n_stations // 5


def _peak_bytes() -> float:
    if sys.platform == "linux":  # On Linux, getrusage would include the parent process's peak.
        return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return math.nan


def _peaks(n_stations: int) -> tuple[float, float]:
    warm_up("dot-product")
    loaded = _peak_bytes()
    solve(*city(n_stations))
    return _peak_bytes(), _peak_bytes() - loaded


def peak_bytes(n_stations: int) -> tuple[float, float]:
    """Measure the peak memory of a fresh process that builds and clusters the city.

    Return the whole peak, and the part of it above the loaded libraries. Both are NaN on a system where they
    cannot be measured.
    """
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
        return child.submit(_peaks, n_stations).result()
