import threading
import time

import pytest
from waiting import wait_until

from cellclust import generate_scenario
from cellclust.workspace import jobs
from cellclust.workspace.state import Workspace


def draw_beside():
    drew = threading.Event()

    def page():
        with jobs.foreground():
            drew.set()

    threading.Thread(target=page).start()
    return drew


def test_pages_take_turns(monkeypatch):
    monkeypatch.setattr(jobs, "_LONGEST_FOREGROUND_S", 600)
    with jobs.foreground():
        drew = draw_beside()
        assert not drew.wait(0.2)
    assert drew.wait(60)


def test_a_slow_page_holds_nobody_up_for_long():
    with jobs.foreground():
        assert draw_beside().wait(60)


def endless(progress):
    while True:
        progress(0.5)
        time.sleep(0.005)


@pytest.fixture
def workspace(monkeypatch):
    for name, value in {"SLOTS": 2, "SLICE_S": 0.05, "MOST_LONG": 3}.items():
        monkeypatch.setattr(jobs, name, value)
    yield Workspace(generate_scenario(stations=3, users=4))
    for job in list(jobs._jobs):
        job.cancel()
    wait_until(lambda: not jobs._jobs)


def test_new_inputs_cancel_the_old_job(workspace):
    old = workspace.job("slot", 1, endless)
    assert workspace.job("slot", 1, endless) is old
    new = workspace.job("slot", 2, lambda progress: "new")
    assert new.done(60) and new.result() == "new"
    wait_until(lambda: old.cancelled)
    assert not old.done()


@pytest.mark.parametrize(("limit", "present"), [("ABANDONED_AFTER_S", True), ("GONE_AFTER_S", False)])
def test_a_job_that_nobody_waits_for_ends_and_starts_again_when_wanted(
    workspace, monkeypatch, limit, present
):
    workspace.present = lambda: present
    with monkeypatch.context() as patch:
        patch.setattr(jobs, limit, 0.0)
        job = workspace.job("slot", 1, endless)
        wait_until(lambda: job.cancelled)
    workspace.present = lambda: True
    again = workspace.job("slot", 1, lambda progress: "again")
    assert again.done(60) and again.result() == "again"


def test_low_priority_work_waits_for_pages(workspace):
    with jobs.foreground():
        job = jobs.Job(lambda progress: "done", low_priority=True)
        wait_until(lambda: job.waiting)
        assert not job.done()
    assert job.done(60) and job.result() == "done"


@pytest.mark.parametrize("low_priority", [False, True])
def test_a_short_job_overtakes_any_number_of_endless_ones(workspace, low_priority):
    for _ in range(7):
        jobs.Job(endless)
    assert jobs.Job(lambda progress: "done", low_priority).done(60)


def test_long_jobs_past_the_limit_give_up_their_memory_say_so_and_start_again(workspace):
    inside = set()

    def holding(name):
        def work(progress):
            inside.add(name)
            try:
                endless(progress)
            finally:
                inside.remove(name)

        return work

    started = {name: jobs.Job(holding(name)) for name in range(4)}
    wait_until(lambda: all(job._worked_s >= jobs.SLICE_S for job in started.values()) and len(inside) == 3)
    [last], first = started.keys() - inside, min(inside)
    wait_until(lambda: started[last].waiting)
    started[first].cancel()
    wait_until(lambda: last in inside)
    assert first not in inside


def test_a_cancelled_job_keeps_its_place_until_it_has_really_stopped(workspace):
    release, busy = threading.Event(), threading.Barrier(3)

    def stuck(progress):
        busy.wait(60)
        release.wait(60)

    stuck_jobs = [jobs.Job(stuck) for _ in range(2)]
    busy.wait(60)
    for job in stuck_jobs:
        job.cancel()
    third = jobs.Job(lambda progress: "done")
    wait_until(lambda: third.waiting)
    assert not third.done()
    release.set()
    assert third.done(60)
