import os
import threading
from functools import partial

import numpy as np
import psutil
import pytest
import waiting

from cellclust_core.experiments.plan import custom_sweep
from cellclust_core.experiments.pool import Ledger, Policy, SweepJob, SweepPool
from cellclust_core.experiments.results import Results
from cellclust_core.experiments.runner import run_sweep

pytestmark = pytest.mark.slow


wait_until = partial(waiting.wait_until, seconds=120)


def workers(pool):
    return [
        child for child in psutil.Process().children() if child not in pool.strangers and is_worker(child)
    ]


def is_worker(process):
    try:
        return "LokyProcess" in " ".join(process.cmdline())
    except psutil.Error:
        return False


@pytest.fixture(scope="module")
def pool():
    # On a busy machine, a worker of really low priority would hardly get any processor time.
    pool = SweepPool(1, policy=Policy(slot_s=0.02, idle_s=0.5, niceness=1))
    pool.strangers = psutil.Process().children()
    yield pool
    wait_until(lambda: not workers(pool))


@pytest.fixture
def start(pool):
    """Starts a sweep, whose visitor stays until `job.left` is set."""
    jobs = []

    def start(samples, method="dot-product", values=(2, 4), ledger=None, wanted=lambda job: True, **settings):
        sweep = custom_sweep(
            (method,), "clusters", values, samples, 0, **{"stations": 20, "users": 40} | settings
        )
        left = threading.Event()
        job = SweepJob(ledger or Ledger(sweep), lambda: not left.is_set() and wanted(job))
        job.left = left
        jobs.append(job)
        pool.run(job)
        return job

    yield start
    for job in jobs:
        job.stop()


def test_a_short_sweep_overtakes_a_long_one_on_one_low_priority_worker(pool, start):
    long = start(10_000)
    wait_until(lambda: long.runs_done)
    short = start(3)
    wait_until(lambda: short.complete)
    assert long.running
    [worker] = workers(pool)
    if hasattr(os, "nice"):
        assert worker.nice() == min(os.nice(0) + 1, 19)


def test_a_stopped_sweep_keeps_what_is_done_and_goes_on_to_the_same_results(pool, start):
    # The pool asks before each turn, so the sweep waits midway however fast the computer is.
    job = start(6, wanted=lambda job: job.runs_done < 12)
    wait_until(lambda: job.runs_done >= 12)
    job.stop()
    job.wanted = lambda: True
    done, other = job.runs_done, start(2)
    wait_until(lambda: other.complete)
    assert 0 < done == job.results().runs_done < job.sweep.size
    pool.run(job)
    wait_until(lambda: job.complete)
    run_sweep(expected := Results(job.sweep), lambda measured: None)
    np.testing.assert_array_equal(job.results().panels["quality"]["tinf"], expected.panels["quality"]["tinf"])


def test_jobs_with_one_ledger_do_each_run_once_and_stop_on_their_own(pool, start):
    first = start(10_000)
    second = start(10_000, ledger=first.ledger)
    wait_until(lambda: second.runs_done)
    assert (pool.sweeps, pool.waiting) == (1, 2)
    first.stop()
    kept = first.runs_done
    wait_until(lambda: second.runs_done > kept + 20)
    assert first.runs_done == first.results().runs_done == kept
    second.stop()
    other = start(1)
    wait_until(lambda: other.complete)
    assert first.ledger.runs_done == first.ledger.results().runs_done


def test_a_sweep_gets_no_turns_once_its_visitor_has_left(pool, start):
    job = start(10_000)
    wait_until(lambda: job.runs_done)
    job.left.set()
    counts = []
    for _ in range(2):
        other = start(2)
        wait_until(lambda other=other: other.complete)
        counts.append(job.runs_done)
    assert counts[0] == counts[1]
    assert pool.sweeps == 0


def test_a_sweep_that_cannot_run_says_why(start):
    job = start(1, stations=7000, users=7000, side=10)
    wait_until(lambda: job.stopped)
    assert "Too many links" in job.error


def test_a_lost_worker_costs_one_sweep_a_message_and_nothing_else(pool, start):
    job = start(10_000)
    wait_until(lambda: job.runs_done)
    workers(pool)[0].kill()
    wait_until(lambda: job.stopped)
    assert "ended unexpectedly" in job.error
    done = job.runs_done
    pool.run(job)
    wait_until(lambda: job.runs_done > done)
    assert not job.error


def test_stopping_ends_a_run_that_would_take_minutes(pool, start, monkeypatch):
    monkeypatch.setattr(pool, "_policy", pool._policy._replace(grace_s=0.0))
    job = start(1, "spectral", (900,), stations=1000, users=10_000, restarts=100)
    wait_until(lambda: workers(pool) and not job.ledger._free_seeds)
    job.stop()
    wait_until(lambda: not workers(pool))
    assert (job.runs_done, job.error) == (0, "")
