"""Helpers that read and drive the maps, in addition to those in compare_page."""

import numpy as np
from compare_page import map_of, traces
from playwright.sync_api import expect

from cellclust_core.io.scenario_file import dump_scenario


def settled(page):
    for side in ("left", "right"):
        expect(map_of(page, f"map-{side}")).to_have_attribute("data-pending", "0")
    return page


def card(page, key="map-left"):
    """Locate the card that the Inspect tool shows."""
    return map_of(page, key).locator(".cc-card")


def trace_of(page, name):
    return next(trace for trace in traces(page) if trace.get("name") == name)


def shown(page, kind, key="map-left"):
    return np.vstack([np.column_stack([t["x"], t["y"]]) for t in traces(page, key) if t.get("meta") == kind])


def opened(visit, scenario, **options):
    """Upload a scenario as a file on the Data page, open it in Compare, and return the page."""
    page = visit("data", **options)
    file = {"name": "scenario.json", "mimeType": "application/json", "buffer": dump_scenario(scenario)}
    page.locator(".st-key-station-panel input[type=file]").set_input_files(file)
    page.get_by_role("button", name="Compare this network").click()
    expect(page.locator('.cc-figures[data-side="right"]')).to_contain_text("Computed in")
    if hasattr(scenario.network, "origin"):
        settled(page)
    return page
