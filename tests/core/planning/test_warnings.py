"""Each warning appears where it should, and its remedy takes it away."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from cellclust import evaluate
from cellclust_core import InputWarning, radio_matrix
from cellclust_core.evaluation.warnings import warning_texts
from cellclust_core.io.reader import interpret, open_file
from cellclust_core.model.network import MeasuredNetwork, Network
from cellclust_core.model.sectors import Sectors
from cellclust_core.planning.plan import Plan, Request
from cellclust_core.planning.remedies import warnings_for
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings


@functools.lru_cache(maxsize=2)
def cautions(scenario):
    W = scenario.signal()
    results = [evaluate(scenario, scenario.settings.left)] if W.nnz else []
    return {caution.kind: caution for caution in warnings_for(scenario, W, results)}


def assert_fixes(scenario, remedies):
    """Each remedy removes its own warning, and following them leads to a result with none."""
    found = cautions(scenario)
    assert {kind: caution.remedy for kind, caution in found.items()} == remedies
    fixed = {kind: caution.apply(scenario) for kind, caution in found.items()}
    left = {kind: cautions(fixed[kind]) for kind in found}
    assert all(kind not in left[kind] for kind in found)
    first = next(iter(found))
    for caution in left[first].values():
        assert not cautions(caution.apply(fixed[first]))
    return fixed[first]


def generated(**settings):
    return Scenario.generated(Settings(**settings))


def imported(stations, users, **settings):
    return Scenario(
        Settings(**settings), Network.of(np.array(stations, float), np.array(users, float)), "imported"
    )


def measured(rows, **settings):
    W = sparse.csr_array(np.array(rows, float))
    ids = [tuple(map(str, range(count))) for count in W.shape]
    return Scenario(Settings(**settings), MeasuredNetwork(W, *ids), "imported")


@pytest.mark.parametrize("layout", ["uniform", "hexagonal", "hotspots", "stadium", "highway"])
@pytest.mark.parametrize(
    "size", [(100, 200, 20), (50, 100, 10), (200, 500, 40), (100, 200, 4), (100, 200, 1)]
)
def test_ordinary_networks_give_no_warning(layout, size):
    for seed in range(5):
        assert not cautions(
            generated(layout=layout, stations=size[0], users=size[1], clusters=size[2], seed=seed)
        )


@pytest.mark.slow
def test_a_crowded_square_has_a_giant_that_a_cap_removes():
    scenario = generated(stations=2000, users=20_000)
    assert "of the 2,000 stations in one cluster, though M is 20" in cautions(scenario)["giant"].text
    fixed = assert_fixes(scenario, {"giant": "Cap clusters at 150 stations"})
    assert fixed.settings == replace(scenario.settings, max_stations=150)


def test_paris_under_the_papers_model(public_data):
    plan = Plan(Request(), dict(vars(Settings())))
    network = plan.make(interpret(open_file((public_data / "paris_sites.csv").read_bytes())), None, ())
    scenario = Scenario(Settings(), network, "imported", plan.provenance)
    assert "1,967 of the 2,010 stations" in cautions(scenario)["giant"].text
    assert_fixes(scenario, {"pieces": "Widen the range", "giant": "Cap clusters at 151 stations"})


def test_too_short_a_range_is_widened_and_a_cap_can_still_be_met():
    scenario = generated(dist_max=30, clusters=10, max_stations=8)
    fixed = assert_fixes(scenario, {"range": "Widen the range", "pieces": "Widen the range"})
    assert fixed.network is scenario.network
    assert 30 < fixed.settings.dist_max <= 200


def test_with_no_link_at_all_there_is_still_a_way_out():
    assert_fixes(generated(dist_max=1), {"range": "Widen the range"})


def test_generated_users_beyond_a_radio_models_reach_are_moved():
    scenario = generated(model="urban-micro", side=50_000, clusters=2)
    found = cautions(scenario)["range"]
    fixed = found.apply(scenario)
    assert found.remedy == "Put the users where there is signal"
    assert "range" not in cautions(fixed)
    assert (len(fixed.network.users), fixed.source) == (200, "edited")


def test_own_users_out_of_reach_are_left_out_and_that_is_recorded():
    users = [[50, 0], [150, 0], [250, 0], *[[90_000, y] for y in range(4)]]
    scenario = imported([[0, 0], [300, 0]], users, model="urban-macro", clusters=2)
    fixed = assert_fixes(scenario, {"range": "Leave those users out"})
    assert fixed.network.user_ids == ("U1", "U2", "U3")
    assert "4 of 7 users left out" in fixed.provenance.selection


@pytest.mark.parametrize("model", ["paper", "urban-macro"])
def test_towns_far_apart_are_split_not_joined(model):
    town = Settings(stations=30, users=90, side=400).generate()
    stations, users = (np.vstack([p.xy + 200_000 * n for n in range(3)]) for p in (town.stations, town.users))
    assert_fixes(imported(stations, users, model=model, clusters=3), {"pieces": "Raise M to 6"})


def test_a_measured_matrix_is_fixed_where_it_can_be():
    blocks = np.kron(np.eye(2), [[2, 1], [1, 2]])
    assert_fixes(measured(blocks, clusters=2), {"pieces": "Raise M to 4"})
    assert_fixes(measured([[2, 1, 0, 0, 0], [1, 2, 0, 0, 0]], clusters=2), {"range": "Leave those users out"})
    assert cautions(measured(np.eye(3), clusters=3))["pieces"].remedy == ""


def test_a_method_that_takes_no_cap_gives_way_to_one_that_does():
    crowd = np.random.default_rng(0).random((60, 2)) * 50
    stations = np.vstack([crowd, [[400.0 * n, 0] for n in range(1, 10)]])
    scenario = imported(stations, stations + 1, clusters=10, dist_max=500, left="geographic")
    assert_fixes(scenario, {"giant": "Cap clusters at 11 stations, with dot-product for geographic"})


def test_the_command_line_gets_the_same_sentences():
    scenario = generated(dist_max=30, clusters=10)
    texts = warning_texts(scenario, [evaluate(scenario, "dot-product")])
    for text, caution in zip(texts, cautions(scenario).values(), strict=True):
        assert text.startswith(caution.text)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"model": "rural", "ghz": 40}, "0.5 to 30 GHz, not 40 GHz"),
        ({"model": "urban-macro", "ghz": 0.4}, "0.5 to 100 GHz, not 0.4 GHz"),
        ({"model": "rural", "height_m": 5}, "heights of 10 to 150 m"),
        ({"model": "urban-micro", "height_m": 60}, "heights of 3 to 25 m"),
    ],
)
def test_a_3gpp_model_outside_its_range_says_so(settings, words):
    assert words in cautions(generated(**settings))["model"].text
    assert "model" not in cautions(generated(model=settings["model"]))
    with pytest.warns(InputWarning, match=words) as caught:
        radio_matrix([(0, 0)], [(500, 0)], **settings)
    assert caught[0].filename == __file__


def test_a_few_masts_outside_the_range_get_a_note():
    scenario = generated(model="rural")
    network = replace(scenario.network, sectors=Sectors.of(100, height_m=[3, 200] + [30] * 98))
    scenario = replace(scenario, network=network)
    assert "model" not in cautions(scenario)
    assert "Stations outside that: 2 of 100." in scenario.origin_notes()[-1]
