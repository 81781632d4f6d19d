"""The Data page never drops the visitor's work in silence."""

import numpy as np
import pytest

from cellclust import generate_scenario
from cellclust.workspace.own_clusters import take_uploaded
from cellclust.workspace.state import Workspace
from cellclust_app.data.draft import Draft
from cellclust_app.data.plan_controls import choose
from cellclust_app.data.replacing import clusters_for_compare, work_that_is_lost
from cellclust_app.data.sheet_panel import change_column
from cellclust_app.data.upload import Upload
from cellclust_core.model.network import Points
from cellclust_core.settings import Settings

ROWS = [
    (f"S{n}", 47.5 + n // 6 / 300, 19 + n % 6 / 200, "AAB"[n % 3], (800, 1800)[n >= 18], (20, 3)[n >= 18])
    for n in range(30)
]
SITES = "id,lat,lon,operator,frequency,band\n" + "\n".join(",".join(map(str, row)) for row in ROWS)
HUBS = "id,hub\n" + "\n".join(f"S{n},{'east' if n % 6 > 2 else 'west'}" for n in range(30))


def upload(text, role="station", name="file.csv"):
    return Upload(name, text.encode(), role, f"{role} {text}")


def accept(workspace, draft):
    draft.accept(workspace, draft.preview(workspace.own_settings))


@pytest.fixture
def compared():
    workspace, draft = Workspace(generate_scenario()), Draft({"station": upload(SITES)})
    accept(workspace, draft)
    return workspace, draft


def add_a_station(workspace):
    network = workspace.scenario.network
    stations = Points(np.vstack([network.stations.xy, [50, 50]]), (*network.station_ids, "new"))
    workspace.edit(type(network)(stations, network.users, network.origin))


def add_clusters(workspace):
    take_uploaded(workspace, clusters_for_compare(workspace, upload(HUBS, "labels")).result())


def test_a_clusters_file_joins_the_edited_network_on_compare(compared):
    workspace, draft = compared
    workspace.change(clusters=5, left="refined")
    add_a_station(workspace)
    network = workspace.scenario.network
    draft.put("labels", upload(HUBS, "labels"))
    assert not draft.labels_are_for_upload and draft.is_unsaved
    add_clusters(workspace)
    settings, labels = workspace.settings, workspace.scenario.labels.completed()
    assert (workspace.scenario.network, settings.clusters) == (network, 5)
    assert (settings.left, settings.right, labels.names[labels.stations[-1]]) == ("refined", "own", "alone 1")


def test_a_clusters_file_joins_files_that_are_not_accepted_yet():
    draft = Draft({"station": upload(SITES)}, labels=upload(HUBS, "labels"))
    assert draft.preview(Settings()).scenario.labels.names == ("east", "west")
    accept(Workspace(generate_scenario()), draft)
    assert draft.labels is None and not draft.is_unsaved


def test_a_refused_clusters_file_leaves_the_network_usable_and_stays():
    draft = Draft({"station": upload(SITES)}, labels=upload("id,hub\nS0,a", "labels"))
    preview = draft.preview(Settings())
    assert preview.failed == "labels" and "missing" in str(preview.error) and preview.scenario.labels is None
    accept(Workspace(generate_scenario()), draft)
    assert draft.labels is not None


def test_the_same_network_is_not_imported_twice_unless_compare_has_moved_on(compared):
    workspace, draft = compared
    add_clusters(workspace)
    assert draft.is_on_compare(workspace)
    workspace.generate(Settings())
    assert not draft.is_on_compare(workspace)


@pytest.mark.parametrize("edited", [False, True])
def test_an_import_that_was_undone_can_be_accepted_again(compared, edited):
    workspace, draft = compared
    if edited:
        add_a_station(workspace)
        workspace.suggest(workspace.scenario.replace(clusters=7))
    assert draft.is_on_compare(workspace)
    choose(draft, draft.preview(Settings()).plan, operator="B")
    accept(workspace, draft)
    workspace.undo()
    assert not draft.is_on_compare(workspace)
    workspace.redo()
    assert draft.is_on_compare(workspace)


def test_clusters_survive_a_changed_plan_and_what_is_lost_is_named(compared):
    workspace, draft = compared
    add_clusters(workspace)
    before = workspace.scenario.labels.stations.tolist()
    draft.area = type(draft.area)(users=77)
    accept(workspace, draft)
    assert (len(workspace.scenario.network.users), workspace.settings.left) == (77, "own")
    assert workspace.scenario.labels.stations.tolist() == before

    add_a_station(workspace)
    choose(draft, draft.preview(Settings()).plan, operator="B")
    outcome = draft.outcome(workspace, draft.preview(Settings()).scenario)
    assert work_that_is_lost(workspace.scenario, outcome) == "your edits to the network and your clusters"


def test_a_chosen_band_outlasts_another_column_and_an_operator_outlasts_a_filter():
    draft = Draft({"station": upload(SITES)})
    choose(draft, draft.preview(Settings()).plan, operator="B", band="1800 MHz")
    change_column(draft, draft.preview(Settings()).plan, "frequency_column", ("band",))
    assert draft.preview(Settings()).plan.selection.words == ["operator B", "band 1800 MHz"]

    draft.uploads["station"].choose("filter", {"operator": ("A",)})
    preview = draft.preview(Settings())
    assert preview.plan.selection.words == ["operator A", "band 1800 MHz"] and '"B"' in preview.suspended
    draft.uploads["station"].choose("filter", None)
    preview = draft.preview(Settings())
    assert (preview.plan.selection.operators.chosen, preview.suspended) == ("B", "")


def test_the_chosen_carrier_of_a_log_outlasts_other_choices():
    rows = [f"{n // 3},{5 + n % 3},{1300 if n % 3 else 6300},{-70 - n}" for n in range(30)]
    log = upload("\n".join(["time,cellid,earfcn,rsrp", *rows]))
    for option, value, band in (("band", "6300", "6300"), ("unit", "dbm", "6300")):
        log.choose(option, value)
        assert log.read().choices[1].chosen == band
    log.choose("filter", {"earfcn": ("1300",)})
    assert log.read().choices[1].chosen == "1300" and '"6300"' in log.suspended


def test_a_users_file_stays_for_stations_nearby_and_is_not_used_for_another_city():
    draft = Draft({"station": upload(SITES), "user": upload("lat,lon\n47.501,19.001\n47.502,19.01", "user")})
    assert len(draft.preview(Settings()).scenario.network.users) == 2
    draft.put("station", upload(SITES.replace("S0", "T0")))
    assert not draft.preview(Settings()).scenario.users_generated
    draft.put("station", upload(SITES.replace(",47.", ",37.")))
    preview = draft.preview(Settings())
    assert preview.without_users and preview.scenario.users_generated
