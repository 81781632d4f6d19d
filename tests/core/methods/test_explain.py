import numpy as np
import pytest

from cellclust_core import random_network, signal_matrix, solve
from cellclust_core.evaluation.curves import Curves, cluster_counts
from cellclust_core.methods.explain import (
    links_of,
    listening,
    merge_stages,
    pulls,
    similarities,
    tree_branches,
)
from cellclust_core.model.network import MeasuredNetwork
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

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


def test_curves_hold_what_solve_gives():
    curves = Curves(cluster_counts(60, 95))
    measured = MeasuredNetwork(W, ("S",) * W.shape[0], ("U",) * W.shape[1])
    curves.fill(
        Scenario(Settings(max_stations=10), measured, "imported"), ["dot-product"], lambda share: None
    )
    possible = [count for count in curves.counts if count * 10 >= 95]
    results = [solve(W, count, max_stations=10) for count in possible]
    assert [point[:3] for point in curves.points["dot-product"]] == [
        (r.n_clusters, r.tinf, r.serving) for r in results
    ]
    assert curves.counts[0] == 1 and curves.counts[-1] > 60 and len(curves.lower_bounds) == len(curves.counts)


def test_a_cluster_hears_only_the_users_of_its_stations_that_are_on():
    result = solve(W, 10)
    labels = solve(W, 10, switch_off=True).station_labels
    assert (labels != result.station_labels).any()
    for cluster in range(10):
        links = W.toarray()[labels == cluster]
        assert listening(W, labels, cluster) == (len(links), links.any(axis=0).sum())
