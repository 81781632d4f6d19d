import re

import numpy as np
import pytest
from compare_page import (
    AT_REST,
    MARKS,
    exact_tinf,
    figure,
    map_of,
    pick,
    pixel,
    press,
    ready,
    traces,
    type_in,
)
from playwright.sync_api import expect

from cellclust.lesson.toys import TOYS
from cellclust_core import random_network, signal_matrix, solve
from cellclust_core.evaluation.game import SMALL

STATIONS, USERS = random_network(100, 200)
W = signal_matrix(STATIONS, USERS)
# Streamlit fetches the script that applies page.css and lesson.css apart, so text can come before them.
STYLED = """() => [".cc-keep", ".st-key-lesson"].every((selector) =>
    [...document.querySelectorAll("style")].some((style) => style.textContent.includes(selector)))"""


def says(page, text):
    expect(page.get_by_test_id("stMain")).to_contain_text(text)


def click_on(page, key, *places):
    """Click places on a map that is zoomed to something else."""
    for place in places:
        expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
        # The small picture above the map loads separately, and moves the map when it appears.
        expect(page.locator(".cc-toy:not(:has(.cc-map[data-pending]))")).to_have_count(0)
        ready(page, key).evaluate(AT_REST)
        map_of(page, key).get_by_role("button", name="Show the whole area").click()
        expect(map_of(page, key)).to_have_attribute("data-zoomed", "false")
        map_of(page, key).scroll_into_view_if_needed()
        page.evaluate(AT_REST)
        page.mouse.click(*pixel(page, *place, key))
        expect(map_of(page, key)).to_have_attribute("data-pending", "0")


@pytest.mark.parametrize("socket", [True, False])
def test_the_formula_of_step_1_follows_the_user_and_alpha(visit, socket):
    page = ready(visit("how_it_works", socket=socket), "toy-map")
    page.evaluate(AT_REST)
    formula, network = page.locator(".cc-toy .cc-formula"), TOYS["signal"].start
    [(x, y)] = network.stations.xy

    def distance_and_signal():
        *_, distance, signal = formula.locator("b").all_inner_texts()
        return float(distance.removesuffix(" m")), float(signal)

    before = formula.inner_text()
    page.mouse.move(*pixel(page, *network.users.xy[0], "toy-map"))
    page.mouse.down()
    page.mouse.move(*pixel(page, x + 30, y + 40, "toy-map"), steps=3)
    if socket:
        expect(formula).to_contain_text(re.compile(r"(49|50)\.\d m"))
    page.mouse.up()
    expect(formula).to_contain_text(re.compile(r"(49|50)\.\d m"))
    distance, signal = distance_and_signal()
    # Both are shown with three digits.
    assert formula.inner_text() != before and signal == pytest.approx((100 / distance) ** 2, rel=0.005)
    type_in(page, "Signal fall-off, α", 3)
    expect(page.locator(".st-key-lesson .cc-formula sup").last).to_have_text("3")
    assert distance_and_signal()[1] == pytest.approx((100 / distance) ** 3, rel=0.005)
    expect(page).to_have_url(re.compile(r"how_it_works\?lesson_alpha=3$"))
    page.get_by_role("link", name="Compare").click()
    expect(figure(page)).to_have_text("6.47")


def test_the_points_of_step_6_travel_to_their_groups_and_back(visit):
    page = ready(visit("how_it_works?step=6"), "spectral-map")
    labels = solve(W, 20, "spectral").station_labels

    def stations_after(stage):
        press(page, stage)
        expect(map_of(page, "spectral")).to_have_attribute("data-moving", "false")
        [trace] = [each for each in traces(page, "spectral-map") if each.get("name") == "stations"]
        return np.column_stack([trace["x"], trace["y"]]), trace["marker"]["color"]

    def spread(xy):
        return np.mean([xy[labels == label].std(axis=0).sum() for label in set(labels)])

    (moved, grey), (grouped, colours), (back, _) = map(
        stations_after, ["2 New places", "3 Groups", "4 Clusters"]
    )
    assert isinstance(grey, str) and np.array_equal(moved, grouped) and spread(moved) < spread(STATIONS)
    assert len(set(zip(labels, colours, strict=True))) == 20 and np.allclose(back, STATIONS, atol=0.001)


def test_each_step_answers_a_click(visit):
    result = solve(W, 20)
    page = ready(visit("how_it_works", viewport={"width": 1366, "height": 1250}), "signal-map")
    expect(page.get_by_role("link", name="Compare")).to_be_visible()
    click_on(page, "signal-map", STATIONS[6])
    says(page, f"S7 is heard by {W[[6]].nnz} users")
    # The list follows a click, and a click after a pick from the list counts, though it repeats the last.
    expect(page.get_by_role("combobox", name="Station").first).to_have_value("S7")
    pick(page, "Station", "S10")
    says(page, "S10 is heard by")
    click_on(page, "signal-map", STATIONS[6])
    says(page, "S7 is heard by")

    press(page, "Next: interference")
    click_on(page, "interference-map", STATIONS[6])
    cluster = result.station_labels[6]
    inner = W[result.station_labels == cluster][:, result.user_labels == cluster]
    says(page, f"Cluster {cluster} has {inner.nnz} links")

    press(page, "Next: similarity")
    ready(page, "similarity-map")
    other = int(np.argsort(np.hypot(*(STATIONS - STATIONS[6]).T))[2])
    click_on(page, "similarity-map", *STATIONS[[6, other]])
    says(page, f"S7 and S{other + 1} share {W[[6]].multiply(W[[other]]).nnz} users")
    map_of(page, "similarity-matrix").locator(".nsewdrag").click(position={"x": 1, "y": 1})
    says(page, "S1 and S1 share")

    press(page, "Next: merging")
    says(page, "Before any merge: 100 clusters")
    press(page, "Next: assigning users")
    click_on(page, "assigning-map", USERS[9])
    says(page, f"U10 hears {W[:, [9]].nnz} stations")
    says(page, f"joins cluster {result.user_labels[9]} ")

    press(page, "Next: spectral clustering")
    says(page, "With M = 20 and 10 restarts, it gives tinf")
    page.get_by_text("A real failure", exact=True).click()
    says(page, "it fails:")
    expect(page.locator(".katex-error")).to_have_count(0)

    press(page, "Next: beat the algorithm")
    says(page, "Dot-product is ahead")
    press(page, "Copy dot-product")
    says(page, "These are dot-product's clusters, copied")
    press(page, "Copy refined")
    says(page, "These are refined's clusters, copied")
    for place in [pixel(ready(page, "game-map"), *xy, "game-map") for xy in SMALL.generate().stations.xy]:
        page.mouse.click(*place)
    says(page, "That does not count. It has 1 serving cluster of 4")
    expect(map_of(page, "scores")).to_contain_text("You (no score)")
    press(page, "Copy dot-product")
    says(page, "These are dot-product's clusters, copied")
    press(page, "Undo")
    says(page, "That does not count")

    press(page, "Next: speed")
    says(page, "With 35 stations off, tinf is 28% lower")
    page.mouse.click(*pixel(ready(page, "speed-map"), *STATIONS[11], "speed-map"))
    says(page, "S12 is ")
    expect(page.locator(".st-key-lesson table").first).not_to_contain_text("35 off")
    expect(page.locator(".katex-error")).to_have_count(0)
    expect(page).to_have_url(re.compile("step=8"))

    page.set_viewport_size({"width": 390, "height": 844})
    expect(page.get_by_text("Click a station to switch it")).to_be_in_viewport(ratio=1)
    expect(map_of(page, "speed-map")).to_be_in_viewport(ratio=0.5)


def test_the_last_merge_is_the_result_on_compare(visit):
    page = ready(visit("?stations=40&clusters=8"))
    before = figure(page).inner_text()
    page.get_by_role("button", name="Add station").click()
    page.mouse.click(*pixel(page, 500, 500))
    expect(figure(page)).not_to_have_text(before)
    expect(map_of(page)).to_have_attribute("data-pending", "0")
    tinf = exact_tinf(page)
    stations = next(t for t in traces(page) if t.get("name") == "stations")

    page.get_by_role("link", name="How it works").click()
    page.get_by_text("4 Merging").click()
    caption, player = page.locator(".cc-caption"), map_of(page, "merges")
    expect(caption).to_contain_text("Before any merge: 41 clusters")
    sent = []
    page.expose_function("count", sent.append)
    page.evaluate("""() => {
        const { send } = WebSocket.prototype;
        WebSocket.prototype.send = function (message) { count(1); send.call(this, message) };
    }""")
    press(page, "Step")
    expect(caption).to_contain_text("Merge 1 of 33")
    page.get_by_role("slider", name="Step").fill("30")
    expect(caption).to_contain_text("Merge 30 of 33")
    press(page, "Play")
    expect(player).to_have_attribute("data-frame", "33")
    expect(caption).to_contain_text(f"Now 8 clusters, 8 serving, tinf {tinf}.")
    drawn = player.locator(".cc-map .cc-plot").evaluate(MARKS)
    merged = next(t for t in drawn if t.get("name") == "stations")
    assert merged["labels"] == stations["labels"]
    assert merged["marker"]["color"] == stations["marker"]["color"]
    press(page, "Reset")
    expect(player).to_have_attribute("data-frame", "0")
    assert not sent, "playing must not rerun the script"


def test_the_player_keeps_its_place(visit):
    page = visit("how_it_works?step=4&lesson_network=small")
    caption = page.locator(".cc-caption")
    expect(page.locator(".cc-chart .js-plotly-plot").first).to_contain_text("S1")
    for step in range(10):
        press(page, "Step")
        expect(caption).to_contain_text(f"Merge {step + 1} of 10 joins ")
    press(page, "Back")
    page.get_by_text("3 Similarity").click()
    ready(page, "similarity-map").get_by_text("4 Merging").click()
    expect(caption).to_contain_text("Merge 9 of 10")


@pytest.mark.parametrize("width", [1280, 360])
def test_formulas_and_tables_fit(visit, width):
    for query, last in (
        ("shadowing_db=8", "shadowing"),
        ("step=2", "inside"),
        ("step=3", "dot product"),
        ("step=5", "max"),
        ("step=7&answer=01110010213113", "tinf"),
        ("step=8", "Station pairs"),
    ):
        page = visit(f"how_it_works?{query}", viewport={"width": width, "height": 800})
        expect(page.locator(".st-key-lesson :is(.cc-formula, table)").last).to_contain_text(last)
        page.wait_for_function(STYLED, polling=100)
        page.evaluate("document.fonts.ready")
        overrun = """parts => parts.filter((part) => part.getBoundingClientRect().right
            > part.closest('[data-testid="stElementContainer"]').getBoundingClientRect().right + 1).length"""
        assert page.locator(".cc-formula > span, .st-key-lesson table").evaluate_all(overrun) == 0
