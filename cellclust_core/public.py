"""The public names, which the package imports when one of them is first used."""

from cellclust_core.common.errors import InputError, InputWarning
from cellclust_core.common.units import minding_units
from cellclust_core.live.simulation import simulate
from cellclust_core.methods.choose import choose_clusters
from cellclust_core.methods.solver import solve
from cellclust_core.model.layouts import random_network
from cellclust_core.model.radio import radio_matrix
from cellclust_core.model.signal import signal_matrix
from cellclust_core.scoring.bound import lower_bound
from cellclust_core.scoring.clustering import Clustering
from cellclust_core.scoring.experience import sinr
from cellclust_core.scoring.objective import tinf
from cellclust_core.scoring.rates import rates

choose_clusters = minding_units(choose_clusters)
lower_bound = minding_units(lower_bound)
radio_matrix = minding_units(radio_matrix)
rates = minding_units(rates)
signal_matrix = minding_units(signal_matrix)
simulate = minding_units(simulate)
sinr = minding_units(sinr)
solve = minding_units(solve)
tinf = minding_units(tinf)

__all__ = [
    "Clustering",
    "InputError",
    "InputWarning",
    "choose_clusters",
    "lower_bound",
    "radio_matrix",
    "random_network",
    "rates",
    "signal_matrix",
    "simulate",
    "sinr",
    "solve",
    "tinf",
]
