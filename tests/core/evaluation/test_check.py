import json
from dataclasses import replace

import numpy as np
import pytest
from reading import run
from scipy import stats
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from cellclust import InputError, Scenario, check, evaluate, generate_scenario, read_scenario
from cellclust_core.evaluation import check as checking
from cellclust_core.evaluation.building import Building
from cellclust_core.evaluation.check import Difference
from cellclust_core.evaluation.drops import Drops
from cellclust_core.model.editing import moved
from cellclust_core.model.network import MeasuredNetwork

METHODS = ("dot-product", "spectral", "k-means", "throughput")


def both(scenario, *methods):
    return check(*(evaluate(scenario, method) for method in methods))


@pytest.mark.slow
def test_it_agrees_with_an_independent_implementation():
    """That one sampled the upload too, for a cell edge about 3% higher, and had other k-means seeds."""
    found = [
        [both(generate_scenario(seed=seed), method).summary() for method in METHODS] for seed in range(10)
    ]
    for part, expected in (("other_users", [26.0, 24.3, 34.1, 35.7]), ("download", [14.3, 13.8, 20.1, 20.0])):
        edges = np.array([[own[part]["edge_mbps"] for own in row] for row in found])
        margin = 0.03 * edges.mean(axis=0) + stats.t.ppf(0.975, 9) * stats.sem(edges)
        assert (abs(edges.mean(axis=0) - expected) < np.minimum(margin, 0.1 * np.array(expected))).all()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("paris_sites.csv", (32.0, 34.6, 35.6)),
        ("melbourne_sites.csv", (98, 103, 110)),
        ("ised_sectors.csv.gz", (1.0, 1.04, 0.94)),
    ],
)
def test_new_users_rates_on_real_sites_match_the_reference(public_data, name, expected):
    found = both(
        read_scenario(public_data / name, technology_column="none" if "ised" in name else None),
        "dot-product",
        "throughput",
    )
    # The reference values are for k-means without a cap.
    paper = found.sides[0].result
    [uncapped] = check(paper.under(paper.scenario.replace(max_stations=0))).rivals
    rates = [each.other_users() for each in (*found.sides, uncapped)]
    assert rates == pytest.approx(expected, rel=0.06)
    assert found.recommended == "k-means" and not found.moved


def test_the_interval_is_student_s_for_pairs():
    own, base = np.random.default_rng(0).normal([[11], [10]], 1, (2, 16))
    gap = Difference.of(own, base)
    assert (gap.low, gap.high) == pytest.approx(stats.ttest_rel(own, base).confidence_interval())
    assert not Difference.of(base * (1 + 1e-15), base).clear


def test_one_rule_for_both_sides_so_the_users_own_labels_count_for_nothing():
    scenario = generate_scenario()
    paper = evaluate(scenario)
    own = evaluate(scenario, labels=paper.station_labels, user_labels=np.roll(paper.user_labels, 1))
    found = check(paper, own).summary()
    assert found["other"]["other_users"] == found["other_users"]
    assert found["other"]["download"]["mean_mbps"] < found["download"]["mean_mbps"] / 2


def test_each_side_has_a_baseline_within_its_own_cooperation():
    found = both(generate_scenario(), "dot-product", "spectral")
    assert [rival.result.pairs for rival in found.rivals] == [375, 273]
    assert found.rivals[0].result.labels.tolist() == evaluate(generate_scenario(), "k-means").labels.tolist()
    assert len(both(generate_scenario(), "throughput", "dot-product").everyone) == 3
    assert len(both(generate_scenario(), "k-means", "dot-product").everyone) == 2


@pytest.mark.parametrize(("seed", "expected"), [(0, "throughput"), (4, "k-means")])
def test_it_recommends_the_simplest_that_is_not_clearly_beaten(seed, expected):
    found = both(generate_scenario(seed=seed), "dot-product", "throughput")
    _, fitted, rival = found.everyone
    assert (found.recommended, fitted.against(rival).low > 0) == (expected, expected == "throughput")
    assert found.recommended_result.method == expected


def test_a_side_that_breaks_the_cap_is_not_recommended():
    found = both(generate_scenario(max_stations=5), "dot-product", "geographic")
    assert max(found.everyone, key=lambda each: each.other_users()).result.method == "geographic"
    assert found.recommended_result.largest <= 5


def test_a_side_that_breaks_the_cap_brings_no_second_baseline():
    scenario = generate_scenario(max_stations=12)
    halves = evaluate(scenario, labels=(scenario.network.stations.xy[:, 0] > 500).astype(int))
    found = check(halves, evaluate(scenario, "k-means"))
    assert [each.title for each in found.everyone] == ["Your clustering", "K-means"]


def test_other_users_gather_at_the_same_hotspots_but_are_new():
    scenario = generate_scenario(layout="hotspots", users=2000, seed=3)
    own, others = scenario.network.users.xy, Drops.of(scenario).place(np.random.default_rng(0))
    counts = [np.histogram2d(*xy.T, 8, [[0, 1000]] * 2)[0].ravel() for xy in (own, others)]
    assert np.corrcoef(counts)[0, 1] > 0.95 and KDTree(own).query(others)[0].min() > 0


def test_users_placed_by_hand_or_uploaded_are_moved_and_it_says_so():
    scenario = generate_scenario()
    assert not both(scenario.edited(moved(scenario.network, "stations", 0, (5, 5))), "dot-product").moved
    redrawn = both(scenario, "dot-product").sides[0].other_users()
    for own in (
        scenario.edited(moved(scenario.network, "users", 0, (5, 5))),
        replace(scenario, source="imported"),
    ):
        found, drops = both(own, "dot-product"), Drops.of(own)
        assert found.moved and "moving each current user" in found.notes[0]
        steps = np.hypot(*(drops.place(np.random.default_rng(0)) - own.network.users.xy).T)
        assert 60 < np.median(steps) < 120 and (steps > 0).mean() > 0.99
        # Moved users keep out of the gaps that none of the first stood in, so they do a little better.
        assert redrawn < found.sides[0].other_users() < 1.2 * redrawn


def test_a_measured_matrix_has_no_other_users_and_says_so():
    placed = generate_scenario()
    network = MeasuredNetwork(placed.W, placed.network.station_ids, placed.network.user_ids)
    found = both(Scenario(placed.settings, network, "imported"), "dot-product", "throughput").summary()
    assert [found[key] for key in ("other_users", "rival", "recommended", "widest_km")] == [None] * 4
    assert "no new users" in found["notes"][0] and found["download"]["edge_mbps"] > 0


@pytest.mark.parametrize(
    "settings",
    [
        {"stations": 1, "users": 1, "clusters": 1, "side": 10},
        {"clusters": 100},
        {"clusters": 40},
        {"clusters": 1, "switch_off": True},
        {"stations": 30, "side": 5000, "clusters": 8},
        {"stations": 3, "users": 1, "dist_max": 600, "clusters": 1, "seed": 3},
        {"alpha": 6, "dist_min": 0.01, "shadowing_db": 16},
    ],
)
def test_odd_networks_give_finite_figures(settings):
    found = both(generate_scenario(**settings), "dot-product", "spectral")
    assert json.loads(json.dumps(found.summary(), allow_nan=False))["download"]["mean_mbps"] > 0


def test_clusters_too_large_to_sample_have_no_download(monkeypatch):
    monkeypatch.setattr(checking, "_MOST_DOWNLOAD_WORK", 10)
    found = both(generate_scenario(), "dot-product")
    assert found.summary()["download"] is None and "too large" in found.notes[-1]


def test_the_peak_holds_for_every_rate_and_changes_no_cluster():
    free, capped = (evaluate(generate_scenario(peak_rate=peak), "throughput") for peak in (0, 1))
    assert capped.labels.tolist() == free.labels.tolist()
    assert capped.mbps.tolist() == np.minimum(free.mbps, 20).tolist()
    found = check(capped).summary()
    assert max(found["other_users"]["mean_mbps"], found["download"]["median_mbps"]) <= 20


def test_split_masts_and_the_widest_cluster():
    xy = np.array([[0, 0]] * 3 + [[3000, 4000]] * 2 + [[0, 100]], float)
    assert Building.of(xy, np.array([0, 0, 1, 1, -1, 0])) == (2, 1, 5.0)
    many = np.random.default_rng(0).normal(0, 1000, (900, 2))
    assert Building.of(many, np.zeros(900, int)).widest_km == pytest.approx(pdist(many).max() / 1000)


def test_results_of_different_networks_are_refused():
    one, other = (evaluate(generate_scenario(seed=seed)) for seed in (0, 1))
    with pytest.raises(InputError, match="same network"):
        check(one, other)
    with pytest.raises(InputError, match="from evaluate"):
        check(one.scenario)
    assert len(check(one, evaluate(generate_scenario(clusters=9))).sides) == 2


def test_the_command_line_prints_the_same(capsys):
    found = run(capsys, "solve", "--check", "--method", "throughput")["check"]
    assert found == both(generate_scenario(), "throughput").summary()
    assert "check" not in run(capsys, "solve")
