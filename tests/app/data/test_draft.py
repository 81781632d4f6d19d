"""What the app makes of uploaded files, without a browser."""

import numpy as np
import pytest

from cellclust import check, evaluate
from cellclust.workspace.limits import MAX_STATIONS
from cellclust.workspace.state import Workspace
from cellclust_app.data.draft import Draft
from cellclust_app.data.plan_controls import choose
from cellclust_app.data.previewing import Area
from cellclust_app.data.upload import Upload
from cellclust_core.io.scenario_file import dump_scenario, load_scenario
from cellclust_core.maps.projection import to_lat_lon
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

MATRIX = "AP1,AP2,AP3\n-50,-60,100\n100,-40,-80\n"
SITES = "x,y,a,b\n0,0,1000,1000\n100,0,3000,1000\n"


def draft_with(suggest=False, **texts):
    uploads = {role: Upload(role, text.encode(), role, role) for role, text in texts.items()}
    return Draft(uploads, Area(suggest=suggest))


def said(preview):
    return " ".join(note.text for note in preview.notes)


def test_settings_that_a_matrix_cannot_have_are_changed_and_named():
    preview = draft_with(station=MATRIX, user=SITES).preview(Settings(left="geographic", right="dot-product"))
    settings = preview.scenario.settings
    assert (settings.left, settings.right, settings.clusters) == ("spectral", "dot-product", 2)
    for expected in ("needs positions", "M becomes 2", "users file is not used"):
        assert expected in said(preview)


def test_more_stations_than_the_app_takes_are_cropped_unless_that_is_declined():
    points = np.random.default_rng(0).integers(0, 50_000, (MAX_STATIONS + 1, 2))
    draft = draft_with(station="x,y\n" + "\n".join(f"{x},{y}" for x, y in points))
    preview = draft.preview(Settings())
    inside = (np.abs(points - preview.window.centre) <= preview.window.side_m / 2).all(axis=1)
    assert preview.scenario.network.stations.xy.tolist() == points[inside].tolist()
    assert "cropped" in said(preview)
    draft.area = Area(crop=False, suggest=False)
    assert "Too many stations: 10,001" in str(draft.preview(Settings()).error)


def test_a_choice_of_columns_takes_the_place_of_the_last_and_sparse_sites_get_advice():
    draft = draft_with(station=SITES)
    assert "M = 2" not in said(draft.preview(Settings()))
    assert "hardly interfere" not in said(draft.preview(Settings()))
    for option, column in (("lat_column", "x"), ("x_column", "a"), ("y_column", "b")):
        draft.uploads["station"].choose(option, column)
    preview = draft.preview(Settings())
    assert preview.scenario.network.stations.xy.tolist() == [[1000, 1000], [3000, 1000]]
    assert "typically 2,000 m apart" in said(preview)
    assert "tinf can be 0 up to M = 2" in said(preview)


def test_a_network_across_the_180th_meridian_stays_in_one_piece():
    network = (
        draft_with(station="lat,lon\n-16.8,179.999\n-16.8,-179.999").preview(Settings()).scenario.network
    )
    assert np.ptp(network.stations.xy[:, 0]) == pytest.approx(213.2, abs=0.1)
    assert to_lat_lon(network.origin, network.stations.xy)[:, 1] == pytest.approx([179.999, -179.999])


def test_a_suggestion_is_one_step_and_does_not_shape_the_next_file():
    workspace = Workspace(Scenario.generated(Settings(alpha=3)))
    before = workspace.scenario
    draft = draft_with(suggest=None, station="x,y\n" + "\n".join(f"{600 * n},0" for n in range(30)))
    assert draft.is_unsaved
    draft.accept(workspace, draft.preview(workspace.settings))
    assert not draft.is_unsaved
    settings = workspace.settings
    assert (settings.model, settings.max_stations, settings.peak_rate) == ("urban-macro", 12, 7.4063)
    results = (evaluate(workspace.scenario, method) for method in ("dot-product", "throughput"))
    assert settings.right == check(*results).recommended == "k-means"
    assert "Undo takes it back" in workspace.notices[0]
    assert workspace.scenario.provenance.files == ("station",)

    draft.put("station", Upload("levels.csv", MATRIX.encode(), "station", "other"))
    matrix = draft.preview(workspace.own_settings).scenario
    assert (matrix.settings, matrix.provenance.files) == (Settings(alpha=3, clusters=2), ("levels.csv",))
    workspace.undo()
    assert workspace.scenario is before


LINE = "x,y,band\n" + "\n".join(f"{900 * n},0,{800 if n % 3 else 1800}" for n in range(30))


def accepted(workspace, draft):
    draft.accept(workspace, draft.preview(workspace.own_settings))
    return workspace.settings


@pytest.mark.parametrize("first", [{"station": LINE, "suggest": True}, {"station": MATRIX}])
def test_what_was_chosen_for_a_file_ends_with_it_even_after_a_reload(first):
    workspace = Workspace(Scenario.generated(Settings()))
    assert accepted(workspace, draft_with(**first)).clusters != 20
    workspace.change(antennas=8)
    workspace = Workspace(load_scenario(dump_scenario(workspace.scenario)))
    assert workspace.own_settings == Settings(antennas=8)
    assert "Your own settings stay. Antennas" in said(
        draft_with(station=LINE).preview(workspace.own_settings)
    )
    workspace.change(stations=50)
    assert workspace.settings == Settings(antennas=8, stations=50)


def test_a_saved_scenarios_settings_end_with_it_and_typed_ones_stay():
    workspace, draft = Workspace(Scenario.generated(Settings())), draft_with(True, station=LINE)
    draft.area = Area(suggest=True, given={"clusters": 7})
    accepted(workspace, draft)
    assert workspace.own_settings == Settings(clusters=7)
    other = Workspace(Scenario.generated(Settings()))
    assert accepted(other, draft_with(station=dump_scenario(workspace.scenario).decode())).clusters == 7
    assert other.own_settings == Settings()


@pytest.mark.parametrize(
    ("given", "cause"),
    [({"clusters": 2, "max_stations": 3}, "have no room"), ({"clusters": 25}, "hear only")],
)
def test_an_m_and_a_cap_that_do_not_fit_are_refused(given, cause):
    draft = draft_with(station=LINE)
    draft.area = Area(suggest=True, given=given)
    assert cause in str(draft.preview(Settings()).error)


def test_an_earlier_cap_makes_m_give_way():
    assert (
        draft_with(station=LINE).preview(Settings(clusters=2, max_stations=3)).scenario.settings.clusters
        == 10
    )


def test_a_typed_frequency_ends_with_its_band():
    draft = draft_with(station=LINE)
    draft.area = Area(suggest=True, given={"ghz": 0.9})
    choose(draft, draft.preview(Settings()).plan, band="1800")
    assert draft.preview(Settings()).scenario.settings.ghz == 1.8
