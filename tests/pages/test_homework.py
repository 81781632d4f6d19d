"""Homework 1 of docs/teaching.md, from the lecturer's link to the marks."""

import csv
import re
from pathlib import Path

from compare_page import map_of, pick, pixel, press, ready
from playwright.sync_api import expect
from reading import run

from cellclust import evaluate
from cellclust.workspace.saving.links import scenario_in
from cellclust_core.evaluation.game import COLOURS, answer_text

GUIDE = (Path(__file__).parents[2] / "docs" / "teaching.md").read_text(encoding="utf-8")


def says(page, text):
    expect(page.get_by_test_id("stMain")).to_contain_text(text)


def arrived(visit):
    page = visit(
        re.search(r"\*\*Send\*\* `(.*?)`", GUIDE)[1], permissions=["clipboard-read", "clipboard-write"]
    )
    press(page, "Give me my network")
    says(page, "To hand in")
    expect(page).to_have_url(re.compile("homework=on"))
    expect(page.get_by_role("button", name=re.compile("Copy (refined|dot-product)"))).to_have_count(0)
    return ready(page, "game-map"), scenario_in(page.url)


def paint(page, scenario, labels):
    for label, place in zip(labels.tolist(), scenario.network.stations.xy, strict=True):
        if label >= 0:
            pick(page, "Paint into", COLOURS[label])
            page.mouse.click(*pixel(page, *place, "game-map"))
            expect(map_of(page, "game-map")).to_have_attribute("data-pending", "0")
    expect(page).to_have_url(re.compile(f"answer={answer_text(labels)}"))


def handed_in(page):
    press(page, "Copy link")
    expect(page.get_by_text("Link copied")).to_be_visible()
    return page.evaluate("navigator.clipboard.readText()")


def test_three_students_are_marked_to_the_scores_on_their_screens(visit, capsys, tmp_path):
    links, bars, names = [], [], ["Student A", '=HYPERLINK("x")', "Student C"]
    plans = [
        (lambda scenario: evaluate(scenario, "refined").station_labels, "You beat dot-product"),
        (lambda scenario: evaluate(scenario).station_labels, "You are level with dot-product"),
        (lambda scenario: evaluate(scenario).station_labels.clip(max=1), "That does not count"),
    ]
    for labels, standing in plans:
        page, scenario = arrived(visit)
        paint(page, scenario, labels(scenario))
        page.reload()
        says(page, standing)
        expect(map_of(page, "scores").locator(".bartext").first).to_be_visible()
        bars.append(map_of(page, "scores").locator(".cc-plot").evaluate("plot => plot.data[0].text"))
        links.append(handed_in(page))
    with (tmp_path / "links.csv").open("w", newline="") as file:
        csv.writer(file).writerows(
            [("name", "link"), *zip(names, links, strict=True), ("Cut", links[0][:-18])]
        )
    run(capsys, "mark", tmp_path / "links.csv", "--output", tmp_path / "marks.csv")
    *marks, cut = csv.DictReader((tmp_path / "marks.csv").read_text("utf-8-sig").splitlines())
    assert [row["name"] for row in marks] == [names[0], f"'{names[1]}", names[2]]
    assert [(row["valid"], row["beats_dot_product"]) for row in marks] == [
        ("true", "true"),
        ("true", "false"),
        ("false", "false"),
    ]
    assert [f"{float(row['dot_product_tinf']):.4f}" for row in marks] == [
        f"{float(texts[1]):.4f}" for texts in bars
    ]
    assert [f"{float(row['tinf']):.4f}" for row in marks[:2]] == [
        f"{float(texts[2]):.4f}" for texts in bars[:2]
    ]
    assert len({row["network"] for row in marks}) == 3 and "2 serving clusters of 4" in marks[2]["note"]
    assert (cut["valid"], cut["tinf"]) == ("false", "") and "cannot be used" in cut["note"]
    assert run(capsys, "solve", "--link", links[0])["tinf"] == float(marks[0]["tinf"])


def test_a_game_outlasts_a_change_of_network_and_a_copy_stays_a_copy(visit):
    page = visit("how_it_works?step=7&stations=20&users=60&side=450&clusters=3")
    press(page, "Copy refined")
    says(page, "These are refined's clusters, copied")
    page.get_by_text("A small one", exact=True).click()
    says(page, "Dot-product is ahead")
    page.get_by_text("Yours, from Compare").click()
    says(page, "These are refined's clusters, copied")
    expect(page).to_have_url(re.compile("answer=.{20}&copied=refined"))
    page.reload()
    says(page, "These are refined's clusters, copied")
    page.get_by_text("Set this as homework").click()
    expect(page.get_by_test_id("stCode")).to_contain_text(
        re.compile(r"/how_it_works\?stations=20.*homework=new")
    )
