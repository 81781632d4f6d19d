import numpy as np
import pytest

from cellclust_core import random_network, signal_matrix, solve
from cellclust_core.methods.curves import Curves, cluster_counts
from cellclust_core.methods.explain import (
    links_of,
    listening,
    merge_stages,
    pulls,
    similarities,
    spectral_failure,
    tree_branches,
    with_harmful_off,
)

# Some of these stations are unheard, so indices differ between W and the part that takes part.
W = signal_matrix(*random_network(100, 20))


def test_every_stage_is_what_solve_gives_and_names_the_pair_that_merged():
    stages = merge_stages(W, 10)
    assert len(stages) == 95 - 10 + 1
    for count, stage, before in zip(range(94, 9, -1), stages[1:], stages, strict=False):
        result = solve(W, count)
        assert stage.station_labels.tolist() == result.station_labels.tolist()
        assert stage.terms.tinf == result.tinf
        one, other = (W[before.station_labels == before.station_labels[s]].sum(axis=0) for s in stage.pair)
        assert stage.station_labels[stage.pair[0]] == stage.station_labels[stage.pair[1]]
        assert stage.similarity == pytest.approx(one @ other / np.linalg.norm(one) / np.linalg.norm(other))
    branches = tree_branches(stages)
    assert sorted(y for branch in branches for x, y in branch if x == 0) == list(range(95))


def test_the_first_merge_is_the_largest_similarity():
    rho = similarities(W)[0]
    np.fill_diagonal(rho, 0)
    assert np.nanmax(rho) == pytest.approx(merge_stages(W, 94)[1].similarity)


def test_links_add_up_to_the_terms_and_the_strongest_pull_wins():
    result = solve(W, 10)
    for cluster in range(10):
        sums = [W.toarray()[tuple(pairs.T)].sum() for pairs in links_of(W, result, cluster)]
        assert sums == pytest.approx([result.terms.weight[cluster], result.terms.cut[cluster]])
    assert [pulls(W, result.station_labels, user)[0][0] for user in range(20)] == result.user_labels.tolist()


def test_a_found_failure_is_real():
    busy = signal_matrix(*random_network(100, 200))
    assert not solve(busy, spectral_failure(busy, 20, 0).n_clusters, "spectral", restarts=1).valid


def test_curves_hold_what_solve_gives():
    curves = Curves(cluster_counts(60, 95))
    curves.fill(W, {"dot-product": {"max_stations": 10, "noise": None, "antennas": 4}}, lambda share: None)
    possible = [count for count in curves.counts if count * 10 >= 95]
    results = [solve(W, count, max_stations=10) for count in possible]
    assert [point[:3] for point in curves.points["dot-product"]] == [
        (r.n_clusters, r.tinf, r.serving) for r in results
    ]
    assert curves.counts[0] == 1 and curves.counts[-1] > 60 and len(curves.floor) == len(curves.counts)


def test_the_stations_that_go_off_are_those_of_solve_and_a_cluster_hears_fewer_users_without_them():
    result = solve(W, 10)
    labels = with_harmful_off(W, result)
    assert labels.tolist() == solve(W, 10, switch_off=True).station_labels.tolist()
    assert (labels != result.station_labels).any()
    for cluster in range(10):
        links = W.toarray()[labels == cluster]
        assert listening(W, labels, cluster) == (len(links), links.any(axis=0).sum())
