import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cellclust import check, evaluate, generate_scenario
from cellclust_core.methods.base import Options
from cellclust_core.methods.k_means import within_cooperation
from cellclust_core.scoring.clustering import cooperating_pairs


@pytest.mark.parametrize("seed", range(5))
def test_it_is_geographic_with_the_fewest_clusters_at_dot_product_s_cooperation(seed):
    scenario = generate_scenario(seed=seed)
    most_pairs, each = (
        evaluate(scenario).pairs,
        (evaluate(scenario.replace(clusters=M), "geographic") for M in range(1, 99)),
    )
    expected = next(result for result in each if result.pairs <= most_pairs)
    assert evaluate(scenario, "k-means").labels.tolist() == expected.labels.tolist()


@pytest.mark.parametrize("cap", [0, 6, 7, 10])
def test_it_keeps_the_cooperation_the_cap_and_each_mast(cap):
    scenario = generate_scenario(
        layout="district", stations=90, model="urban-macro", clusters=15, max_stations=cap
    )
    result = evaluate(scenario, "k-means")
    assert result.pairs <= evaluate(scenario).pairs and result.largest <= (cap or 90)
    assert not np.ptp(result.station_labels.reshape(30, 3), axis=1).any()


@pytest.mark.parametrize(
    "settings",
    [
        {"max_stations": 5},
        {"max_stations": 10, "clusters": 10},
        {"max_stations": 5, "layout": "hotspots"},
        {"max_stations": 6, "layout": "district", "stations": 90, "model": "urban-macro", "clusters": 15},
    ],
)
def test_under_a_tight_cap_it_still_spends_its_cooperation_and_stays_compact(settings):
    scenario = generate_scenario(**settings)
    paper, rival = check(evaluate(scenario), evaluate(scenario, "k-means")).sides
    assert 0.95 * paper.result.pairs <= rival.result.pairs <= paper.result.pairs
    assert rival.result.largest == settings["max_stations"] and not rival.building.split_masts
    assert rival.other_users() > 0.9 * paper.other_users()


@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(0, 2)), min_size=1, max_size=25),
    st.integers(0, 60),
    st.integers(1, 9),
)
def test_a_mast_is_split_only_where_the_limits_leave_no_other_way(places, pairs, cap):
    labels = within_cooperation(np.array(places, float), pairs, Options(restarts=2, max_stations=cap))
    sizes, masts = np.bincount(labels), np.unique(places, axis=0, return_counts=True)[1]
    assert sizes.all() and sizes.max() <= cap and cooperating_pairs(sizes) <= pairs
    if masts.max() <= cap and cooperating_pairs(masts) <= pairs:
        assert len(set(zip(places, labels, strict=True))) == len(masts)


def test_geographic_still_runs_without_the_cap():
    result = evaluate(generate_scenario(max_stations=5), "geographic")
    assert result.largest > 5 and result.ignored_cap
