"""A suggested M and cap give way to the user's own clusters, on every path that accepts them."""

import json
from dataclasses import replace

import numpy as np
import pytest
from reading import run, saved

from cellclust import InputError, check, evaluate, generate_scenario, read_scenario
from cellclust.answers.findings import recommendation
from cellclust.workspace.own_clusters import take_uploaded
from cellclust.workspace.state import Workspace
from cellclust_app.data.draft import Draft
from cellclust_app.data.previewing import Area
from cellclust_app.data.replacing import clusters_for_compare
from cellclust_app.data.upload import Upload
from cellclust_core.io.scenario_file import dump_scenario, load_scenario
from cellclust_core.settings import Settings

XY = np.random.default_rng(0).integers(0, 3000, (64, 2))
COLUMN = XY[:, 0].argsort().argsort()
SITES = "id,x,y,hub,pool\n" + "\n".join(
    f"S{n},{x},{y},{'abc'[np.digitize(COLUMN[n], [30, 50])]},p{COLUMN[n] // 4}" for n, (x, y) in enumerate(XY)
)
"""The hubs have 30, 20 and 14 sites, and each pool has 4. A plan suggests 8 clusters of at most 16."""
HUB_PAIRS = 435 + 190 + 91


@pytest.fixture
def sites(tmp_path):
    return saved(tmp_path, "sites.csv", SITES)


def limits(scenario):
    return scenario.settings.clusters, scenario.settings.max_stations


def nearest_m(scenario, pairs):
    """Try every M that the cap allows."""
    counts = range(-(-64 // scenario.settings.max_stations), 65)
    return min(counts, key=lambda M: abs(evaluate(scenario.replace(clusters=M), "dot-product").pairs - pairs))


def hubs_file(column="hub"):
    return Upload("hubs.csv", SITES.encode(), "labels", "2", choices={"labels_column": column})


def uploaded(labels=None, **area):
    workspace = Workspace(generate_scenario())
    draft = Draft(
        {"station": Upload("sites.csv", SITES.encode(), "station", "1")}, Area(**area), labels=labels
    )
    preview = draft.preview(workspace.own_settings)
    assert (preview.plan.settings["clusters"], preview.plan.settings["max_stations"]) == limits(
        preview.scenario
    )
    draft.accept(workspace, preview)
    return workspace


@pytest.mark.parametrize(("column", "largest", "pairs"), [("hub", 30, HUB_PAIRS), ("pool", 4, 16 * 6)])
def test_own_clusters_set_the_cap_and_m(sites, column, largest, pairs):
    assert limits(read_scenario(sites)) == (8, 16)
    scenario = read_scenario(sites, labels_column=column)
    own = evaluate(scenario)
    assert (own.pairs, own.over_cap) == (pairs, False)
    assert limits(scenario) == (nearest_m(scenario, pairs), largest)
    notes = " ".join(scenario.notes)
    assert f"The cap is {largest} stations" in notes and f"({pairs} station pairs)" in notes
    assert notes.count("M is") == 1 and "at most 16" not in notes


def test_every_path_gives_the_same_values(sites, tmp_path, capsys):
    expected, output, plan = limits(read_scenario(sites, labels_column="hub")), tmp_path / "o", tmp_path / "p"
    assert limits(read_scenario(sites, labels=sites, labels_column="hub")) == expected
    run(capsys, "solve", sites, "--suggest", "--save-scenario", plan)
    for words in ([sites, "--suggest"], [sites, "--suggest", "--labels", sites], [plan, "--labels", sites]):
        report = run(capsys, "solve", *words, "--labels-column", "hub", "--save-scenario", output)
        assert limits(read_scenario(output)) == expected
        assert [note.split(",")[0] for note in report["notes"] if "--clusters" in note] == [
            f"M is {expected[0]}"
        ]
    for workspace in (uploaded(labels_column="hub"), uploaded(hubs_file())):
        assert (limits(workspace.scenario), workspace.own_settings) == (expected, Settings())


def test_values_that_the_user_set_stay(sites):
    def read(column="hub", **given):
        return read_scenario(sites, labels_column=column, **given)

    assert limits(read(clusters=8, max_stations=16)) == (8, 16)
    assert limits(read(clusters=8)) == (8, 30)
    assert limits(read("pool", clusters=8)) == (8, 8)  # Eight clusters of four cannot contain 64 sites.
    assert limits(capped := read(max_stations=16)) == (nearest_m(capped, HUB_PAIRS), 16)
    assert read(max_stations=0).settings.max_stations == 0
    assert limits(read(suggest=False, dist_max=900)) == (20, 0)
    assert uploaded(hubs_file(), given={"max_stations": 16}).settings.max_stations == 16


def test_a_flag_overrules_a_saved_suggestion_even_with_the_same_value(sites, tmp_path):
    read_scenario(sites).save(plan := tmp_path / "plan.json")
    assert read_scenario(plan, labels=sites, labels_column="hub", max_stations=16).settings.max_stations == 16


def test_clusters_uploaded_later_set_what_the_visitor_has_not_changed():
    workspace = Workspace(load_scenario(dump_scenario(uploaded().scenario)))
    for column, cap in (("hub", 30), ("pool", 4)):
        take_uploaded(workspace, clusters_for_compare(workspace, hubs_file(column)).result())
        assert (workspace.settings.max_stations, workspace.own_settings) == (cap, Settings())
    workspace.change(clusters=21)
    take_uploaded(workspace, clusters_for_compare(workspace, hubs_file()).result())
    assert (limits(workspace.scenario), workspace.own_settings) == ((21, 30), Settings(clusters=21))


def test_a_damaged_record_of_suggestions_is_refused(sites):
    document = json.loads(dump_scenario(read_scenario(sites)))
    for damaged in (None, 3, [["alpha", 2]], [["clusters"]], [["clusters", "x"]], [[[], 1]]):
        document["provenance"]["suggested"] = damaged
        with pytest.raises(InputError, match="suggested"):
            load_scenario(json.dumps(document).encode())


@pytest.mark.parametrize(
    ("rates", "opening"),
    [
        ([9, 9.1, 9, 9.1], "Keep what you have. Your clusters give the slowest 5% of new users a faster"),
        ([4, 6, 5, 4], "Keep what you have. No alternative here gives the slowest 5% of new users a clearly"),
        ([1, 1.1, 1, 1.1], "Recommended: k-means"),
    ],
)
def test_the_recommendation_says_why_to_keep_own_clusters(sites, rates, opening):
    found = check(evaluate(read_scenario(sites, labels_column="hub")))
    own, baseline = (
        replace(each, drops={"edge_mbps": np.array(values, float)})
        for each, values in zip(found.everyone, (rates, [5] * 4), strict=True)
    )
    assert recommendation(replace(found, sides=[own], rivals=[baseline]))[0].startswith(opening)


def test_paris_is_not_advised_to_get_slower(public_data):
    scenario = read_scenario(public_data / "paris_sites.csv", labels_column="Arrondissement")
    found = check(own := evaluate(scenario), evaluate(scenario, "k-means"))
    assert scenario.settings.max_stations == own.largest > 24
    assert found.best.other_users() >= found.sides[0].other_users()
