"""Compare's screen in a browser: live updates, presenting, and edits that do what was meant."""

import io
import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from compare_page import (
    AT_REST,
    addressed,
    census,
    choose_layer,
    figure,
    map_of,
    pick,
    pixel,
    press,
    question,
    ready,
    swipe,
    traces,
    type_in,
    view,
)
from map_page import opened, settled, shown
from PIL import Image
from playwright.sync_api import expect
from scipy.spatial import KDTree
from serving import served
from streamlit.proto.BackMsg_pb2 import BackMsg

from cellclust.figures.words import short_tinf
from cellclust_core import random_network, signal_matrix, solve
from cellclust_core.io.scenario_file import load_scenario
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

STATIONS, USERS = random_network(100, 200)
M = "Number of clusters, M"
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True}
# `streamlit run app.py`, with the words that `served` adds.
STREAMLIT_RUN = """import sys; from streamlit.web.cli import main
main(["run", "app.py", "--server.port", sys.argv[2], "--server.baseUrlPath", "course/week-3",
      "--server.headless", "true", "--logger.hideWelcomeMessage", "true"])"""


def live(page):
    expect(page.locator(".cc-screen")).to_have_attribute("data-live", "true")
    return ready(page, "map-right")


def tinf(stations=STATIONS, count=20, method="dot-product", users=USERS):
    return short_tinf(solve(signal_matrix(stations, users), count, method).tinf)


def grab(page, place=STATIONS[0]):
    page.mouse.move(*pixel(page, *place))
    page.mouse.down()


def lead(page, x, y, key="map-right"):
    """Move the first station, which is held, and wait for a map to show it there."""
    page.mouse.move(*pixel(page, x, y))
    there = """([key, x, y, near]) => {
        const { data } = document.querySelector(`[data-key=${key}] .cc-plot`);
        const own = data.find((trace) => trace.meta === "stations");
        return Math.hypot(own.x[0] - x, own.y[0] - y) < near;
    }"""
    page.wait_for_function(there, arg=[key, x, y, 10])
    return shown(page, "stations", key)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def box_of(page, key="map-left"):
    return map_of(page, key).locator(".cc-overlay").bounding_box()


def test_a_drag_shows_true_results_on_the_way_and_is_one_step_that_a_reload_keeps(visit):
    page = live(visit())
    entries, seen = page.evaluate("history.length"), []
    grab(page)
    for place in ((150, 850), (500, 480), (850, 650), (300, 150)):
        stations = lead(page, *place)
        seen.append(figure(page).inner_text())
        assert (seen[-1], figure(page, "right").inner_text()) == (
            tinf(stations),
            tinf(stations, method="spectral"),
        )
    assert len(set(seen)) >= 3
    assert "edits=" not in page.url
    expect(button(page, "Undo")).to_be_disabled()
    page.mouse.up()
    expect(page).to_have_url(re.compile("edits="))
    expect(figure(addressed(page))).to_have_text(seen[-1])
    assert page.evaluate("history.length") == entries + 1
    press(page, "Undo")
    expect(figure(page)).to_have_text(tinf())
    expect(button(page, "Undo")).to_be_disabled()
    expect(page).not_to_have_url(re.compile("edits="))
    press(page, "Redo")
    expect(page).to_have_url(re.compile("edits="))
    page.reload()
    expect(figure(page)).to_have_text(seen[-1])


def test_a_point_can_be_picked_up_again_before_its_move_is_answered(visit):
    page = live(visit("?stations=3&users=3&clusters=1&dist_max=2000"))
    grab(page, random_network(3, 3)[0][0])
    lead(page, 300, 500)
    page.evaluate("""() => {
        const { send } = WebSocket.prototype;
        WebSocket.prototype.send = function (message) { setTimeout(() => send.call(this, message), 400) };
    }""")
    for x in (400, 500, 600):
        page.mouse.move(*pixel(page, x, 500))
        page.mouse.up()
        page.mouse.down()
    page.mouse.move(*pixel(page, 700, 500))
    page.mouse.up()
    stations = shown(settled(page), "stations")
    assert len(stations) == 3 and stations[0] == pytest.approx([700, 500], abs=3)


def test_a_value_out_of_range_is_named_and_the_old_one_comes_back(visit):
    page = live(visit())
    type_in(page, M, 0)
    expect(page.get_by_test_id("stToast")).to_contain_text(f"{M} must be a whole number from 1")
    expect(page.get_by_role("spinbutton", name=M)).to_have_value("20")


def test_a_held_slider_is_followed_and_escape_cancels_it_or_a_drag(visit):
    page = live(visit())
    slider, number = page.get_by_role("slider", name=M), page.get_by_role("spinbutton", name=M)

    def hold_at(share):
        box = slider.bounding_box()
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
        page.mouse.down()
        count = int(number.input_value())
        expect(figure(page)).to_have_text(tinf(count=count))
        assert count != 20
        return count

    for begin in (lambda: hold_at(0.1), lambda: (grab(page), lead(page, 500, 480))):
        begin()
        page.keyboard.press("Escape")
        page.mouse.move(*pixel(page, 100, 500))
        page.mouse.up()
        expect(figure(page)).to_have_text(tinf())
        expect(number).to_have_value("20")
        assert shown(addressed(page), "stations") == pytest.approx(STATIONS, abs=0.001)
        expect(button(page, "Undo")).to_be_disabled()
    count = hold_at(0.2)
    assert "clusters" not in page.url
    page.mouse.up()
    expect(page).to_have_url(re.compile(f"clusters={count}$"))


def test_a_side_that_cannot_follow_is_dimmed_until_the_drag_pauses(visit):
    page = live(visit("?stations=600&users=1500&clusters=30&restarts=2"))
    stations, users = random_network(600, 1500)
    expect(figure(page, "right")).to_contain_text(re.compile(r"\d"))
    page.evaluate("""() => {
        const side = document.querySelectorAll(".cc-side")[1];
        const note = () => (window.dimmed ||= side.dataset.behind === "true");
        new MutationObserver(note).observe(side, { attributes: true });
    }""")
    grab(page, stations[0])
    moved = lead(page, 500, 480)
    assert page.evaluate("window.dimmed")
    expect(page.locator('.cc-side[data-behind="true"]')).to_have_count(0)
    result = solve(signal_matrix(moved, users), 30, "spectral", restarts=2)
    expect(figure(page, "right")).to_have_text(short_tinf(result.tinf))


def test_without_the_socket_a_drag_and_a_slider_act_on_letting_go(visit):
    page = ready(visit(socket=False), "map-right")
    expect(page.locator(".cc-screen")).to_have_attribute("data-live", "false")
    grab(page)
    page.mouse.move(*pixel(page, 500, 480), steps=3)
    page.mouse.up()
    settled(page)
    stations = shown(page, "stations")
    assert stations[0] == pytest.approx([500, 480], abs=3)
    page.get_by_role("slider", name=M).press("ArrowLeft")
    expect(figure(page)).to_have_text(tinf(stations, 19))
    expect(page).to_have_url(re.compile("clusters=19.*edits="))


def test_streamlit_run_under_a_base_path_has_the_socket(browser, tmp_path):
    with (
        served(tmp_path / "log", [sys.executable, "-c", STREAMLIT_RUN]) as (url, _),
        browser.new_page() as page,
    ):
        page.set_default_timeout(120_000)
        page.goto(f"{url}/course/week-3")
        grab(live(page))
        assert tinf(lead(page, 500, 480)) == figure(page).inner_text()


@pytest.mark.parametrize(
    ("query", "width", "height", "least"),
    [("", 1366, 768, 480), ("?view=present", 1280, 720, 470), ("?view=present&embed=true", 960, 540, 320)],
)
def test_the_maps_get_the_room(visit, query, width, height, least):
    page = visit(query, viewport={"width": width, "height": height})
    for key in ("map-left", "map-right"):
        expect(map_of(page, key).locator(".cc-scale")).to_have_text("200 m")
        expect(map_of(page, key)).to_be_in_viewport(ratio=1)
        assert min(box_of(page, key)["width"], box_of(page, key)["height"]) >= least
    assert page.locator(".cc-screen").evaluate("screen => screen.scrollHeight <= screen.clientHeight")


def test_present_hides_the_rest_enlarges_one_map_and_escape_leads_back(visit):
    page = live(visit())
    press(page, "Add user")
    press(page, "Present")
    expect(page).to_have_url(re.compile("view=present"))
    for hidden in ("Randomise", "Copy link", "Add station", "Report (HTML)"):
        expect(button(page, hidden)).to_be_hidden()
    page.mouse.click(*pixel(ready(page), 300, 600))
    expect(map_of(page).locator(".cc-card")).to_be_visible()
    both = box_of(page, "map-right")["width"]
    button(page, "Enlarge this map").last.click()
    expect(map_of(page)).to_be_hidden()
    page.wait_for_function(f"document.querySelectorAll('.cc-overlay')[1].clientWidth > {1.2 * both}")
    expect(map_of(page, "map-right")).to_be_in_viewport(ratio=1)
    for _ in range(3):
        addressed(page).keyboard.press("Escape")
    expect(page).not_to_have_url(re.compile("view="))
    expect(button(page, "Randomise")).to_be_visible()
    expect(census(page)).to_contain_text("100 stations and 200 users")
    expect(button(page, "Add user")).to_have_attribute("aria-pressed", "true")


def test_a_map_that_was_enlarged_in_a_presentation_covers_no_control_afterwards(visit):
    page = live(visit("?view=present", viewport={"width": 1280, "height": 720}))
    press(page, "Enlarge this map")
    press(page, "Leave")
    left = box_of(ready(addressed(page)))["x"]
    for part in page.locator(".cc-sliders, .cc-tools, .cc-verdict, .cc-header").all():
        assert part.bounding_box()["x"] + part.bounding_box()["width"] <= left
    expect(map_of(page)).to_be_in_viewport(ratio=1)


def test_a_warning_that_arrives_in_a_presentation_is_in_full_view(visit):
    page = live(visit("?view=present", viewport={"width": 1280, "height": 720}))
    type_in(page, "Range, dist_max (m)", 30)
    for part in (page.locator(".cc-caution").first, page.locator(".cc-verdict"), map_of(page)):
        expect(part).to_be_in_viewport(ratio=1)


def test_randomise_ends_the_zoom(visit):
    page = live(visit())
    press(page, "Zoom in (or Ctrl and the mouse wheel)")
    expect(map_of(page)).to_have_attribute("data-zoomed", "true")
    press(page, "Randomise")
    expect(map_of(page)).to_have_attribute("data-zoomed", "false")


def test_a_long_network_gets_long_maps_that_keep_distances_true(visit):
    network = Network.of(STATIONS * [3, 0.8], USERS * [3, 0.8])
    page = ready(opened(visit, Scenario(Settings(dist_max=400), network, "imported")))
    box, (across, up) = box_of(page), np.ptp(view(page), axis=1)
    assert box["width"] / box["height"] == pytest.approx(across / up, rel=0.01)
    assert across / up > 2.5 and box["width"] > 550
    expect(map_of(page, "map-right")).to_be_in_viewport(ratio=1)


def test_the_interference_layer_draws_links_that_cross_and_no_others(visit):
    page, result = live(visit()), solve(signal_matrix(STATIONS, USERS), 20)
    choose_layer(page, "Links that cross")
    expect(page.locator(".cc-legend")).to_contain_text("crosses between clusters")
    links = [trace for trace in traces(page) if trace.get("mode") == "lines"]
    ends = np.array([[t["x"][n : n + 2], t["y"][n : n + 2]] for t in links for n in range(0, len(t["x"]), 3)])
    stations, users = (
        np.abs(ends[:, None, :, end] - xy).sum(axis=2).argmin(axis=1)
        for end, xy in enumerate((STATIONS, USERS))
    )
    assert len(ends) > 100 and len({trace["line"]["width"] for trace in links}) > 1
    assert (result.station_labels[stations] != result.user_labels[users]).all()


def test_a_chart_is_saved_as_a_picture_with_a_solid_ground(visit):
    page = live(visit(color_scheme="dark"))
    question(page, "difference")
    expect(map_of(page, "difference").locator(".bars .point").first).to_be_visible()
    with page.expect_download() as pending:
        map_of(page, "difference").get_by_role("button", name="Save as a picture").click()
    picture = np.asarray(Image.open(io.BytesIO(Path(pending.value.path()).read_bytes())).convert("RGBA"))
    assert picture[0, 0].tolist() == [0x10, 0x14, 0x1C, 255] and picture.std(axis=(0, 1))[:3].min() > 10


@pytest.mark.parametrize(("label", "name"), [(M, "clusters"), ("Seed", "seed")])
def test_a_value_typed_without_enter_is_in_the_link_and_the_download(visit, label, name):
    page = live(visit(permissions=["clipboard-read", "clipboard-write"]))

    def typed(value):
        page.get_by_role("spinbutton", name=label, exact=True).select_text()
        page.keyboard.type(str(value))

    typed(7)
    press(page, "Copy link")
    expect(page.get_by_text("Link copied")).to_be_visible()
    assert page.evaluate("navigator.clipboard.readText()").endswith(f"?{name}=7")
    typed(9)
    with page.expect_download() as pending:
        press(page, "Scenario (JSON)")
    assert getattr(load_scenario(Path(pending.value.path()).read_bytes()).settings, name) == 9


def test_a_network_built_from_nothing_shows_clusters_on_a_still_map_and_outlasts_an_example(visit):
    page = live(visit())
    places, box = [(150, 200), (250, 250), (500, 800), (600, 750), (800, 300), (850, 200)], box_of(page)
    press(page, "Clear")
    for count, place in enumerate(places, 1):
        page.mouse.dblclick(*pixel(page, *place))
        expect(census(page)).to_contain_text(re.compile(f"^{count} stations? and 0 users"))
        assert box_of(page) == box
    press(page, "Add user")
    for count, (x, y) in enumerate([*places[::2], (50, 950)], 1):
        page.mouse.click(*pixel(page, x + 40, y - 30))
        expect(census(page)).to_contain_text(f"6 stations and {count} user")
        expect(page.locator(".cc-problem")).to_have_count(0)
        assert box_of(ready(page)) == box
    assert map_of(page).locator(".cc-plot").evaluate("plot => plot.data[0].rings.size") == 2
    expect(page.get_by_role("spinbutton", name="Stations", exact=True)).to_be_hidden()

    pick(addressed(page), "Example", "A spectral failure")
    expect(page).not_to_have_url(re.compile("edits="))
    press(ready(page), "Add user")
    page.mouse.click(*pixel(page, 500, 500))
    expect(page).to_have_url(re.compile("edits="))
    press(addressed(page), "Your work")
    names = ["Uniform, seed 0, edited: 100 stations and 201 users", "Built by hand: 6 stations and 4 users"]
    expect(page.locator(".cc-keep-panel a")).to_have_text(names)


def test_the_tap_that_closes_a_phone_sidebar_adds_nothing(visit):
    page = live(visit(**PHONE))
    press(page, "Add station")
    page.get_by_test_id("stExpandSidebarButton").tap()
    expect(button(page, "Randomise")).to_be_in_viewport(ratio=1)
    page.touchscreen.tap(*pixel(page, 950, 900))
    expect(page.get_by_test_id("stSidebar")).to_have_attribute("data-collapsed", "true")
    expect(button(page, "Randomise")).not_to_be_in_viewport()
    press(page, "Add user")
    page.touchscreen.tap(*pixel(page, 700, 800))
    expect(census(page)).to_contain_text("100 stations and 201 users")


def test_a_phone_has_one_map_and_the_cards_switch_between_the_methods(visit):
    page = live(visit(**PHONE))
    expect(map_of(page, "map-right")).to_be_hidden()
    button(page, "Show the spectral map").tap()
    expect(map_of(page)).to_be_hidden()
    for part in (map_of(page, "map-right"), page.locator(".cc-verdict")):
        expect(part).to_be_in_viewport(ratio=1)


def test_on_a_phone_a_swipe_scrolls_unless_it_starts_on_a_station_or_goes_along_a_slider(visit):
    page = live(visit(**PHONE))
    main, slider = page.get_by_test_id("stMain"), page.get_by_role("slider", name="Range, dist_max (m)")
    places = np.random.default_rng(0).uniform(200, 800, (200, 2))
    land = places[KDTree([*STATIONS, *USERS]).query(places)[0].argmax()]

    def on_slider():
        slider.scroll_into_view_if_needed()
        box = slider.bounding_box()
        return box["x"] + 0.8 * box["width"], box["y"] + box["height"] / 2

    for start in (lambda: pixel(page, *land), on_slider):
        (x, y), before = start(), main.evaluate("main => main.scrollTop")
        swipe(page, *((x, y - up) for up in range(0, 90, 10)))
        page.wait_for_function(f"document.querySelector('[data-testid=stMain]').scrollTop > {before + 30}")
        page.evaluate(AT_REST)
    expect(button(addressed(page), "Undo")).to_be_disabled()
    x, y = on_slider()
    swipe(page, *((x - back, y) for back in range(0, 50, 10)))
    expect(page).to_have_url(re.compile("dist_max="))
    main.evaluate("main => main.scrollTo(0, 0)")
    swipe(page, *(pixel(ready(page) if not up else page, *STATIONS[0] + [0, up]) for up in range(0, 301, 50)))
    assert shown(settled(page), "stations")[0] == pytest.approx(STATIONS[0] + [0, 300], abs=6)


def test_an_embedded_page_with_tracking_in_its_link_has_its_buttons_and_no_warning(visit):
    query = "?embed=true&clusters=7&utm_source=mail&fbclid=abc"
    page = live(visit(query, permissions=["clipboard-read", "clipboard-write"]))
    expect(page.get_by_test_id("stAlert")).to_have_count(0)
    press(page, "Copy link")
    expect(page.get_by_text("Link copied")).to_be_visible()
    assert page.evaluate("navigator.clipboard.readText()").endswith("/?clusters=7")


@pytest.mark.parametrize("view", ["", "&view=present"], ids=["compare", "present"])
@pytest.mark.parametrize("sides", ["clusters=12", "left=throughput&right=k-means"], ids=["two", "three"])
def test_the_figures_keep_to_their_side_and_the_tools_cover_no_map(visit, sides, view):
    page = visit(f"?{sides}{view}")
    for side in ("left", "right"):
        expect(figure(page, side)).to_have_text(re.compile(r"\d"))
    page.evaluate("document.fonts.ready")
    for width, height in [(1920, 1080), (1366, 768), (1280, 720), (1200, 700), (1024, 768), (960, 540)]:
        page.set_viewport_size({"width": width, "height": height})
        page.evaluate(AT_REST)
        bars = page.locator(".cc-score-card").evaluate_all(
            "all => all.map((b) => b.scrollWidth - b.clientWidth)"
        )
        assert max(bars) <= 1, width
        tools, left, right = (
            page.get_by_role("toolbar", name="Map tools").bounding_box(),
            box_of(page),
            box_of(page, "map-right"),
        )
        between = left["x"] + left["width"] <= tools["x"] and tools["x"] + tools["width"] <= right["x"]
        assert between or tools["y"] >= left["y"] + left["height"], width


def sent_messages(page):
    """Collect the gestures that go out by each transport, and count Streamlit's reruns."""
    sent = {"socket": [], "streamlit": []}

    def note(frame):
        if isinstance(frame, str):
            sent["socket"] += json.loads(frame)["gestures"]
        elif BackMsg.FromString(frame).HasField("rerun_script"):
            sent["streamlit"].append(frame)

    page.on("websocket", lambda socket: socket.on("framesent", note))
    page.reload()
    return sent


def test_a_gesture_is_sent_once_and_an_edit_of_an_edited_network_reruns_nothing(visit):
    sent = sent_messages(page := visit())
    press(live(page), "Add user")
    page.mouse.click(*pixel(page, 100, 500))
    expect(page.get_by_text("Edited by hand")).to_be_visible()
    addressed(page)
    reruns = len(sent["streamlit"])
    for count, x in enumerate((300, 500, 700), 202):
        before = page.url
        page.mouse.click(*pixel(page, x, 500))
        expect(census(page)).to_contain_text(f"{count} users")
        expect(page).not_to_have_url(before)
    addressed(page)
    assert [gesture["number"] for gesture in sent["socket"]] == [1, 2, 3, 4]
    assert len(sent["streamlit"]) == reruns and not any(b"action" in frame for frame in sent["streamlit"])


def test_an_edit_that_the_socket_loses_goes_through_streamlit(visit):
    page = live(visit())
    page.evaluate("""() => {
        const { send } = WebSocket.prototype;
        WebSocket.prototype.send = function (message) {
            if (typeof message === "string" && message.includes('"add"')) this.close();
            else send.call(this, message);
        };
    }""")
    press(page, "Add user")
    page.mouse.click(*pixel(page, 100, 500))
    expect(census(page)).to_contain_text("201 users")
    expect(page).to_have_url(re.compile("edits="))
    expect(census(addressed(live(page)))).to_contain_text("201 users")


def test_the_layer_survives_a_reload(visit):
    page = live(visit())
    choose_layer(page, "Each user's upload")
    expect(page).to_have_url(re.compile("layer=rate$"))
    page.reload()
    expect(map_of(page, "map-right").locator(".cc-key")).to_contain_text("upload (Mbit/s)")


@pytest.mark.parametrize(("role", "key"), [("slider", "ArrowRight"), ("spinbutton", "ArrowUp")])
def test_a_held_arrow_key_previews_m_and_is_one_step_that_escape_cancels(visit, role, key):
    page = live(visit())
    page.get_by_role(role, name=M).focus()
    for cancelled in (True, False):
        for _ in range(6):
            page.keyboard.down(key)
        expect(figure(page)).to_have_text(tinf(count=26))
        expect(button(page, "Undo")).to_be_disabled()
        if cancelled:
            page.keyboard.press("Escape")
            page.keyboard.down(key)
        page.keyboard.up(key)
        expect(figure(addressed(page))).to_have_text(tinf(count=20 if cancelled else 26))
    expect(page).to_have_url(re.compile("clusters=26$"))
    press(page, "Undo")
    expect(figure(page)).to_have_text(tinf())
    expect(button(page, "Undo")).to_be_disabled()


def test_a_held_arrow_key_previews_a_move_and_is_one_step_that_escape_cancels(visit):
    page = live(visit())
    page.keyboard.press("Tab")
    map_of(page).locator(".cc-plot").focus()
    page.keyboard.press("PageDown")
    moved = STATIONS.copy()
    moved[0] = STATIONS[0].round(2) + np.array([0, 10 * 20.6])
    for cancelled in (True, False):
        page.keyboard.down("Shift")
        for _ in range(10):
            page.keyboard.down("ArrowUp")
        expect(figure(page)).to_have_text(tinf(moved))
        expect(button(page, "Undo")).to_be_disabled()
        if cancelled:
            page.keyboard.press("Escape")
            page.keyboard.down("ArrowUp")
        for key in ("ArrowUp", "Shift"):
            page.keyboard.up(key)
        assert shown(addressed(page), "stations") == pytest.approx(STATIONS if cancelled else moved, abs=0.01)
    press(page, "Undo")
    expect(figure(page)).to_have_text(tinf())
    expect(button(page, "Undo")).to_be_disabled()
