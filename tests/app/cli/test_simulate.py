import json

import numpy as np
import pytest
from reading import run
from scipy import sparse

from cellclust_app.cli import main
from cellclust_core.io.scenario_file import dump_scenario
from cellclust_core.live.simulation import simulate
from cellclust_core.model.network import MeasuredNetwork, Network
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings


def report(capsys, *words):
    assert main(["simulate", "--json", *map(str, words)]) == 0
    return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)


def test_the_default_run_starts_from_the_default_network_and_meets_its_aim(capsys):
    never, threshold, always = report(capsys)["policies"].values()
    assert never["series"]["tinf"][0] == pytest.approx(6.469709)
    assert (never["reclusterings"], always["reclusterings"]) == (0, 100)
    assert 0 < threshold["reclusterings"] <= 25
    assert never["mean_tinf"] - threshold["mean_tinf"] >= 0.8 * (never["mean_tinf"] - always["mean_tinf"]) > 0


@pytest.mark.parametrize(("source", "area"), [("edited", ((0, 0), (600, 600))), ("imported", None)])
def test_a_scenario_and_flags_reach_the_library(tmp_path, capsys, source, area):
    settings = Settings(stations=20, users=40, clusters=4, side=600, alpha=3, seed=5, shadowing_db=4)
    network = settings.generate()
    (tmp_path / "s.json").write_bytes(dump_scenario(Scenario(settings, network, source)))
    flags = "--steps 9 --speed 20 --movement hotspot --arrivals 2 --departures 0.1 --fail S3@4 --dist-max 150"
    got = report(capsys, "--scenario", tmp_path / "s.json", "--absolute-threshold", 0.05, *flags.split())
    keywords = {
        "steps": 9,
        "speed": 20,
        "movement": "hotspot",
        "arrivals": 2,
        "departures": 0.1,
        "area": area,
    }
    keywords |= {"failures": [(2, 4)], "dist_max": 150, "alpha": 3, "seed": 5, "shadowing_db": 4}
    expected = simulate(network.stations.xy, network.users.xy, 4, absolute_threshold=0.05, **keywords)
    for name, policy in expected.policies.items():
        assert got["policies"][name]["series"]["tinf"] == policy.tinf.tolist()


def test_nobody_in_range_is_reported_as_such(tmp_path, capsys):
    network = Network.of(np.zeros((1, 2)), np.full((1, 2), 900.0))
    (tmp_path / "s.json").write_bytes(dump_scenario(Scenario(Settings(clusters=1), network, "edited")))
    words = ["--scenario", str(tmp_path / "s.json"), "--steps", "2"]
    assert report(capsys, *words)["policies"]["never"]["series"]["tinf"] == [None] * 3
    assert main(["simulate", *words]) == 0
    assert "fewer than M stations" in "".join(capsys.readouterr())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--fail S7", "as in S7@40"),
        ("--fail T7@3", "no station has the id 'T7'"),
        ("--fail S7@300", "from 1 to 100"),
        ("--steps 10000 --generate-users 5000", "Too many steps"),
        ("--threshold 2 --absolute-threshold 3", "not allowed with"),
        ("--scenario measured.json", "no positions"),
    ],
)
def test_bad_input_ends_with_a_message(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    measured = MeasuredNetwork(sparse.csr_array([[1.0]]), ("a",), ("b",))
    (tmp_path / "measured.json").write_bytes(dump_scenario(Scenario(Settings(), measured, "imported")))
    assert main(["simulate", *words.split()]) == 2
    assert message in capsys.readouterr().err


def test_it_walks_under_the_model_that_solve_uses(capsys):
    flags = ("--layout", "district", "--side", 2500, "--model", "urban-macro", "--tilt-deg", 6, "--seed", 3)
    report, start = run(capsys, "simulate", *flags, "--steps", 2), run(capsys, "solve", *flags)
    assert report["policies"]["never"]["series"]["tinf"][0] == pytest.approx(start["tinf"])
    assert (report["model"], report["users_generated"]) == ("urban-macro", True)
    assert "are overestimated" in report["notes"][-1]


@pytest.mark.parametrize(("ghz", "warned"), [(40, True), (30, False)])
def test_a_model_outside_its_range_is_named(capsys, ghz, warned):
    notes = report(capsys, "--model", "rural", "--ghz", ghz, "--steps", 1)["notes"]
    assert any(f"0.5 to 30 GHz, not {ghz} GHz" in note for note in notes) == warned
