"""Measure a simulated class on one server, on loopback.

Usage: python benchmarks/classroom.py

Each visitor opens Compare on a network of its own and adds stations. An edit's wait runs from the click until
both maps have arrived; drawing them is the work of the visitor's own computer.
"""

import argparse
import asyncio
import contextlib
import itertools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil
from serving import served
from student import AT_THE_TOP, SCROLLED_DOWN, Student, seated
from versions import NOW, add_against, checkouts
from visitor import connected

CASES = ("class", "dragging", "twenty", "charts", "sweep", "burst", "crowd")
_CROWD = 100
_DRAG_S = 2.0
_SWEEP = "Figure 3"
_HEADING = f"{'':<42}edits  median s   95% s  x alone: median   95%  CPU ms/edit  memory MB  lost  errors"


@dataclass(frozen=True)
class Lesson:
    waits: list[float]
    processor_s: float
    """The processor time of the server, without its workers, per edit or step of a drag."""
    memory: int
    """The peak memory of the server and its workers, in bytes."""
    lost: int
    errors: list[str]
    updates: list[float]
    """The seconds between map updates during drags."""

    def row(self, alone: "Lesson") -> str:
        median, slow = np.percentile(self.waits or [np.nan], [50, 95])
        unit = np.median(alone.waits)
        return (
            f"{len(self.waits):>5} {median:>9.3f} {slow:>7.3f} {median / unit:>16.1f} {slow / unit:>5.1f} "
            f"{self.processor_s * 1e3:>12.0f} {self.memory / 1e6:>10.0f} {self.lost:>5} {len(self.errors):>7}"
            + (f"  drags: new maps every {np.median(self.updates):.3f} s" if self.updates else "")
        )


class Classroom:
    def __init__(self, url: str, server: psutil.Process) -> None:
        self._url, self._server = url, server
        self._seeds = itertools.count()

    async def alone(self, edits: int, watching: list[str] = AT_THE_TOP) -> Lesson:
        """Measure the edits of a single visitor.

        Each edit waits until all work from the previous one has ended, so that its whole cost is counted.
        """
        async with self._seated([watching]) as (student,):
            await student.at_rest()
            await self._idle()
            began = self._processor_s()
            for _ in range(edits):
                student.click()
                await student.at_rest()
                await self._idle()
            return self._lesson([student], began, self._memory())

    async def together(
        self,
        visitors: int,
        edits: int,
        every_s: float,
        scrolled: int = 0,
        at_once: bool = False,
        dragging: int = 0,
    ) -> Lesson:
        """Measure several visitors who edit at the same time.

        Each visitor clicks at a random moment in every `every_s` seconds, even if its last click is
        unanswered. The first `dragging` visitors drag without a pause instead, and their waits are not
        counted.
        """
        rng, memory = np.random.default_rng(0), 0

        async def work(student: Student, moments: list[float]) -> None:
            for pause in np.diff([0, *moments]):
                await asyncio.sleep(pause)
                student.click()
            await student.answered()

        async def drag(student: Student) -> None:
            end = time.monotonic() + edits * every_s
            while time.monotonic() < end:
                await student.drag(_DRAG_S * rng.uniform(0.5, 1.5))
            await student.answered()

        async def in_rounds(students: list[Student]) -> None:
            for _ in range(edits):
                await asyncio.gather(*(work(student, [0]) for student in students))
                await asyncio.sleep(every_s)

        async with self._seated(
            [SCROLLED_DOWN] * scrolled + [AT_THE_TOP] * (visitors - scrolled)
        ) as students:
            began = self._processor_s()
            moments = (every_s * (np.arange(edits) + rng.random((visitors, edits)))).tolist()
            clicking = [in_rounds(students)] if at_once else map(work, students[dragging:], moments)
            lesson = asyncio.gather(*clicking, *map(drag, students[:dragging]))
            while not lesson.done():
                memory = max(memory, self._memory())
                await asyncio.wait([lesson], timeout=1)
            lesson.result()
            return self._lesson(students, began, memory)

    async def beside_a_sweep(self, visitors: int, edits: int, every_s: float) -> Lesson:
        async with connected(self._url, "experiments") as researcher:

            def sweeping() -> bool:
                return researcher.polling and any(
                    _SWEEP in bar.text for bar in researcher.elements("progress")
                )

            await researcher.until(lambda: researcher.runs)
            researcher.press(_SWEEP)
            await researcher.until(sweeping)
            lesson = await self.together(visitors, edits, every_s)
            if not any(worker.cpu_percent(0.3) for worker in self._server.children(recursive=True)):
                lesson.errors.append("The sweep ended before the lesson did. Use fewer --edits.")
            lesson.errors.extend(researcher.errors)
            return lesson

    @contextlib.asynccontextmanager
    async def _seated(self, views: list[list[str]]) -> AsyncIterator[list[Student]]:
        async with contextlib.AsyncExitStack() as stack:
            arrivals = (seated(self._url, next(self._seeds), watching) for watching in views)
            yield await asyncio.gather(*map(stack.enter_async_context, arrivals))

    def _lesson(self, students: list[Student], began: float, memory: int) -> Lesson:
        waits = [wait for student in students if not student.updates for wait in student.waits]
        errors = [error for student in students for error in student.visitor.errors]
        updates = [update for student in students for update in student.updates]
        processor_s = (self._processor_s() - began) / max(len(waits) + len(updates), 1)
        lost = sum(student.lost_edits() for student in students)
        return Lesson(waits, processor_s, memory, lost, errors, updates)

    def _processor_s(self) -> float:
        return float(sum(self._server.cpu_times()[:2]))

    def _memory(self) -> int:
        total = 0
        for process in [self._server, *self._server.children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                total += process.memory_info().rss
        return total

    async def _idle(self) -> None:
        """Wait until the server is almost idle, for at most ten seconds."""
        deadline = time.monotonic() + 10
        while time.monotonic() < deadline:
            before = self._processor_s()
            await asyncio.sleep(0.3)
            if self._processor_s() - before < 0.015:
                return


@contextlib.asynccontextmanager
async def classroom(log: Path) -> AsyncIterator[Classroom]:
    """Start a new server, and yield a `Classroom` for it once it has compiled all that Compare needs.

    A new server has no work left over from other cases.
    """
    with served(log) as (url, process):
        room = Classroom(url, psutil.Process(process.pid))
        await room.alone(1, SCROLLED_DOWN)
        yield room


async def _measure(log: Path, chosen: list[str], args: argparse.Namespace) -> list[Lesson]:
    """Measure a single visitor and then each chosen case, and print each result when it is ready."""
    size, edits, pause = args.visitors, args.edits, args.pause
    pace = f"an edit each every {pause} s"
    cases: dict[str, tuple[str, Callable[[Classroom], Awaitable[Lesson]]]] = {
        "alone": ("one visitor", lambda room: room.alone(3 * edits)),
        "class": (f"{size}, {pace}", lambda room: room.together(size, edits, pause)),
        "dragging": (
            f"{size}, a third dragging",
            lambda room: room.together(size, edits, pause, dragging=size // 3),
        ),
        "twenty": (
            f"{size}, two thirds dragging",
            lambda room: room.together(size, edits, pause, dragging=2 * size // 3),
        ),
        "charts": (
            f"{size}, a third with the answers in view",
            lambda room: room.together(size, edits, pause, size // 3),
        ),
        "sweep": (f"{size}, beside a sweep", lambda room: room.beside_a_sweep(size, edits, pause)),
        "burst": (f"{size}, all at once", lambda room: room.together(size, 2, 1, at_once=True)),
        "crowd": (f"{_CROWD}, {pace}", lambda room: room.together(_CROWD, min(edits, 3), pause)),
    }
    lessons = []
    for title, hold in (cases[name] for name in cases if name in ("alone", *chosen)):
        async with classroom(log) as room:
            lessons.append(await hold(room))
        if "Traceback" in log.read_text():
            lessons[-1].errors.append(f"The server said:\n{log.read_text()}")
        print(f"{title:<42}{lessons[-1].row(lessons[0])}", flush=True)
    return lessons


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30, choices=range(1, 101), metavar="1..100")
    parser.add_argument("--edits", type=int, default=5, choices=range(1, 51), metavar="1..50")
    parser.add_argument(
        "--pause",
        type=int,
        default=5,
        choices=range(31),
        metavar="0..30",
        help="seconds between a visitor's edits",
    )
    parser.add_argument("--cases", nargs="*", default=CASES, choices=CASES, help="beside the lone visitor")
    add_against(parser, default="none")
    args = parser.parse_args()
    with checkouts(args.against) as folders:
        for name in folders.keys() - {NOW}:
            # Another version has its own protocol, so it is measured by its own benchmark.
            words = [f"--{flag}={getattr(args, flag)}" for flag in ("visitors", "edits", "pause")]
            cases = dict.fromkeys("dragging" if case == "twenty" else case for case in args.cases)
            print(name, flush=True)
            script = [sys.executable, "benchmarks/classroom.py", *words, "--cases", *cases]
            subprocess.run(script, cwd=folders[name], env=os.environ | {"PYTHONPATH": str(folders[name])})
            print(NOW)
    print(_HEADING, flush=True)
    with tempfile.TemporaryDirectory() as logs:
        lessons = asyncio.run(_measure(Path(logs, "log"), args.cases, args))
    for error in {error for lesson in lessons for error in lesson.errors}:
        print(error, file=sys.stderr)
    if any(lesson.lost or lesson.errors for lesson in lessons):
        sys.exit("Edits were lost, or there were errors.")


if __name__ == "__main__":
    main()
