"""Starting the app, from a checkout and from a wheel."""

import os
import re
import socket
import subprocess
import sys
import zipfile

import psutil
import pytest
from event_loop import run
from serving import ROOT, served
from student import seated

from cellclust_app.cli import main
from cellclust_core import __version__


@pytest.mark.slow
def test_it_listens_on_loopback_alone(tmp_path):
    with served(tmp_path / "log") as (url, process):
        sockets = psutil.Process(process.pid).net_connections()
        assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    assert url in (tmp_path / "log").read_text()


def test_a_port_in_use_gets_one_plain_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["--port", str(taken.getsockname()[1]), "--no-browser"]) == 2
    assert "Try another --port" in capsys.readouterr().err


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    zipfile.ZipFile(next(folder.glob(f"cellclust-{__version__}-*.whl"))).extractall(folder / "installed")
    return folder / "installed"


@pytest.mark.slow
def test_the_tutorial_runs_as_printed_from_the_wheel(installed, tmp_path):
    def python(*words):
        around = os.environ | {"PYTHONPATH": str(installed)}
        done = subprocess.run(
            [sys.executable, *words], cwd=tmp_path, env=around, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    (tmp_path / "tutorial.txt").write_text(text, encoding="utf-8")
    (tmp_path / "mine.py").write_text(re.search(r"```python\n(import .*?)```", text, re.DOTALL)[1])
    assert python("-c", "import cellclust; print(cellclust.__file__)").startswith(str(installed))
    python("-m", "doctest", "tutorial.txt")
    assert "anchors" in python("-m", "cellclust_app", *re.search(r"```sh\ncellclust (.*)", text)[1].split())
    assert all((tmp_path / name).stat().st_size > 10_000 for name in ("maps.html", "maps.png", "sweep.png"))


@pytest.mark.slow
def test_the_wheel_holds_the_whole_app_and_its_channel(installed, tmp_path):
    package = installed / "cellclust_app"
    for file in ROOT.glob("cellclust*/**/*.*"):
        assert "__pycache__" in file.parts or (package.parent / file.relative_to(ROOT)).exists()
    assert (package / "site" / ".streamlit" / "config.toml").exists()

    async def edit(url):
        async with seated(url, 0) as student:
            first = student.screen["cards"]["left"][0][:3:2]
            student.click()
            await student.at_rest()
            return first, student.lost_edits(), student.visitor.errors

    script = """
from cellclust_app.cli import main
from cellclust_app.common.navigation import SITE
print(SITE, flush=True)
main()
"""
    with served(tmp_path / "log", (sys.executable, "-c", script), package.parent) as (url, _):
        assert run(edit(url)) == (["tinf", "6.47"], 0, [])
    assert str(package / "site") in (tmp_path / "log").read_text()
