import csv
import json
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import psutil
import pytest
from matplotlib.image import imread

from cellclust_app.cli import main
from cellclust_core.experiments import cluster

ROOT = Path(__file__).parents[3]
SMALL = ["--stations", "30", "--users", "60", "--values", "2..8:3", "--restarts", "1", "--timing-users", "30"]


def report(capsys, *words):
    assert main(["experiment", "--json", *map(str, words)]) == 0
    return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)


def untimed(path):
    with path.open() as file:
        return [row | {"seconds": None} for row in csv.DictReader(file)]


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def python(*words, **keywords):
    with subprocess.Popen([sys.executable, "-m", *map(str, words)], cwd=ROOT, **keywords) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize(("preset", "shape"), [("figure2", (50, 200, 20)), ("figure3", (200, 500, 66))])
@pytest.mark.slow
def test_a_preset_gives_its_figures_and_its_picture(tmp_path, capsys, preset, shape):
    got = report(capsys, preset, "--samples", 2, "--workers", 1, "--figure", tmp_path / "f.svg")
    setup = got["sweep"]["setup"]
    assert (setup["stations"], setup["users"], setup["restarts"]) == (*shape[:2], 1)
    assert [row["clusters"] for row in got["quality"][::2]] == list(range(1, shape[2] + 1))
    assert all(row["median_seconds"] > 0 for row in got["timing"])
    assert ElementTree.parse(tmp_path / "f.svg").getroot().tag.endswith("svg")
    for words in (
        "Failure rate",
        "Mean interference score",
        "Win share",
        "Running time",
        "Spectral, 1 restart",
    ):
        assert words in (tmp_path / "f.svg").read_text()


def test_the_figure_can_be_a_pdf_and_can_leave_its_conclusion_out(tmp_path, capsys):
    words = (*SMALL, "--samples", 2, "--workers", 1, "--figure")
    start = report(capsys, *words, tmp_path / "with.svg")["conclusion"][:40]
    report(capsys, *words, tmp_path / "without.svg", "--no-conclusion")
    assert (
        start in (tmp_path / "with.svg").read_text() and start not in (tmp_path / "without.svg").read_text()
    )
    report(capsys, *words, tmp_path / "f.pdf")
    assert (pdf := (tmp_path / "f.pdf").read_bytes()).startswith(b"%PDF") and b"/Type3" not in pdf


def test_flags_overrule_a_preset_and_the_table_is_printed(tmp_path, capsys):
    words = "experiment figure2 --vary alpha --values 2 --clusters 10 --samples 1 --workers 1 --figure"
    assert main([*words.split(), str(tmp_path / "f.PNG")]) == 0
    row = next(line for line in capsys.readouterr().out.splitlines() if "alpha = 2" in line)
    assert row.split()[3:6] == ["1.09", "-", "0%"]
    assert imread(tmp_path / "f.PNG", "png").std() > 0.05


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
@pytest.mark.slow
def test_an_interrupted_sweep_leaves_no_worker_and_resumes_to_the_same_file(tmp_path, capsys, ending):
    cut, whole = tmp_path / "cut.csv", tmp_path / "whole.csv"
    words = ["cellclust_app", "experiment", *SMALL, "--samples", 10_000, "--workers", 2, "--output", cut]
    # Tests that run as a shell's background job inherit an ignored SIGINT.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with python(*words, stderr=subprocess.PIPE, text=True, preexec_fn=heed) as command:
        wait_until(lambda: cut.exists() and cut.read_bytes().count(b"\n") > 20)
        workers = psutil.Process(command.pid).children()
        assert len(workers) >= 2
        command.send_signal(getattr(signal, ending))
        # The pipe closes only once the workers, who share it, have gone too.
        errors = command.communicate(timeout=90)[1]
    if ending == "SIGINT":
        assert (command.returncode, errors) == (130, "cellclust: interrupted\n")
    kept = cut.read_bytes().rpartition(b"\n")[0]
    words = [*SMALL, "--samples", kept.count(b"\n") // 8 + 3, "--workers", 1, "--output"]
    assert report(capsys, *words, cut)["resumed_runs"] == kept.count(b"\n")
    assert cut.read_bytes().startswith(kept)
    report(capsys, *words, whole)
    assert untimed(cut) == untimed(whole)


def free_address():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return f"tcp://127.0.0.1:{server.getsockname()[1]}"


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_results(tmp_path, capsys, monkeypatch):
    distributed = pytest.importorskip("distributed")
    address, quiet = free_address(), {"stderr": subprocess.DEVNULL}
    local = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    sweep = [*SMALL, "--samples", "20"]
    with ExitStack() as stack:
        scheduler = stack.enter_context(python("dask", "scheduler", "--host", address, *local, **quiet))
        client = stack.enter_context(distributed.Client(address, timeout=90, set_as_default=False))
        with monkeypatch.context() as patch:
            patch.setattr(cluster, "WAIT_S", 2)
            assert main(["experiment", *sweep, "--scheduler", address]) == 2
        assert "has no workers" in capsys.readouterr().err

        flags = ["--host", "127.0.0.1", "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path, *local]
        for _ in range(2):
            stack.enter_context(python("dask", "worker", address, *flags, **quiet))
        client.wait_for_workers(2, timeout=90)
        report(capsys, *sweep, "--scheduler", address, "--output", tmp_path / "dask.csv")
        assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
        client.close()
        report(capsys, *sweep, "--workers", 1, "--output", tmp_path / "local.csv")
        assert untimed(tmp_path / "dask.csv") == untimed(tmp_path / "local.csv")

        lost = tmp_path / "lost.csv"
        words = ["cellclust_app", "experiment", *SMALL, "--samples", 10_000, "--scheduler", address]
        with python(*words, "--output", lost, stderr=subprocess.PIPE, text=True) as command:
            wait_until(lambda: lost.exists() and lost.read_bytes().count(b"\n") > 20)
            scheduler.kill()
            errors = command.communicate(timeout=90)[1]
        assert command.returncode == 2
        assert errors == f"cellclust: The Dask cluster at {address} stopped working before the sweep's end.\n"


def test_a_scheduler_that_does_not_answer_or_no_dask_is_one_message(capsys, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "WAIT_S", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        words = ["experiment", "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}"]
        assert main(words) == 2
        assert "Cannot reach a Dask scheduler" in capsys.readouterr().err
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert main(words) == 2
        assert "cellclust[dask]" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("figure4", "invalid choice"),
        ("--methods magic", "must be one of"),
        ("--methods spectral,spectral", "only once"),
        ("--values 1..101", "too many clusters for 100 stations"),
        ("--values 1.5", "whole number"),
        ("--alpha nan", "alpha"),
        ("--vary max-stations", "Spectral clustering cannot honour a cap"),
        ("--samples 0", "samples"),
        ("--samples 10000 --values 1..100", "Too many runs"),
        ("--stations 999999999", "number of stations"),
        ("--workers 0", "workers"),
        ("--figure f.jpg", ".png, .svg or .pdf"),
        ("--no-conclusion", "needs --figure"),
        ("--figure nowhere/f.png", "Cannot write"),
        ("--figure f.png --output f.png", "same file"),
        ("--output .", "ordinary file"),
        ("--output nowhere/f.csv", "No such file"),
        ("--dist-max 1 --users 1 --samples 1", "No user is in range"),
    ],
)
def test_bad_input_ends_with_a_message_and_writes_nothing(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    assert main(["experiment", *words.split()]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_ranking_by_rate_prints_mbit_per_second_and_the_cooperation(tmp_path, capsys):
    words = [*SMALL, "--samples", "2", "--workers", "1", "--rank-by", "edge-rate", "--bandwidth-mhz", "10"]
    got = report(capsys, *words)
    assert main(["experiment", *words, "--figure", str(tmp_path / "f.svg")]) == 0
    out, first = capsys.readouterr().out, got["quality"][0]
    cells = next(line for line in out.splitlines() if "M = 2 " in line).split()[3:]
    assert (cells[0], cells[2]) == (f"{first['mean_edge_mbps']:.1f}", f"{first['mean_pairs']:.0f}")
    assert "edge Mbit/s" in out
    assert "4 antennas a station, 10 MHz" in out
    assert "highest cell-edge rate" in got["conclusion"]
    assert got["conclusion"] in out
    for title in ("Cell-edge upload rate (Mbit/s)", "Cooperating pairs"):
        assert title in (tmp_path / "f.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--ghz 40", "0.5 to 30 GHz, not 40 GHz"),
        ("--height-m 5", "heights of 10 to 150 m"),
        ("--ghz 30", None),
    ],
)
def test_a_model_outside_its_range_is_named(capsys, flags, said):
    got = report(capsys, *SMALL, "--samples", 1, "--workers", 1, "--model", "rural", *flags.split())
    assert [said in note for note in got["notes"] if "far off" in note] == ([True] if said else [])
