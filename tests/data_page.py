"""Drive the Data page as a visitor does."""

from contextlib import suppress

import pytest
from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect

_HAS_TAKEN = """async ([box], option) => {
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
  // A box that the server has replaced or removed was changed, too.
  if (!box?.isConnected) return true;
  return box.value === option || (box.closest("[role=group]")?.textContent ?? "").includes(option);
}"""


def file(data, name="sites.csv"):
    return {
        "name": name,
        "mimeType": "text/plain",
        "buffer": data.encode() if isinstance(data, str) else data,
    }


def upload(page, what, role="station"):
    settled(page)
    page.locator(f".st-key-{role}-panel input[type=file]").set_input_files(what)


def quick_upload(page, label, what):
    settled(page)
    page.get_by_test_id("stFileUploader").filter(has_text=label).locator("input").set_input_files(what)


def shows(page, text):
    expect(page.get_by_text(text).first).to_be_visible()


def settled(page):
    """Wait until the server has answered every action, since a rerun may replace or move a widget."""
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    expect(page.locator('[data-stale="true"]')).to_have_count(0)


def pick(page, label, option):
    box, entry = page.get_by_role("combobox", name=label), page.get_by_role("option", name=option, exact=True)
    for _ in range(20):  # A list closes when the page scrolls or shifts under it.
        settled(page)
        expect(box).to_have_count(1)  # During a rerun, a widget that has moved is on the page twice.
        expect(box).to_be_visible()
        if not entry.is_visible():
            box.click()
        with suppress(BrowserTimeout):
            entry.wait_for(timeout=3000)
        # In one step: a click with a time limit can land and still time out.
        # A click on a list that is closing does nothing, so look whether the box has taken the option.
        clicked = entry.evaluate_all("found => found.filter(e => e.isConnected).map(e => e.click()).length")
        if clicked and box.evaluate_all(_HAS_TAKEN, option):
            break
    else:
        pytest.fail(f"{label} does not offer {option}")
    page.keyboard.press("Tab")


def enter(page, label, value):
    box = page.get_by_role("spinbutton", name=label)
    settled(page)
    expect(box).to_have_count(1)
    box.fill(str(value))
    page.keyboard.press("Enter")


def accept(page):
    page.get_by_role("button", name="Compare this network").click()
    return left_figures(page)


def left_figures(page):
    return page.locator('.cc-figures[data-side="left"]')


def unfold(page, *titles):
    """Open the first closed section with each title, if there is one."""
    for title in titles:
        expect(page.locator("summary", has_text=title).first).to_be_visible()
        settled(page)
        for closed in page.locator("details:not([open]) > summary", has_text=title).all()[:1]:
            closed.click()


def go_to(page, name):
    settled(page)
    page.get_by_role("link", name=name, exact=True).first.click()
