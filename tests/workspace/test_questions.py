"""The four questions, through the messages that a page sends."""

import json
import threading

import pytest
from messages import Page
from waiting import wait_until

from cellclust import evaluate, generate_scenario
from cellclust.answers import effort
from cellclust.answers.answer import QUESTIONS
from cellclust.workspace import jobs, sharing, studies

SMALL = "stations=20&users=50&side=450&clusters=5"


@pytest.fixture(autouse=True)
def nothing_shared(monkeypatch):
    monkeypatch.setattr(sharing, "_values", type(sharing._values)())


def answered(page, *names):
    page.watching = list(names or QUESTIONS)
    return page.finished()["answers"]


def text(answer):
    return f"{answer['lead']} {answer['rest']}"


def clicks(answer, name):
    return next(
        trace
        for trace in json.loads(answer["chart"])["data"]
        if "customdata" in trace and trace.get("name") == name
    )["customdata"]


@pytest.mark.slow
def test_the_default_network_gets_the_reference_answers():
    page = Page()
    assert "It is lower on 82 of 100 such networks." in page.finished()["verdict"]["rest"]
    assert page.screen["answers"] == dict.fromkeys(QUESTIONS)
    answers = answered(page)
    assert text(answers["typical"]).endswith("82 of 100 such networks and higher on 17; spectral fails on 1.")
    assert len(clicks(answers["typical"], "networks")) == 100
    assert text(answers["difference"]).endswith(
        "three largest contain 47 stations, against 29 with spectral."
    )
    assert text(answers["best"]).startswith("Both can be improved.") and "between 4.26 and" in text(
        answers["best"]
    )
    assert answers["users"]["lead"].startswith("Plain k-means serves users better than both")
    assert all(answer["chart"] and answer["details"] is None for answer in answers.values())


def test_visitors_share_a_survey_whatever_their_seed():
    Page(SMALL).finished()
    other = Page(f"{SMALL}&seed=3")
    assert "of 100 such networks" in other.screen["verdict"]["rest"] and not other.reply["progress"]


def test_a_click_in_a_chart_opens_its_network_or_its_clustering():
    page = Page(SMALL)
    answers = answered(page)
    page.do(**clicks(answers["typical"], "networks")[7])
    assert "seed=7" in page.query
    page.do(**clicks(answered(page)["users"], "k-means")[0])
    assert (page.workspace.settings.right, page.workspace.settings.clusters) == ("k-means", 12)
    page.do(**clicks(answered(page, "users")["users"], "alone")[0])
    assert page.finished()["verdict"]["lead"].startswith("With dot-product, the slowest 5% of new users")


def test_the_best_found_can_be_put_on_a_map():
    page = Page(SMALL)
    page.do(**answered(page, "best")["best"]["offer"][1])
    best = evaluate(generate_scenario(stations=20, users=50, side=450, clusters=5), "refined").tinf
    assert page.screen["cards"]["right"][0][4].startswith(f"{best:.4f}")
    assert answered(page, "best")["best"]["offer"] is None


def test_details_come_only_when_they_are_open():
    answers = answered(Page(SMALL), "typical", "typical details", "users", "users details")
    assert any("tinf against M" in part.get("chart", "") for part in answers["typical"]["details"])
    assert any("Download, slowest 5%" in part.get("table", "") for part in answers["users"]["details"])


@pytest.mark.parametrize(
    ("gesture", "reason"),
    [
        ({"action": "set", "name": "right", "value": "dot-product"}, "same method"),
        ({"action": "start", "side": "left"}, "Your own clusters"),
    ],
)
def test_a_question_says_when_it_does_not_apply(gesture, reason):
    page = Page(SMALL)
    page.do(**gesture)
    assert reason in text(answered(page)["typical"])
    assert "such networks" not in page.screen["verdict"]["rest"]


def test_an_empty_map_has_no_answers_and_no_jobs():
    page = Page("stations=0")
    assert all(answer["chart"] is None for answer in answered(page).values())


def test_a_slow_study_waits_to_be_asked(monkeypatch):
    monkeypatch.setattr(effort, "_SMALL_STATIONS", 10)
    page = Page(SMALL)
    waiting = answered(page, "typical")["typical"]
    assert waiting["chart"] is None and not page.reply["progress"]
    page.do(**waiting["offer"][1])
    assert answered(page, "typical")["typical"]["chart"]


def test_a_visitors_studies_pause_while_they_drag(monkeypatch):
    started, go_on, resumed = (threading.Event() for _ in range(3))

    def survey(settings, count, progress):
        started.set()
        go_on.wait()
        progress(0.5)
        resumed.set()

    monkeypatch.setattr(studies, "survey", survey)
    monkeypatch.setattr(jobs, "_DRAG_PAUSE_S", 1e6)
    page = Page(SMALL)
    started.wait()
    page.preview(action="set", name="clusters", value=6)
    go_on.set()
    wait_until(lambda: page.send()["progress"]["verdict"][0] == 0.5)
    assert not resumed.wait(0.3)
    page.workspace.forget("survey")


@pytest.mark.parametrize("value", [None, {"alpha": 3}, {"seed": -1}, {"right": "nothing"}])
def test_only_what_a_chart_offers_can_be_opened(value):
    page = Page(SMALL)
    page.do(action="open", value=value)
    assert page.workspace.notices and not page.workspace.can_undo
