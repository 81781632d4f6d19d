"""The server's memory limit: lower limits, and refusals while memory is short."""

import os
import subprocess
import sys

import pytest
from messages import Page
from serving import ROOT
from streamlit.testing.v1 import AppTest

from cellclust.workspace import memory
from cellclust_app.data.upload import Upload
from cellclust_app.experiments.visitor_sweeps import _check_room_for_worker
from cellclust_core.experiments.plan import PRESETS
from cellclust_core.experiments.pool import Ledger, SweepJob, SweepPool
from cellclust_core.io.input_file import STATIONS

LIMITS = """import app, streamlit as st
from cellclust.workspace import limits
print(limits.MAX_STATIONS, limits.MAX_USERS, limits.MAX_LINKS, st.get_option("server.maxUploadSize"))"""


def started(value, folder=ROOT):
    environment = os.environ | {memory.VARIABLE: value, "PYTHONPATH": str(ROOT)}
    words = [sys.executable, "-c", LIMITS]
    return subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("value", "limits"), [("1000", "500 5000 300000 5\n"), ("64000", "10000 100000 6000000 100\n")]
)
def test_the_setting_lowers_the_limits_and_never_raises_them(value, limits):
    assert started(value).stdout == limits


@pytest.mark.slow
def test_it_can_be_one_of_streamlits_secrets(tmp_path):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "secrets.toml").write_text(f"{memory.VARIABLE} = 1000")
    assert started("", tmp_path).stdout.startswith("500 5000 ")


@pytest.mark.slow
@pytest.mark.parametrize("value", ["1GB", "512"])
def test_a_wrong_value_gets_one_line(value):
    done = started(value)
    assert done.returncode == 2
    assert (
        done.stderr.endswith(f"megabytes, and at least 800, not '{value}'.\n")
        and "Traceback" not in done.stderr
    )


@pytest.fixture
def full(monkeypatch):
    """The limit is lower than what this process really uses."""
    monkeypatch.setattr(memory, "LIMIT_MB", 10)


def test_a_full_server_refuses_a_large_network_until_there_is_room_and_still_takes_small_edits(
    full, monkeypatch
):
    page = Page("stations=200&users=1000")
    assert "too little memory free for a network of this size" in page.screen["verdict"]["lead"]
    assert "101 stations" in Page().do(action="add", kind="stations", x=5, y=5)["census"]
    monkeypatch.setattr(memory, "LIMIT_MB", 1_000_000)
    assert all(side["map"] for side in page.finished()["sides"].values())


def test_a_full_server_refuses_a_new_visitor_a_large_file_and_a_sweep(full):
    page = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120).run()
    assert not page.exception and "too little memory free for another visitor" in page.error[0].value
    upload = Upload("sites.csv", b"x,y\n" + b"1.5,2.5\n" * 700_000, STATIONS, "token")
    upload.refresh()
    assert "too little memory free for a file of this size" in str(upload.error)
    job = SweepJob(Ledger(PRESETS["figure2"]), lambda: True)
    SweepPool(1, _check_room_for_worker).run(job)
    assert job.stopped and "too little memory free for a sweep" in job.error
