"""The verdict on tinf, rates and cooperation, from results whose figures are planted."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from comparisons import compare

from cellclust import check, evaluate
from cellclust.answers.cards import card
from cellclust.answers.facts import experience_table, remarks
from cellclust.answers.findings import recommendation, table
from cellclust.answers.verdict import VALIDATING, verdict
from cellclust.figures.charts import curves_figure
from cellclust.figures.comparison import SIDES, Comparison
from cellclust.figures.words import mbps_text
from cellclust_core import solve
from cellclust_core.evaluation.curves import Curves
from cellclust_core.evaluation.survey import Survey, Trial
from cellclust_core.methods import traits_of
from cellclust_core.model.network import MeasuredNetwork
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

SCENARIO = Scenario.generated(Settings())
EMPTY = Comparison(SCENARIO, SCENARIO.square, SCENARIO.signal(), {}, {})


def planted(method, tinf, mbps, pairs, serving=20, ratio=None, users=None):
    figures = {"tinf": tinf, "serving": serving, "pairs": pairs, "edge_mbps": mbps, "mbps": np.full(50, mbps)}
    terms = SimpleNamespace(
        ratio=np.array(ratio or [tinf / serving] * serving), users=np.array(users or [10] * serving)
    )
    figures["traits"] = traits_of(method)
    return SimpleNamespace(
        method=method, title=method.capitalize(), valid=True, ignored_cap=False, terms=terms, **figures
    )


def between(left, right, survey=None):
    return verdict(replace(EMPTY, results={"left": left, "right": right}), survey=survey).text


@pytest.mark.parametrize(
    ("pairs", "cooperation"),
    [
        (250, "But its clusters need 60% more cooperation."),
        (100, "But its clusters need 4.0 times as much cooperation."),
        (0, "But its clusters need 400 station pairs to cooperate."),
        (398, "Both need about the same cooperation."),
        (800, "Its clusters also need 50% less cooperation."),
    ],
)
def test_the_score_comes_first_and_then_the_cooperation_that_it_takes(pairs, cooperation):
    text = between(planted("spectral", 8, 10, pairs), planted("dot-product", 6, 20, 400))
    assert text == f"Dot-product's score is 25% lower here. {cooperation}"


@pytest.mark.parametrize(
    ("wins", "losses", "failures", "words"),
    [
        (82, 17, 1, "It is lower on 82 of 100 such networks."),
        (30, 70, 0, "It is lower on only 30 of 100 such networks."),
        (40, 5, 55, "It is lower on 40 of 100 such networks, and spectral fails on 55."),
    ],
)
def test_the_verdict_takes_the_count_of_the_side_that_is_ahead_here(wins, losses, failures, words):
    trials = [Trial(0, (2, 1), -0.5)] * wins + [Trial(0, (1, 2), 0.5)] * losses
    survey = Survey(False, trials + [Trial(0, (None, 1), None)] * failures)
    assert words in between(planted("spectral", 8, 10, 400), planted("dot-product", 6, 20, 400), survey)


@pytest.mark.parametrize(
    ("other", "why"),
    [
        (planted("spectral", 8, 20, 400, 4), "the left has 3 serving clusters and the right has 4"),
        (planted("spectral", 8, 20, 400, 3, [1, 2, 5], [20, 20, 2]), "one cluster makes most of spectral's"),
    ],
)
def test_tinf_names_no_winner_where_it_means_little(other, why):
    text = between(planted("dot-product", 6, 20, 400, 3), other)
    assert "cannot be compared" in text and why in text and "lower" not in text


def with_drops(comparison, *edges):
    """Its check, with these figures for the two sides' drops."""
    found = check(*comparison.results.values())
    sides = [
        replace(side, drops=dict.fromkeys(side.drops, np.array(own, float)))
        for side, own in zip(found.sides, edges, strict=True)
    ]
    return replace(found, sides=sides, rivals=[])


@pytest.mark.parametrize(
    ("fitted", "lead", "recommended"),
    [
        ([1.9, 1.3, 1.7, 1.5], "upload about equally fast on both sides.", "dot-product"),
        (
            [1.79, 1.81, 1.79, 1.81],
            "With throughput, the slowest 5% of new users upload 20% faster.",
            "throughput",
        ),
    ],
)
def test_with_throughput_it_leads_with_new_users(fitted, lead, recommended):
    comparison = compare(right="throughput")
    assert verdict(comparison).text == VALIDATING
    found = with_drops(comparison, [1.5] * 4, fitted)
    assert verdict(comparison, found).lead.endswith(lead)
    assert bool(verdict(comparison, found).badges) == (recommended == "throughput")
    assert [card(comparison, side, found)[0].value for side in SIDES] == ["1.50", f"{np.mean(fitted):.2f}"]
    assert recommendation(found)[0].startswith(f"Recommended: {recommended}.")
    [_, cell] = table(found)["New users, upload (Mbit/s)"]["Slowest 5%, against dot-product"]
    assert cell.startswith("not clear") == (recommended == "dot-product")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"right": "throughput"}, "Throughput also beats plain k-means."),
        ({"left": "alone", "right": "dot-product"}, "Plain k-means does better than both."),
    ],
)
def test_a_gain_for_new_users_stands_beside_the_baseline(settings, words):
    comparison = compare(**settings)
    assert verdict(comparison, check(*comparison.results.values())).rest.endswith(words)


def test_your_own_clusters_may_be_the_ones_to_keep():
    labels = evaluate(SCENARIO, "throughput").as_labels()
    comparison = compare(Scenario(Settings(), SCENARIO.network, "imported").with_labels(labels, "left"))
    assert verdict(comparison, check(*comparison.results.values())).lead == "Keep what you have."


def test_a_gain_over_nothing_is_in_mbit_per_second():
    comparison = compare(right="throughput")
    assert "2.0 Mbit/s faster" in verdict(comparison, with_drops(comparison, [0] * 4, [1.9, 2.1] * 2)).lead


def test_on_a_measured_matrix_throughput_claims_no_gain():
    network = MeasuredNetwork(SCENARIO.W, SCENARIO.network.station_ids, SCENARIO.network.user_ids)
    comparison = compare(Scenario(Settings(right="throughput"), network, "imported"))
    assert "faster" not in verdict(comparison).text
    assert "fitted to the users" in remarks(comparison, "right")[0]


def test_the_recommendation_gives_each_cooperation_once():
    text = recommendation(check(*compare().results.values()))[1]
    assert (
        text.endswith("faster than with k-means at 273 pairs.")
        and "spectral, which needs 273 station pairs" in text
    )


def test_the_promise_of_equal_cooperation_names_its_exception():
    text = " ".join(remarks(compare(right="throughput", switch_off=True), "right"))
    assert "After switching off, it may need more than dot-product." in text


def test_the_table_stands_between_its_two_references():
    table = experience_table(replace(EMPTY, results={"left": planted("spectral", 8, 33, 300)}))
    assert list(table) == ["Every station alone", "Spectral", "All in one cluster"]
    assert [column["Cooperation (station pairs)"] for column in table.values()] == ["0", "300", "4,950"]
    # Sampled by an independent implementation: 1.54 and 6.67 bit/s/Hz.
    means = [float(column["Mean (Mbit/s)"]) for column in table.values()]
    assert means == pytest.approx([20 * 1.54, 33, 20 * 6.67], rel=0.03)


def test_rates_keep_three_digits_at_most():
    assert list(map(mbps_text, (0, 0.004, 0.256, 26.44, 99.96, 1234.5))) == [
        *("0.00", "<0.01", "0.26", "26.4", "100", "1,234")
    ]


def test_the_curves_give_an_invalid_result_no_tinf():
    curves = Curves([20, 40]).fill(SCENARIO, ["spectral"], lambda done: None)
    result = solve(EMPTY.W, 20, "spectral")
    line, crosses, *_ = curves_figure(curves, EMPTY)["data"]
    assert line["y"] == [result.tinf, None]
    assert (crosses["x"], crosses["yaxis"]) == ([40], "y2") and crosses["y"][0] > 0.9
