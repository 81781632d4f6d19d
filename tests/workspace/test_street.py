"""Which tile server the browser is told of. Nothing here asks for a tile."""

import pytest

from cellclust.workspace.street import street_source

PARIS = ((48.86, 2.35), (-9e3, -9e3, 9e3, 9e3))


def test_the_default_is_openstreetmap_with_its_credit(monkeypatch):
    for name in ("CELLCLUST_TILE_URL", "CELLCLUST_TILE_CREDIT"):
        monkeypatch.delenv(name, raising=False)
    assert street_source(*PARIS) == {
        "template": "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
        "host": "tile.openstreetmap.org",
        "credit": "© OpenStreetMap contributors",
        "link": "https://www.openstreetmap.org/copyright",
    }
    assert "pole" in street_source((89.9, 0.0), PARIS[1])["problem"]


def test_the_server_may_name_its_own_tiles_or_none(monkeypatch):
    template = "http://127.0.0.1:9/t?z={z}&y={y}&x={x}"
    monkeypatch.setenv("CELLCLUST_TILE_URL", template)
    monkeypatch.setenv("CELLCLUST_TILE_CREDIT", "Our survey")
    assert street_source(*PARIS) == {"template": template, "host": "127.0.0.1", "credit": "Our survey"}
    monkeypatch.setenv("CELLCLUST_TILE_URL", "")
    assert street_source(*PARIS) is None


@pytest.mark.parametrize(
    "template",
    [
        "127.0.0.1/{z}/{x}/{y}",
        "http://127.0.0.1/{z}/{x}",
        "http://{s}.localhost/{z}/{x}/{y}",
        "http://[/{z}{x}{y}",
    ],
)
def test_a_template_that_cannot_work_is_explained(monkeypatch, template):
    monkeypatch.setenv("CELLCLUST_TILE_URL", template)
    source = street_source(*PARIS)
    assert "CELLCLUST_TILE_URL must be" in source["problem"] and "template" not in source
