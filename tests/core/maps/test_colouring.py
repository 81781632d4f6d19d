import itertools

import numpy as np
import pytest

from cellclust_core import random_network, signal_matrix, solve
from cellclust_core.maps.colouring import colour_graph, colour_maps, point_colours
from cellclust_core.maps.territories import Territories, territories
from cellclust_core.model.network import Network


def maps(stations, users, n_clusters):
    W, network = signal_matrix(stations, users), Network.of(stations, users)
    results = [solve(W, n_clusters, method, restarts=1) for method in ("dot-product", "spectral")]
    labels = [np.concatenate([r.station_labels, r.user_labels]) for r in results]
    return labels, [territories(network, r.station_labels, r.user_labels, 200) for r in results]


@pytest.mark.parametrize("seed", range(5))
def test_neighbours_differ_on_both_maps_at_65_clusters(seed):
    labels, shapes = maps(*random_network(200, 500, seed=seed), 65)
    all_alike = np.zeros(700, dtype=int)
    for before in (None, all_alike):
        for colours, own in zip(colour_maps(labels, shapes, 10, [before]), shapes, strict=True):
            one, other = colours[own.neighbours].T
            assert len(one) > 65 and (one != other).all()


def test_the_same_clusters_under_other_names_share_colours():
    labels, shapes = maps(*random_network(100, 200), 20)
    renamed = Territories(shapes[0].cells, 19 - labels[0])
    left, right = colour_maps([labels[0], 19 - labels[0]], [shapes[0], renamed], 10)
    assert left.tolist() == right[::-1].tolist()


def test_a_small_edit_keeps_most_colours():
    kept = []
    for seed in range(8):
        stations, users = random_network(100, 200, seed=seed)
        labels, shapes = maps(stations, users, 20)
        before = point_colours(labels[0], colour_maps(labels, shapes, 10)[0])
        users[0] = 500, 500
        labels, shapes = maps(stations, users, 20)
        kept.append(np.mean(point_colours(labels[0], colour_maps(labels, shapes, 10, [before])[0]) == before))
    assert np.mean(kept) > 0.9


def test_with_too_few_colours_as_few_neighbours_as_possible_are_alike():
    colours = colour_graph(4, np.array(list(itertools.combinations(range(4), 2))), 3, {})
    assert sorted(np.bincount(colours)) == [1, 1, 2]
