"""The public names, which the package imports when one of them is first used."""

from cellclust.showing import show
from cellclust_core import (
    Clustering,
    InputError,
    InputWarning,
    choose_clusters,
    lower_bound,
    radio_matrix,
    random_network,
    rates,
    signal_matrix,
    simulate,
    sinr,
    solve,
    tinf,
)
from cellclust_core.evaluation.check import Check, check
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.evaluation.result import Result
from cellclust_core.planning.reading import read_scenario
from cellclust_core.scenario import Scenario, generate_scenario

__all__ = [
    "Check",
    "Clustering",
    "InputError",
    "InputWarning",
    "Result",
    "Scenario",
    "check",
    "choose_clusters",
    "evaluate",
    "generate_scenario",
    "lower_bound",
    "radio_matrix",
    "random_network",
    "rates",
    "read_scenario",
    "show",
    "signal_matrix",
    "simulate",
    "sinr",
    "solve",
    "tinf",
]
