"""The verdict on rates and price, from results whose figures are planted."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from comparisons import compare

from cellclust import check
from cellclust.answers.facts import experience_table, remarks
from cellclust.answers.findings import recommendation, table
from cellclust.answers.verdict import CHECKING, verdict
from cellclust.figures.charts import curves_figure
from cellclust.figures.comparison import Comparison
from cellclust.figures.words import mbps_text
from cellclust_core import solve
from cellclust_core.evaluation.curves import Curves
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


def between(left, right):
    return verdict(replace(EMPTY, results={"left": left, "right": right}))


@pytest.mark.parametrize(
    ("mbps", "pairs", "on_rates", "on_price"),
    [
        (
            10,
            300,
            "these users upload at 10.0 Mbit/s with spectral and 20.0 with dot",
            "Dot-product pays more",
        ),
        (20, 398, "upload at 20.0 Mbit/s with both.", "alike: 398 cooperating pairs against 400."),
        (40, 900, "upload at 40.0", "Spectral pays more: 900 cooperating pairs against 400."),
    ],
)
def test_tinf_comes_first_then_the_rate_then_the_price(mbps, pairs, on_rates, on_price):
    text = between(planted("spectral", 8, mbps, pairs), planted("dot-product", 6, 20, 400))
    assert (
        text.index("Dot-product wins") < text.index("25% lower") < text.index(on_rates) < text.index(on_price)
    )


@pytest.mark.parametrize(
    ("other", "why"),
    [
        (planted("spectral", 8, 20, 400, 4), "serving clusters differ: 3 against 4"),
        (planted("spectral", 8, 20, 400, 3, [1, 2, 5], [20, 20, 2]), "one cluster makes most of spectral's"),
    ],
)
def test_tinf_names_no_winner_where_it_means_little(other, why):
    text = between(planted("dot-product", 6, 20, 400, 3), other)
    assert "names no winner" in text and why in text and "wins" not in text and "lower" not in text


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
        (
            [1.9, 1.3, 1.7, 1.5],
            "no clear difference: the slowest 5% upload at 1.50 and 1.60 Mbit/s",
            "dot-product",
        ),
        (
            [1.79, 1.81, 1.79, 1.81],
            "throughput gives the slowest 5% an upload that is 20% (19% to 21%)",
            "throughput",
        ),
    ],
)
def test_with_throughput_it_leads_with_other_users(fitted, lead, recommended):
    comparison = compare(right="throughput")
    assert verdict(comparison).startswith(CHECKING)
    found = with_drops(comparison, [1.5] * 4, fitted)
    text = verdict(comparison, found)
    assert text.startswith("For other users") and lead in text and "tinf" not in text
    assert text.endswith(f"Recommended: {recommended}.")
    assert recommendation(found)[0].startswith(f"Recommended: {recommended}.")
    [_, cell] = table(found)["New users, upload (Mbit/s)"]["Slowest 5%, against dot-product"]
    assert cell.startswith("not clear") == (recommended == "dot-product")


def test_a_gain_over_nothing_is_in_mbit_per_second():
    comparison = compare(right="throughput")
    assert "2.0 Mbit/s (1.8 Mbit/s to" in verdict(comparison, with_drops(comparison, [0] * 4, [1.9, 2.1] * 2))


def test_on_a_measured_matrix_throughput_claims_no_gain():
    network = MeasuredNetwork(SCENARIO.W, SCENARIO.network.station_ids, SCENARIO.network.user_ids)
    text = verdict(compare(Scenario(Settings(right="throughput"), network, "imported")))
    assert "Throughput was fitted to them, and there are no others to check on." in text


def test_the_recommendation_gives_each_price_once():
    text = recommendation(check(*compare().results.values()))[1]
    assert (
        text.endswith("faster than with k-means at 273 pairs.")
        and "spectral, which needs 273 station pairs" in text
    )


def test_every_cluster_is_accounted_for_and_the_price_promise_names_its_exception():
    comparison = compare(right="throughput", switch_off=True)
    text, result = " ".join(remarks(comparison, "right")), comparison.results["right"]
    assert f"{20 - result.serving - len(result.idle)} of the 20 clusters are not used" in text
    assert "After switching off, it may have more than dot-product." in text


def test_the_table_stands_between_its_two_references():
    table = experience_table(replace(EMPTY, results={"left": planted("spectral", 8, 33, 300)}))
    assert list(table) == ["Every station alone", "Spectral", "All in one cluster"]
    assert [column["Cooperating pairs"] for column in table.values()] == ["0", "300", "4,950"]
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
