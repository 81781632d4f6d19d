"""Running a sweep to its end in a pool of local processes."""

import multiprocessing

import pytest

from cellclust_core.common.errors import InputError
from cellclust_core.experiments.plan import custom_sweep
from cellclust_core.experiments.results import Results
from cellclust_core.experiments.runner import run_sweep
from cellclust_core.experiments.sample import measure

pytestmark = pytest.mark.slow


def small_sweep(**settings):
    return custom_sweep(
        ("dot-product",), "clusters", (2, 4), 6, 0, **{"stations": 20, "users": 40} | settings
    )


def test_workers_finish_a_resumed_sweep_in_the_order_of_the_seeds_and_then_end():
    sweep, before = small_sweep(), set(multiprocessing.active_children())
    alone, pooled, seeds = Results(sweep), Results(sweep), []
    run_sweep(alone, lambda measured: None)
    pooled.add(measure(sweep, pooled.pending(2)))
    run_sweep(pooled, lambda measured: seeds.append(measured[0][0].seed), workers=2)
    assert seeds == [0, 1, 3, 4, 5]
    assert pooled.panels["quality"]["tinf"].tolist() == alone.panels["quality"]["tinf"].tolist()
    assert set(multiprocessing.active_children()) <= before


def test_a_workers_error_ends_the_sweep_and_its_workers():
    sweep = small_sweep(stations=5000, users=100_000, dist_max=2000)
    before = set(multiprocessing.active_children())
    with pytest.raises(InputError, match="Too many links"):
        run_sweep(Results(sweep), lambda measured: None, workers=2)
    assert set(multiprocessing.active_children()) <= before
