"""Compare's maps in a browser: editing, the Inspect tool, the keyboard and the layers."""

import io
import re
from pathlib import Path

import numpy as np
import pytest
from compare_page import (
    census,
    choose_layer,
    exact_tinf,
    figure,
    map_of,
    pixel,
    press,
    question,
    ready,
    swipe,
    view,
)
from map_page import card, opened, settled, shown, trace_of
from PIL import Image
from playwright.sync_api import expect
from scipy.spatial import KDTree

from cellclust.figures.style import CLUSTER_COLOURS
from cellclust.figures.words import mbps_text
from cellclust_core import random_network, rates, signal_matrix, solve
from cellclust_core.io.scenario_file import load_scenario
from cellclust_core.model.network import MeasuredNetwork
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

STATIONS, USERS = random_network(100, 200)
W = signal_matrix(STATIONS, USERS)
DEFAULT_TINF = "6.47"
ZOOM_IN = "Zoom in (or Ctrl and the mouse wheel)"


def tool(page):
    return page.locator('.cc-tools [aria-pressed="true"]')


def test_stations_are_drawn_in_their_places_and_the_zoom_is_shared_and_survives_an_edit(visit):
    page = ready(visit(), "map-right")
    assert map_of(page).locator(".cc-plot").evaluate("plot => plot.numbers.length") == 0
    choose_layer(page, "Cluster numbers")
    press(page, "Add station")
    trace = trace_of(page, "stations")
    paints = np.array([list(bytes.fromhex(CLUSTER_COLOURS[index][1:])) for index in trace["marker"]["color"]])
    apart = KDTree(STATIONS).query(STATIONS, 2)[0][:, 1] > 30

    def check():
        (west, east), (south, north) = view(page)
        numbers = map_of(page).locator(".cc-plot").evaluate("plot => plot.numbers.length")
        inside = apart & (([west + 9, south + 9] < STATIONS) & ([east - 9, north - 9] > STATIONS)).all(axis=1)
        screen = np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB")).astype(int)
        right, down = np.array(pixel(page, *STATIONS[inside].T)).astype(int)
        # Only a station has its cluster's colour at full strength. A number may cover one or two.
        assert (np.abs(screen[down, right] - paints[inside]).max(axis=1) > 12).sum() <= 2 < inside.sum() / 10
        assert numbers >= 15

    check()
    whole = view(page)
    press(page, ZOOM_IN)
    for key in ("map-left", "map-right"):
        expect(map_of(page, key)).to_have_attribute("data-zoomed", "true")
    check()
    zoomed = view(page)
    assert zoomed != whole
    page.mouse.click(*pixel(page, 400, 600, "map-right"))
    expect(census(page)).to_contain_text("101 stations")
    settled(page)
    assert view(page) == view(page, "map-right") == zoomed
    assert shown(page, "stations")[-1] == pytest.approx([400, 600], abs=3)


def test_add_drag_delete_undo_and_redo(visit):
    page = ready(visit(), "map-right")
    press(page, "Add station")
    page.mouse.click(*pixel(page, 300, 600))
    expect(census(page)).to_contain_text("101 stations and 200 users")
    settled(page)
    assert shown(page, "stations", key="map-right")[-1] == pytest.approx([300, 600], abs=3)
    added = exact_tinf(page)
    assert added != "6.4697"

    page.mouse.move(*pixel(page, 300, 600, "map-right"))
    page.mouse.down()
    page.mouse.move(*pixel(page, 480, 120, "map-right"), steps=4)
    page.mouse.up()
    settled(page)
    assert shown(page, "stations")[-1] == pytest.approx([480, 120], abs=3)
    dragged = exact_tinf(page)
    assert dragged != added

    press(page, "Delete")
    page.mouse.click(*pixel(page, 480, 120))
    assert exact_tinf(settled(page)) == "6.4697"
    press(page, "Undo")
    assert exact_tinf(settled(page)) == dragged
    page.keyboard.press("Control+z")
    assert exact_tinf(settled(page)) == added
    press(page, "Redo")
    assert exact_tinf(settled(page)) == dragged


def test_thirty_rapid_clicks_add_thirty_points(visit):
    page = ready(visit(), "map-right")
    press(page, "Add user")
    places = [pixel(page, 30 + 32 * n, 500, ("map-left", "map-right")[n % 2]) for n in range(30)]
    for place in places:
        page.mouse.click(*place)
    settled(page)
    expect(census(page)).to_contain_text("100 stations and 230 users")
    with page.expect_download() as pending:
        press(page, "Scenario (JSON)")
    saved = load_scenario(Path(pending.value.path()).read_bytes())
    assert saved.network.users.xy[200:, 0] == pytest.approx(30 + 32 * np.arange(30), abs=3)


def test_touch_adds_and_moves_on_a_phone(visit):
    phone = {"viewport": {"width": 390, "height": 844}, "has_touch": True}
    page = ready(visit("?stations=3&users=30&clusters=2", **phone))
    assert page.evaluate("document.querySelector('[data-testid=stMain]').scrollWidth") <= 390
    page.get_by_role("button", name="Add station").tap()
    page.touchscreen.tap(*pixel(page, 200, 800))
    expect(census(page)).to_contain_text("4 stations")
    page.get_by_role("button", name="Inspect, move").tap()
    swipe(page, *(pixel(page, *place) for place in ((200, 800), (400, 750), (700, 700))))
    settled(page)
    assert np.hypot(*(shown(page, "stations") - [700, 700]).T).min() < 6


def test_inspect_answers_for_a_user_a_cluster_and_a_bar_and_layers_follow_the_list(visit):
    page, result = ready(visit(), "map-right"), solve(W, 20)
    mbps = 20 * rates(W, result.station_labels, result.user_labels, 200.0**-2)
    expect(page.get_by_role("combobox", name="Method on the right")).to_be_visible()
    choose_layer(page, "Cluster numbers")
    page.mouse.move(*pixel(page, *USERS[0]))
    expect(map_of(page).locator(".hovertext")).to_contain_text(f"Upload {mbps[0]:.1f} Mbit/s")
    page.mouse.click(*pixel(page, *USERS[0]))
    expect(card(page)).to_contain_text(f"User U1: {mbps_text(mbps[0])} Mbit/s")
    expect(card(page, "map-right")).to_contain_text(f"Served by S{W[:, [0]].argmax() + 1}")
    page.keyboard.press("Escape")
    expect(card(page)).to_be_hidden()

    number = map_of(page).locator(".cc-plot").evaluate("plot => plot.numbers.find(n => n.text === '4')")
    map_of(page).locator(".cc-overlay").click(
        position={"x": number["right"], "y": number["down"]}, force=True
    )
    expect(card(page)).to_contain_text(f"Cluster 4: {result.terms.stations[4]} stations")
    expect(card(page, "map-right")).to_contain_text("dot-product cluster 4")
    bars = question(page, "difference").locator(".bars").first.locator(".point")
    expect(bars).to_have_count(20)
    largest_first = np.argsort(-result.terms.stations, kind="stable").tolist()
    expect(bars.nth(largest_first.index(4)).locator("path")).to_have_css("stroke-width", "2px")
    bars.first.click(force=True)
    expect(card(page)).to_contain_text(f"Cluster {largest_first[0]}: ")
    expect(card(page)).to_be_in_viewport()
    assert map_of(page).locator(".cc-plot").evaluate("plot => plot.lit.spotlight.x.length") > 3
    card(page).get_by_role("button", name="Close").click()
    expect(card(page)).to_be_hidden()

    for layer, title in (("Each user's upload", "upload (Mbit/s)"), ("Signal quality", "SINR (dB)")):
        choose_layer(page, layer)
        expect(map_of(page, "map-right").locator(".cc-key")).to_contain_text(title)
    settled(page)
    map_of(page).scroll_into_view_if_needed()
    places = np.random.default_rng(0).uniform(300, 700, (50, 2))
    page.mouse.move(*pixel(page, *places[KDTree([*STATIONS, *USERS]).query(places)[0].argmax()]))
    expect(map_of(page).locator(".hovertext")).to_contain_text(re.compile(r"would get an SINR of −?\d"))
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    expect(figure(page)).to_have_text(DEFAULT_TINF)


def test_the_keyboard_reaches_a_map_and_picks_moves_deletes_and_adds(visit):
    page = ready(visit(), "map-right")
    plot, label = map_of(page).locator(".cc-plot"), map_of(page).locator(".hovertext")
    page.get_by_role("combobox", name="Method on the left").focus()
    for _ in range(3):
        if not plot.evaluate("plot => plot === document.activeElement"):
            page.keyboard.press("Tab")
    expect(map_of(page).get_by_text("Shift+arrows: move")).to_be_visible()
    place = np.array([500, 500])
    for key, axis, sign in (("ArrowUp", 0, 0), ("ArrowLeft", 0, -1), ("ArrowUp", 1, 1)):
        page.keyboard.press(key)
        before, place = place, np.array(re.search(r"at (\d+) m, (\d+) m", label.inner_text()).groups(), int)
        assert np.hypot(*(place - before)) < 100 and (not sign or np.sign(place - before)[axis] == sign)
    page.keyboard.press("Tab")
    expect(label).to_be_hidden()
    map_of(page, "map-right").locator(".cc-plot").focus()
    page.keyboard.press("PageDown")
    expect(map_of(page, "map-right").locator(".hovertext")).to_contain_text("Station S1 ")
    page.keyboard.press("Enter")
    expect(card(page)).to_contain_text("Station S1")

    for key in ("Shift+ArrowUp", "Shift+ArrowUp", "Shift+ArrowLeft"):
        page.keyboard.press(key)
    settled(page)
    assert shown(page, "stations")[0] - STATIONS[0] == pytest.approx([-20.6, 41.2], abs=0.1)
    page.keyboard.press("Delete")
    expect(census(page)).to_contain_text("99 stations and 200 users")
    settled(page)
    assert shown(page, "stations") == pytest.approx(STATIONS[1:], abs=0.001)
    page.keyboard.press("u")
    expect(census(page)).to_contain_text("99 stations and 201 users")


def test_with_no_users_a_click_adds_one(visit):
    page = ready(visit("?users=0"), "map-right")
    expect(tool(page)).to_have_text("Add user")
    for x, count in ((500, "1 user"), (600, "2 users")):
        page.mouse.click(*pixel(page, x, 500))
        expect(census(page)).to_contain_text(f"100 stations and {count}")


def test_on_uploaded_sectors_a_click_inspects_and_each_of_a_mast_can_be_picked(visit):
    district = Scenario.generated(
        Settings(layout="district", stations=21, users=60, clusters=3, dist_max=600)
    )
    network = district.network
    page = opened(visit, Scenario(district.settings, network, "imported"))
    expect(tool(page)).to_have_text("Inspect")

    def sector(row):
        right, down = pixel(page, *network.stations.xy[row])
        angle = np.radians(network.sectors.azimuth_deg[row])
        return right + 10 * np.sin(angle), down - 10 * np.cos(angle)

    assert len(np.unique(network.stations.xy[:3], axis=0)) == 1
    for row in range(3):
        page.mouse.click(*sector(row))
        facing = f"Station {network.station_ids[row]}, facing {network.sectors.azimuth_deg[row]:.0f}°"
        expect(card(page)).to_contain_text(facing)
    expect(census(page)).to_contain_text("21 stations")
    press(page, "Delete")
    page.mouse.click(*sector(1))
    expect(census(page)).to_contain_text("20 stations")
    settled(page)
    assert trace_of(page, "stations")["text"][:2] == [network.station_ids[0], network.station_ids[2]]


def test_a_matrix_shows_its_stranded_users_and_answers_a_click(visit):
    settings = Settings(clusters=40)
    ids = settings.generate()
    page = opened(visit, Scenario(settings, MeasuredNetwork(W, ids.station_ids, ids.user_ids), "imported"))
    stranded = solve(W, 40, "spectral").terms.stranded_users
    rings = map_of(page, "matrix-right").locator(".scatterlayer .trace").last.locator(".point")
    expect(rings).to_have_count(len(stranded))
    expect(page.locator(".cc-legend")).to_contain_text("user with no signal from its cluster")
    # Columns are two pixels wide, and those beside this one are stranded too.
    rings.nth(2).click(force=True)
    names = "|".join(f"U{user + 1}" for user in stranded)
    expect(card(page, "matrix-right")).to_contain_text(re.compile(f"User ({names}): .*Stranded"))
    expect(card(page, "matrix-left")).to_contain_text("Served by")


def test_a_chart_that_goes_while_it_draws_raises_nothing_and_is_cleaned_up(visit):
    page = visit("how_it_works?step=3")
    expect(page.locator(".cc-chart .main-svg").first).to_be_visible()
    script = """async () => {
        const folder = document.querySelector('link[href$="plots.css"]').href.replace("plots.css", "");
        const { ChartView } = await import(`${folder}chart.js`);
        await (await import(`${folder}plotting.js`)).loadPlotly();
        const plots = [];
        for (let turns = 0; turns < 12; turns++) {
            const root = document.body.appendChild(document.createElement("div"));
            root.style.cssText = "width:300px;height:200px";
            const view = new ChartView(root, {});
            const layout = { yaxis: { automargin: true }, margin: { l: 0 } };
            view.show({ data: [{ y: [1e6, 2e6] }], layout });
            for (let turn = 0; turn < turns; turn++) await null;
            view.destroy();
            root.remove();
            plots.push(view.plot);
        }
        await new Promise((done) => setTimeout(done, 300));
        return plots.filter((plot) => plot._fullLayout).length;
    }"""
    assert page.evaluate(script) == 0
