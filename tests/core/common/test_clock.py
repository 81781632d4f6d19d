"""Timings with a processor clock that ticks every 15.6 ms, as on Windows."""

import time
from pathlib import Path

import pytest

from cellclust import evaluate, generate_scenario, random_network, simulate
from cellclust_core.common import clock

TICK = 1 / 64
ROOT = Path(__file__).parents[3]


@pytest.fixture
def coarse_clock(monkeypatch):
    precise = time.thread_time
    monkeypatch.setattr(time, "thread_time", lambda: precise() // TICK * TICK)
    clock.tick_seconds.cache_clear()
    yield
    clock.tick_seconds.cache_clear()


@pytest.mark.parametrize("method", ["dot-product", "spectral", lambda W, M: [0] * W.shape[0]])
def test_a_short_run_is_timed_as_neither_zero_nor_a_whole_tick(coarse_clock, method):
    results = [evaluate(generate_scenario(), method) for _ in range(20)]
    assert all(0 < each.processor_seconds <= each.seconds for each in results)
    assert len({each.processor_seconds for each in results}) > 3


def test_every_step_of_a_simulation_has_a_time(coarse_clock):
    simulation = simulate(*random_network(20, 40, side=400), 4, steps=10)
    assert (simulation.signal_seconds > 0).all()
    assert all((run.seconds > 0).all() for run in simulation.policies.values())


def test_waiting_adds_at_most_one_tick(coarse_clock, monkeypatch):
    assert clock.tick_seconds() == TICK
    for name, readings in (("thread_time", [1.0, 1.5]), ("perf_counter", [10.0, 19.0, 19.0])):
        monkeypatch.setattr(clock.time, name, iter(readings).__next__)
    reading = clock.Stopwatch().read()
    monkeypatch.undo()
    assert reading == (9.0, 0.5 + TICK)


def test_no_other_module_reads_a_processor_clock():
    sources = {file.name: file.read_text(encoding="utf-8") for file in ROOT.glob("cellclust*/**/*.py")}
    assert [name for name, text in sources.items() if "thread_time" in text or "process_time" in text] == [
        "clock.py"
    ]
