"""A class on one server, on loopback: python benchmarks/classroom.py

Each visitor opens Compare on a network of its own and adds stations, one after another. The time of an edit
runs until both maps have arrived; drawing them is the work of the visitor's own computer.
"""

import argparse
import asyncio
import contextlib
import json
import sys
import tempfile
import time
from collections.abc import AsyncIterator
from pathlib import Path

import numpy as np
import psutil
from serving import served
from visitor import Visitor
from websockets.asyncio.client import connect

from cellclust_core import random_network

_MAPS = ("map-left", "map-right")
_SWEEP_BUTTON = "Figure 3"


@contextlib.asynccontextmanager
async def _visit(url: str, page: str = "", query: str = "") -> AsyncIterator[Visitor]:
    address = f"{url.replace('http', 'ws')}/_stcore/stream"
    async with connect(address, max_size=None, proxy=None, ping_interval=None, open_timeout=120) as socket:
        visitor = Visitor(socket, page, query)
        try:
            await visitor.rerun()
            await visitor.until(lambda: visitor.runs)
            yield visitor
        finally:
            visitor.leave()


async def _student(
    url: str, seed: int, edits: int, pause_s: float, start: asyncio.Barrier
) -> tuple[list[float], int]:
    """Each edit's seconds, and the faults: errors, and maps that do not hold just its own stations."""
    rng, seconds = np.random.default_rng([1, seed]), []
    places = rng.uniform(0, 1000, (edits, 2)).round(2)
    async with _visit(url, query=f"seed={seed}") as visitor:
        await start.wait()
        for number, (x, y) in enumerate(places.tolist(), 1):
            await asyncio.sleep(rng.uniform(0, 2 * pause_s))
            gesture = {"number": number, "action": "add", "kind": "stations", "x": x, "y": y}
            value, began = json.dumps({"gestures": {"client": "c", "queue": [gesture]}}), time.perf_counter()
            await visitor.rerun(visitor.components[_MAPS[0]]["id"], json_value=value)
            await visitor.until(lambda n=number: all(visitor.components[key]["seen"] == n for key in _MAPS))  # type: ignore[misc]
            seconds.append(time.perf_counter() - began)
        expected = sorted(
            map(tuple, np.vstack([random_network(100, 200, seed=seed)[0], places]).round(3).tolist())
        )
        wrong = sum(_stations(visitor.components[key]["spec"]) != expected for key in _MAPS)
        return seconds, wrong + len(visitor.errors)


def _stations(spec: str) -> list[tuple[float, float]]:
    traces = [trace for trace in json.loads(spec)["data"] if trace.get("meta") == "stations"]
    return sorted(place for trace in traces for place in zip(trace["x"], trace["y"], strict=True))


async def _lesson(
    url: str, server: psutil.Process, visitors: int, edits: int, pause_s: float
) -> tuple[str, float, int]:
    start, memory = asyncio.Barrier(visitors), 0.0
    students = asyncio.gather(*(_student(url, seed, edits, pause_s, start) for seed in range(visitors)))
    while not students.done():
        with contextlib.suppress(psutil.NoSuchProcess):
            memory = max(memory, sum(p.memory_info().rss for p in [server, *server.children(recursive=True)]))
        await asyncio.sleep(0.5)
    seconds = np.concatenate([times for times, _ in students.result()])
    median, faults = float(np.median(seconds)), sum(count for _, count in students.result())
    slow = np.percentile(seconds, 95)
    row = f"{len(seconds):>5} {median:>8.2f} {slow:>8.2f} {memory / 1e6:>9.0f} {faults:>6}"
    return row, median, faults


async def _measure(url: str, server: psutil.Process, visitors: int, edits: int, pause_s: float) -> int:
    print(f"{'':<44} edits median s    95% s memory MB faults  x alone")
    await _lesson(url, server, 1, 2, 0)
    results = []

    async def case(name: str, count: int, pause: float) -> None:
        results.append(await _lesson(url, server, count, edits, pause))
        print(f"{name:<44} {results[-1][0]} {results[-1][1] / results[0][1]:>8.1f}", flush=True)

    await case("one visitor", 1, 1)
    await case(f"{visitors} visitors, an edit every {pause_s:g} s", visitors, pause_s)
    await case(f"{visitors} visitors, no pauses", visitors, 0)
    async with _visit(url, "experiments") as researcher:
        button = next(
            key for label, key in researcher.buttons.items() if _SWEEP_BUTTON.lower() in label.lower()
        )
        await researcher.rerun(button, trigger_value=True)
        await researcher.until(lambda: _SWEEP_BUTTON in researcher.progress)
        await case(f"{visitors} visitors, every {pause_s:g} s, beside a sweep", visitors, pause_s)
    return sum(faults for _, _, faults in results) + len(researcher.errors)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30, choices=range(1, 101), metavar="1..100")
    parser.add_argument("--edits", type=int, default=10, choices=range(1, 51), metavar="1..50")
    parser.add_argument("--pause", type=float, default=5.0, help="mean seconds between a visitor's edits")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        with served(log) as (url, process):
            faults = asyncio.run(
                _measure(url, psutil.Process(process.pid), args.visitors, args.edits, args.pause)
            )
        if faults or "Traceback" in log.read_text():
            sys.exit(f"{faults} faults. The server said:\n{log.read_text()}")


if __name__ == "__main__":
    main()
