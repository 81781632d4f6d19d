import numpy as np
import pytest
from sweeps import BOTH, small

from cellclust.figures.sweep_charts import chart
from cellclust.figures.sweep_panels import held_fixed, panels_of
from cellclust_core.experiments.plan import Run
from cellclust_core.experiments.results import Results
from cellclust_core.experiments.sample import Record
from cellclust_core.experiments.summary import summarise


def run(tinf, edge, pairs=100):
    return Record("valid", tinf, 2, pairs=pairs, mean_mbps=50, median_mbps=50, edge_mbps=edge)


FAILED = Record("invalid", pairs=10)


def results_of(samples, methods=BOTH, values=(2,)):
    """Each sample lists its outcomes by value, and within a value by method."""
    results = Results(small(methods, values=values, samples=len(samples), seed=0))
    for seed, sample in enumerate(samples):
        runs = [Run("quality", seed, method, value) for value in values for method in methods]
        results.add(zip(runs, sample, strict=False))
    return results


def test_the_two_rankings_can_disagree_and_each_names_the_cooperation():
    results = results_of([(run(3, 8, 150), run(4, 10))] * 20)
    assert summarise(results).conclusion == (
        "Over 20 networks, dot-product has the lowest tinf in 100% of the comparisons, and spectral in 0%; "
        "typically dot-product has 25% lower tinf and 20% lower cell-edge rate, but needs 50% more "
        "cooperation."
    )
    assert summarise(results, "edge-rate").conclusion == (
        "Over 20 networks, spectral has the highest cell-edge rate in 100% of the comparisons, and "
        "dot-product in 0%; typically spectral has 25% higher cell-edge rate and 33% higher tinf, with 33% "
        "less cooperation."
    )


def test_by_rate_a_failure_loses_and_an_unfinished_contest_does_not_count():
    samples = [(run(1, 4), run(2, 6)), (run(1, 2), FAILED), (run(1, 3), run(2, 3)), (run(1, 7),)]
    summary = summarise(results_of(samples), "edge-rate")
    assert summary.standing.mean[:, 0].tolist() == [4, 4.5]
    assert [*summary.standing.win_share[:, 0], *summary.standing.tie_share] == [1 / 3] * 3
    assert summary.rows("quality") == summarise(results_of(samples)).rows("quality")


@pytest.mark.parametrize(
    ("won", "lost", "ending"),
    [
        (5, 0, "cooperation. That lead could be chance, with so few networks."),
        (6, 0, "cooperation. With so few networks, this is only a first impression."),
        (14, 6, "cooperation. That lead could be chance."),
        (15, 5, "with about as much cooperation."),
    ],
)
def test_a_lead_is_doubted_as_a_sign_test_over_the_networks_says(won, lost, ending):
    # Many values on one network are no more evidence than one.
    samples = [(run(1, 5), run(2, 5)) * 3] * won + [(run(2, 5), run(1, 5)) * 3] * lost
    assert summarise(results_of(samples, values=(2, 3, 4))).conclusion.endswith(ending)


@pytest.mark.parametrize(
    ("sample", "keywords", "words"),
    [
        ((run(0, 5), run(0, 5)), {}, "every comparison of tinf ends in a tie"),
        ((run(1, 5), FAILED), {}, "and spectral in 0%. That"),
        ((run(0, 5, 9), run(1, 0, 0)), {}, "100% lower tinf and higher cell-edge rate, but needs more"),
        ((run(1, 5), run(2, 5)) * 2 + (run(2, 5), run(1, 5)), {"values": (2, 3, 4)}, "leads at 1 of the 3"),
        (
            (run(1, 5), run(3, 5), run(2, 5)),
            {"methods": (*BOTH, "refined")},
            "refined in 0%, and spectral in 0%",
        ),
        ((run(1, 5), run(3, 5)), {"methods": BOTH[:1], "values": (2, 9)}, "1.00 at M = 2, and 3.00 at M = 9"),
    ],
)
def test_odd_sweeps_are_put_plainly(sample, keywords, words):
    assert words in summarise(results_of([sample], **keywords)).conclusion


@pytest.mark.parametrize(("rank_by", "panel"), [("tinf", 1), ("edge-rate", 0)])
def test_where_every_run_failed_the_curve_has_a_gap_and_no_zero(rank_by, panel):
    results = results_of([(run(1, 5), run(2, 5), run(3, 5), FAILED)] * 2, values=(2, 3))
    traces = chart(panels_of(summarise(results, rank_by))[panel])["data"]
    assert np.isnan(traces[-1]["y"]).tolist() == [False, True]
    assert not any((trace["y"] == 0).any() for trace in traces)
    assert summarise(results_of([(FAILED, FAILED)]), rank_by).conclusion == ""


def test_more_cooperation_on_top_of_a_loss_is_no_but():
    # It wins most comparisons by the other's failures, and is worse where both are valid.
    results = results_of([(run(4, 8, 150), FAILED)] * 3 + [(run(4, 8, 150), run(2, 10))])
    assert (
        "100% higher tinf and 20% lower cell-edge rate, and needs 50% more" in summarise(results).conclusion
    )


def test_the_spread_at_a_single_value_is_drawn_as_a_bar():
    results = results_of([(run(tinf, 5), run(9, 5)) for tinf in (2, 3, 4)])
    bar = chart(panels_of(summarise(results))[1])["data"][0]
    assert (bar["mode"], bar["x"].tolist(), bar["y"].tolist()) == ("lines", [2, 2], [2, 4])


def test_units_keep_their_capitals():
    words = held_fixed(small(model="rural", ghz=2.6, power_dbm=40))
    assert "frequency (GHz): 2.6" in words and "assumed power (dBm): 40" in words


def test_the_margin_is_against_the_named_runner_up_even_if_a_worse_method_wins_more_often():
    usual, lucky = (run(10, 5), run(16, 5), run(8, 5)), (run(10, 5), run(7, 5), run(8, 5))
    answer = summarise(results_of([usual] * 18 + [lucky] * 2, methods=(*BOTH, "refined"))).answer
    assert "spectral in 10%, and dot-product in 0%" in answer.full_text
    assert "Against the runner-up, dot-product, typically refined has 20% lower tinf" in answer.full_text
    assert answer.headline == "Refined has the lowest interference score in 90% of the comparisons."
    assert answer.margin.startswith("Against the runner-up, dot-product, it typically has 20% lower scores")


def test_refused_timing_runs_are_not_said_to_lose_comparisons():
    results = results_of([(run(1, 5), run(2, 5))] * 2)
    refused, users = Record("refused", reason="Too few users."), results.sweep.timing_users[0]
    results.add((Run("timing", seed, "spectral", users), refused) for seed in (0, 1))
    summary = summarise(results)
    [note] = summary.notes
    assert summary.warnings == [] and f"2 timing runs with {users} users" in note and "lose" not in note
    results.add([(Run("quality", 0, "spectral", 2), refused)])
    assert "Spectral could not make 1 of its runs" in summarise(results).warnings[0]
