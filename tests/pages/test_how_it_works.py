import re

import numpy as np
import pytest
from compare_page import MARKS, exact_tinf, figure, map_of, pick, pixel, press, ready, traces
from playwright.sync_api import expect

from cellclust_core import random_network, signal_matrix, solve
from cellclust_core.evaluation.game import SMALL

STATIONS, USERS = random_network(100, 200)
W = signal_matrix(STATIONS, USERS)
# Streamlit fetches the script that applies page.css and lesson.css apart, so text can come before them.
STYLED = """() => [".cc-keep", ".st-key-lesson"].every((selector) =>
    [...document.querySelectorAll("style")].some((style) => style.textContent.includes(selector)))"""


def says(page, text):
    expect(page.get_by_test_id("stMain")).to_contain_text(text)


def test_each_step_answers_a_click(visit):
    result = solve(W, 20)
    page = ready(visit("how_it_works"), "signal-map")
    expect(page.get_by_role("link", name="Compare")).to_be_visible()
    page.mouse.click(*pixel(page, *STATIONS[6], "signal-map"))
    says(page, f"S7 is heard by {W[[6]].nnz} users")
    # The list follows a click, and a click after a pick from the list counts, though it repeats the last.
    expect(page.get_by_role("combobox", name="Station").first).to_have_value("S7")
    pick(page, "Station", "S10")
    says(page, "S10 is heard by")
    page.mouse.click(*pixel(page, *STATIONS[6], "signal-map"))
    says(page, "S7 is heard by")

    press(page, "Next: interference")
    page.mouse.click(*pixel(ready(page, "interference-map"), *STATIONS[6], "interference-map"))
    cluster = result.station_labels[6]
    inner = W[result.station_labels == cluster][:, result.user_labels == cluster]
    says(page, f"Cluster {cluster} has {inner.nnz} links")

    press(page, "Next: similarity")
    ready(page, "similarity-map")
    other = int(np.argsort(np.hypot(*(STATIONS - STATIONS[6]).T))[2])
    for station in (6, other):
        page.mouse.click(*pixel(page, *STATIONS[station], "similarity-map"))
    says(page, f"S7 and S{other + 1} share {W[[6]].multiply(W[[other]]).nnz} users")
    map_of(page, "similarity-matrix").locator(".nsewdrag").click(position={"x": 1, "y": 1})
    says(page, "S1 and S1 share")

    press(page, "Next: merging")
    says(page, "Before any merge: 100 clusters")
    press(page, "Next: assigning users")
    page.mouse.click(*pixel(ready(page, "assigning-map"), *USERS[9], "assigning-map"))
    says(page, f"U10 hears {W[:, [9]].nnz} stations")
    says(page, f"joins cluster {result.user_labels[9]} ")

    press(page, "Next: the spectral route")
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
    expect(map_of(page, "speed-map")).to_be_in_viewport(ratio=0.9)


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


def test_the_darkest_square_is_the_next_merge_and_the_player_keeps_its_place(visit):
    page = visit("how_it_works?step=4&lesson_network=small")
    caption, table = page.locator(".cc-caption"), page.locator(".cc-chart .js-plotly-plot").first
    darkest = """(plot, size) => {
        const { x, y, z } = plot.data[0];
        const cells = z.flatMap((row, j) => [...row].map((value, i) => [value || 0, x[i], y[j]]));
        return x.length === size && cells.sort((a, b) => b[0] - a[0])[0];
    }"""
    for step in range(10):
        _, one, other = page.wait_for_function(
            f"([plot, size]) => ({darkest})(plot, size)", arg=[table.element_handle(), 13 - step]
        ).json_value()
        press(page, "Step")
        expect(caption).to_contain_text(f"Merge {step + 1} of 10 joins {one} and {other} ")
    press(page, "Back")
    page.get_by_text("3 Similarity").click()
    ready(page, "similarity-map").get_by_text("4 Merging").click()
    expect(caption).to_contain_text("Merge 9 of 10")


@pytest.mark.parametrize("width", [1280, 360])
def test_formulas_and_tables_fit(visit, width):
    for query, last in (
        ("shadowing_db=8", "(−3 dB)"),
        ("step=5", "max"),
        ("step=7&answer=01110010213113", "10"),
        ("step=8", "Pairs"),
    ):
        page = visit(f"how_it_works?{query}", viewport={"width": width, "height": 800})
        expect(page.locator(".katex-html, .st-key-lesson table").last).to_contain_text(last)
        page.wait_for_function(STYLED, polling=100)
        page.evaluate("document.fonts.ready")
        overrun = """parts => parts.filter((part) => part.getBoundingClientRect().right
            > part.closest('[data-testid="stElementContainer"]').getBoundingClientRect().right + 1).length"""
        assert page.locator(".katex-html > .base, .st-key-lesson table").evaluate_all(overrun) == 0
