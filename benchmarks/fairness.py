"""Check that slow work is limited and shared fairly between visitors: python benchmarks/fairness.py."""

import asyncio
import contextlib
import json
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import psutil
from serving import served
from visitor import Visitor, connected

_LONG = "stations=1000&users=10000&left=refined&right=throughput&effort=thorough&clusters=100"
_SHORT = "stations=400&users=2000&clusters=60"
_DENSE = "stations=8000&users=700&dist_max=100000"
_REFUSED = "stations=10000&users=600&dist_max=100000"
_SPECTRAL = "stations=6000&users=6000&side=5000&clusters=1300"
_LONGEST_S = 40


def _shows(visitor: Visitor, text: str) -> int:
    """Count how often Compare's screen has `text`."""
    return json.dumps(visitor.screen, separators=(",", ":")).count(text)


def _running(visitor: Visitor) -> int:
    return _shows(visitor, '"running":true')


async def _wait_until(url: str, query: str, holds: Callable[[Visitor], object]) -> str:
    """Open a link, wait until `holds` is true, and return the time that it took as text."""
    began = time.monotonic()
    async with connected(url, query=query) as visitor:
        try:
            await asyncio.wait_for(visitor.until(lambda: holds(visitor)), _LONGEST_S)
        except TimeoutError:
            return f"over {_LONGEST_S} s"
        if visitor.errors:
            raise RuntimeError(visitor.errors[0])
        # Measure before disconnecting, which can take ten seconds if there are unread messages.
        return f"{time.monotonic() - began:.1f} s"


def has_both_maps(visitor: Visitor) -> bool:
    return _shows(visitor, '"type":"territories"') == 2


async def _short_run(url: str, seed: int) -> str:
    return await _wait_until(url, f"{_SHORT}&seed={seed}", has_both_maps)


def _load(server: psutil.Process) -> str:
    family = [server, *server.children(recursive=True)]
    with contextlib.suppress(psutil.NoSuchProcess):
        before = sum(sum(each.cpu_times()[:2]) for each in family)
        time.sleep(2)
        busy = (sum(sum(each.cpu_times()[:2]) for each in family) - before) / 2
        return f"{sum(each.memory_info().rss for each in family) / 1e6:,.0f} MB, {busy:.2f} cores busy"
    return _load(server)


async def _beside_long_runs(url: str, server: subprocess.Popen[bytes]) -> str:
    alone = await _short_run(url, 1)
    async with connected(url, query=f"{_LONG}&seed=1") as one, connected(url, query=f"{_LONG}&seed=2") as two:
        for visitor in (one, two):
            await visitor.until(lambda: _running(visitor) == 2)  # noqa: B023
        await asyncio.sleep(8)
        beside = await _short_run(url, 2)
    await asyncio.sleep(8)
    after = _load(psutil.Process(server.pid))
    return f"a run: {alone} alone, {beside} beside four long ones; 8 s after they left: {after}"


async def _short_visits(url: str, server: subprocess.Popen[bytes]) -> str:
    before = _load(psutil.Process(server.pid))
    for seed in range(6):
        async with connected(url, query=f"{_DENSE}&seed={seed}"):
            await asyncio.sleep(3)
    await asyncio.sleep(8)
    return f"before six short visits: {before}; 8 s after: {_load(psutil.Process(server.pid))}"


async def _refusal(url: str, server: subprocess.Popen[bytes]) -> str:
    wait = await _wait_until(url, _REFUSED, lambda visitor: _shows(visitor, "pairs of stations share"))
    return f"too many pairs are refused after {wait}"


async def _interrupt(url: str, server: subprocess.Popen[bytes]) -> str:
    async with connected(url, query=_SPECTRAL) as visitor:
        await visitor.until(lambda: visitor.runs and not visitor.running)
        visitor.ask([{"action": "run", "side": "right", "number": 1}])
        await asyncio.sleep(8)
        family, began = psutil.Process(server.pid).children(recursive=True), time.monotonic()
        server.send_signal(signal.SIGINT)
        while server.poll() is None and time.monotonic() - began < _LONGEST_S:
            await asyncio.sleep(0.05)
    seconds, left = time.monotonic() - began, psutil.wait_procs(family, 2)[1]
    running = [each for each in left if each.status() != psutil.STATUS_ZOMBIE]
    return f"Ctrl+C ends a large spectral run after {seconds:.1f} s, and leaves {len(running)} processes"


def main() -> None:
    with tempfile.TemporaryDirectory() as logs:
        for case in (_beside_long_runs, _short_visits, _refusal, _interrupt):
            with served(log := Path(logs, "log")) as (url, server):
                asyncio.run(_short_run(url, 0))  # Warm up: the first run compiles.
                print(asyncio.run(case(url, server)), flush=True)
            if "Traceback" in log.read_text():
                print(f"The server said:\n{log.read_text()}")


if __name__ == "__main__":
    main()
