"""Verdicts, figures, pictures and the report."""

import json
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from comparisons import compare
from matplotlib.figure import Figure as Canvas
from scipy import sparse

import cellclust
from cellclust.answers.facts import census, remarks
from cellclust.answers.verdict import verdict
from cellclust.figures import comparison as comparisons
from cellclust.figures.clustering_map import clustering_map
from cellclust.figures.expansion import expanded
from cellclust.figures.maps import FILL_OPACITY
from cellclust.figures.matrix import matrix_figure
from cellclust.figures.style import ALERT, CLUSTER_COLOURS
from cellclust.report import files, pictures
from cellclust_core.model.network import MeasuredNetwork, Points
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

MARKUP = "<b onclick=x()>$ink & $x^</b>"


def test_the_verdict_names_the_winner_on_either_side_and_the_margin():
    comparison = compare(left="geographic", right="dot-product")
    margin = 1 - comparison.results["right"].tinf / comparison.results["left"].tinf
    found = verdict(comparison)
    assert found.lead == f"Dot-product's score is {margin:.0%} lower here."
    assert found.badges == {"right": f"{margin:.0%} lower"}


def test_unequal_serving_counts_are_pointed_out_and_explained_below_that_map():
    comparison = compare(stations=200, users=500, clusters=40, alpha=1, right="refined")
    assert "the left has 38 serving clusters and the right has 40" in verdict(comparison).lead
    assert "2 idle clusters, with stations but no users." in remarks(comparison, "left")
    assert any("fillpattern" in trace for trace in expanded(clustering_map(comparison, "left"))["data"])


def test_the_census_names_only_what_there_is_and_doubts_the_rate_of_a_few():
    few = census(compare(stations=60, users=5, clusters=2), "rate")
    assert re.fullmatch(r"Taking no part: \d+ stations that nobody hears\.", few[1])
    assert "the slowest 5% are one or two" in few[2]
    assert census(compare()) == ["100 stations and 200 users."]


def test_points_that_take_no_part_are_counted_and_marked():
    comparison = compare(stations=30, users=20, clusters=3, dist_max=100, switch_off=True)
    dense = comparison.W.toarray()
    lost, unheard = (np.count_nonzero(~dense.any(axis=axis)) for axis in (0, 1))
    assert f"{lost} users out of range, and {unheard} stations that nobody hears" in census(comparison)[1]
    drawn = {
        trace.get("name"): len(trace["x"]) for trace in expanded(clustering_map(comparison, "left"))["data"]
    }
    assert (drawn["Out of range of every station"], drawn["No user hears it"]) == (lost, unheard)


def test_a_large_map_draws_a_sample(monkeypatch):
    monkeypatch.setattr(comparisons, "MOST_USERS_DRAWN", 50)
    comparison = compare()
    assert [
        len(t["x"]) for t in expanded(clustering_map(comparison, "left"))["data"] if t.get("name") == "users"
    ] == [50]
    assert comparison.results["left"].tinf == pytest.approx(6.469709)


@pytest.mark.slow
def test_ids_stay_text_on_the_map_and_in_the_report():
    scenario = Scenario.generated(Settings(stations=10, side=300, clusters=2))
    network = replace(scenario.network, stations=Points(scenario.network.stations.xy, (MARKUP,) * 10))
    comparison = compare(replace(scenario, network=network, source="imported"))
    names = clustering_map(comparison, "left")["points"]["stations"]["text"]
    assert names[0] == "&lt;b onclick=x()&gt;&#36;ink &amp; &#36;x^&lt;/b&gt;"
    report = files.report(comparison)
    assert "&lt;b onclick=x()&gt;" in report and "<b onclick" not in report
    assert "<script" not in report and "://" not in report


def test_a_measured_matrix_is_drawn_in_blocks_and_exports():
    W = sparse.csr_array(np.array([[1, 0, 1, 0], [0, 1, 0, 1], [0, 0, 0, 0], [1, 0.01, 1, 0.0]]))
    network = MeasuredNetwork(W, ("a", "b", "c", MARKUP), tuple("wxyz"))
    comparison = compare(Scenario(Settings(clusters=2), network, "imported"))
    dots = {
        t.get("name"): set(zip(t["x"], t["y"], strict=True))
        for t in matrix_figure(comparison, "left")["data"]
    }
    assert dots["Signal"] == {(0, 0), (1, 0), (0, 1), (1, 1), (2, 2), (3, 2)}
    assert dots["Interference"] == {(2, 1)}
    assert ElementTree.fromstring(files.maps(comparison, "svg")).tag.endswith("svg")
    assert "Blocks are clusters" in files.report(comparison)


@pytest.mark.parametrize("size", [2, 4, 20])
def test_a_matrix_counts_its_stations_and_users_in_whole_numbers(size):
    ids = tuple(f"n{index}" for index in range(size))
    network = MeasuredNetwork(sparse.csr_array(np.eye(size) + 0.01), ids, ids)
    figure = matrix_figure(compare(Scenario(Settings(clusters=2), network, "imported")), "left")
    axes = Canvas().add_subplot()
    pictures._label(axes, figure)
    for name, ticks in (("xaxis", axes.get_xticks()), ("yaxis", axes.get_yticks())):
        assert len(ticks) > 1 and (ticks % 1 == 0).all()
        assert figure["layout"][name].get("dtick") == (1 if size < 8 else None)


def test_rings_are_promised_on_a_map_and_on_a_matrix():
    settings = next(
        candidate
        for seed in range(50)
        if not compare(Scenario.generated(candidate := Settings(clusters=50, restarts=1, seed=seed)))
        .results["right"]
        .valid
    )
    placed = Scenario.generated(settings)
    measured = MeasuredNetwork(placed.signal(), placed.network.station_ids, placed.network.user_ids)
    on_map, on_matrix = (
        remarks(compare(s), "right") for s in (placed, Scenario(settings, measured, "imported"))
    )
    assert on_map[0] == on_matrix[0] and on_map[0].startswith("Invalid")
    assert "ringed" in " ".join(on_map) and "ringed" in " ".join(on_matrix)


def test_geojson_has_each_cluster_of_each_method_near_the_origin():
    scenario = Scenario.generated(Settings(clusters=5))
    comparison = compare(replace(scenario, network=replace(scenario.network, origin=(47.0, 8.0))))
    features = json.loads(files.geojson(comparison))["features"]
    assert len(features) == 10
    corner = np.ravel(features[0]["geometry"]["coordinates"][0][0])[:2]
    assert corner == pytest.approx([8, 47], abs=0.02)


# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISIONS = {
    "normal": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_CONES = [[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]]
TO_OKLAB = [[0.2105, 0.7936, -0.0041], [1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]]


@pytest.mark.parametrize("vision", VISIONS)
@pytest.mark.parametrize(("paper", "border"), [("#ffffff", "#4a5263"), ("#10141c", "#aab2c2")])
def test_borders_stand_out_from_every_territory_for_colour_blind_viewers(vision, paper, border):
    def rgb(colour):
        return np.array(list(bytes.fromhex(colour[1:]))) / 255

    def seen(colour):
        linear = np.clip(((colour + 0.055) / 1.055) ** 2.4 @ np.transpose(VISIONS[vision]), 0, 1)
        return np.cbrt(linear @ np.transpose(TO_CONES)) @ np.transpose(TO_OKLAB)

    assert border in (Path(cellclust.__file__).parent / "web" / "plotting.js").read_text("utf-8")
    lands = [seen(FILL_OPACITY * rgb(hue) + (1 - FILL_OPACITY) * rgb(paper)) for hue in CLUSTER_COLOURS]
    # A difference of 0.02 in Oklab is just noticeable. Thin lines need several times that.
    for line in (border, ALERT):
        assert min(np.linalg.norm(seen(rgb(line)) - land) for land in lands) > 5 * 0.02


def test_a_tinf_that_one_cluster_makes_says_so():
    assert "Most of this tinf" not in " ".join(remarks(compare(), "left"))
    comparison = compare()
    comparison.results["left"].terms.weight[3] *= 1e-4
    assert "Most of this tinf comes from cluster 3" in " ".join(remarks(comparison, "left"))
