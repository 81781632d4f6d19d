"""Cluster base stations and users so that the clusters interfere as little as possible.

The names in `__all__` are the library's interface and stay in every release. Submodules are internal.
"""

from cellclust_core.bound import lower_bound
from cellclust_core.choose import choose_clusters
from cellclust_core.clustering import Clustering
from cellclust_core.errors import InputError
from cellclust_core.experience import sinr
from cellclust_core.layouts import random_network
from cellclust_core.objective import tinf
from cellclust_core.signal import signal_matrix
from cellclust_core.simulation import simulate
from cellclust_core.solver import solve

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
