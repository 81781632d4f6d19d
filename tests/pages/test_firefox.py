"""The first screen's main test, in an ordinary Firefox. Playwright can drive only its own builds reliably."""

import shutil

import pytest
from marionette_driver.marionette import Marionette
from programs import required
from serving import free_port
from waiting import wait_until

from cellclust import evaluate, generate_scenario
from cellclust.figures.words import short_tinf

SCENARIO = generate_scenario()
IN_VIEW = """const box = document.querySelector(arguments[0]).getBoundingClientRect();
return box.height > 0 && box.top >= 0 && box.left >= 0
    && box.bottom <= innerHeight && box.right <= innerWidth"""
PIXEL = """const map = document.querySelector('[data-key="map-left"]'), [x, y] = arguments;
const box = map.querySelector(".cc-overlay").getBoundingClientRect();
const { xaxis, yaxis } = map.querySelector(".cc-plot").layout;
const share = (value, [low, high]) => (value - low) / (high - low);
return [box.left + box.width * share(x, xaxis.range), box.bottom - box.height * share(y, yaxis.range)]"""


@pytest.fixture
def firefox(server, tmp_path):
    path = required(shutil.which("firefox-esr") or shutil.which("firefox"), "no Firefox on PATH")
    options = {"gecko_log": str(tmp_path / "log"), "workspace": str(tmp_path), "startup_timeout": 240}
    browser = Marionette(port=free_port(), bin=path, headless=True, **options)
    try:
        browser.start_session()
        # The window's frame takes part of its size. The page gets a laptop's 1366 x 768.
        across, down = browser.execute_script("return [outerWidth - innerWidth, outerHeight - innerHeight]")
        browser.set_window_rect(width=1366 + across, height=768 + down)
        browser.navigate(server)
        yield browser
    finally:
        browser.cleanup()


def test_opens_on_a_finished_comparison_that_fits_a_laptop_and_updates_during_a_drag(firefox):
    def script(code, *arguments):
        return firefox.execute_script(code, arguments, sandbox=None)

    def text(selector):
        return script("return document.querySelector(arguments[0])?.textContent ?? ''", selector)

    def score(side):
        return text(f'.cc-figures[data-side="{side}"] [data-figure="tinf"] dd span')

    def move_to(x, y):
        pixel = map(round, script(PIXEL, float(x), float(y)))
        return firefox.actions.sequence("pointer", "mouse", {"pointerType": "mouse"}).pointer_move(*pixel)

    wait_until(lambda: "score is 3% lower here. It is lower on 82 of 100" in text(".cc-verdict"), 240)
    assert (score("left"), score("right")) == ("6.47", short_tinf(evaluate(SCENARIO, "spectral").tinf))
    assert not text(".cc-warning")
    parts = [".cc-explanation", '[data-key="map-left"]', '[data-key="map-right"]', ".cc-verdict"]
    wait_until(lambda: all(script(IN_VIEW, part) for part in parts))
    wait_until(lambda: move_to(*SCENARIO.network.users.xy[0]).perform() or "User U1 " in text(".hovertext"))
    wait_until(lambda: script("return document.querySelector('.cc-screen').dataset.live") == "true")
    move_to(*SCENARIO.network.stations.xy[0]).pointer_down().perform()
    move_to(500, 480).perform()
    wait_until(lambda: score("left") != "6.47")
    assert "edits=" not in firefox.get_url()
    move_to(500, 480).pointer_up().perform()
    wait_until(lambda: "edits=" in firefox.get_url())
