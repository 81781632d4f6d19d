"""Work outlasts a reload, a restart and a closed tab, and the address bar is as good as its word."""

import json
import re
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

from compare_page import census, figure, pixel, press, ready, type_in
from playwright.sync_api import expect
from serving import served

UPLOAD = Path(__file__).parents[1] / "fixtures" / "scenario_v1_geographic.json"
SMALL = "?stations=6&users=12&clusters=2&side=300"
NO_STORE = "Object.defineProperty(window, 'indexedDB', { get() { throw new Error('refused'); } })"
WARNS = "() => !window.dispatchEvent(new Event('beforeunload', { cancelable: true }))"
NOTE_NEXT_RUN = """() => {
  const app = document.querySelector(".stApp");
  window.ranAgain = false;
  const note = () => (window.ranAgain ||= app.dataset.testScriptState === "running");
  new MutationObserver(note).observe(app, { attributes: true });
}"""
NOTE_SOCKETS = """window.sockets = [];
window.WebSocket = class extends WebSocket {
  constructor(...given) { super(...given); sockets.push(this); }
}"""
STORED = """async () => {
  const result = (request) => new Promise((done) => (request.onsuccess = () => done(request.result)));
  const database = await result(indexedDB.open("cellclust"));
  const count = (name) => database.transaction(name).objectStore(name).count();
  const counts = [...database.objectStoreNames].map(count);
  const own = Object.keys(localStorage).filter((key) => key.startsWith("cellclust"));
  return (await Promise.all(counts.map(result))).reduce((sum, count) => sum + count, own.length);
}"""


def has(page, stations):
    expect(census(ready(page))).to_contain_text(re.compile(rf"\b{stations} stations"))
    return page


def add_station(page, stations, x=0.5, y=0.5):
    """Click the left map, at shares of its width and height, and wait for the address to follow."""
    before = page.url
    press(ready(page), "Add station")
    box = page.locator('[data-key="map-left"] .cc-overlay').bounding_box()
    page.mouse.click(box["x"] + x * box["width"], box["y"] + y * box["height"])
    has(page, stations)
    expect(page).not_to_have_url(before)


def saved(page):
    """All that the server holds of the network, from the scenario file."""
    expect(page.locator(".stApp")).to_have_attribute("data-test-script-state", "notRunning")
    with page.expect_download() as download:
        page.get_by_role("button", name=re.compile("scenario", re.IGNORECASE)).last.click()
    return json.loads(Path(download.value.path()).read_text())


def upload(page):
    """Open a scenario file on the Data page, and give its number of stations."""
    page.locator(".st-key-station-panel input[type=file]").set_input_files(UPLOAD)
    press(page, "Compare this network")
    stations = len(json.loads(UPLOAD.read_text())["stations"]["id"])
    expect(has(page, stations)).to_have_url(re.compile("local="))
    return stations


def kept(page, state="safe"):
    expect(page.locator(".cc-keep")).to_have_attribute("data-state", state)
    return page


def open_tab(page, url):
    """Another tab of the same browser."""
    page.context.set_default_timeout(120_000)
    tab = page.context.new_page()
    tab.goto(url)
    return tab


def go_to(page, title):
    page.get_by_test_id("stTopNavLink").filter(has_text=title).first.click()
    expect(page).to_have_title(re.compile(title))


def test_placed_points_and_an_upload_outlast_a_dropped_connection_a_reload_and_a_restart(browser, tmp_path):
    with ExitStack() as stack, ExitStack() as running:
        url, _ = running.enter_context(served(tmp_path / "first.txt"))
        mine, theirs = (stack.enter_context(browser.new_context()) for _ in range(2))
        mine.set_default_timeout(120_000)
        mine.grant_permissions(["clipboard-read", "clipboard-write"])
        mine.add_init_script(NOTE_SOCKETS)
        page, data = mine.new_page(), mine.new_page()
        data.goto(f"{url}/data")
        uploaded = upload(data)
        add_station(data, uploaded + 1)
        own = saved(kept(data))
        data.evaluate(NOTE_NEXT_RUN)
        # Streamlit's own socket and the live channel: a dropped connection takes both.
        data.evaluate("sockets.forEach((socket) => socket.close())")
        data.wait_for_function("window.ranAgain", polling=100)
        assert saved(has(data, uploaded + 1)) == own

        page.goto(f"{url}/{SMALL}")
        add_station(page, 7, 0.3, 0.4)
        placed = saved(page)
        page.reload()
        assert saved(has(page, 7)) == placed
        add_station(page, 8, 0.7, 0.6)
        placed = saved(page)
        go_to(data, "Data")
        expect(data).to_have_url(re.compile(r"data\?local="))

        running.close()
        for tab in (page, data):
            expect(tab.locator(".stApp")).not_to_have_attribute("data-test-connection-state", "CONNECTED")
            tab.evaluate(NOTE_NEXT_RUN)
        running.enter_context(served(tmp_path / "second.txt", port=urlsplit(url).port))
        for tab, before in ((page, placed), (data, own)):
            tab.wait_for_function("window.ranAgain", polling=100)
            assert saved(tab) == before
        add_station(page, 9, 0.5, 0.9)
        placed = saved(page)
        assert len(placed["stations"]["id"]) == 9

        page.bring_to_front()
        press(page, "Copy link")
        expect(page.get_by_text("Link copied. It opens exactly this network")).to_be_visible()
        other = theirs.new_page()
        other.goto(page.evaluate("navigator.clipboard.readText()"))
        assert saved(has(other, 9)) == placed
    assert "Traceback" not in (tmp_path / "first.txt").read_text() + (tmp_path / "second.txt").read_text()


def test_an_upload_stays_in_its_own_browser_until_it_is_forgotten(visit):
    page = visit("data")
    stations = upload(page)
    first, home = kept(page).url, page.url.split("?")[0]
    press(page, "Share as a file")
    expect(page.get_by_text("Uploaded data never goes into a link")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="Save the scenario file").click()
    original = json.loads(Path(download.value.path()).read_text())
    page.reload()
    assert saved(has(page, stations)) == original and not kept(page).evaluate(WARNS)

    stranger = visit("?" + urlsplit(first).query)
    expect(stranger.get_by_text("This URL is not a link to the data")).to_be_visible()
    expect(stranger).not_to_have_url(re.compile("local="))
    stranger.close()

    twin = open_tab(page, first)
    for count in (1, 2):
        add_station(twin, stations + count, 0.3 * count)
    add_station(page, stations + 1)
    edited = saved(kept(page))
    page.reload()
    assert saved(has(page, stations + 1)) == edited
    kept(twin).close()

    # A link wins over what is kept, and a visit without one is offered it.
    later = has(open_tab(page, home + SMALL), 6)
    later.goto(home)
    press(has(later, 100), "Continue your work")
    later.get_by_role("link", name=f"{stations + 2} stations").click()
    assert kept(has(later, stations + 2)).evaluate(STORED) > 0

    for name in ("Your work", "Forget my data", "Forget it all"):
        press(later, name)
    expect(later.get_by_text("no longer has any of your work")).to_be_visible()
    assert has(page, 100).url == has(later, 100).url == home and page.evaluate(STORED) == 0
    later.goto(first)
    expect(later.get_by_text("this browser does not have it")).to_be_visible()


def test_a_browser_that_keeps_nothing_warns_before_leaving(visit):
    page = visit("data")
    page.add_init_script(NO_STORE)
    page.reload()
    assert not kept(page).evaluate(WARNS)
    upload(page)
    press(kept(page, "unsaved"), "Not saved")
    expect(page.get_by_text("A reload would lose it")).to_be_visible()
    assert page.evaluate(WARNS)
    press(page, "Randomise")
    expect(page).not_to_have_url(re.compile("local="))
    assert not kept(page).evaluate(WARNS)


def test_back_and_forward_show_what_the_url_says_one_step_at_a_time(visit):
    page = has(visit(SMALL), 6)
    first = figure(page).inner_text()
    press(page, "Add station")
    page.mouse.click(*pixel(page, 150, 150))
    expect(has(page, 7)).to_have_url(re.compile("edits="))
    type_in(page, "Number of clusters, M", 3)
    expect(page).to_have_url(re.compile("clusters=3"))
    go_to(page, "Live network")
    expect(page).to_have_url(re.compile(r"live_network\?.*edits="))
    page.get_by_text("More settings").click()
    type_in(page, "Steps", 20)
    expect(page).to_have_url(re.compile("steps=20"))
    expect(page.locator(".cc-caption")).to_contain_text("Step 0 of 20")
    last = page.url

    page.go_back()
    expect(page.locator(".cc-caption")).to_contain_text("Step 0 of 100")
    expect(page.get_by_role("spinbutton", name="Steps")).to_have_count(1)
    expect(page.get_by_role("spinbutton", name="Steps")).to_have_value("100")
    clusters = page.get_by_role("spinbutton", name="Number of clusters, M")
    for value in ("3", "2"):
        page.go_back()
        expect(clusters).to_have_value(value)
        has(page, 7)
    page.go_back()
    expect(figure(has(page, 6))).to_have_text(first)
    page.evaluate("history.go(4)")
    expect(page.locator(".cc-caption")).to_contain_text("Step 0 of 20")
    page.get_by_text("Details", exact=True).click()
    expect(page.get_by_text("groups 7 stations into 3 clusters")).to_be_visible()
    assert page.url == last


def test_on_a_phone_a_link_opens_its_page_with_the_others_in_sight(visit):
    settings = "&movement=hotspot&steps=10&failing=2&edits=1cut"
    page = visit(f"live_network{SMALL}{settings}", viewport={"width": 360, "height": 700}, has_touch=True)
    expect(page.get_by_text("damaged or cut short")).to_be_visible()
    expect(page.locator(".cc-caption")).to_contain_text("Step 0 of 10")
    expect(page).to_have_url(re.compile("movement=hotspot&steps=10&failing=2$"))
    links = page.get_by_role("navigation", name="Pages", exact=True).get_by_role("link")
    expect(links).to_have_text(["Compare", "How it works", "Live network", "Experiments", "Data"])
    for link in [*links.all(), page.get_by_role("button", name="Copy link")]:
        expect(link).to_be_in_viewport(ratio=1)
    links.first.tap()
    has(page, 6)


def test_a_download_waits_for_a_slow_browser_while_others_work(visit):
    mine, theirs = has(visit(SMALL), 6), has(visit(SMALL), 6)
    mine.evaluate("() => { HTMLAnchorElement.prototype.click = function () { window.held = this; }; }")
    mine.get_by_role("button", name="Scenario (JSON)").click()
    mine.wait_for_function("() => window.held")
    for stations in (7, 8, 9):
        add_station(theirs, stations, x=stations / 12)
    with mine.expect_download() as download:
        mine.evaluate("() => HTMLElement.prototype.click.call(held)")
    assert json.loads(Path(download.value.path()).read_text())["settings"]["stations"] == 6
