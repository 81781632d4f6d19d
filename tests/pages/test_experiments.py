import csv
import os
import re
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import mean

import psutil
from playwright.sync_api import expect
from serving import served
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from cellclust_app.cli import main


class Guest:
    """A visitor with no browser, who reads the progress bar and presses buttons."""

    def __init__(self, socket):
        self.socket, self.buttons = socket, {}

    def press(self, label=None):
        message = BackMsg()
        message.rerun_script.page_name = "experiments"
        if label:
            message.rerun_script.widget_states.widgets.add(id=self.buttons[label], trigger_value=True)
        self.socket.send(message.SerializeToString())
        self.progress = ""
        while not (reply := ForwardMsg.FromString(self.socket.recv(120))).HasField("script_finished"):
            element = reply.delta.new_element
            self.buttons[element.button.label] = element.button.id
            self.progress = element.progress.text or self.progress

    def until(self, pattern):
        wait_until(lambda: self.press() or re.search(pattern, self.progress))


@contextmanager
def visitor(url):
    with connect(f"ws{url.removeprefix('http')}/_stcore/stream", proxy=None, max_size=None) as socket:
        yield Guest(socket)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def enter(page, label, text):
    field(page, label).fill(text)
    field(page, label).press("Enter")


def downloaded(page, name):
    with page.expect_download() as download:
        press(page, name)
    return Path(download.value.path())


def state(page):
    return page.locator(".st-key-sweep-state")


def expect_first_point(page, panel, value):
    """That of dot-product's curve."""
    page.wait_for_function(
        """([panel, value]) => {
            const plot = document.querySelector(`[data-key="sweep-panel-${panel}"] .js-plotly-plot`);
            const curve = plot?.data?.find((trace) => trace.name === "Dot-product");
            return Math.abs(curve?.y[0] / value - 1) < 1e-9;
        }""",
        arg=[panel, value],
    )


def field(page, label):
    """While a field is renewed, the old one lingers below it."""
    return page.get_by_label(label, exact=True).first


def test_a_sweep_is_set_up_runs_stops_survives_a_page_switch_and_downloads(visit, capsys):
    page = visit("experiments")
    sidebar, words = page.get_by_test_id("stSidebar"), page.locator(".st-key-sweep-words")
    expect(state(page)).to_contain_text("Finished: 10 of 10")
    expect(words).to_contain_text(
        re.compile("Dot-product has the lowest interference score.*so few", re.DOTALL)
    )
    details = page.locator(".st-key-sweep-details")
    expect(details).to_be_hidden()
    page.get_by_text("Details", exact=True).click()
    expect(details).to_contain_text("Over 10 networks, dot-product has the lowest tinf")
    sidebar.get_by_text("More settings").click()
    expect(sidebar).to_contain_text("The charts show these settings")
    for label, value in {
        "Stations": "50",
        "Restarts of k-means": "1",
        "Samples (random networks)": "10",
    }.items():
        expect(field(page, label)).to_have_value(value)

    # A bad sweep is refused, and the last one stays.
    enter(page, "Samples (random networks)", "1000")
    expect(sidebar).to_contain_text("Changed, and not run yet")
    for values, message in [("<b>many", "Cannot read the values '<b>many'"), ("1..50", "Too many runs")]:
        enter(page, "Values", values)
        press(page, "Run this sweep")
        expect(sidebar.get_by_role("alert")).to_contain_text(message)
    expect(state(page)).to_contain_text(re.compile("Quick preview.*Finished"))

    enter(page, "Values", "4, 8")
    press(page, "Run this sweep")
    expect(state(page)).to_contain_text(re.compile("Running: [1-9].* of 1,000"))

    # Another visitor is served meanwhile, and does not see this sweep.
    with visitor(page.url.partition("/experiments")[0]) as other:
        other.until("Quick preview.*Finished: 10 of 10")

    press(page, "Stop")
    expect(state(page)).to_contain_text("Stopped at")
    stopped = state(page).inner_text()
    page.get_by_role("link", name=re.compile("^data$", re.I)).click()
    expect(state(page)).to_have_count(0)
    page.get_by_role("link", name=re.compile("^experiments$", re.I)).click()
    expect(state(page)).to_have_text(stopped)
    expect(field(page, "Values")).to_have_value("4, 8")

    file = downloaded(page, "Download CSV")
    rows = list(csv.DictReader(file.read_text().splitlines()))
    saved, samples = len(rows), int(re.search(r"Stopped at (\d+)", stopped)[1])
    assert len(rows) // 12 == samples
    rows = rows[: 12 * samples]
    page.get_by_text("Details", exact=True).click()
    expect(details).to_contain_text(re.compile(f"(Over|On) {samples} network"))
    own = [r for r in rows if (r["method"], r["panel"], r["clusters"]) == ("dot-product", "quality", "4")]
    expect_first_point(page, 1, mean(float(row["tinf"]) for row in own))
    page.get_by_text("Cell-edge rate", exact=True).click()
    expect(words).to_contain_text("has the highest cell-edge rate")
    expect_first_point(page, 0, mean(float(row["edge_mbps"]) for row in own))
    page.get_by_role("button", name="Download figure").click()
    assert downloaded(page, "PNG").read_bytes().startswith(b"\x89PNG")
    assert downloaded(page, "PDF").read_bytes().startswith(b"%PDF")
    assert b"has the highest cell-edge rate" in downloaded(page, "SVG").read_bytes()
    page.get_by_text("Include the conclusion").click()
    expect(page.get_by_role("checkbox", name="Include the conclusion")).not_to_be_checked()
    wait_until(lambda: b"has the highest cell-edge rate" not in downloaded(page, "SVG").read_bytes())

    # The command line takes up the sweep where the page left it.
    flags = f"experiment --stations 50 --restarts 1 --values 4,8 --samples {samples + 1} --workers 1 --output"
    assert main([*flags.split(), str(file)]) == 0
    assert f"{saved:,} of {12 * (samples + 1):,} runs were in" in capsys.readouterr().out

    press(page, "Continue")
    expect(state(page)).to_contain_text("Running")
    press(page, "Figure 3")
    expect(state(page)).to_contain_text(re.compile("200 stations, 500 users.*Running: [1-9]"))
    expect(field(page, "Values")).to_have_value("1..66")
    expect(field(page, "Stations")).to_have_value("200")
    press(page, "Your own sweep")
    expect(field(page, "Values")).to_have_value("4, 8")


def test_work_ends_when_the_visitor_leaves_and_workers_end_with_the_server(tmp_path):
    def work():
        """Seconds of it, by the server's children both living and ended."""
        parent = psutil.Process(server.pid)
        return parent.cpu_times().children_user + sum(child.cpu_times().user for child in parent.children())

    def is_idle():
        """Asleep at each of many looks. A worker that only waits for a core counts as running."""
        for _ in range(20):
            if any(child.status() != psutil.STATUS_SLEEPING for child in children):
                return False
            time.sleep(0.02)
        return True

    with served(tmp_path / "log.txt") as (url, server):
        with visitor(url) as guest:
            guest.until("Quick preview")
            guest.press("Figure 3")
            guest.until("Figure 3.*Running: [1-9]")
            children = psutil.Process(server.pid).children()
            assert not is_idle()
            if hasattr(os, "nice"):
                assert max(child.nice() for child in children) == min(os.nice(0) + 10, 19)
            spent = work()
        wait_until(is_idle)
        # The whole of figure 3 is most of a minute's work.
        assert work() - spent < 10
        server.kill()
    wait_until(lambda: all(map(has_ended, children)))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_compare_hands_its_settings_over_and_the_link_and_a_reload_keep_the_sweep(visit):
    page = visit("?stations=30&users=60&clusters=6&restarts=3&seed=2&right=refined")
    page.get_by_text("More settings").click()
    page.get_by_role("button", name="Open in Experiments").click()
    expect(state(page)).to_contain_text(re.compile("30 stations, 60 users.*Not run yet"))
    expect(page).to_have_url(re.compile("sweep_set=2"))
    other = visit(page.url.partition("//")[2].partition("/")[2])
    expect(state(other)).to_contain_text(re.compile("30 stations, 60 users.*Not run yet"))
    press(page, "Run")
    expect(state(page)).to_contain_text("Finished: 100 of 100")
    page.get_by_text("Cell-edge rate", exact=True).click()
    expect(page).to_have_url(re.compile("rank_by=edge-rate"))
    enter(page, "Values", "4")
    expect(page).to_have_url(re.compile("sweep_values=4"))
    page.reload()
    expect(state(page)).to_contain_text("Finished: 100 of 100")
    expect(page.locator(".st-key-sweep-words")).to_contain_text("highest cell-edge")
    expect(field(page, "Values")).to_have_value("4")
    expect(page.get_by_test_id("stSidebar")).to_contain_text("Changed, and not run yet")
    rows = list(csv.DictReader(downloaded(page, "Download CSV").read_text().splitlines()))
    assert {(row["restarts"], row["seed"][:2]) for row in rows} == {("3", "20")}
    press(page, "Run this sweep")
    expect(page).not_to_have_url(re.compile("sweep_shown"))
