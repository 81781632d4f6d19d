"""Small sweeps for tests."""

from cellclust_core.experiments.plan import custom_sweep
from cellclust_core.experiments.results import Results
from cellclust_core.experiments.runner import run_sweep

BOTH = ("dot-product", "spectral")


def small(methods=BOTH, vary="clusters", values=(2, 5, 9), samples=3, seed=4, **settings):
    settings = {"stations": 24, "users": 50, "clusters": 5, "side": 600, "restarts": 1} | settings
    return custom_sweep(methods, vary, values, samples, seed, **settings)


def finished(sweep):
    results = Results(sweep)
    run_sweep(results, lambda measured: None)
    return results
