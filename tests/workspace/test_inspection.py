"""From a gesture of the Inspect tool to its answer, and the layers and pictures of the same maps."""

import io
import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from comparisons import compared
from PIL import Image

from cellclust.figures.clustering_map import side_figure
from cellclust.figures.comparison import SIDES
from cellclust.figures.encoding import to_json
from cellclust.figures.expansion import expanded
from cellclust.figures.inspection import Pick, lit
from cellclust.figures.layers import LAYERS
from cellclust.figures.maps import map_figure, station_trace
from cellclust.figures.style import ALERT, INK
from cellclust.figures.words import mbps_text
from cellclust.report import files
from cellclust.report.pictures import maps_picture, picture
from cellclust.workspace.commands import apply_gesture
from cellclust.workspace.gestures import Gesture
from cellclust.workspace.selection import selected
from cellclust.workspace.state import Workspace
from cellclust_core import InputError
from cellclust_core.model.network import MeasuredNetwork
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

DISTRICT = Settings(layout="district", model="urban-macro", stations=30, users=90, side=1500, clusters=6)


def measured(scenario):
    network = MeasuredNetwork(scenario.signal(), scenario.network.station_ids, scenario.network.user_ids)
    return Scenario(scenario.settings, network, "imported")


def in_paris(settings):
    return Scenario(settings, replace(settings.generate(), origin=(48.86, 2.35)), "imported")


def named(figure, name):
    return [trace for trace in figure["data"] if trace.get("name") == name][-1]


def test_a_user_is_joined_to_those_that_serve_it_and_those_that_interfere():
    _, comparison = compared(Scenario.generated(Settings()))
    result, stations = comparison.results["right"], comparison.scenario.network.stations.xy
    user = int(np.argmin(result.sinr))
    heard = comparison.W.toarray()[:, user]
    own = result.station_labels == result.user_labels[user]
    answer = lit(comparison, "right", Pick("users", user, "left"))
    for colour, chosen in ((INK, own), (ALERT, ~own)):
        links = next(t for t in answer["traces"] if t.get("line", {}).get("color") == colour)
        assert sorted(links["x"][1::3]) == sorted(stations[chosen & (heard > 0), 0].round(2))
    assert answer["lines"][0].startswith(f"Served by S{(heard * own).argmax() + 1}")
    assert f"from S{(heard * ~own).argmax() + 1}" in answer["lines"][1]
    assert f"{heard[~own].sum() / heard.sum():.0%} of all it hears" in answer["lines"][1]


def test_a_click_on_land_picks_its_cluster_until_the_network_changes():
    workspace, comparison = compared(Scenario.generated(Settings()))
    result = comparison.results["right"]
    (place,) = comparison.territories["right"].polygons[7].representative_point().coords
    apply_gesture(workspace, Gesture("inspect", "land", place, side="right"))
    pick = selected(workspace, comparison)
    assert pick == Pick("cluster", 7, "right") and not workspace.can_undo
    answer, terms = lit(comparison, "right", pick), result.terms
    assert answer["title"] == f"Cluster 7: {terms.stations[7]} stations, {terms.users[7]} users"
    assert f"slowest {mbps_text(result.mbps[result.user_labels == 7].min())} Mbit/s" in answer["lines"][1]
    there = comparison.results["left"].station_labels[result.station_labels == 7]
    assert (
        f"cluster {np.bincount(there).argmax()} ({np.bincount(there).max()})"
        in (lit(comparison, "left", pick)["lines"][0])
    )
    apply_gesture(workspace, Gesture("add", "users", (5, 5)))
    assert selected(workspace, compared(workspace.scenario)[1]) is None


@pytest.mark.parametrize(
    "gesture",
    [
        Gesture("inspect", "nothing"),
        Gesture("inspect", "land", (-500, -500)),
        Gesture("inspect", "cluster", index=20),
        Gesture("inspect", "users", (-1, -1)),
    ],
)
def test_a_pick_of_what_is_not_there_picks_nothing(gesture):
    workspace, comparison = compared(Scenario.generated(Settings()))
    apply_gesture(workspace, gesture)
    assert selected(workspace, comparison) is None


def test_only_inspect_takes_other_things_than_points():
    with pytest.raises(InputError, match="A point"):
        Gesture.read({"action": "add", "kind": "land"})


@pytest.mark.parametrize("as_matrix", [False, True])
def test_every_point_and_cluster_has_an_answer_even_those_that_take_no_part(as_matrix):
    settings = Settings(stations=30, users=40, clusters=14, dist_max=130, switch_off=True, right="geographic")
    scenario = Scenario.generated(replace(settings, right="spectral") if as_matrix else settings)
    _, comparison = compared(measured(scenario) if as_matrix else scenario)
    counts = {"users": 40, "cluster": 14, "stations": 0 if as_matrix else 30}
    said = " ".join(
        to_json(lit(comparison, side, Pick(kind, index, "left")))
        for kind, count in counts.items()
        for index in range(count)
        for side in SIDES
    )
    assert "It hears no station that is on" in said and "nan" not in said
    assert as_matrix or ("It is switched off" in said and "No user hears it" in said)


def test_a_gesture_names_one_sector_of_a_mast():
    workspace = Workspace(Scenario.generated(DISTRICT))
    network = workspace.scenario.network
    mast, bearings = tuple(network.stations.xy[0].round(3)), network.sectors.azimuth_deg
    apply_gesture(workspace, Gesture("move", "stations", mast, (9, 9), bearings[2]))
    apply_gesture(workspace, Gesture("delete", "stations", mast, azimuth_deg=bearings[1]))
    apply_gesture(workspace, Gesture("delete", "stations", mast, azimuth_deg=bearings[1]))
    after = workspace.scenario.network
    assert after.station_ids == network.station_ids[:1] + network.station_ids[2:]
    assert after.stations.xy[1].tolist() == [9, 9] and after.sectors.azimuth_deg[1] == bearings[2]


def test_the_rate_layer_has_one_scale_for_both_maps_and_its_key_tells_the_truth():
    _, comparison = compared(Scenario.generated(Settings(right="geographic")))
    figures = [side_figure(comparison, side, "rate") for side in SIDES]
    assert figures[0]["key"] == figures[1]["key"]
    shares, rates = np.array(figures[0]["key"]["ticks"], dtype=float).T
    for figure, result in zip(figures, comparison.results.values(), strict=True):
        marker = named(figure, "users")["marker"]
        read_off = np.exp(np.interp(marker["color"] / marker["cmax"], shares, np.log(rates)))
        assert read_off == pytest.approx(np.clip(result.mbps, rates[0], rates[-1]), rel=0.06)
        assert np.mean((result.mbps >= rates[0]) & (result.mbps <= rates[-1])) > 0.9


def test_a_matrix_rings_the_best_link_of_each_stranded_user():
    _, comparison = compared(measured(Scenario.generated(Settings(clusters=40))))
    figure, stranded = (
        side_figure(comparison, "right"),
        comparison.results["right"].terms.stranded_users,
    )
    rings, links = named(figure, "stranded"), named(figure, "Interference")
    texts = dict(zip(zip(links["x"], links["y"], strict=True), links["text"], strict=True))
    assert len(stranded) and [texts[at].split(":")[0] for at in zip(rings["x"], rings["y"], strict=True)] == [
        f"Station S{comparison.W[:, [user]].argmax() + 1}, user U{user + 1}" for user in stranded
    ]


@pytest.mark.slow
@pytest.mark.parametrize("layer", LAYERS)
def test_a_picture_has_its_figures_its_origins_the_scale_and_the_key(layer):
    # Matplotlib draws text as shapes, each after a comment with the words.
    drawing = maps_picture(compared(in_paris(DISTRICT))[1], "svg", layer).decode()
    assert (
        "Largest cluster" in drawing
        and "Assumed for every station" in drawing
        and "<!-- 500 m -->" in drawing
    )
    assert ("Mbit/s) -->" in drawing, "SINR (dB)" in drawing) == (layer == "rate", layer == "sinr")


def test_a_picture_writes_the_place_and_the_numbers_that_have_room():
    figure = expanded(side_figure(compared(in_paris(DISTRICT))[1], "left"))
    assert figure["place"] == "Paris, France"
    numbers = figure["numbers"]
    changes = (
        {},
        {"place": "Elsewhere"},
        {"numbers": None},
        {"numbers": numbers | {"room": numbers["room"] / 99}},
    )
    whole, renamed, bare, cramped = (picture([figure | change], "png", (4, 4)) for change in changes)
    assert renamed != whole != bare == cramped


@pytest.mark.parametrize("bearing", [0.0, 90.0, 225.0])
def test_a_picture_points_a_sector_its_way(bearing):
    def middle(azimuth):
        mast = station_trace(np.zeros((1, 2)), np.array([0]), 60, np.array(azimuth))
        image = Image.open(io.BytesIO(picture([map_figure([mast], (-9, -9, 9, 9))], "png", (3, 3))))
        return np.argwhere((np.asarray(image)[..., :3] == (0x3F, 0x7F, 0xE0)).all(axis=2)).mean(axis=0)

    down, right = middle([bearing]) - middle([bearing + 180])
    assert np.degrees(np.arctan2(right, -down)) % 360 == pytest.approx(bearing, abs=2)


def test_geojson_territories_of_sectors_are_valid():
    features = json.loads(files.geojson(compared(in_paris(DISTRICT))[1]))["features"]
    assert len(features) == 12 and all(shapely.geometry.shape(f["geometry"]).is_valid for f in features)
