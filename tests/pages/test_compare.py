import csv
import re
from pathlib import Path

import pytest
from compare_page import (
    census,
    figure,
    map_of,
    pick,
    pixel,
    press,
    question,
    ready,
    saved_html,
    traces,
    type_in,
)
from playwright.sync_api import expect

from cellclust import check, evaluate, generate_scenario
from cellclust.figures.words import mbps_text, short_tinf
from cellclust_core import choose_clusters, random_network, signal_matrix, solve
from cellclust_core.io.scenario_file import load_scenario

STATIONS, USERS = random_network(100, 200)
W = signal_matrix(STATIONS, USERS)
DEFAULT_TINF = "6.47"


def download(page, label):
    with page.expect_download() as pending:
        press(page, label)
    return Path(pending.value.path()).read_bytes()


def test_opens_on_a_finished_comparison_that_fits_a_laptop(visit):
    page = ready(visit(), "map-right")
    expect(figure(page)).to_have_text(DEFAULT_TINF)
    expect(figure(page, "right")).to_have_text(short_tinf(solve(W, 20, "spectral").tinf))
    verdict = page.locator(".cc-verdict")
    expect(verdict).to_contain_text("Dot-product's score is 3% lower here. It is lower on 82 of 100")
    expect(page.locator(".cc-warning")).to_have_count(0)
    paper = page.get_by_role("link", name="paper by Erdős and Mezei")
    for part in (page.locator(".cc-explanation"), map_of(page), map_of(page, "map-right"), verdict, paper):
        expect(part).to_be_in_viewport(ratio=1)
    page.mouse.move(*pixel(page, *USERS[0]))
    expect(page.locator(".hovertext")).to_contain_text(re.compile("User U1 .*Cluster.*Signal.*Interference"))
    expect(page.locator(".cc-chart")).to_have_count(0)
    press(page, "About Cellclust")
    expect(page.get_by_role("dialog", name="About Cellclust")).to_contain_text("Tamás Róbert Mezei")


@pytest.mark.parametrize("socket", [True, False])
def test_the_questions_are_answered_when_they_are_seen_and_a_dot_opens_its_network(visit, socket):
    page = ready(visit("?stations=30&users=60&side=500&clusters=6", socket=socket))
    expect(question(page, "typical", details=True)).to_contain_text("Lower bound")
    expect(question(page, "difference")).to_contain_text("its part of the score")
    expect(question(page, "best")).to_contain_text("proven bound")
    expect(question(page, "users", details=True)).to_contain_text(re.compile("every station alone.*Download"))
    question(page, "typical").locator(".cc-question-chart .scatterlayer .point").nth(7).click(force=True)
    expect(page).to_have_url(re.compile("seed=7"))
    expect(map_of(page)).to_be_in_viewport(ratio=1)


def test_in_the_example_on_rates_the_cards_show_the_figure_of_the_verdict(visit):
    page = ready(visit())
    pick(page, "Example", "More speed, same cooperation")
    paper, ours, rival = check(
        *(evaluate(generate_scenario(), m) for m in ("dot-product", "throughput"))
    ).everyone
    gain = f"{ours.other_users() / paper.other_users() - 1:.0%} faster"
    expect(page.locator(".cc-verdict")).to_contain_text(f"the slowest 5% of new users upload {gain}")
    rates = [mbps_text(each.other_users()) for each in (paper, ours, rival)]
    expect(page.locator('[data-figure="rate"] span')).to_have_text(rates[:2])
    expect(page.get_by_text("It is fitted to the users on the map")).to_be_attached()
    question(page, "users", details=True)
    expect(page.get_by_role("row", name=re.compile(r"^Slowest 5% \d")).locator("td")).to_have_text(rates)


def test_the_screen_the_report_and_the_offline_file_open_with_one_sentence(visit, tmp_path):
    page = ready(visit("?seed=5"))
    sentence = page.locator(".cc-verdict b").inner_text()
    phone = visit(viewport={"width": 360, "height": 740}, also=("file:",))
    for number, data in enumerate([saved_html(page, "This view (HTML)"), download(page, "Report (HTML)")]):
        (path := tmp_path / f"{number}.html").write_bytes(data)
        phone.goto(path.as_uri())
        expect(phone.locator(".cc-verdict b, .verdict")).to_have_text(sentence)
    phone.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")
    assert phone.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_report_with_five_figures_a_side_never_scrolls_sideways(visit, tmp_path):
    with (page := ready(visit("?right=k-means"))).expect_download() as download:
        press(page, "Report (HTML)")
    download.value.save_as(tmp_path / "report.html")
    reader = visit(also=("file:",))
    reader.goto((tmp_path / "report.html").as_uri())
    expect(reader.get_by_text("Slowest 5% of new users", exact=True).first).to_be_visible()
    for width in (360, 760, 1000):
        reader.set_viewport_size({"width": width, "height": 740})
        assert reader.evaluate("document.documentElement.scrollWidth") <= width


def test_a_result_that_means_little_says_so_and_a_button_fixes_it(visit):
    page = ready(visit("?stations=40&users=200&side=6000&clusters=8"))
    warning = page.locator(".cc-warning").first
    expect(warning).to_contain_text("users are out of range")
    page.locator(".cc-caution[data-kind=range] button").click()
    expect(page.locator(".cc-caution[data-kind=range]")).to_have_count(0)
    press(page, "Undo")
    expect(warning).to_contain_text("users are out of range")


def test_with_no_users_randomise_brings_some(visit):
    page = ready(visit("?users=0"))
    expect(page.locator(".cc-problem")).to_contain_text("press Randomise")
    press(page, "Randomise")
    expect(census(page)).to_contain_text("100 stations and 200 users")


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
    expect(figure(page)).to_have_text(short_tinf(solve(W, 12).tinf))
    pick(page, "Layout", "Hotspots")
    expect(page).to_have_url(re.compile("layout=hotspots"))
    press(page, "Randomise")
    expect(page).to_have_url(re.compile(r"seed=\d+"))
    seed = int(re.search(r"seed=(\d+)", page.url)[1])
    expected = short_tinf(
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
        ("Near limit, dist_min (m)", 300, 1, "dist_min (300 m) is above dist_max (200 m)"),
        ("Range, dist_max (m)", 1, 200, "No user is in range"),
    ):
        type_in(page, label, bad)
        expect(problem).to_contain_text(message)
        type_in(page, label, good)
        expect(figure(page)).to_have_text(DEFAULT_TINF)
    press(page, "Clear")
    expect(problem).to_contain_text("no stations")
    expect(map_of(page).get_by_text("Click here to add a base station.")).to_be_visible()
    page.mouse.click(*pixel(page, 500, 500))
    expect(problem).to_contain_text("no users")
    press(page, "Add user")
    page.mouse.click(*pixel(page, 560, 500))
    expect(page.locator(".cc-verdict")).to_contain_text("tie")
    type_in(page, "Number of clusters, M", 5)
    press(page, "Use M = 1")
    expect(page.locator(".cc-verdict")).to_contain_text("tie")
    for _ in range(5):
        press(page, "Undo")
    expect(figure(page)).to_have_text(DEFAULT_TINF)
    expect(page.get_by_role("spinbutton", name="Number of clusters, M")).to_have_value("20")


def test_an_invalid_result_is_drawn_with_its_users_ringed(visit):
    page = ready(visit())
    pick(page, "Example", "A spectral failure")
    expect(figure(page, "right")).to_have_text("invalid")
    expect(page.get_by_text("They are ringed in red")).to_be_visible()
    page.wait_for_function(
        "document.querySelector('[data-key=map-right] .cc-plot').data.at(-1).name == 'stranded'"
    )
    assert len(traces(page, "map-right")[-1]["x"]) == len(solve(W, 40, "spectral").terms.stranded_users)


def test_the_controls_that_go_beyond_the_paper(visit):
    def shows(side, W=W, count=20, **keywords):
        expect(figure(page, side)).to_have_text(short_tinf(solve(W, count, **keywords).tinf))

    page = ready(visit())
    pick(page, "Method on the right", "Geographic")
    shows("right", method="geographic", station_xy=STATIONS)
    page.get_by_text("More settings").click()
    type_in(page, "Cap on stations per cluster, T", 6)
    shows("left", max_stations=6)
    expect(page.get_by_text("cannot honour a cap")).to_be_visible()
    type_in(page, "Cap on stations per cluster, T", 0)
    shows("left")
    pick(page, "Method on the right", "Refined")
    shows("right", method="refined")
    pick(page, "Effort of the search", "Thorough")
    expect(figure(page, "right", "time").locator("../..")).to_have_attribute("title", re.compile("thorough"))
    shows("right", method="refined", effort="thorough")
    pick(page, "Effort of the search", "Quick")

    type_in(page, "tinf budget", 3)
    press(page, "Choose M")
    count = choose_clusters(W, 3).n_clusters
    shows("left", count=count)
    page.get_by_text("Switch stations off").click()
    shows("left", count=count, switch_off=True)
    expect(page.locator(".cc-legend")).to_contain_text("station switched off")
    page.get_by_role("slider", name="Shadowing (dB)").press("ArrowRight")
    shows("left", signal_matrix(STATIONS, USERS, shadowing_db=0.5), count, switch_off=True)
    expect(question(page, "best", details=True)).to_contain_text("no lower bound")


def test_on_a_large_network_the_slow_method_waits_to_be_asked(visit):
    page = ready(visit("?stations=1100&users=3000&side=3000&clusters=40&restarts=1"))
    large = signal_matrix(*random_network(1100, 3000, side=3000))
    expect(figure(page)).to_have_text(short_tinf(solve(large, 40).tinf))
    expect(page.get_by_text("so it waits to be asked")).to_be_visible()
    press(page, "Run spectral")
    expect(figure(page, "right", "time")).to_contain_text("s")


def test_downloads(visit):
    page = ready(visit())
    rows = list(csv.DictReader(download(page, "Assignments (CSV)").decode().splitlines()))
    assert [int(row["cluster_dot-product"]) for row in rows[:100]] == solve(W, 20).station_labels.tolist()
    assert download(page, "Maps (PNG)").startswith(b"\x89PNG")
    assert b"<svg" in download(page, "Maps (SVG)")
    page.set_content(download(page, "Report (HTML)").decode())
    expect(page.locator("dd", has_text="6.47")).to_have_count(1)
    page.wait_for_function(
        "document.images.length == 10 && [...document.images].every(i => i.naturalWidth > 0)"
    )


def test_visitors_do_not_see_each_others_edits(visit):
    one, other = ready(visit()), ready(visit())
    press(one, "Clear")
    expect(census(one)).to_contain_text("0 stations and 0 users")
    press(other, "Add station")
    other.mouse.click(*pixel(other, 500, 500))
    expect(census(other)).to_contain_text("101 stations and 200 users")
