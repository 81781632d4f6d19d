"""Measure the server's peak memory under CELLCLUST_MEMORY_MB.

Usage: python benchmarks/memory.py

One server goes through all cases in turn, so each starts with what the earlier ones have left behind. Its
memory is the resident memory of its processes, added up twenty times a second. That counts shared libraries
once for each process, so a container would report less. The run fails if the peak is over the limit.
"""

import argparse
import asyncio
import contextlib
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Awaitable, Callable
from pathlib import Path

import psutil
from classroom import Classroom, Lesson
from playwright.async_api import async_playwright, expect
from serving import BROWSER_FLAGS, find_chromium, served
from student import socket_of
from visitor import PATIENCE_S, Visitor, connected

_VISITORS, _EDITS, _PAUSE_S = 30, 5, 5
_SCENES, _SCENE_S = 7, 3
_FREED_AFTER_S = 130
_WHOLE_SCREEN = '{"id": 1, "client": "c", "gestures": [], "preview": null, "workspace": "", "version": 0}'
Outcome = tuple[str, list[str]]
"""What happened, and the errors."""


class Gauge(threading.Thread):
    """Records the peak memory of a process and its children."""

    def __init__(self, process: psutil.Process) -> None:
        super().__init__(daemon=True)
        self._process, self._peak = process, 0

    def run(self) -> None:
        while self._process.is_running():
            with contextlib.suppress(psutil.Error):
                family = [self._process, *self._process.children(recursive=True)]
                self._peak = max(self._peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.05)

    def take_peak_mb(self) -> float:
        peak, self._peak = self._peak, 0
        return peak / 1e6


async def play_tour(url: str) -> None:
    """Press Page Down through the tour in Chromium, and wait for each scene's map."""
    expect.set_options(timeout=1000 * PATIENCE_S)
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=find_chromium(), args=BROWSER_FLAGS)
        page = await browser.new_page(viewport={"width": 1280, "height": 720})
        await page.goto(f"{url}/?tour=intro")
        for number in range(1, _SCENES + 1):
            await expect(page.locator(".cc-steps span")).to_contain_text(f"{number} of {_SCENES}")
            # A scene gets its own title only when its results are there.
            await expect(page.locator(".cc-header h1")).not_to_contain_text("should work together")
            await expect(page.locator('[data-key="map-left"]')).to_have_attribute("data-pending", "0")
            await asyncio.sleep(_SCENE_S)
            await page.keyboard.press("PageDown")


async def with_tour(url: str, class_: Awaitable[Lesson]) -> Outcome:
    lesson, _ = await asyncio.gather(class_, play_tour(url))
    errors = lesson.errors + [f"{lesson.lost} edits were lost."] * bool(lesson.lost)
    return f"{_SCENES} scenes shown, {len(lesson.waits)} edits answered", errors


async def everyone_opens(url: str, queries: list[str]) -> Outcome:
    """Open all links at once, and count who gets a map and who is refused for lack of memory."""

    async def outcome(visitor: Visitor) -> str:
        await visitor.until(lambda: visitor.runs)
        if "screen" not in visitor.components:
            return "refused" if "too little memory" in str(visitor.errors) else f"failed: {visitor.errors}"
        async with socket_of(url, visitor) as socket:
            while True:
                await socket.send(_WHOLE_SCREEN)
                if "too little memory" in (reply := str(await socket.recv())):
                    return "refused"
                if '"running":true' not in reply:
                    return "served" if '"labels"' in reply else "failed: there is no map"
                await asyncio.sleep(1)

    async with contextlib.AsyncExitStack() as stack:
        visitors = await asyncio.gather(
            *(stack.enter_async_context(connected(url, query=q)) for q in queries)
        )
        counts = Counter(await asyncio.gather(*map(outcome, visitors)))
    errors = [text for text in counts if text.startswith("failed")]
    return f"{counts['served']} served, {counts['refused']} refused for lack of memory", errors


async def measure(url: str, server: psutil.Process, limit_mb: int) -> list[str]:
    gauge, room, errors = Gauge(server), Classroom(url, server), []
    gauge.start()
    stations = min(limit_mb - 500, 10_000)
    # With this side, a network has nearly as many links as the limits allow.
    size = f"stations={stations}&users={10 * stations}&side={44 * stations**0.5:.0f}"
    largest = [f"{size}&seed={seed}" for seed in range(_VISITORS)]
    class_ = _VISITORS, _EDITS, _PAUSE_S

    async def after_all_have_left() -> Outcome:
        await asyncio.sleep(_FREED_AFTER_S)
        return await everyone_opens(url, largest)

    cases: dict[str, Callable[[], Awaitable[Outcome]]] = {
        "the tour and a class of 30": lambda: with_tour(url, room.together(*class_, scrolled=10, dragging=5)),
        "the same, beside a sweep": lambda: with_tour(url, room.beside_a_sweep(*class_)),
        "30 open the tour's city": lambda: everyone_opens(url, ["tour=intro&scene=6"] * _VISITORS),
        "30 open the largest network": lambda: everyone_opens(url, largest),
        "the same, after all have left": after_all_have_left,
    }
    for title, case in cases.items():
        said, found = await case()
        peak = gauge.take_peak_mb()
        print(f"{title:<32}{peak:>6.0f} MB, {peak / limit_mb:.2f} of the limit; {said}", flush=True)
        errors += found + [f"Over the limit: {title}."] * (peak > limit_mb)
    return errors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=int, default=1000, metavar="MB", help="default %(default)s")
    parser.add_argument("--first-start", action="store_true", help="begin with no compiled kernels")
    args = parser.parse_args()
    if find_chromium() is None:
        sys.exit("This needs Chromium on the PATH, or in CELLCLUST_CHROMIUM.")
    with tempfile.TemporaryDirectory() as folder:
        variables = {"CELLCLUST_MEMORY_MB": str(args.limit)}
        variables |= {"NUMBA_CACHE_DIR": folder} if args.first_start else {}
        with served(log := Path(folder, "log"), variables=variables) as (url, process):
            errors = asyncio.run(measure(url, psutil.Process(process.pid), args.limit))
        errors += [log.read_text()] if "Traceback" in log.read_text() else []
    sys.exit("\n".join(dict.fromkeys(errors)) or None)


if __name__ == "__main__":
    main()
