"""A real server and a real browser, for the browser tests and the benchmarks."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BROWSER_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    # Chromium's own menus cost a process a window. This flag replaces Playwright's, which has the others.
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,PreloadTopChromeWebUI,Translate,"
    "MediaRouter,DialMediaRouteProvider,OptimizationHints,HttpsUpgrades,LensOverlay,PaintHolding",
    "--disable-quic",
    "--enable-unsafe-swiftshader",
]


def find_chromium() -> str | None:
    names = (os.environ.get("CELLCLUST_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextlib.contextmanager
def served(
    log: Path,
    command: Sequence[str] = (sys.executable, "-m", "cellclust_app"),
    cwd: Path = ROOT,
    port: int | None = None,
    variables: Mapping[str, str] | None = None,
) -> Iterator[tuple[str, subprocess.Popen[bytes]]]:
    """Start the app on loopback, on a free port unless one is given, writing to the file `log`.

    `variables` are added to its environment. Yields its URL and process.
    """
    port, environment = port or free_port(), {**os.environ, **(variables or {})}
    with open(log, "w") as output:
        words = [*command, "--port", str(port), "--no-browser"]
        process = subprocess.Popen(words, cwd=cwd, env=environment, stdout=output, stderr=subprocess.STDOUT)
    try:
        while not listens(port):
            if process.poll() is not None:
                raise RuntimeError(f"The app did not start:\n{log.read_text()}")
            time.sleep(0.02)
        yield f"http://127.0.0.1:{port}", process
    finally:
        process.terminate()
        try:
            process.wait(15)
        except subprocess.TimeoutExpired:
            process.kill()


def free_port() -> int:
    with socket.socket() as trial:
        trial.bind(("127.0.0.1", 0))
        return int(trial.getsockname()[1])


def listens(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0
