"""Run the Dockerfile's steps without a container engine.

Usage: make check-dockerfile

This needs root, to switch to the image's user. A temporary folder stands in for /opt/cellclust, and
`--python` for the base image. Nothing outside that folder is changed, so the `useradd` step is skipped. The
server listens on loopback.
"""

import argparse
import asyncio
import contextlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from string import Template
from typing import Any

import psutil

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "benchmarks"))

from serving import free_port  # noqa: E402
from student import SCROLLED_DOWN, seated  # noqa: E402

_HOME = "/opt/cellclust"
_BASE_PATH = "under/a/path"
_PATIENCE_S = 180


class Image:
    """The state that the Dockerfile's instructions build up."""

    def __init__(self, folder: Path, python: Path) -> None:
        self.folder, self.workdir = folder, folder
        # pip's settings say where this computer gets its packages.
        self.variables = {
            name: value for name, value in os.environ.items() if name.startswith(("PIP_", "SSL_"))
        }
        self.variables |= {"PATH": f"{python.parent}:/usr/bin:/bin", "LANG": "C.UTF-8"}
        self.user: dict[str, Any] = {}
        self.commands: dict[str, str] = {}

    def apply(self, instruction: str, text: str) -> None:
        text = text.replace(_HOME, str(self.folder))
        if instruction in ("FROM", "EXPOSE") or text.startswith("useradd"):
            print("  (skipped)")
        elif instruction == "ENV":
            pairs = (pair.split("=", 1) for pair in shlex.split(text))
            self.variables |= {name: Template(value).substitute(self.variables) for name, value in pairs}
        elif instruction == "WORKDIR":
            self.workdir = Path(text)
            self.workdir.mkdir(parents=True, exist_ok=True)
        elif instruction == "COPY":
            self._copy(*text.split())
        elif instruction == "USER":
            user, group = map(int, text.split(":"))
            self.user = {"user": user, "group": group, "extra_groups": []}
        elif instruction == "RUN":
            require(self.start(text).wait() == 0, "the step succeeded")
        elif instruction in ("CMD", "HEALTHCHECK"):
            self.commands[instruction] = text.rpartition("CMD ")[2]
        else:
            sys.exit(f"This script does not know the instruction {instruction}.")

    def start(self, command: str, **options: Any) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            command, shell=True, cwd=self.workdir, env=self.variables, **self.user, **options
        )

    def is_healthy(self) -> bool:
        return self.start(self.commands["HEALTHCHECK"], stderr=subprocess.DEVNULL).wait() == 0

    def _copy(self, source: str, target: str) -> None:
        allowed = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
        for name in allowed if source == "." else [source]:
            (copy := self.workdir / target / name).parent.mkdir(exist_ok=True)
            if (ROOT / name).is_dir():
                shutil.copytree(ROOT / name, copy, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                shutil.copy(ROOT / name, copy)


def require(condition: object, claim: str) -> None:
    if not condition:
        sys.exit(f"FAILED: {claim}")
    print(f"  ok: {claim}", flush=True)


def instructions() -> Iterator[list[str]]:
    for line in (ROOT / "Dockerfile").read_text().replace("\\\n", " ").splitlines():
        if line.strip() and not line.startswith("#"):
            yield line.split(maxsplit=1)


async def lost_edits(url: str) -> int:
    """Add a station and drag one, with all answers in view."""
    async with seated(url, 0, SCROLLED_DOWN) as student:
        student.click()
        await student.drag(1)
        await student.at_rest()
        return student.lost_edits() + len(student.visitor.errors)


def check_running(image: Image) -> None:
    def kernels() -> set[Path]:
        return set(Path(image.variables["NUMBA_CACHE_DIR"]).rglob("*.nbc"))

    for file in image.folder.rglob("*.py"):  # An image's layers store whole seconds.
        os.utime(file, (int(file.stat().st_mtime),) * 2)
    port, compiled = free_port(), kernels()
    image.variables |= {"PORT": str(port), "STREAMLIT_SERVER_BASE_URL_PATH": _BASE_PATH}
    require(not image.is_healthy(), "the health check fails before the server starts")
    server = image.start(image.commands["CMD"].replace("0.0.0.0", "127.0.0.1"))
    try:
        deadline = time.monotonic() + _PATIENCE_S
        while not image.is_healthy() and server.poll() is None and time.monotonic() < deadline:
            time.sleep(0.5)
        require(image.is_healthy(), "the health check passes, on PORT and under a base path")
        require(psutil.Process(server.pid).uids().effective != 0, "the server does not run as root")
        require(asyncio.run(lost_edits(f"http://127.0.0.1:{port}/{_BASE_PATH}")) == 0, "a visitor can edit")
        require(compiled and kernels() == compiled, f"the image's {len(compiled)} kernels were enough")
        server.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            server.wait(10)
        require(server.returncode is not None, "SIGTERM stops it within Docker's ten seconds")
    finally:
        server.kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    about = "a python3 that any user may run (default: %(default)s)"
    parser.add_argument("--python", type=Path, default=Path("/usr/bin/python3"), help=about)
    python = parser.parse_args().python
    if os.name != "posix" or os.geteuid() != 0:
        sys.exit("Run this as root on Linux: it switches to the image's user.")
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        image = Image(Path(folder), python)
        for instruction, text in instructions():
            print(instruction, " ".join(text.split()), flush=True)
            image.apply(instruction, text)
        check_running(image)


if __name__ == "__main__":
    main()
