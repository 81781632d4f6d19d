"""The numerics behind the four questions."""

import pytest

from cellclust import check, evaluate, generate_scenario, lower_bound
from cellclust_core.evaluation.headroom import headroom
from cellclust_core.evaluation.survey import survey
from cellclust_core.evaluation.tradeoff import tradeoff
from cellclust_core.settings import Settings

SMALL = {"stations": 20, "users": 50, "side": 450, "clusters": 5}


def test_the_survey_matches_the_reference_counts_for_the_default_settings():
    found = survey(Settings(), 100)
    assert (found.wins, found.failures, found.ties, found.incomparable) == ((82, 17), (0, 1, 0), 0, 0)
    assert found.median_lead == pytest.approx(0.138, abs=0.001)


def test_a_method_that_refuses_the_settings_counts_as_a_failure():
    found = survey(Settings(**SMALL, max_stations=2), 3)
    assert found.failures[0] + found.failures[2] == 3 and found.median_lead is None


def test_new_users_rates_decide_where_a_method_does_not_make_m_clusters():
    found = survey(Settings(**SMALL, right="alone"), 4)
    assert found.by_rates and found.wins == (4, 0)


def test_the_optimum_lies_between_the_bound_and_the_best_found():
    scenario = generate_scenario(**SMALL)
    results = [evaluate(scenario, method) for method in ("dot-product", "spectral")]
    found = headroom(results)
    assert found.tight and lower_bound(scenario.W, 5) < found.bound <= found.best
    assert found.best == evaluate(scenario, "refined").tinf <= min(found.scores.values())


def test_only_results_with_equally_many_serving_clusters_are_compared():
    scenario = generate_scenario(**SMALL)
    assert list(headroom([evaluate(scenario, "alone"), evaluate(scenario)]).scores) == ["Dot-product"]


def test_no_bound_is_claimed_when_stations_may_be_switched_off():
    assert headroom([evaluate(generate_scenario(**SMALL, switch_off=True))]).bound is None


def test_the_curves_pass_through_the_validated_results():
    scenario = generate_scenario(**SMALL)
    curves = tradeoff(scenario, ["dot-product", "spectral"])
    assert list(curves) == ["alone", "dot-product", "spectral", "k-means"] and curves["alone"][0].pairs == 0
    for each in check(evaluate(scenario), evaluate(scenario, "spectral")).sides:
        [point] = [point for point in curves[each.result.method] if point.clusters == 5]
        assert (point.pairs, point.edge_mbps) == (each.result.pairs, pytest.approx(each.other_users()))
