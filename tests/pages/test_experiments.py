import csv
import re
import time
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect
from serving import served

from cellclust_app.cli import main


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def enter(page, label, text):
    field = page.get_by_label(label, exact=True)
    field.fill(text)
    field.press("Enter")


def downloaded(page, name):
    with page.expect_download() as download:
        press(page, name)
    return Path(download.value.path())


def state(page):
    return page.locator(".st-key-sweep-state")


def curves(page, panel):
    """The y values of each named curve."""
    plot = page.locator(f'[data-key="sweep-panel-{panel}"] .js-plotly-plot')
    return plot.evaluate("plot => Object.fromEntries(plot._fullData.map(t => [t.name, Array.from(t.y)]))")


def test_a_sweep_runs_stops_survives_a_page_switch_and_downloads(visit, capsys):
    page = visit("experiments")
    expect(state(page)).to_contain_text("Finished: 10 of 10")
    enter(page, "Values", "4, 8")
    enter(page, "Samples (random networks)", "1000")
    press(page, "Run this sweep")
    expect(state(page)).to_contain_text(re.compile("Running: [1-9].* of 1,000"))

    # Another visitor is served meanwhile, and sees only a sweep of their own.
    other = visit("experiments")
    expect(state(other)).to_contain_text(re.compile("Quick preview.*Finished: 10 of 10"))
    other.close()

    press(page, "Stop")
    expect(state(page)).to_contain_text("Stopped at")
    stopped = state(page).inner_text()
    page.get_by_role("link", name=re.compile("^data$", re.I)).click()
    expect(state(page)).to_have_count(0)
    page.get_by_role("link", name=re.compile("^experiments$", re.I)).click()
    expect(state(page)).to_have_text(stopped)
    expect(page.get_by_label("Values", exact=True)).to_have_value("4, 8")

    file = downloaded(page, "Download CSV")
    rows = list(csv.DictReader(file.read_text().splitlines()))
    samples = int(re.search(r"Stopped at (\d+)", stopped)[1])
    assert len(rows) // 12 == samples
    tinf = [
        float(row["tinf"])
        for row in rows
        if (row["method"], row["panel"], row["clusters"]) == ("dot-product", "quality", "4")
    ]
    assert curves(page, 1)["Dot-product"][0] == pytest.approx(sum(tinf) / len(tinf))
    assert downloaded(page, "Download PNG").read_bytes().startswith(b"\x89PNG")

    # The command line takes up the sweep where the page left it.
    words = f"experiment --values 4,8 --samples {samples + 1} --workers 1 --output"
    assert main([*words.split(), str(file)]) == 0
    assert f"{len(rows):,} of {12 * (samples + 1):,} runs were in" in capsys.readouterr().out

    press(page, "Continue")
    expect(state(page)).to_contain_text("Running")
    press(page, "Figure 3")
    expect(state(page)).to_contain_text(re.compile("200 stations, 500 users.*Running: [1-9]"))


def test_a_bad_sweep_is_refused_and_the_last_one_stays(visit):
    page = visit("experiments")
    enter(page, "Samples (random networks)", "1000")
    for values, message in [("<b>many", "Cannot read the values '<b>many'"), ("1..100", "Too many runs")]:
        enter(page, "Values", values)
        press(page, "Run this sweep")
        expect(page.get_by_role("alert")).to_contain_text(message)
    expect(state(page)).to_contain_text(re.compile("Quick preview.*Finished"))


def test_work_ends_when_the_visitor_leaves_and_workers_end_with_the_server(browser, tmp_path):
    def wait_until(condition):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    def work():
        """Seconds of it, by the server's children both living and ended."""
        parent = psutil.Process(server.pid)
        return parent.cpu_times().children_user + sum(child.cpu_times().user for child in parent.children())

    def work_in_a_second():
        before = work()
        time.sleep(1)
        return work() - before

    with served(tmp_path / "log.txt") as (url, server):
        with browser.new_page() as page:
            page.goto(f"{url}/experiments")
            page.get_by_role("button", name="Figure 3").click(timeout=120_000)
            expect(state(page)).to_contain_text(re.compile("Figure 3.*Running: [1-9]"))
            children = psutil.Process(server.pid).children()
            wait_until(lambda: work_in_a_second() > 0.03)
            spent = work()
        wait_until(lambda: work_in_a_second() <= 0.01)
        # The whole of figure 3 is most of a minute's work.
        assert work() - spent < 10
        server.kill()
    wait_until(lambda: all(map(has_ended, children)))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
