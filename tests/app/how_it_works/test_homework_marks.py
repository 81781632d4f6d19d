"""The screen of the game and `cellclust mark` agree, and an answer stays with its network."""

from urllib.parse import parse_qsl, urlencode

import numpy as np
import pytest
from messages import Page
from reading import run, saved

from cellclust.workspace.homework import LEFT_HOMEWORK
from cellclust.workspace.saving.url import Url
from cellclust.workspace.state import Workspace, generated
from cellclust_app.how_it_works import game as game_page
from cellclust_app.how_it_works.subject import Subject, small_subject
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.evaluation.game import SMALL, Mark, coloured, dealt
from cellclust_core.settings import Settings

HOMEWORK = "stations=14&users=50&seed=135945&side=400&clusters=4&step=7&homework=on"
ANSWER = "01110010213113"


def lesson(query):
    workspace = Workspace(generated(Settings()))
    workspace.view.page = "How it works"
    Url.of(workspace).open(dict(parse_qsl(query)), undoable=False)
    return workspace


def game_of(workspace):
    subject = Subject.of(workspace, workspace.scenario, workspace.frame)
    return workspace.stored("games", game_page.Games).on(workspace, subject)


def on_screen(workspace):
    """Return the game's sentence, and the link that the student would hand in."""
    game = game_of(workspace)
    mark = Mark(evaluate(game.history[-1], "own"), game.subject.result)
    return game_page._standing(
        mark, game
    ), f"https://example.org/how_it_works?{Url.of(workspace).current()['query']}"


def marks(capsys, tmp_path, links):
    rows = (f"S{number};{link}" for number, link in enumerate(links))
    return run(capsys, "mark", saved(tmp_path, "links.csv", "\n".join(["name;link", *rows])))["marks"]


@pytest.mark.slow
def test_400_dealt_networks_start_as_losses_and_the_screen_agrees_with_the_mark(capsys, tmp_path):
    screens, rng = [], np.random.default_rng(0)
    for number in range(400):
        workspace = lesson(urlencode(dealt(SMALL).changed() | {"step": 7, "homework": "on"}))
        assert "Dot-product is ahead" in on_screen(workspace)[0]
        game = game_of(workspace)
        # A third hand in the start, a third a good answer, and a third that answer with one station moved.
        if number % 3:
            labels = game.refined.station_labels.copy()
            if number % 3 == 2:
                labels[rng.choice(np.flatnonzero(labels >= 0))] = rng.integers(4)
            game.go_to(coloured(game.subject.scenario, labels))
        screens.append(on_screen(workspace))
    sentences, links = zip(*screens, strict=True)
    wins = ["You beat" in sentence for sentence in sentences]
    assert wins == [bool(mark["beats_dot_product"]) for mark in marks(capsys, tmp_path, links)]
    assert any(wins) and not all(wins)


def test_a_start_that_is_already_ahead_is_no_win_on_screen_or_in_the_mark(capsys, tmp_path):
    sentence, link = on_screen(lesson(HOMEWORK))
    [mark] = marks(capsys, tmp_path, [link])
    assert "Nothing is painted yet" in sentence and "nothing was painted" in mark["note"]


def test_the_answer_leaves_the_link_with_its_network():
    workspace = lesson(f"{HOMEWORK}&answer={ANSWER}".replace("step=7", "step=2"))
    game_of(workspace)
    workspace.view.set("lesson_network", "small")
    game_page.link_answer(workspace, small_subject(workspace))
    assert workspace.view["answer"] == ""
    workspace.view.set("lesson_network", "own")
    assert f"answer={ANSWER}" in on_screen(workspace)[1]


def test_homework_outlasts_a_reload_and_an_edit_on_compare():
    workspace = lesson(f"{HOMEWORK}&answer={ANSWER}")
    workspace.view.page = "Compare"
    page = Page(Url.of(workspace).current()["query"])
    assert f"answer={ANSWER}&homework=on" in page.query
    page.do(action="add", x=10, y=10)
    assert page.workspace.notices == [LEFT_HOMEWORK] and "answer" not in page.query
    page.workspace.view.page = "How it works"
    assert "answer" not in on_screen(page.workspace)[1]
    page.workspace.undo()
    assert f"answer={ANSWER}" in on_screen(page.workspace)[1]
