"""The tour file. Never edit the fixture of a released version."""

import json
from pathlib import Path

import pytest

from cellclust import InputError, evaluate
from cellclust.figures.inspection import Pick
from cellclust.tour.tour_file import dump_tour, load_tour
from cellclust_core.io.scenario_file import load_scenario

FIXTURES = Path(__file__).parent.parent / "fixtures"
VERSION_1 = (FIXTURES / "tour_v1.json").read_bytes()


def test_version_1_opens_whole():
    first, second, third = load_tour(VERSION_1)
    assert (first.title, first.caption, first.maps) == ("Today", "Södra <b>nätet</b> *now*", 2)
    assert (second.layer, second.zoom, second.pick) == ("rate", (100, 200, 300), Pick("stations", 1, "left"))
    assert first.scenario.network is second.scenario.network and second.scenario.settings.clusters == 2
    original = load_scenario((FIXTURES / "scenario_v4_labels.json").read_bytes())
    assert first.scenario.settings == original.settings
    assert evaluate(first.scenario, "own").tinf == evaluate(original, "own").tinf
    assert (third.maps, third.scenario.source) == (1, "generated")


def test_saving_and_opening_changes_nothing():
    saved = dump_tour(load_tour(VERSION_1))
    assert dump_tour(load_tour(saved)) == saved and len(json.loads(saved)["networks"]) == 2


@pytest.mark.parametrize("key", json.loads(VERSION_1)["scenes"][1])
@pytest.mark.parametrize("value", [-1, [], {"x": 1}, "\ud800", [1e999, 0, 0], True])
def test_a_damaged_scene_is_named(key, value):
    document = json.loads(VERSION_1)
    document["scenes"][1][key] = value
    with pytest.raises(InputError, match="Scene 2 of this tour"):
        load_tour(json.dumps(document).encode())


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "not a Cellclust tour file"),
        (b"<!doctype html>", "not a Cellclust tour file"),
        ((FIXTURES / "scenario_v1_placed.json").read_bytes(), "scenario file, which the Data page opens"),
        (VERSION_1.replace(b'"version": 1', b'"version": 2', 1), "newer Cellclust"),
        (VERSION_1.replace(b'"networks"', b'"other"'), "damaged"),
        (VERSION_1[:900], "cut short"),
        (VERSION_1 + b" " * 20_000_000, "over the limit of 20 MB"),
    ],
    ids=range(7),
)
def test_other_files_are_refused_with_the_reason(data, words):
    with pytest.raises(InputError, match=words):
        load_tour(data)


def test_a_tour_is_not_taken_for_a_scenario():
    with pytest.raises(InputError, match="This is a tour file"):
        load_scenario(VERSION_1)
