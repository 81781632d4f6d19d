import pytest
from reading import refusal, run
from scipy.spatial.distance import pdist

from cellclust import InputError, check, choose_clusters, evaluate, generate_scenario, solve
from cellclust.answers import findings
from cellclust.figures.style import METHOD_COLOURS
from cellclust.workspace.saving.links import scenario_in
from cellclust_core.common.worker import no_progress
from cellclust_core.evaluation.curves import Curves
from cellclust_core.experiments.plan import custom_sweep
from cellclust_core.methods import METHODS, as_clustering
from cellclust_core.methods.solver import sweep

W = [[9, 1, 0, 0], [0, 0, 0, 0], [2, 7, 0, 3], [1, 1, 0, 3]]
"""Nobody hears station 1, user 2 hears no station, and user 3 hears two equally well."""


@pytest.mark.parametrize("cap", [None, 1, 5])
@pytest.mark.parametrize("M", [1, 3, 99])
def test_users_join_their_strongest_station_for_any_m_and_cap(M, cap):
    for result in (solve(W, M, "alone", max_stations=cap), *sweep(W, [M], "alone", max_stations=cap)):
        assert result.station_labels.tolist() == [0, -1, 1, 2]
        assert result.user_labels.tolist() == [0, 1, -1, 1]
        assert (result.n_clusters, result.serving, result.pairs) == (3, 2, 0)
        assert result.tinf == pytest.approx(4 / 9 + 7 / 10)


@pytest.mark.parametrize(("matrix", "M", "cause"), [(W, 0, "at least 1"), ([[0]], 1, "No user is in range")])
def test_bad_arguments_are_still_refused(matrix, M, cause):
    with pytest.raises(InputError, match=cause):
        solve(matrix, M, "alone")


def test_links_and_the_command_line_give_what_evaluate_gives(capsys):
    scenario = scenario_in("http://localhost/?stations=12&right=alone&clusters=3")
    result = evaluate(scenario, scenario.settings.right)
    report = run(capsys, "solve", "--generate-stations", 12, "--method", "alone", "--max-stations", 1)
    assert (report["clusters"], report["tinf"], report["notes"]) == (12, result.tinf, [])
    assert (result.n_clusters, result.scenario.settings.clusters) == (12, 3)


def test_a_budget_is_refused(capsys):
    with pytest.raises(InputError, match="same clusters for every M"):
        choose_clusters(W, 10, "alone")
    assert "same clusters for every M" in refusal(capsys, "solve", "--method", "alone", "--tinf-budget", 5)


def test_a_sweep_must_vary_something_that_matters_to_one_of_its_methods(capsys):
    for vary in ("clusters", "max_stations"):
        with pytest.raises(InputError, match="Every station alone gives the same clusters"):
            custom_sweep(("alone",), vary, (5, 10), 2, 0)
    words = "experiment --methods alone --vary stations --values 5,10 --samples 2 --workers 1"
    assert "every station alone has a mean tinf of" in str(run(capsys, *words.split())["conclusion"])


def test_its_curve_over_m_is_one_point():
    scenario = generate_scenario(stations=12)
    [point] = Curves([1, 4, 8]).fill(scenario, ["alone"], no_progress).points["alone"]
    assert (point.clusters, point.tinf) == (12, evaluate(scenario, "alone").tinf)


def test_validation_shows_the_gain_from_cooperation_and_adds_no_copy_as_a_baseline():
    scenario = generate_scenario()
    found = check(evaluate(scenario, "alone"), evaluate(scenario, "dot-product"))
    alone, paper, _ = found.everyone
    assert [each.result.method for each in found.rivals] == ["alone", "k-means"]
    assert paper.against(alone).low > 0
    assert "faster than with every station alone" in findings.recommendation(found)[1]
    assert findings.table_html(found).count("baseline") == 1


def test_it_is_recommended_where_cooperation_gains_nothing():
    scenario = generate_scenario(stations=3, users=500, clusters=1, dist_max=100)
    assert pdist(scenario.network.stations.xy).min() > 200  # No user can hear two stations.
    assert check(evaluate(scenario, "alone"), evaluate(scenario, "dot-product")).recommended == "alone"


def test_methods_can_be_told_apart():
    methods = METHODS.values()
    assert len({each.title for each in methods}) == len(set(METHOD_COLOURS.values())) == len(METHODS)
    assert max(len(each.tagline) for each in methods) <= 30
    assert as_clustering(METHODS["alone"].title) == "Every station alone"
