import re
from pathlib import Path

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from cellclust import check, evaluate, generate_scenario
from cellclust.workspace.state import Workspace
from cellclust.workspace.view import PAGE_VALUES
from cellclust_app.how_it_works import merging
from cellclust_app.how_it_works.course import STEPS
from cellclust_app.how_it_works.speed import Switches
from cellclust_app.how_it_works.subject import Subject
from cellclust_core import random_network, rates, signal_matrix, solve
from cellclust_core.evaluation.game import SMALL
from cellclust_core.methods.explain import merge_stages
from cellclust_core.scenario import Scenario

PAGE = Path(__file__).parents[3] / "pages" / "how_it_works.py"


def opened(**query):
    app = AppTest.from_file(PAGE, default_timeout=300)
    app.query_params.update({name: str(value) for name, value in query.items()})
    assert not app.run().exception
    return app


def said(elements):
    return " ".join(each.value for each in elements).replace("\\", "")


def formulas(app):
    return " ".join(each.proto.body for each in app.get("html") if 'role="math"' in each.proto.body)


def press(app, label):
    assert not next(button for button in app.button if button.label == label).click().run().exception


@pytest.mark.parametrize(
    ("query", "reason"),
    [
        ({"users": 0}, "no users, so there is nothing to cluster"),
        ({"model": "urban-macro"}, "teach the paper's signal model, but Compare has a 3GPP model"),
    ],
)
def test_a_scenario_that_cannot_be_taught_falls_back_on_the_small_one(query, reason):
    app = opened(**query)
    assert reason in said(app.sidebar.info)
    assert reason in said(app.main.caption)
    assert "14 stations" in said(app.sidebar.caption)


@pytest.mark.slow
@pytest.mark.parametrize("step", STEPS)
def test_every_step_takes_sectors_that_share_a_mast(step):
    app = opened(step=step, layout="district", stations=12, users=30, side=400, clusters=3)
    assert "12 stations" in said(app.sidebar.caption)
    assert not app.error


def test_links_can_hold_every_step():
    assert list(STEPS) == list(range(PAGE_VALUES["step"].low, PAGE_VALUES["step"].high + 1))


def test_the_speed_step_gives_the_library_s_figures():
    W = signal_matrix(*random_network(100, 200))
    app = opened(step=8, antennas=2, bandwidth_mhz=30)

    def row(result):
        mbps = 30 * rates(W, result.station_labels, result.user_labels, 200.0**-2, antennas=2)
        return f"{result.tinf:.4f} | {np.percentile(mbps, 5):.1f} | {mbps.mean():.1f} |"

    plain, fewer = solve(W, 20), solve(W, 20, switch_off=True)
    fastest = evaluate(generate_scenario(antennas=2, bandwidth_mhz=30), "throughput")
    others = check(fastest).summary()["other_users"]["edge_mbps"]
    fitted = f"Throughput | {fastest.edge_mbps:.1f} | {others:.1f} | {fastest.pairs} |"
    for line in (f"All on | {row(plain)}", f"35 off** | {row(fewer)}", fitted, "| K-means |"):
        assert line in said(app.markdown)
    assert "<span>2 × 18</span><span>52</span>" in formulas(app)
    press(app, "All on")
    assert f"0 off** | {row(plain)}" in said(app.markdown)
    press(app, "Switch it")
    assert "With 1 station off" in said(app.markdown)


@pytest.mark.parametrize("query", [{"clusters": 1}, {"clusters": 14}, {"stations": 1, "clusters": 1}])
def test_the_speed_step_takes_odd_networks(query):
    app = opened(**{"step": 8, "stations": 14, "users": 9, "side": 300} | query)
    press(app, "Switch it")
    assert "off** |" in said(app.markdown)
    assert "nan" not in f"{said(app.markdown)} {formulas(app)}".replace(">", " ").replace("<", " ").split()


def test_a_station_that_a_user_depends_on_stays_on():
    subject = Subject.generated(Workspace(Scenario.generated(SMALL)), SMALL)
    result = subject.result
    switches = Switches(subject, result.station_labels)
    for station in subject.stations:
        switches.flip(station)
        assert (switches.refused == station) == (switches.labels[station] >= 0)
    inside = switches.labels[:, None] == result.user_labels
    assert (subject.W.toarray() * inside).any(axis=0).all()
    assert (switches.labels < 0).any()


@pytest.mark.parametrize(
    "scenario", [generate_scenario(), Scenario.generated(SMALL)], ids=["default", "small"]
)
def test_the_highest_number_in_the_table_is_the_next_merge(scenario):
    subject = Subject.generated(Workspace(scenario), scenario.settings)
    stages = merge_stages(subject.W, scenario.settings.clusters)
    for step, stage in enumerate(stages[:-1]):
        table = merging._table(subject, stage)
        cells = [
            (float(text), across, down)
            for row, down in zip(table["text"], table["y"], strict=True)
            for text, across in zip(row, table["x"], strict=True)
            if text
        ]
        (highest, one, other), (second, *_) = sorted(cells, reverse=True)[:2]
        assert highest > second and f"joins {one} and {other} " in merging._caption(subject, step + 1, stages)


@pytest.mark.parametrize("network", ["own", "small"])
def test_the_bold_sentence_of_the_speed_step_agrees_with_its_table(network):
    text = said(opened(step=8, lesson_network=network).markdown)
    paper, fitted = (
        np.array(re.search(rf"\| {name} \| ([\d.]+) \| ([\d.]+) \|", text).groups(), dtype=float)
        for name in ("Dot-product", "Throughput")
    )
    seen, new = (fitted - paper).round(1)
    shrinking = f"shrinks from {seen:g} Mbit/s on these users to {new:g} on new ones"
    assert (shrinking in text, "no better than dot-product" in text) == (0 < new < seen, seen <= 0)
    assert (seen > 0) == (network == "own")


@pytest.mark.slow
@pytest.mark.parametrize("step", [1, 2, 3, 4, 5, 6])
@pytest.mark.parametrize(
    "query",
    [
        {"stations": 1, "users": 1, "side": 50, "clusters": 1},
        {"lesson_clusters": 999, "lesson_alpha": 6, "lesson_network": "small"},
        {"lesson_clusters": 1, "lesson_network": "small"},
    ],
)
def test_the_steps_take_extreme_settings(step, query):
    app = opened(step=step, **query)
    assert not app.error and "nan" not in formulas(app)
