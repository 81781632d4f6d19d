"""Short runs of the benchmarks that have visitors. They assert on lost edits and errors, never on times."""

import asyncio

import psutil
import pytest
from classroom import Classroom
from event_loop import run
from fairness import has_both_maps
from serving import served
from student import Student
from visitor import connected

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def served_room(tmp_path_factory):
    log = tmp_path_factory.mktemp("classroom") / "log.txt"
    with served(log) as (url, process):
        yield Classroom(url, psutil.Process(process.pid)), log, url


def test_a_class_that_edits_fast_loses_nothing(served_room):
    room, log, _ = served_room
    lesson = run(room.together(10, edits=4, every_s=0.1, scrolled=5, dragging=2))
    assert (len(lesson.waits), lesson.lost, lesson.errors) == (32, 0, [])
    assert lesson.updates
    assert "Traceback" not in log.read_text()


def test_the_fairness_benchmark_knows_a_finished_page(served_room):
    async def visit():
        async with connected(served_room[2]) as visitor:
            at_first = has_both_maps(visitor)
            await visitor.until(lambda: has_both_maps(visitor))
            return at_first, has_both_maps(visitor)

    assert run(visit()) == (False, True)


def test_an_edit_that_is_answered_but_not_made_counts_as_lost(served_room, monkeypatch):
    def add_a_user_instead(student, gesture):
        push(student, gesture | {"kind": "users"} if student._edits == 1 else gesture)

    push = Student._push
    monkeypatch.setattr(Student, "_push", add_a_user_instead)
    lesson = run(served_room[0].together(2, edits=3, every_s=0))
    assert (len(lesson.waits), lesson.lost) == (6, 2)


def test_an_edit_that_is_never_answered_is_an_error(served_room, monkeypatch):
    def click_unheard(student):
        monkeypatch.setattr(Student, "_ask", lambda *_: asyncio.Event().wait())
        monkeypatch.setattr("student.PATIENCE_S", 0.1)
        click(student)

    click = Student.click
    monkeypatch.setattr(Student, "click", click_unheard)
    lesson = run(served_room[0].together(1, edits=1, every_s=0))
    assert (lesson.waits, lesson.lost, set(lesson.errors)) == ([], 1, {"No answer within 0.1 s."})
