"""Drive the Compare page as a visitor does."""

import re

from playwright.sync_api import expect

# Half a second is longer than the timer after which a map looks for more room.
AT_REST = """async () => {
    const boxes = () => [...document.querySelectorAll(".cc-overlay")].map((m) => m.getBoundingClientRect());
    let [last, since, frames] = ["", 0, 0];
    while (frames < 6 || performance.now() - since < 500) {
        await document.fonts.ready;
        await new Promise(requestAnimationFrame);
        const now = JSON.stringify(boxes());
        frames += 1;
        if (now !== last) [last, since, frames] = [now, performance.now(), 0];
    }
}"""
# A plot's traces, except for its territories, which are not plain data.
MARKS = "plot => plot.data.filter((trace) => trace.type !== 'territories')"


def figure(page, side="left", name="tinf"):
    """Locate a figure on a score card: "tinf", "time" or "rate"."""
    return page.locator(f'.cc-figures[data-side="{side}"] [data-figure="{name}"] dd span')


def exact_tinf(page, side="left"):
    """Return a side's tinf from its tooltip, which has more digits than the score card."""
    return figure(page, side).locator("xpath=../..").get_attribute("title").split(". ")[0]


def census(page):
    return page.locator(".cc-census")


def map_of(page, key="map-left"):
    return page.locator(f'[data-key="{key}"]')


def ready(page, key="map-left"):
    expect(map_of(page, key)).to_have_attribute("data-pending", re.compile("."))
    if key in ("map-left", "map-right"):
        # These maps fill the remaining height, so they move until everything above them has loaded.
        expect(page.get_by_test_id("stMain").get_by_test_id("stSkeleton")).to_have_count(0)
        expect(page.get_by_role("heading", name="Downloads", include_hidden=True)).to_be_attached()
        page.evaluate(AT_REST)
    return page


def addressed(page):
    """Wait until the URL and the rest of the page reflect every edit."""
    expect(page.locator(".cc-screen")).to_have_attribute("data-settled", "true")
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    return page


def pixel(page, x, y, key="map-left"):
    """Convert a position in metres to a pixel on the screen."""
    box = map_of(page, key).locator(".cc-overlay").bounding_box()
    (west, east), (south, north) = view(page, key)
    return (
        box["x"] + box["width"] * (x - west) / (east - west),
        box["y"] + box["height"] * (north - y) / (north - south),
    )


def view(page, key="map-left"):
    return map_of(page, key).locator(".cc-plot").evaluate("p => [p.layout.xaxis.range, p.layout.yaxis.range]")


def traces(page, key="map-left"):
    return map_of(page, key).locator(".cc-plot").evaluate(MARKS)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def type_in(page, label, value):
    box = page.get_by_role("spinbutton", name=label, exact=True)
    expect(box).to_have_count(1)  # During a rerun, a widget that has moved is on the page twice.
    box.fill(str(value))
    box.press("Enter")


def pick(page, label, option):
    box = page.get_by_role("combobox", name=label)
    expect(box).to_have_count(1)
    if box.evaluate("box => box.tagName") == "SELECT":
        box.select_option(label=box.locator("option", has_text=option).first.text_content())
        return
    box.click()
    page.get_by_role("option", name=option).click()


def choose_layer(page, title):
    """Choose a layer, or switch the clusters' numbers on, and close the menu."""
    press(page, "Layers")
    page.get_by_label(title).click()
    page.locator(".cc-menu").evaluate("menu => menu.togglePopover(false)")


def question(page, name, details=False):
    """Scroll to one of the four questions, and wait for its answer."""
    card = page.locator(f'[data-question="{name}"]')
    card.scroll_into_view_if_needed()
    if details:
        card.get_by_text("Details", exact=True).click()
        expect(card.locator(".cc-details")).not_to_be_empty()
    expect(card).to_have_attribute("aria-busy", "false")
    return card


def swipe(page, *places):
    """Simulate a touch that moves through these pixels."""
    finger = page.context.new_cdp_session(page)
    for step, place in enumerate(places):
        touch = {"touchPoints": [dict(zip("xy", place, strict=True))]}
        finger.send("Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", **touch})
    finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def saved_html(page, label):
    """Press the button of an offline file, wait until it is computed, and return the file."""
    press(page, label)
    with page.expect_download() as download:
        page.get_by_role("button", name=re.compile(r"Save cellclust-\w+\.html")).click()
    return download.value.path().read_bytes()
