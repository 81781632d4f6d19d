import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import sparse
from streamlit.testing.v1 import AppTest

from cellclust.workspace.colours import cluster_colours
from cellclust.workspace.state import Workspace
from cellclust_app.live_network.animation import animation, lasting_colours
from cellclust_app.live_network.request import SMALL, Request
from cellclust_core import random_network, solve
from cellclust_core.live.simulation import POLICIES, simulate
from cellclust_core.maps.territories import territories
from cellclust_core.model.network import MeasuredNetwork, Network
from cellclust_core.scenario import Scenario
from cellclust_core.settings import SETTINGS, Settings, names

PAGE = str(Path(__file__).parents[2] / "pages" / "live_network.py")


def press(page, name):
    page.locator(".cc-player").get_by_role("button", name=name, exact=True).click()


def on_map(page, name):
    script = "(plot, name) => plot.data.find(trace => trace.name === name)"
    return page.locator(".cc-map .cc-plot").first.evaluate(script, name)


def test_a_simulation_of_the_visitors_network_plays_without_the_server(visit):
    page = visit("live_network?stations=40&users=90&clusters=8&seed=3")
    result = simulate(*random_network(40, 90, seed=3), 8, area=((0, 0), (1000, 1000)))
    run, caption = result.policies["threshold"], page.locator(".cc-caption")
    expect(page.locator(".cc-verdict")).to_contain_text(f"re-clustered on {run.reclustered.sum()} of 100")
    expect(caption).to_contain_text("Step 0 of 100")
    handovers = [f"{each.handovers.sum():,}" for each in result.policies.values()]
    page.get_by_text("Details", exact=True).click()
    expect(page.get_by_role("row", name="Handovers").locator("td")).to_have_text(handovers)

    page.context.set_offline(True)
    press(page, "Play")
    expect(caption).to_contain_text(re.compile(r"Step ([3-9]|\d\d+) of"))
    press(page, "Pause")
    press(page, "Reset")
    press(page, "Step")
    expect(caption).to_contain_text("Step 1 of 100")
    step = int(run.reclustered.argmax())
    page.locator(".cc-player").get_by_role("slider").fill(str(step))
    expect(page.locator(".cc-title").first).to_have_text(
        f"Threshold: tinf {run.tinf[step]:.2f}, {run.serving[step]} serving, re-clustered"
    )
    assert on_map(page, "users")["x"] == pytest.approx(result.user_xy[step][:, 0], abs=0.06)
    assert len(on_map(page, "new")["x"]) == run.handovers[step] + run.station_changes[step] > 0


def test_a_station_fails_on_all_three_maps(visit):
    page = visit("live_network?stations=900")
    expect(page.get_by_text("too large to animate")).to_be_visible()
    for maps, label, option in [(1, "Policy on the map", "All three"), (3, "Stations that fail", "S3")]:
        expect(page.locator(".cc-map")).to_have_count(maps)
        field = page.get_by_role("combobox", name=label)
        field.focus()
        field.press("ArrowDown")
        page.get_by_role("option", name=option, exact=True).click()
    expect(page.get_by_text("When they fail")).to_be_attached()
    page.keyboard.press("Tab")
    expect(page.locator(".cc-player .shapelayer path").first).to_be_attached()
    press(page, "End")
    expect(page.locator(".cc-caption")).to_contain_text("1 failed station")
    assert on_map(page, "failed")["x"] == pytest.approx([SMALL.network.stations.xy[2, 0]], abs=0.01)


def test_a_point_changes_colour_only_when_it_changes_cluster():
    request = Request(SMALL, 40, 0, 10, "hotspot", 0.02, ((0, 5),), 1.1, None)
    result = request.run(lambda done: None)
    colours = lasting_colours(Workspace(SMALL), request, result)
    film = json.loads(animation(request, result, colours, POLICIES, lambda done: None))
    colour_of = {}
    for run, panel in zip(result.policies.values(), film["panels"], strict=False):
        for labels, frame in zip(run.user_labels, panel["frames"], strict=True):
            [users] = (film["pool"][n] for n in frame if film["pool"][n].get("name") == "users")
            for label, colour in zip(labels.tolist(), users["marker"]["color"], strict=True):
                assert colour_of.setdefault(label, colour) == colour
    assert len(set(colour_of.values())) >= 6


def test_a_district_starts_with_compare_s_clusters_and_colours_and_its_sectors_face_their_way():
    settings = Settings(
        "district", 45, 100, side=1800, clusters=12, model="urban-macro", indoor_share=0.3, seed=3
    )
    scenario = Scenario.generated(settings)
    workspace, network, first = Workspace(scenario), scenario.network, solve(scenario.signal(), 12)
    shapes = territories(network, first.station_labels, first.user_labels, scenario.reach_m)
    labels = np.concatenate([first.station_labels, first.user_labels])
    [on_compare] = cluster_colours(workspace, network, [(labels, shapes)])
    request = Request(scenario, 10, 0, 5, "waypoint", 0, (), 1.1, None)
    result = request.run(lambda done: None)
    colours = lasting_colours(workspace, request, result)
    film = json.loads(animation(request, result, colours, ["never"], lambda done: None))
    traces = {film["pool"][n].get("name"): film["pool"][n] for n in film["panels"][0]["frames"][0]}
    assert traces["stations"]["marker"]["color"] == on_compare[first.station_labels].tolist()
    assert traces["stations"]["azimuth"] == network.sectors.azimuth_deg.tolist()


def test_the_sidebar_has_only_the_chosen_model_s_settings_and_the_page_follows_them(monkeypatch):
    def shown():
        labels = {each.label for each in (*app.number_input, *app.slider)}
        return {name for name in names("signal", "rates") if SETTINGS[name].label in labels}

    def enter(widgets, name, value):
        next(each for each in widgets if each.label == SETTINGS[name].label).set_value(value).run()
        assert not app.exception
        return app.table[0].value.loc["Mean tinf"].tolist()

    monkeypatch.setattr("cellclust_app.live_network.results_area._WAIT_S", 100)
    app = AppTest.from_file(PAGE, default_timeout=120)
    workspace = app.session_state["workspace"] = Workspace(SMALL)
    app.run()
    assert shown() == {"alpha", "dist_min", "dist_max", "shadowing_db"}
    usual = enter(app.selectbox, "model", "urban-micro")
    assert shown() == {"ghz", "indoor_share", "height_m", "power_dbm", "tilt_deg"}
    assert enter(app.number_input, "height_m", 30.0) != usual
    assert workspace.settings.height_m == 30
    assert enter(app.number_input, "height_m", 10.0) == usual
    assert workspace.settings.height_m is None
    measured = MeasuredNetwork(sparse.csr_array([[1.0]]), ("a",), ("b",))
    workspace.replace(Scenario(workspace.settings, measured, "imported"))
    app.run()
    assert shown() == set()


def placed(stations, users):
    network = Network.of(np.reshape(stations, (-1, 2)) * 1.0, np.reshape(users, (-1, 2)) * 1.0)
    return Scenario(Settings(clusters=1), network, "edited")


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (
            Scenario(Settings(), MeasuredNetwork(sparse.csr_array([[1.0]]), ("a",), ("b",)), "imported"),
            "no positions",
        ),
        (placed([], []), "no stations yet"),
        (placed([5, 5], []), "no users yet"),
        (placed([0, 0], [990, 990]), "No user came in range"),
        (placed([5, 5, 5, 5], [5, 5]), "gained nothing"),
        (Scenario.generated(replace(SMALL.settings, side=3000, clusters=2)), "At the start"),
        (replace(SMALL, settings=replace(SMALL.settings, clusters=31)), "so M is 10 here"),
        (replace(SMALL, settings=replace(SMALL.settings, dist_min=300)), "is above dist"),
    ],
)
def test_an_awkward_network_gets_a_plain_message(monkeypatch, scenario, message):
    monkeypatch.setattr("cellclust_app.live_network.results_area._WAIT_S", 100)
    app = AppTest.from_file(PAGE, default_timeout=120)
    app.session_state["workspace"] = Workspace(scenario)
    app.run()
    assert not app.exception
    said = [each.value for each in (*app.info, *app.warning, *app.error)] + [
        each.proto.body for each in app.get("html")
    ]
    assert message in " ".join(said)


def test_a_failure_and_the_players_place_outlast_other_choices(visit):
    page = visit("live_network?failing=50&steps=20")
    player = page.locator('[data-key="live-player"]')
    player.get_by_role("slider").fill("15")
    page.get_by_role("combobox", name="Policy on the map").click()
    page.get_by_role("option", name="Always").click()
    expect(player).to_contain_text("Always: tinf")
    expect(player).to_have_attribute("data-frame", "15")
    page.get_by_text("A small one").click()
    expect(page).not_to_have_url(re.compile("failing"))
    page.get_by_text("From Compare").click()
    expect(page).to_have_url(re.compile("failing=50"))


def test_m_gives_way_to_a_network_of_few_stations(visit):
    page = visit("live_network?stations=9&side=300&steps=10")
    expect(page.get_by_text("so M is 3 here")).to_be_visible()
    expect(page.locator(".cc-caption")).to_contain_text("Step 0 of 10")
