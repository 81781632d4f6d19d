"""The app behind a real nginx, which rewrites Host, under a path and a name other than localhost."""

import contextlib
import re

import pytest
from compare_page import addressed, census, figure, pixel, press, ready
from playwright.sync_api import expect
from programs import nginx
from serving import free_port, served

from cellclust_core import random_network

FIRST_STATION = random_network(100, 200)[0][0]
# It is larger than the 1 MB that nginx takes by default.
SITES = "id,x,y,remark\n" + "".join(f"S{n},{n % 4 * 150},{n // 4 * 150},{'a' * 100_000}\n" for n in range(12))


@pytest.fixture
def hosted(browser, tmp_path):
    """`hosted()` starts the app and nginx, and returns a blank page and the URL that the app printed."""
    log, faults = tmp_path / "log", []
    with contextlib.ExitStack() as stack:

        def start(scheme="http", more="", **variables):
            port = free_port()
            variables |= {
                "STREAMLIT_SERVER_BASE_URL_PATH": "cellclust",
                "CELLCLUST_PUBLIC_URL": f"{scheme}://cellclust.test:{port}/cellclust/",
            }
            upstream, _ = stack.enter_context(served(log, variables=variables))
            stack.enter_context(nginx(tmp_path, port, upstream, scheme == "https", more))
            options = {"viewport": {"width": 1366, "height": 768}, "ignore_https_errors": True}
            page = stack.enter_context(browser.new_context(**options)).new_page()
            page.context.set_default_timeout(120_000)
            page.on("pageerror", lambda error: faults.append(error.stack))
            return page, re.search(r"starting at (\S+)", log.read_text())[1]

        yield start
    assert not faults and not re.search("Traceback|Refused", log.read_text())


def upload_sites(page):
    file = {"name": "sites.csv", "mimeType": "text/csv", "buffer": SITES.encode()}
    page.locator(".st-key-station-panel input[type=file]").set_input_files(file)
    press(page, "Compare this network")
    expect(census(page)).to_contain_text("12 stations")


def test_a_drag_copy_link_and_an_upload_work_through_nginx(hosted):
    page, url = hosted()
    page.goto(url.removesuffix("/"))
    expect(page.locator(".cc-screen")).to_have_attribute("data-live", "true")
    expect(figure(ready(page, "map-right"))).to_have_text("6.47")
    page.mouse.move(*pixel(page, *FIRST_STATION))
    page.mouse.down()
    page.mouse.move(*pixel(page, 500, 480))
    expect(figure(page)).not_to_have_text("6.47")
    page.mouse.up()
    expect(page).to_have_url(re.compile("edits="))
    score = figure(addressed(page)).inner_text()

    assert page.evaluate("navigator.clipboard") is None
    press(page, "Copy link")
    expect(page.locator(".cc-keep-panel")).to_have_text(re.compile("^Link copied.*these settings.$"))
    other = page.context.new_page()
    other.set_content("<input autofocus>")
    other.locator("input").press("ControlOrMeta+v")
    link = other.locator("input").input_value()
    assert link.startswith(f"{url}?edits=")
    other.goto(link)
    expect(figure(other)).to_have_text(score)

    other.get_by_role("link", name="Data", exact=True).click()
    upload_sites(other)
    expect(other).to_have_url(re.compile(re.escape(f"{url}?") + ".*local="))
    expect(other.locator(".cc-screen")).to_have_attribute("data-live", "true")


def test_an_upload_works_in_a_frame_on_another_site(hosted):
    frame = "<iframe src=https://cellclust.test:$server_port/cellclust/data width=1300 height=740></iframe>"
    page, url = hosted(
        "https",
        f'location = /course {{ default_type text/html; return 200 "{frame}"; }}',
        STREAMLIT_SERVER_XSRF_COOKIE_SAME_SITE="none",
        STREAMLIT_SERVER_XSRF_COOKIE_PARTITIONED="true",
    )
    page.goto(url.replace("cellclust.test", "university.test").replace("/cellclust/", "/course"))
    upload_sites(page.frame_locator("iframe"))
