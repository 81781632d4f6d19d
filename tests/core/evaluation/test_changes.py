import csv

import numpy as np
import pytest

from cellclust import evaluate, generate_scenario
from cellclust_core.evaluation.changes import Changes
from cellclust_core.evaluation.cooperation import with_cooperation_of
from cellclust_core.io.exports import moves_csv

SMALL = generate_scenario(stations=7, users=40, side=150)


def changes(before, after):
    return Changes(evaluate(SMALL, labels=before), evaluate(SMALL, labels=after))


def test_other_names_for_the_same_clusters_change_nothing():
    found = changes([*"aaabbcc"], [5, 5, 5, 0, 0, 2, 2])
    assert (found.moves(), found.winners, found.losers) == ([], 0, 0)


def test_moves_are_in_the_first_sides_names_and_stay_text():
    found = changes(["=a"] * 4 + ["b"] * 3, [1, 1, 0, 2, 0, 0, -1])
    assert list(csv.reader(moves_csv(found).splitlines())) == [
        ["station", "from", "to", "to_on_right_map"],
        ["S3", "'=a", "b", "0"],
        ["S4", "'=a", "new 1", "2"],
        ["S7", "b", "off", "off"],
    ]


def test_the_moves_turn_one_clustering_into_the_other():
    scenario = generate_scenario()
    before, after = evaluate(scenario.replace(clusters=9)), evaluate(scenario, "spectral")
    cells = dict(zip(scenario.network.station_ids, map(str, before.station_labels), strict=True))
    cells |= {move.station: move.target for move in Changes(before, after).moves()}
    assert len(set(zip(cells.values(), after.station_labels, strict=True))) == len(set(cells.values())) == 20


def test_everyone_gains_from_one_cluster():
    found = changes(np.arange(7), np.zeros(7, int))
    assert found.gain.min() > 1 and found.winners > 30 and found.losers == 0


@pytest.mark.parametrize("method", ["dot-product", "k-means", "geographic", "throughput"])
@pytest.mark.parametrize("cap", [0, 5])
def test_a_method_is_set_to_the_nearest_cooperation(method, cap):
    own = evaluate(generate_scenario(max_stations=cap), labels=np.maximum(np.arange(100) - 12, 0) // 8)
    matched = with_cooperation_of(own, method)
    assert evaluate(matched, method).pairs == pytest.approx(470, rel=0.1)
    assert matched.settings.max_stations == (20 if cap else 0)


@pytest.mark.parametrize(("labels", "clusters"), [(np.zeros(100, int), 1), (np.arange(100), 100)])
def test_the_ends_of_the_scale(labels, clusters):
    assert (
        with_cooperation_of(evaluate(generate_scenario(), labels=labels), "dot-product").settings.clusters
        == clusters
    )
