"""Tours in the app, and as one offline file."""

import json
import re

import numpy as np
import pytest
from compare_page import (
    addressed,
    choose_layer,
    exact_tinf,
    figure,
    map_of,
    pixel,
    press,
    ready,
    saved_html,
    swipe,
    traces,
    type_in,
    view,
)
from map_page import card, opened
from playwright.sync_api import expect

from cellclust import evaluate, generate_scenario, read_scenario
from cellclust.figures.words import tinf_text
from cellclust_app.cli import main

PROJECTOR = {"viewport": {"width": 1280, "height": 720}}
PHONE = {"viewport": {"width": 390, "height": 844}, "is_mobile": True, "has_touch": True}
TITLES = [
    "work alone",
    "ends most",
    "merges",
    "usually leaves less",
    "no signal",
    "A whole city",
    "new users",
]
CAPTION = "<img src=x> *not red* </script>"


def title(page):
    return page.locator(".cc-header h1")


def at_scene(page, number):
    expect(page.locator(".cc-steps span")).to_contain_text(f"{number} of")
    return page


def add_scene(page, name, caption=""):
    press(page, "Add to my tour")
    dialog = page.get_by_role("dialog", name="Add to my tour")
    dialog.get_by_label("Title").fill(name)
    dialog.get_by_label("Caption").fill(caption)
    press(page, "Add scene")
    expect(titles_in_editor(page).last).to_have_value(name)


def titles_in_editor(page):
    return page.get_by_role("textbox", name=re.compile("Title of scene"))


def expect_titles(page, names):
    expect(titles_in_editor(page)).to_have_count(len(names))
    for place, name in enumerate(names):
        expect(titles_in_editor(page).nth(place)).to_have_value(name)


def play_through(page):
    for number, words in enumerate(TITLES, 1):
        expect(title(at_scene(page, number))).to_contain_text(words)
        shown, bar = (each.bounding_box() for each in (map_of(page), page.locator(".cc-tour")))
        assert shown["height"] >= 420 and shown["y"] + shown["height"] <= bar["y"] + 1
        page.keyboard.press("PageDown")


def test_the_tour_plays_with_page_down_and_gives_the_visitors_work_back(visit):
    page = ready(visit("?clusters=7", **PROJECTOR))
    press(page, "Add user")
    page.get_by_role("button", name="Zoom in").click()
    expect(map_of(page)).to_have_attribute("data-zoomed", "true")
    before = view(page), exact_tinf(page)
    press(page, "Take the tour")
    play_through(page)
    expect(page).to_have_url(re.compile("clusters=7&tour=intro&scene=7$"))
    press(page, "Try it yourself")
    expect(page).to_have_url(re.compile("clusters=7$"))
    expect(map_of(ready(page))).to_have_attribute("data-tool", "users")
    assert np.allclose(view(page), before[0], atol=1) and exact_tinf(page) == before[1]


def test_the_merges_play_unless_motion_is_reduced(visit):
    page = visit("?tour=intro&scene=3", **PROJECTOR)
    expect(page.locator(".cc-method b").first).to_have_text(re.compile(r"^[3-9]\d dot-product"))
    expect(page.locator(".cc-explanation")).to_contain_text("80 merges")
    still = visit("?tour=intro&scene=3", reduced_motion="reduce")
    expect(still.get_by_role("button", name="Play the merges")).to_be_enabled()
    still.keyboard.press("ArrowRight")
    assert at_scene(still, 4).evaluate("document.querySelectorAll('.cc-fading').length") == 0


@pytest.mark.parametrize("socket", [True, False])
def test_a_scene_can_be_dragged_and_restored(visit, socket):
    page = ready(visit("?tour=intro&scene=4", socket=socket, **PROJECTOR))
    expect(figure(page)).to_have_text("6.47")
    page.mouse.move(*pixel(page, *generate_scenario().network.stations.xy[0]))
    page.mouse.down()
    page.mouse.move(*pixel(page, 500, 500), steps=3)
    page.mouse.up()
    expect(figure(page)).not_to_have_text("6.47")
    press(page, "Restore scene")
    expect(figure(page)).to_have_text("6.47")
    assert "edits" not in addressed(page).url


def test_a_swipe_changes_the_scene(visit):
    page = at_scene(visit("?tour=intro", **PHONE), 1)
    swipe(page, (330, 60), (250, 62), (150, 64), (60, 66))
    swipe(at_scene(page, 2), (60, 60), (150, 62), (250, 64), (330, 66))
    assert at_scene(page, 1).evaluate("document.querySelector('.cc-screen').scrollWidth") <= 390


def test_a_tour_of_uploaded_sites_survives_a_reload_and_plays_from_a_file(visit, tmp_path, capsys):
    places = np.random.default_rng(0).uniform(0, 2000, (24, 2)).round()
    (sites := tmp_path / "sites.csv").write_text(
        "id,x,y\n" + "\n".join(f"A{n},{x},{y}" for n, (x, y) in enumerate(places))
    )
    scenario = read_scenario(sites).replace(left="dot-product", right="k-means", clusters=8, max_stations=0)
    scenario.save(tmp_path / "plan.json")
    page = ready(opened(visit, scenario))
    add_scene(page, "Eight", CAPTION)
    choose_layer(page, "Each user's upload")
    page.get_by_role("button", name="Zoom in").click()
    title(page).scroll_into_view_if_needed()
    centre = np.mean(view(ready(addressed(page))), axis=1)
    stations = scenario.network.stations.xy
    page.mouse.click(*pixel(page, *stations[np.hypot(*(stations - centre).T).argmin()]))
    selection, zoom = card(page).locator("b").inner_text(), view(page)
    add_scene(page, "Close up")
    type_in(page, "Number of clusters, M", 4)
    add_scene(page, "Four")
    page.get_by_role("button", name="Up").last.click()
    expect_titles(page, ["Eight", "Four", "Close up"])
    addressed(page).reload()
    expect_titles(page, ["Eight", "Four", "Close up"])
    (tmp_path / "tour.html").write_bytes(saved_html(page, "My tour (HTML)"))
    press(page, "Play my tour")
    expect(at_scene(page, 1).locator(".cc-explanation")).to_have_text(CAPTION)
    addressed(page).reload()
    expect(title(page)).to_have_text("Eight")

    reader = visit(also=("file:",))
    reader.goto((tmp_path / "tour.html").as_uri())
    reader.context.set_offline(True)
    expect(reader.locator(".cc-explanation")).to_have_text(CAPTION)
    for count in (4, 14, 8):
        type_in(reader, "Number of clusters, M", count)
        for side, method in (("left", "dot-product"), ("right", "k-means")):
            main(
                [
                    "solve",
                    "--scenario",
                    str(tmp_path / "plan.json"),
                    "--method",
                    method,
                    "--clusters",
                    str(count),
                    "--json",
                ]
            )
            solved = json.loads(capsys.readouterr().out)
            entry = figure(reader, side).locator("xpath=../..")
            expect(entry).to_have_attribute("title", re.compile(f"^{re.escape(tinf_text(solved['tinf']))}"))
            [stations] = [each for each in traces(reader, f"map-{side}") if each.get("name") == "stations"]
            assert stations["labels"] == [label for label in solved["station_labels"] if label >= 0]
        assert (title(reader).inner_text() == "Eight") == (count == 8)
    expect(reader.locator(".cc-question img")).to_have_count(3)
    for _ in range(2):
        reader.keyboard.press("PageDown")
    expect(card(at_scene(reader, 3)).locator("b")).to_have_text(selection)
    assert np.allclose(np.mean(view(reader), axis=1), np.mean(zoom, axis=1), atol=5)
    expect(map_of(reader)).to_have_attribute("data-zoomed", "true")


def test_tabs_edit_one_tour_and_a_damaged_file_costs_nothing(visit):
    page = ready(visit())
    add_scene(page, "One")
    other = page.context.new_page()
    other.goto(page.url)
    expect_titles(ready(other), ["One"])
    add_scene(other, "Two")
    expect_titles(page, ["One", "Two"])
    with page.expect_download() as download:
        press(page, "Tour file (JSON)")
    data = download.value.path().read_bytes()
    page.get_by_role("button", name="Open a tour file").click()
    uploader = page.get_by_test_id("stPopoverBody").locator("input[type=file]")
    uploader.set_input_files({"name": "t.json", "mimeType": "application/json", "buffer": data[:3000]})
    expect(page.get_by_text("This file is cut short")).to_be_visible()
    addressed(page)
    uploader.set_input_files({"name": "t.json", "mimeType": "application/json", "buffer": data})
    expect_titles(other, ["One", "Two", "One", "Two"])


def test_another_browser_is_told_that_it_has_no_own_tour(visit):
    page = visit("?tour=own&scene=2")
    expect(page.get_by_text("This browser has no tour of your own")).to_be_visible()
    expect(page).not_to_have_url(re.compile("tour"))


def test_the_guided_tour_as_a_file(visit, tmp_path):
    path = tmp_path / "tour.html"
    assert main(["tour", "--output", str(path)]) == 0
    assert path.stat().st_size < 3_000_000
    page = visit(also=("file:",), **PROJECTOR)
    page.goto(path.as_uri())
    play_through(page)
    expect(page.get_by_text("Dragging stations needs the app.").first).to_be_attached()
    expect(page.locator(".cc-question img")).to_have_count(4)
    for _ in range(4):
        page.keyboard.press("PageUp")
    expect(page.locator(".cc-method b").first).to_have_text(re.compile(r"^[3-9]\d dot-product"))
    page.keyboard.press("PageDown")
    at_scene(page, 4).get_by_role("slider").press("Home")
    expect(figure(page)).to_have_text("0.00")
    type_in(page, "Number of clusters, M", 5)
    result = evaluate(generate_scenario(clusters=5))
    expect(figure(page)).to_have_text(f"{result.tinf:.3g}")
    page.mouse.click(*pixel(page, *result.scenario.network.stations.xy[0]))
    expect(card(page)).to_contain_text(f"Stations: {result.terms.stations[result.station_labels[0]]}.")
