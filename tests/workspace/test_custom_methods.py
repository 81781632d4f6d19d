"""A method that the server was given never reports progress, and must not hold anyone up."""

import psutil
import pytest
from messages import Page, labels
from waiting import wait_until

from cellclust.workspace import jobs
from cellclust_core import settings
from cellclust_core.methods import custom

pytestmark = pytest.mark.slow
CODE = """
import os, time

def mine(W, M):
    with open(__file__ + ".log", "a") as log:
        print(os.getpid(), file=log)
    time.sleep(600 if M == 7 else 0.1)
    return [station % M for station in range(W.shape[0])]
"""


@pytest.fixture
def calls(tmp_path):
    """Offer the method. `calls()` lists the process of each call so far."""
    (tmp_path / "mine.py").write_text(CODE)
    (log := tmp_path / "mine.py.log").touch()
    settings.offer(custom.MethodFile.read(f"{tmp_path / 'mine.py'}:mine"))
    yield lambda: list(map(int, log.read_text().split()))
    for job in list(jobs._jobs):
        job.cancel()
    wait_until(lambda: not jobs._jobs)
    del custom.OFFERED["mine"], settings.SETTINGS["left"].choices["mine"]


def test_a_method_that_waits_is_run_once_and_does_not_follow_a_drag(calls):
    page = Page("right=mine&seed=81")
    assert labels(page.finished(), "right")[:3] == [0, 1, 2] and len(calls()) == 1
    assert page.preview(action="set", name="clusters", value=7)["sides"]["right"]["behind"]
    assert len(calls()) == 1


def test_methods_that_hang_share_their_slots_and_end_when_their_tabs_close(calls, monkeypatch):
    monkeypatch.setattr(jobs, "SLOTS", 2)
    pages = [Page(f"right=mine&clusters=7&seed={seed}") for seed in (82, 83)]
    wait_until(lambda: len(calls()) == 2)
    assert jobs.Job(lambda progress: "done").done(60)
    for job in jobs._jobs:
        monkeypatch.setattr(job, "_present", lambda: False)
    wait_until(lambda: not jobs._jobs)
    assert pages and not any(map(psutil.pid_exists, calls()))
