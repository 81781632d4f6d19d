"""The Data page never drops the visitor's work in silence, and leads with the network."""

from pathlib import Path

import pytest
from compare_page import addressed, pixel, press, ready, type_in
from compare_page import pick as pick_on_compare
from data_page import accept, file, go_to, pick, quick_upload, settled, shows, unfold, upload
from playwright.sync_api import expect

from cellclust import read_scenario

CASES = Path(__file__).parents[1] / "fixtures" / "cases"
ROWS = [f"S{n},{47.5 + n // 6 / 300:.5f},{19 + n % 6 / 200:.5f}" for n in range(30)]
SITES = "\n".join(["id,lat,lon", *ROWS])
SHEET = "\n".join(
    ["id,lat,lon,operator,frequency,band"]
    + [f"{row},{'AAB'[n % 3]},{'1800,3' if n >= 18 else '800,20'}" for n, row in enumerate(ROWS)]
)
HUBS = "id,hub\n" + "\n".join(f"S{n},{'east' if n % 6 > 2 else 'west'}" for n in range(30))


def on_compare(page):
    """Return the scenario on Compare, as the Data page saves it."""
    go_to(page, "Data")
    shows(page, "Compare now has")
    settled(page)
    with page.expect_download() as download:
        press(page, "Save the scenario")
    return read_scenario(download.value.path())


def test_a_clusters_file_joins_an_edited_network_and_nothing_is_lost(visit):
    page = visit("data")
    upload(page, file(SITES))
    accept(page)
    type_in(ready(page), "Number of clusters, M", 7)  # The suggested M is 5.
    pick_on_compare(addressed(page), "Method on the left", "Refined")
    press(addressed(page), "Add station")
    page.mouse.click(*pixel(ready(page), 0, 180))
    shows(addressed(page), "31 stations")
    before = on_compare(page)

    upload(page, file(HUBS, "hubs.csv"), "labels")
    shows(page, "For the network on Compare, of 31 stations")
    go_to(page, "Compare")
    go_to(ready(page), "Data")
    shows(page, "Uploaded: hubs.csv")
    press(page, "Compare these clusters")
    expect(page.locator('.cc-figures[data-side="right"]')).to_contain_text("Mbit/s")
    go_to(ready(page), "Data")
    shows(page, "Your changes there stay")
    accept(page)

    after = on_compare(ready(page))
    assert after.network.stations.xy.tolist() == before.network.stations.xy.tolist()
    assert (after.settings.clusters, after.settings.left, after.settings.right) == (7, "refined", "own")
    assert after.labels.stations.tolist() == [1, 1, 1, 0, 0, 0] * 5 + [-2]

    pick(page, "Your clusters: the column to compare with", "id")
    shows(page, "This replaces your edits to the network and your clusters on Compare")


def test_the_operator_and_the_band_outlast_other_choices(visit):
    page = visit("data")
    upload(page, file(SHEET))
    pick(page, "Operator (stations in all bands)", "B (10)")
    pick(page, "Band (stations)", "1800 MHz (4)")
    shows(page, "4 stations and 10 generated users")
    unfold(page, "Change the antennas' columns", "Filter the rows")
    pick(page, "Frequency column", "band")
    shows(page, 'Frequency: "band"')
    page.get_by_text("Suggest a plan").click()
    shows(page, "4 stations and 200 generated users")
    pick(page, "Filter by", "operator")
    pick(page, "Keep the rows where operator is", "A (20)")
    shows(page, 'You chose the operator "B", but no row has that now')
    shows(page, "8 stations and 200 generated users")


def test_a_refused_file_on_compare_leaves_an_accepted_file_and_its_choices(visit):
    page = visit("data")
    upload(page, file(SHEET))
    pick(page, "Operator (stations in all bands)", "B (10)")
    shows(page, "6 stations and")
    accept(page)
    ready(page).get_by_text("Upload your own").click()
    quick_upload(page, "Stations file", file(b"%PDF-1.7", "notes.pdf"))
    shows(page, "This is a PDF document")
    go_to(page, "Data")
    shows(page, "Uploaded: sites.csv")
    shows(page, "6 stations and 12 generated users, with")


def test_users_of_another_city_are_not_used_and_a_refused_clusters_file_says_why_at_its_uploader(visit):
    page = visit("data")
    upload(page, file(SITES))
    upload(page, file("lat,lon\n47.501,19.001\n47.502,19.01", "people.csv"), "user")
    shows(page, "30 stations and 2 users")
    upload(page, CASES / "sites.gpkg")
    shows(page, "people.csv is not used")
    upload(page, file(HUBS, "hubs.csv"), "labels")
    expect(page.locator(".st-key-labels-panel").get_by_role("alert")).to_contain_text(
        "No column of this file"
    )
    shows(page, "12 stations and 24 generated users")


def test_a_stack_of_drops_offers_each_drop(visit):
    page = visit("data")
    upload(page, CASES / "drops_3d.npz")
    pick(page, "Each row is", "a station")
    shows(page, "6 stations and 15 users")
    type_in(page, "Drop to read", 3)
    shows(page, "drop 3 is used")


@pytest.mark.parametrize(("width", "height"), [(1366, 768), (390, 844)])
def test_the_button_the_warning_and_the_map_are_on_the_first_screen(visit, width, height):
    page = visit("data", viewport={"width": width, "height": height})
    upload(page, CASES / "channel_as_mhz.csv")
    expect(page.get_by_role("button", name="Compare this network")).to_be_in_viewport(ratio=1)
    expect(page.get_by_text("read as LTE channel numbers")).to_be_in_viewport(ratio=1)
    expect(page.locator(".st-key-preview .cc-plot")).to_be_in_viewport(ratio=0.5)
    expect(page.get_by_text("Radio model: Urban macro")).to_be_hidden()
