"""Cluster base stations and users so that the clusters interfere as little as possible.

The names in `__all__` are the library's interface and stay in every release. Submodules are internal.
"""

from cellclust_core.common.errors import InputError
from cellclust_core.live.simulation import simulate
from cellclust_core.methods.choose import choose_clusters
from cellclust_core.methods.solver import solve
from cellclust_core.model.layouts import random_network
from cellclust_core.model.signal import signal_matrix
from cellclust_core.scoring.bound import lower_bound
from cellclust_core.scoring.clustering import Clustering
from cellclust_core.scoring.experience import sinr
from cellclust_core.scoring.objective import tinf

__version__ = "0.2.0"

__all__ = [
    "Clustering",
    "InputError",
    "choose_clusters",
    "lower_bound",
    "random_network",
    "signal_matrix",
    "simulate",
    "sinr",
    "solve",
    "tinf",
]
