"""The verdict on rates and price, from outcomes whose figures are planted."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from cellclust_app.common.outcomes import Comparison, Outcome, keywords_for
from cellclust_app.common.words import mbps_text
from cellclust_app.drawing.charts import curves_figure, price_figure
from cellclust_app.results.facts import experience_table
from cellclust_app.results.verdict import verdict
from cellclust_core import rates, solve
from cellclust_core.methods.curves import Curves
from cellclust_core.scenario import Scenario, Settings

SCENARIO = Scenario.generated(Settings())
EMPTY = Comparison(SCENARIO, SCENARIO.square, SCENARIO.signal(), {}, {})


def planted(method, tinf, mbps, pairs, serving=20):
    result = SimpleNamespace(method=method, valid=True, tinf=tinf, serving=serving, pairs=pairs)
    return Outcome(result, None, None, None, np.full(50, mbps), {})


@pytest.mark.parametrize(
    ("mbps", "pairs", "on_rates", "on_price"),
    [
        (
            10,
            300,
            "It also gives the slowest 5% of users more: 20.0 Mbit/s against 10.0.",
            "Dot-product pays",
        ),
        (40, 398, "But spectral gives the slowest 5% of users more: 40.0 Mbit/s against 20.0.", "is alike"),
        (
            40,
            900,
            "But spectral gives",
            "Spectral pays for more cooperation: 900 pairs of stations against 400",
        ),
        (20.3, 400, "about the same with both: 20.0 to 20.3 Mbit/s", "alike: 400 cooperating pairs"),
    ],
)
def test_tinf_comes_first_then_the_rate_then_the_price(mbps, pairs, on_rates, on_price):
    outcomes = {"left": planted("spectral", 8, mbps, pairs), "right": planted("dot-product", 6, 20, 400)}
    text = verdict(replace(EMPTY, outcomes=outcomes))
    assert (
        text.index("Dot-product wins") < text.index("25% lower") < text.index(on_rates) < text.index(on_price)
    )


def test_a_win_with_fewer_serving_clusters_is_called_unfair():
    outcomes = {"left": planted("spectral", 8, 20, 400), "right": planted("dot-product", 6, 20, 400, 18)}
    text = verdict(replace(EMPTY, outcomes=outcomes))
    assert "Not like for like" in text and "18 against 20" in text


def test_the_table_stands_between_its_two_references():
    table = experience_table(replace(EMPTY, outcomes={"left": planted("spectral", 8, 33, 300)}))
    assert list(table) == ["Every station alone", "Spectral", "All in one cluster"]
    assert [column["Cooperating pairs"] for column in table.values()] == ["0", "300", "4,950"]
    # Sampled by an independent implementation: 1.54 and 6.67 bit/s/Hz.
    means = [float(column["Mean (Mbit/s)"]) for column in table.values()]
    assert means == pytest.approx([20 * 1.54, 33, 20 * 6.67], rel=0.03)


def test_rates_keep_three_digits_at_most():
    assert list(map(mbps_text, (0, 0.004, 0.256, 26.44, 99.96, 1234.5))) == [
        *("0.00", "<0.01", "0.26", "26.4", "100", "1,234")
    ]


def test_the_curves_give_each_price_its_rate_and_an_invalid_result_no_tinf():
    keywords = {"spectral": keywords_for(SCENARIO, "spectral")}
    curves = Curves([20, 40]).fill(EMPTY.W, keywords, lambda done: None)
    result = solve(EMPTY.W, 20, "spectral")
    edge = np.nanpercentile(rates(EMPTY.W, result.station_labels, result.user_labels, 200.0**-2), 5)
    price = price_figure(curves, EMPTY)["data"][0]
    assert (price["x"], price["y"]) == ([result.pairs], [pytest.approx(20 * edge)])
    line, crosses, *_ = curves_figure(curves, EMPTY)["data"]
    assert line["y"] == [result.tinf, None]
    assert (crosses["x"], crosses["yaxis"]) == ([40], "y2") and crosses["y"][0] > 0.9
