import csv
import re
from pathlib import Path

import numpy as np
import pytest
from compare_page import census, figure, map_of, pick, pixel, press, ready, traces, type_in, view
from playwright.sync_api import expect

from cellclust_app.common.words import tinf_text
from cellclust_core import choose_clusters, random_network, signal_matrix, solve
from cellclust_core.io.scenario_file import load_scenario

STATIONS, USERS = random_network(100, 200)
W = signal_matrix(STATIONS, USERS)
DEFAULT_TINF = "6.4697"


def download(page, label):
    with page.expect_download() as pending:
        press(page, label)
    return Path(pending.value.path()).read_bytes()


def shown_stations(page, key="map-left"):
    return np.vstack(
        [np.column_stack([t["x"], t["y"]]) for t in traces(page, key) if t.get("meta") == "stations"]
    )


def settled(page):
    for side in ("left", "right"):
        expect(map_of(page, f"map-{side}")).to_have_attribute("data-pending", "0")


def test_opens_on_a_finished_comparison_that_fits_a_laptop(visit):
    page = ready(visit(), "map-right")
    expect(figure(page)).to_have_text(DEFAULT_TINF)
    expect(figure(page, "right")).to_have_text(tinf_text(solve(W, 20, "spectral").tinf))
    expect(page.locator(".cc-verdict")).to_contain_text("wins")
    expect(page.locator('.cc-figures[data-side="left"]')).to_contain_text("floor 3.21")
    for side in ("left", "right"):
        expect(map_of(page, f"map-{side}")).to_be_in_viewport(ratio=1)
    page.mouse.move(*pixel(page, *USERS[0]))
    expect(page.locator(".hovertext")).to_contain_text(re.compile("User U1 .*Cluster.*Signal.*Interference"))
    expect(page.get_by_text("Rings mark the maps above")).to_be_attached()
    expect(map_of(page, "curves")).to_contain_text("Lower bound")


def test_stations_are_drawn_where_the_axes_say_before_and_after_a_zoom(visit):
    page = ready(visit())
    centres = """plot => {
        const {uid} = plot.data.find(trace => trace.meta === "stations");
        return [...plot.querySelectorAll(`.trace${uid} .cc-shapes path`)]
            .map(path => path.getBoundingClientRect())
            .map(box => [box.x + box.width / 2, box.y + box.height / 2]);
    }"""

    def check():
        places = shown_stations(page)
        drawn = np.array(map_of(page).locator(".cc-plot").evaluate(centres))
        assert len(drawn) == 100
        assert drawn == pytest.approx(np.column_stack(pixel(page, *places.T)), abs=3)

    check()
    press(page, "Zoom in (or Ctrl and the mouse wheel)")
    page.wait_for_function("document.querySelector('.cc-plot').layout.xaxis.range[0] > 0")
    check()


def test_add_drag_delete_undo_and_redo(visit):
    page = ready(visit(), "map-right")
    page.mouse.click(*pixel(page, 300, 600))
    expect(census(page)).to_contain_text("101 stations and 200 users")
    expect(figure(page)).not_to_have_text(DEFAULT_TINF)
    settled(page)
    assert shown_stations(page, "map-right")[-1] == pytest.approx([300, 600], abs=3)
    added = figure(page).inner_text()

    page.mouse.move(*pixel(page, 300, 600, "map-right"))
    page.mouse.down()
    page.mouse.move(*pixel(page, 480, 120, "map-right"), steps=4)
    page.mouse.up()
    expect(figure(page)).not_to_have_text(added)
    settled(page)
    assert shown_stations(page)[-1] == pytest.approx([480, 120], abs=3)
    dragged = figure(page).inner_text()

    press(page, "Delete")
    page.mouse.click(*pixel(page, 480, 120))
    expect(figure(page)).to_have_text(DEFAULT_TINF)
    press(page, "Undo")
    expect(figure(page)).to_have_text(dragged)
    page.keyboard.press("Control+z")
    expect(figure(page)).to_have_text(added)
    press(page, "Redo")
    expect(figure(page)).to_have_text(dragged)


def test_thirty_rapid_clicks_add_thirty_points(visit):
    page = ready(visit(), "map-right")
    places = [pixel(page, 30 + 32 * n, 500, ("map-left", "map-right")[n % 2]) for n in range(30)]
    press(page, "Add user")
    for place in places:
        page.mouse.click(*place)
    settled(page)
    expect(census(page)).to_contain_text("100 stations and 230 users")
    saved = load_scenario(download(page, "Scenario (JSON)"))
    assert saved.network.users.xy[200:, 0] == pytest.approx(30 + 32 * np.arange(30), abs=3)


def test_zoom_is_shared_and_survives_an_edit(visit):
    page = ready(visit(), "map-right")
    whole = view(page)
    press(page, "Zoom in (or Ctrl and the mouse wheel)")
    expect(map_of(page, "map-right")).to_have_attribute("data-zoomed", "true")
    zoomed = view(page)
    assert zoomed != whole
    page.mouse.click(*pixel(page, 400, 600, "map-right"))
    expect(census(page)).to_contain_text("101 stations")
    settled(page)
    assert view(page) == view(page, "map-right") == zoomed
    assert shown_stations(page)[-1] == pytest.approx([400, 600], abs=3)


def test_touch_adds_and_moves_on_a_phone(visit):
    page = ready(
        visit("?stations=3&users=30&clusters=2", viewport={"width": 390, "height": 844}, has_touch=True)
    )
    assert page.evaluate("document.querySelector('[data-testid=stMain]').scrollWidth") <= 390
    page.touchscreen.tap(*pixel(page, 200, 800))
    expect(census(page)).to_contain_text("4 stations")
    page.get_by_role("button", name="Move", exact=True).tap()
    finger = page.context.new_cdp_session(page)
    for kind, place in (("touchStart", (200, 800)), ("touchMove", (400, 750)), ("touchMove", (700, 700))):
        points = [dict(zip("xy", pixel(page, *place), strict=True))]
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    settled(page)
    assert np.hypot(*(shown_stations(page) - [700, 700]).T).min() < 6


def test_the_table_edits_by_keyboard(visit):
    page = ready(visit("?stations=3&users=30&clusters=2&dist_max=900"))
    page.get_by_text("Edit coordinates in a table").click()
    grid = page.get_by_test_id("stDataFrame").first
    expect(grid.locator("canvas").first).to_be_visible()
    grid.scroll_into_view_if_needed()
    box = grid.bounding_box()
    page.mouse.click(box["x"] + box["width"] * 0.55, box["y"] + 50)
    editor = page.locator("#portal input")
    for value in (111, 222, 333):
        before = figure(page).inner_text()
        page.keyboard.press("Enter")
        editor.fill(str(value))
        page.wait_for_timeout(200)
        editor.press("Enter")
        expect(figure(page)).not_to_have_text(before)
    saved = load_scenario(download(page, "Scenario (JSON)"))
    assert saved.network.stations.xy[:, 0].tolist() == [111, 222, 333]


def test_the_url_reproduces_the_settings(visit):
    page = ready(visit())
    type_in(page, "Number of clusters, M", 12)
    expect(figure(page, name="Serving clusters")).to_have_text("12")
    pick(page, "Layout", "Hotspots")
    expect(page).to_have_url(re.compile("layout=hotspots"))
    press(page, "Randomise")
    expect(page).to_have_url(re.compile(r"seed=\d+"))
    seed = int(re.search(r"seed=(\d+)", page.url)[1])
    expected = tinf_text(
        solve(signal_matrix(*random_network(100, 200, layout="hotspots", seed=seed)), 12).tinf
    )
    expect(figure(page)).to_have_text(expected)
    expect(figure(visit("?" + page.url.split("?")[1], color_scheme="dark"))).to_have_text(expected)


def test_problems_get_a_message_and_lose_nothing(visit):
    page = ready(visit("?clusters=many&alpha=2&colour=red"))
    expect(page.get_by_test_id("stAlert")).to_contain_text("clusters must be a whole number")
    problem = page.locator(".cc-problem")
    for label, bad, good, message in (
        ("Number of clusters, M", 101, 20, "M can be at most 100"),
        ("dist_min (m)", 300, 1, "dist_min (300 m) is above dist_max (200 m)"),
        ("dist_max (m)", 1, 200, "No user is in range"),
    ):
        type_in(page, label, bad)
        expect(problem).to_contain_text(message)
        type_in(page, label, good)
        expect(figure(page)).to_have_text(DEFAULT_TINF)
    press(page, "Clear")
    expect(problem).to_contain_text("no stations")
    page.mouse.click(*pixel(page, 500, 500))
    expect(problem).to_contain_text("no users")
    press(page, "Add user")
    page.mouse.click(*pixel(page, 560, 500))
    press(page, "Use M = 1")
    expect(page.locator(".cc-verdict")).to_contain_text("tie")
    for _ in range(4):
        press(page, "Undo")
    expect(figure(page)).to_have_text(DEFAULT_TINF)
    expect(page.get_by_role("spinbutton", name="Number of clusters, M")).to_have_value("20")


def test_an_invalid_result_is_drawn_with_its_users_ringed(visit):
    page = ready(visit())
    press(page, "Examples")
    press(page, "A spectral failure")
    expect(figure(page, "right")).to_have_text("invalid")
    expect(page.get_by_text("They are ringed in red")).to_be_visible()
    page.wait_for_function(
        "document.querySelector('[data-key=map-right] .cc-plot').data.at(-1).name == 'stranded'"
    )
    assert len(traces(page, "map-right")[-1]["x"]) == len(solve(W, 40, "spectral").terms.stranded_users)


def test_the_controls_that_go_beyond_the_paper(visit):
    def shows(side, W=W, count=20, **keywords):
        expect(figure(page, side)).to_have_text(tinf_text(solve(W, count, **keywords).tinf))

    page = ready(visit())
    pick(page, "Method on the right", "Geographic")
    shows("right", method="geographic", station_xy=STATIONS)
    page.get_by_text("More settings").click()
    type_in(page, "Cap on stations per cluster, T", 6)
    shows("left", max_stations=6)
    expect(figure(page, name="Largest cluster")).to_have_text("6")
    expect(page.get_by_text("cannot honour a cap")).to_be_visible()
    type_in(page, "Cap on stations per cluster, T", 0)
    shows("left")
    pick(page, "Method on the right", "Refined")
    shows("right", method="refined")
    pick(page, "Effort of refined", "Thorough")
    expect(page.locator('.cc-figures[data-side="right"]')).to_contain_text("thorough")
    shows("right", method="refined", effort="thorough")
    pick(page, "Effort of refined", "Quick")

    type_in(page, "tinf budget", 3)
    press(page, "Choose M")
    count = choose_clusters(W, 3).n_clusters
    shows("left", count=count)
    page.get_by_text("Switch stations off").click()
    shows("left", count=count, switch_off=True)
    expect(page.locator(".cc-legend")).to_contain_text("station switched off")
    page.get_by_role("slider", name="Shadowing (dB)").press("ArrowRight")
    shows("left", signal_matrix(STATIONS, USERS, shadowing_db=0.5), count, switch_off=True)
    page.get_by_text("SINR layer").click()
    expect(map_of(page).locator(".heatmaplayer image")).to_be_attached()
    page.get_by_text("Rate", exact=True).click()
    expect(map_of(page, "experience-chart")).to_contain_text("rate (bit/s/Hz)")


def test_on_a_large_network_the_slow_method_waits_to_be_asked(visit):
    page = ready(visit("?stations=1100&users=3000&side=3000&clusters=40&restarts=1"))
    expect(figure(page, name="Serving clusters")).to_have_text("40")
    assert any(trace["type"] == "scattergl" for trace in traces(page))
    expect(page.get_by_text("so it waits to be asked")).to_be_visible()
    press(page, "Run spectral")
    expect(figure(page, "right", "Time")).to_contain_text("s")


def test_downloads(visit):
    page = ready(visit())
    rows = list(csv.DictReader(download(page, "Assignments (CSV)").decode().splitlines()))
    assert [int(row["cluster_dot-product"]) for row in rows[:100]] == solve(W, 20).station_labels.tolist()
    assert download(page, "Maps (PNG)").startswith(b"\x89PNG")
    assert b"<svg" in download(page, "Maps (SVG)")
    page.set_content(download(page, "Report (HTML)").decode())
    expect(page.locator("dd").first).to_contain_text(DEFAULT_TINF)
    page.wait_for_function(
        "document.images.length == 5 && [...document.images].every(i => i.naturalWidth > 0)"
    )


def test_visitors_do_not_see_each_others_edits(visit):
    one, other = ready(visit()), ready(visit())
    press(one, "Clear")
    expect(census(one)).to_contain_text("0 stations and 0 users")
    other.mouse.click(*pixel(other, 500, 500))
    expect(census(other)).to_contain_text("101 stations and 200 users")
