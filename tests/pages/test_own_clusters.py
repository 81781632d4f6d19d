import csv
import re
import sys

from compare_page import addressed, figure, map_of, pick, pixel, press, question, ready, swipe, traces
from map_page import card, settled
from playwright.sync_api import expect
from serving import served

from cellclust import evaluate, generate_scenario
from cellclust.figures.words import short_tinf

SCENARIO = generate_scenario()
STATIONS = SCENARIO.network.stations.xy


def upload(page, panel, name, text):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    page.locator(f".st-key-{panel}-panel input[type=file]").set_input_files(file)


def downloaded(page, button):
    with page.expect_download() as download:
        press(page, button)
    return download.value.path().read_text("utf-8-sig")


def painted(page, key="map-right"):
    """Each station's cluster, by name."""
    trace = next(trace for trace in traces(page, key) if trace.get("name") == "stations")
    return [trace["names"][label] for label in trace["labels"]]


def start_painting(page):
    press(page, "Paint")
    press(page, "Start from dot-product")
    page.get_by_label("Paint into").select_option(label="A new cluster")
    return ready(addressed(page), "map-right")


def test_paris_goes_from_upload_to_today_against_the_proposal(visit, public_data):
    page = visit("data")
    page.locator(".st-key-station-panel input[type=file]").set_input_files(public_data / "paris_sites.csv")
    pick(page, "Your clusters: the column", "Arrondissement")
    expect(page.get_by_text('Your clusters are the 20 in "Arrondissement"')).to_be_visible()
    press(page, "Compare this network")
    expect(page.locator(".cc-verdict")).to_contain_text(re.compile("of new users.*cooperation"))
    expect(page.locator(".cc-verdict")).not_to_contain_text("breaks the cap")
    expect(figure(page, name="time")).to_have_count(0)
    expect(question(page, "users", details=True).locator(".cc-check")).to_contain_text("Your clustering")
    moves = list(csv.DictReader(downloaded(page, "Moves (CSV)").splitlines()))
    expect(question(page, "difference", details=True)).to_contain_text(f"{len(moves)} of the")
    assert all(move["from"].startswith("75") and move["from"] != move["to"] for move in moves)
    report = downloaded(page, "Report (HTML)")
    assert "What changes, from your clustering" in report
    assert "".join(f"<td>{cell}</td>" for cell in moves[-1].values()) in report
    before = figure(addressed(page)).inner_text()
    assert "labels=" not in page.url
    page.reload()
    expect(figure(page)).to_have_text(before)


def test_painted_clusters_follow_the_brush_and_reach_a_second_visitor(visit):
    page, labels = start_painting(ready(visit())), evaluate(SCENARIO).station_labels.copy()
    page.mouse.move(*pixel(page, *STATIONS[0], "map-right"))
    page.mouse.down()
    page.mouse.move(*pixel(page, *STATIONS[1], "map-right"), steps=5)
    expect(figure(page, "right")).not_to_have_text("6.47")
    page.mouse.up()
    brushed = [row for row, name in enumerate(painted(settled(addressed(page)))) if name == "20"]
    assert {0, 1} <= set(brushed) and len(brushed) < 15
    labels[brushed] = 20
    expect(figure(page, "right")).to_have_text(tinf := short_tinf(evaluate(SCENARIO, labels=labels).tinf))

    other = ready(visit("?" + page.url.partition("?")[2]), "map-right")
    expect(figure(other, "right")).to_have_text(tinf)
    assert painted(other) == painted(page)
    press(page, "Undo")
    expect(figure(page, "right")).to_have_text("6.47")

    number = (
        map_of(page, "map-right").locator(".cc-plot").evaluate("p => p.numbers.find(n => n.text === '4')")
    )
    place = {"x": number["right"], "y": number["down"]}
    map_of(page, "map-right").locator(".cc-overlay").click(position=place, force=True)
    expect(page.get_by_label("Paint into")).to_have_value("4")


def test_painting_by_keyboard(visit):
    page = start_painting(ready(visit()))
    page.get_by_label("Paint into").focus()
    page.keyboard.press("Tab")
    map_of(page, "map-right").locator(".cc-plot").focus()
    for key in ("PageDown", "Enter", "PageDown", "c", "PageDown", "Enter"):
        page.keyboard.press(key)
    names = painted(settled(addressed(page)))
    assert names[0] == "20" and names[1] == names[2] == str(evaluate(SCENARIO).station_labels[1])


def test_painting_by_touch(visit):
    page = start_painting(ready(visit(viewport={"width": 390, "height": 844}, has_touch=True)))
    assert page.evaluate("document.querySelector('[data-testid=stMain]').scrollWidth") <= 390
    expect(map_of(page, "map-right")).to_be_visible()
    map_of(page, "map-right").scroll_into_view_if_needed()
    swipe(page, *(pixel(page, *STATIONS[row], "map-right") for row in (0, 5, 6)))
    expect(figure(page, "right")).not_to_have_text("6.47")
    assert {painted(settled(addressed(page)))[row] for row in (0, 5, 6)} == {"20"}


def test_a_labels_file_for_the_network_on_compare(visit):
    page = visit("data")
    rows = [f"S{n + 1},{'<i>west</i>' if x < 400 else 'east'}" for n, x in enumerate(STATIONS[:, 0])]
    upload(page, "labels", "short.csv", "\n".join(["id,hub", *rows[1:], "S999,east"]))
    expect(page.get_by_role("alert")).to_contain_text(re.compile('"S1".*"S999"'))
    upload(page, "labels", "hubs.csv", "\n".join(["id,hub", *reversed(rows)]))
    press(page, "Compare these clusters")
    result = evaluate(SCENARIO, labels=(STATIONS[:, 0] >= 400).astype(int))
    expect(figure(ready(page))).to_have_text(short_tinf(result.tinf))
    page.mouse.click(*pixel(page, *STATIONS[STATIONS[:, 0].argsort()[20]]))
    expect(card(page)).to_contain_text("Cluster <i>west</i>:")
    question(page, "difference").locator(".bars .point").nth(1).hover(force=True)
    expect(map_of(page, "difference").locator(".hovertext")).to_contain_text("Cluster <i>west</i>")
    expect(question(page, "users")).to_contain_text("your clustering")
    expect(question(page, "typical", details=True)).to_contain_text(re.compile("does not apply.*Spectral"))


def test_a_method_that_the_server_names_is_on_compare_and_in_sweeps(visit, tmp_path):
    (tmp_path / "mine.py").write_text("def in_turn(W, M):\n    return [n % M for n in range(W.shape[0])]\n")
    command = (sys.executable, "-m", "cellclust_app", "--method", f"{tmp_path / 'mine.py'}:in_turn")
    with served(tmp_path / "log", command) as (url, _):
        page = visit(also=(url,))
        page.goto(url)
        pick(ready(page), "Method on the right", "in_turn")
        expected = evaluate(SCENARIO, labels=[n % 20 for n in range(100)])
        expect(figure(page, "right")).to_have_text(short_tinf(expected.tinf))
        expect(question(page, "users")).to_contain_text("in_turn")
        page.get_by_role("link", name="Experiments").first.click()
        page.get_by_text("in_turn", exact=True).click()
        expect(page.get_by_text("Changed, and not run yet.")).to_be_visible()
        press(page, "Run this sweep")
        expect(page.locator(".cc-chart").first).to_contain_text("in_turn")
        page.close()
    assert "Traceback" not in (tmp_path / "log").read_text()
