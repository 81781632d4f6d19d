"""The maps without the app: from a file, and in a notebook."""

import json
import os
import secrets
import subprocess
import sys
import time

import pytest
from compare_page import choose_layer, figure, map_of, pixel, ready, saved_html, traces, view
from map_page import card
from playwright.sync_api import expect

from cellclust import check, evaluate, generate_scenario, show
from cellclust.figures.comparison import Comparison
from cellclust.figures.inspection import Pick, lit

SCENARIO = generate_scenario()
STATIONS, USERS = SCENARIO.network.stations.xy, SCENARIO.network.users.xy


def offline(visit, path):
    page = visit(also=("file:",))
    page.goto(path.as_uri())
    page.context.set_offline(True)
    page.reload()
    expect(map_of(page)).to_have_attribute("data-pending", "0")
    return page


def test_the_file_has_zoom_hover_layers_and_inspect(visit, tmp_path):
    (tmp_path / "maps.html").write_bytes(saved_html(ready(visit()), "This view (HTML)"))
    page, results = (
        offline(visit, tmp_path / "maps.html"),
        [evaluate(SCENARIO), evaluate(SCENARIO, "spectral")],
    )
    expect(figure(page)).to_have_text("6.47")
    page.mouse.move(*pixel(page, *USERS[0]))
    expect(page.locator(".hovertext")).to_contain_text(f"Upload {results[0].mbps[0]:.1f} Mbit/s")
    comparison = Comparison.of(results, SCENARIO.square)
    for kind, place in (("users", USERS[0]), ("stations", STATIONS[0])):
        page.mouse.click(*pixel(page, *place))
        for side in ("left", "right"):
            answer = lit(comparison, side, Pick(kind, 0, "left"))
            expect(card(page, f"map-{side}")).to_contain_text("".join([answer["title"], *answer["lines"]]))
        page.keyboard.press("Escape")
        expect(card(page)).to_be_hidden()
    choose_layer(page, "Cluster numbers")
    number = map_of(page).locator(".cc-plot").evaluate("plot => plot.numbers.find(n => n.text === '4')")
    map_of(page).locator(".cc-overlay").click(
        position={"x": number["right"], "y": number["down"]}, force=True
    )
    expect(card(page, "map-right")).to_contain_text("dot-product cluster 4")
    choose_layer(page, "Stations grouped differently")
    [moved] = [trace for trace in traces(page) if trace.get("name") == "moved"]
    assert moved["x"] == STATIONS[comparison.changes.moved, 0].round(3).tolist()
    choose_layer(page, "Users who gain or lose")
    expect(page.locator(".cc-census")).to_contain_text(f"{comparison.changes.winners} upload over 10% faster")
    page.get_by_role("button", name="Zoom in").click()
    expect(map_of(page, "map-right")).to_have_attribute("data-zoomed", "true")
    assert view(page) == view(page, "map-right")


def test_names_in_the_file_stay_text(visit, tmp_path):
    name = "</script><img src=x>"
    show(evaluate(SCENARIO, labels=[name] * 100)).save(tmp_path / "map.html")
    page = offline(visit, tmp_path / "map.html")
    page.mouse.click(*pixel(page, *STATIONS[0]))
    expect(card(page)).to_contain_text(name)
    page.mouse.move(*pixel(page, *USERS[0]))
    expect(page.locator(".hovertext")).to_contain_text(f"Cluster {name}")
    expect(page.locator("img")).to_have_count(0)


@pytest.fixture
def jupyter(tmp_path):
    """Its address and token. It is told to ask the internet for nothing."""
    pytest.importorskip("jupyterlab")
    home = {f"JUPYTER_{part}_DIR": str(tmp_path / part) for part in ("CONFIG", "DATA", "RUNTIME")}
    home |= {"IPYTHONDIR": str(tmp_path / "ipython"), "JUPYTER_TOKEN": secrets.token_hex(8)}
    flags = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--LabApp.news_url=None"]
    flags += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    flags += ["--LabApp.extension_manager=readonly", "--expose-app-in-browser"]
    with open(tmp_path / "log", "w") as log:
        words = [sys.executable, "-m", "jupyterlab", *flags]
        server = subprocess.Popen(words, cwd=tmp_path, env=os.environ | home, stdout=log, stderr=log)
    try:
        while not (files := [f for f in tmp_path.glob("RUNTIME/jpserver-*.json") if f.stat().st_size]):
            assert server.poll() is None, (tmp_path / "log").read_text()
            time.sleep(0.2)
        yield f"http://127.0.0.1:{json.loads(files[0].read_text())['port']}", home["JUPYTER_TOKEN"]
    finally:
        server.terminate()
        try:
            server.wait(20)
        except subprocess.TimeoutExpired:  # On a busy machine it can hang while it stops its kernel.
            server.kill()


def test_two_outputs_in_a_notebook_keep_apart(visit, jupyter, tmp_path):
    url, token = jupyter
    sources = [
        "from cellclust import *\ns = generate_scenario()\nshow(evaluate(s), evaluate(s, 'spectral'))",
        "show(evaluate(s.replace(clusters=5)))",
    ]
    empty = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python"}}
    cells = [empty | {"source": source} for source in sources]
    notebook = {"nbformat": 4, "nbformat_minor": 4, "metadata": kernel, "cells": cells}
    (tmp_path / "maps.ipynb").write_text(json.dumps(notebook))
    page = visit(also=(url,), viewport={"width": 1366, "height": 1800})
    page.goto(f"{url}/lab/tree/maps.ipynb?token={token}")
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
    frames = page.locator('iframe[title="Cellclust maps"]')
    expect(frames).to_have_count(2)
    first, second = (frames.nth(at).content_frame for at in range(2))
    expect(figure(first)).to_have_text("6.47")
    expect(figure(second)).to_have_text("0.338")
    expect(page.get_by_role("img", name="Cellclust maps")).to_have_count(0)
    page.mouse.click(*pixel(second, *USERS[0]))
    expect(card(second)).to_contain_text("User U1")
    first.get_by_role("button", name="Zoom in").click()
    expect(map_of(first, "map-right")).to_have_attribute("data-zoomed", "true")
    expect(map_of(second)).to_have_attribute("data-zoomed", "false")
    expect(card(first)).to_be_hidden()
    for frame in (first, second):
        assert frame.locator("html").evaluate("page => page.scrollHeight <= innerHeight")
        assert frame.locator(".cc-score-card").first.evaluate("bar => bar.scrollWidth <= bar.clientWidth")


def test_an_untrusted_notebook_shows_a_picture_and_the_table_of_a_check(visit, jupyter, tmp_path):
    url, token = jupyter
    formatter, result = pytest.importorskip("IPython.core.formatters").DisplayFormatter(), evaluate(SCENARIO)
    shown = [formatter.format(each, exclude=["image/png"])[0] for each in (show(result), check(result))]
    outputs = [{"output_type": "display_data", "metadata": {}, "data": data} for data in shown]
    cell = {"cell_type": "code", "metadata": {}, "source": "", "outputs": outputs, "execution_count": 1}
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python"}}
    notebook = {"nbformat": 4, "nbformat_minor": 4, "metadata": kernel, "cells": [cell]}
    (tmp_path / "maps.ipynb").write_text(json.dumps(notebook))
    page = visit(also=(url,), viewport={"width": 1366, "height": 1800})
    page.goto(f"{url}/lab/tree/maps.ipynb?token={token}")
    picture = page.get_by_role("img", name="Cellclust maps")
    expect(picture).to_be_visible()
    assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)") > 500
    expect(page.locator('iframe[title="Cellclust maps"]')).to_have_count(0)
    expect(page.get_by_role("row", name="Cooperation (station pairs)")).to_contain_text(str(result.pairs))
