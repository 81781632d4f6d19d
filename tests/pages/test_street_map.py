"""The street map, against a tile server on loopback."""

import io
from dataclasses import replace

import numpy as np
import pytest
from compare_page import choose_layer, map_of, pixel, press, view
from map_page import opened
from PIL import Image
from playwright.sync_api import expect

from cellclust_core.maps.projection import to_lat_lon, to_mercator, to_metres
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

PARIS = (48.8589, 2.3469)
LANDMARKS = [(48.9, 2.24), (48.815, 2.45)]
"""Near opposite corners of the city."""


def streets_are(page, state):
    for key in ("map-left", "map-right"):
        expect(map_of(page, key).locator(".cc-street")).to_have_attribute("data-state", state)


def test_tiles_come_only_when_asked_for_lie_true_and_may_fail(visit, server, tile_server):
    xy = np.random.default_rng(0).uniform(-9000, 9000, (90, 2))
    network = replace(Network.of(xy[:30], xy[30:]), origin=PARIS)
    tile_server.landmarks = LANDMARKS
    page = opened(
        visit, Scenario(Settings(clusters=4, dist_max=5000), network, "imported"), also=[tile_server.url]
    )
    left, switch = map_of(page), page.get_by_label("Street map")
    expect(left.locator(".cc-place")).to_have_text("Paris, France")
    expect(left.locator(".cc-scale")).to_have_text("5 km")
    assert left.locator(".cc-scale").bounding_box()["width"] == pytest.approx(
        pixel(page, 5000, 0)[0] - pixel(page, 0, 0)[0], abs=1
    )
    press(page, "Layers")
    # This also shows that the server under test has our template, before anything is switched on.
    expect(page.get_by_text("127.0.0.1 will learn the area that you view")).to_be_visible()
    expect(switch).not_to_be_checked()
    assert not tile_server.requests

    page.keyboard.press("Escape")
    choose_layer(page, "Street map")
    streets_are(page, "loaded")
    expect(left.get_by_role("link", name="© OpenStreetMap contributors")).to_be_visible()
    corners = to_mercator(to_lat_lon(PARIS, np.dstack(np.meshgrid(*view(page))).reshape(-1, 2)))
    for z, x, y, referer in tile_server.requests:
        assert referer == f"{server}/"
        assert (np.floor(corners.min(axis=0) * 2**z) <= (x, y)).all() and (
            (x, y) <= corners.max(axis=0) * 2**z
        ).all()
    assert len(set(tile_server.requests)) == len(tile_server.requests) <= 9

    page.add_style_tag(content=".cc-map .cc-plot, .cc-map .cc-overlay, .hovertext { opacity: 0; }")
    for key, place in zip(("map-left", "map-right"), to_metres(PARIS, np.array(LANDMARKS)), strict=True):
        page.get_by_role("button", name="Show the whole area").click()
        expect(left).to_have_attribute("data-zoomed", "false")
        while (span := np.ptp(view(page, key)[0])) > 500:
            right, down = pixel(page, *place, key)
            turn = {"deltaY": -50, "ctrlKey": True, "clientX": right, "clientY": down}
            map_of(page, key).locator(".cc-plot").evaluate(
                "(plot, turn) => plot.dispatchEvent(new WheelEvent('wheel', turn))", turn
            )
            page.wait_for_function(
                "([key, span]) => { const [west, east] = document.querySelector("
                "`[data-key=${key}] .cc-plot`).layout.xaxis.range; return east - west < 0.9 * span; }",
                arg=[key, span],
            )
        streets_are(page, "loaded")
        box = map_of(page, key).locator(".cc-overlay").bounding_box()
        dark = (
            np.argwhere(np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("L")) < 100)[:, ::-1]
            + 0.5
        )
        dark = dark[
            ((dark > (box["x"], box["y"])) & (dark < np.add((box["x"], box["y"]), box["width"]))).all(axis=1)
        ]
        assert np.hypot(*(dark.mean(axis=0) - pixel(page, *place, key))) * span / box["width"] < 3

    choose_layer(page, "Street map")
    expect(left.locator(".cc-street")).to_be_hidden()
    page.get_by_role("button", name="Show the whole area").click()
    for _ in range(5):  # To tiles that the browser has not kept.
        page.get_by_role("button", name="Zoom in").click()
    tile_server.refusing = True
    choose_layer(page, "Street map")
    streets_are(page, "failed")
    expect(left.locator(".cc-note")).to_contain_text("The street tiles did not load from 127.0.0.1")
    page.mouse.click(*pixel(page, 0, 0))
    expect(left.locator(".cc-card")).to_contain_text("Cluster")
