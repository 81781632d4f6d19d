"""Compare, the command line and the library give the same figures."""

import json

import numpy as np
import pytest
from comparisons import finished_runs

import cellclust
from cellclust.answers.cards import card
from cellclust.figures.comparison import SIDES
from cellclust.figures.words import short_tinf
from cellclust.workspace.state import Workspace, generated
from cellclust_app.cli import main
from cellclust_app.compare.presets import PRESETS
from cellclust_app.data.draft import Draft
from cellclust_app.data.upload import Upload
from cellclust_core.experiments.plan import Run, Sweep
from cellclust_core.experiments.sample import measure
from cellclust_core.settings import Settings

PUBLIC = [
    ("melbourne_sites.csv", "melbourne_users.csv"),
    ("melbourne_sites.csv",),
    ("paris_sites.csv",),
    ("ised_sectors.csv.gz",),
    ("opencellid.csv.gz",),
    ("uji_rssi.csv",),
]


def figures(summary):
    return {name: value for name, value in summary.items() if name not in ("seconds", "notes")}


@pytest.fixture
def agree(tmp_path, capsys):
    """Return a function that checks Compare's figures against the library's and the command line's.

    The library gets its own scenario, and the command line gets the file that the workspace saves.
    """

    def agree(workspace, scenario):
        comparison, path = finished_runs(workspace).comparison, tmp_path / "scenario.json"
        workspace.scenario.save(path)
        for side in SIDES:
            method = getattr(workspace.settings, side)
            result = cellclust.evaluate(scenario, method)
            assert main(["solve", "--scenario", str(path), "--method", method, "--json"]) == 0
            printed = json.loads(capsys.readouterr().out)
            assert (
                figures(printed) == figures(result.summary()) == figures(comparison.results[side].summary())
            )
            assert printed["notes"] == cellclust.evaluate(cellclust.read_scenario(path), method).notes
            shown = {figure.key: figure.value for figure in card(comparison, side)}
            assert shown["tinf"] == (short_tinf(result.tinf) if result.valid else "invalid")
        return printed

    return agree


@pytest.mark.parametrize("preset", PRESETS, ids=lambda preset: preset.name)
def test_an_example(preset, agree):
    agree(Workspace(generated(preset.settings)), cellclust.generate_scenario(**preset.settings.changed()))


@pytest.mark.parametrize("preset", PRESETS, ids=lambda preset: preset.name)
def test_a_sweep_of_an_example(preset):
    own = preset.settings
    sweep = Sweep((own.left, own.right), "clusters", (own.clusters,), own, (), 1, own.seed)
    for run, record in measure(sweep, [Run("quality", own.seed, m, own.clusters) for m in sweep.methods]):
        result = cellclust.evaluate(cellclust.generate_scenario(**own.changed()), run.method)
        expected = (result.tinf, result.edge_mbps) if result.valid else (np.nan, np.nan)
        np.testing.assert_equal((record.tinf, record.edge_mbps), expected)


@pytest.mark.parametrize("names", PUBLIC, ids=" ".join)
@pytest.mark.slow
def test_a_public_file(names, public_data, agree):
    workspace, draft = Workspace(generated(Settings())), Draft()
    for role, name in zip(("station", "user"), names, strict=False):
        draft.put(role, Upload(name, (public_data / name).read_bytes(), role, name))
    draft.accept(workspace, draft.preview(workspace.settings))
    agree(workspace, cellclust.read_scenario(*(public_data / name for name in names)))


def test_spectral_runs_without_a_saved_cap_and_says_so(agree):
    scenario = cellclust.generate_scenario(max_stations=8)
    printed = agree(Workspace(scenario), scenario)
    assert printed["tinf"] == cellclust.evaluate(cellclust.generate_scenario(), "spectral").tinf
    assert printed["notes"] == ["Spectral clustering cannot honour a cap, so it ran without one."]
