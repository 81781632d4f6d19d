import csv
import html
import json
import re
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from cellclust.answers.verdict import verdict
from cellclust.report import files
from cellclust.report import page as report
from cellclust.workspace.runner import run_both
from cellclust.workspace.state import Workspace
from cellclust_core import __version__, rates
from cellclust_core.model.editing import removed
from cellclust_core.model.network import MeasuredNetwork
from cellclust_core.model.provenance import Provenance
from cellclust_core.model.sectors import Sectors
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.rates import reference_rates
from cellclust_core.settings import Settings


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    monkeypatch.setattr(report, "picture", lambda *figures: b"")


def compared(scenario):
    return run_both(Workspace(scenario)).comparison


def text_of(comparison):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", files.report(comparison))).split())


@pytest.fixture(scope="module")
def uploaded():
    """Sectors in Paris, a third of them with no height, and one user removed by hand."""
    settings = Settings(layout="district", stations=18, users=60, clusters=3, model="urban-macro", ghz=2.6)
    network = settings.generate()
    sectors = Sectors.of(18, network.sectors.azimuth_deg, height_m=np.tile([20, 31.5, np.nan], 6))
    network = replace(network, origin=(48.86, 2.35), sectors=sectors)
    provenance = Provenance(("<i>sites</i>.csv",), "Operator <b>A</b>", users_generated=True)
    return compared(Scenario(settings, network, "imported", provenance).edited(removed(network, "users", 0)))


def test_the_default_report_has_the_rates_between_their_references_and_no_warning():
    before, comparison = date.today(), compared(Scenario.generated(Settings()))
    text, result = text_of(comparison), comparison.results["left"]
    alone, together = reference_rates(comparison.W, 200.0**-2)
    own = rates(comparison.W, result.station_labels, result.user_labels, 200.0**-2)
    for title, each, pairs in (
        ("Every station alone", alone, "0"),
        ("Dot-product", own, "425"),
        ("All in one cluster", together, "4,950"),
    ):
        *figures, paid = re.search(rf"{title} ([\d.]+) ([\d.]+) ([\d.]+) ([\d,]+)", text).groups()
        expected = 20 * np.array([*np.percentile(each, [5, 50]), each.mean()])
        assert (list(map(float, figures)), paid) == (pytest.approx(expected, rel=0.01), pairs)
    order = (
        verdict(comparison).text,
        "What do users get?",
        "Recommended: k-means",
        "What the users on the maps get",
        "adds up, for each cluster",
    )
    assert sorted(order, key=text.index) == list(order)
    assert "trust the differences" not in text and "each cluster of k-means at" not in text
    assert "The stations in each cluster of k-means clustering" in text
    assert any(f"{day} · Cellclust {__version__}" in text for day in (before, date.today()))
    for words in (
        "generated, not real",
        "Radio model The paper's",
        "α 2",
        "Bandwidth (MHz) 20",
        "(bit/s/Hz) none",
    ):
        assert words in text
    for words in ("Warning", "Frequency", "Files"):
        assert words not in text


def test_a_report_on_uploaded_sites_says_what_is_data_and_what_is_not(uploaded):
    text = text_of(uploaded)
    for words in (
        "Paris, France · <i>sites</i>.csv",
        "Taken from them Operator <b>A</b>",
        "Stations 18, on 6 sites",
        "Users 59, generated",
        "Urban macro, 3GPP TR 38.901",
        "Frequency (GHz) 2.6",
        "Height (m) 20 to 31.5, from the files; 25 assumed for 6 of the stations",
        "Power (dBm) 49, assumed",
        "The users are generated",
        "by hand",
    ):
        assert words in text
    assert "dist_max" not in text


def test_warnings_come_before_the_figures():
    comparison = compared(Scenario.generated(Settings(side=5000, clusters=5)))
    text = text_of(comparison)
    assert comparison.warnings
    for caution in comparison.warnings:
        assert text.index(f"Warning. {caution.text}") < text.index("Interference score")


def test_a_measured_matrix_claims_no_model_and_admits_its_noise():
    placed = Scenario.generated(Settings(stations=12, users=30, side=400, clusters=3, model="rural"))
    network = MeasuredNetwork(placed.signal(), placed.network.station_ids, placed.network.user_ids)
    text = text_of(compared(Scenario(placed.settings, network, "imported")))
    for words in ("Files not recorded", "none: the signals were given", "assumed equal to the weakest link"):
        assert words in text
    assert "There is no recommendation. A measured matrix has no positions" in text
    assert "3GPP" not in text
    assert "generated" not in text


def test_downloads_carry_rates_and_origins(uploaded):
    rows = list(csv.DictReader(files.assignments(uploaded).decode("utf-8-sig").splitlines()))
    result = uploaded.results["left"]
    assert [float(row["mbps_dot-product"]) for row in rows[18:]] == pytest.approx(result.mbps, abs=1e-4)
    assert (rows[0]["origin"], rows[-1]["origin"], rows[0]["network_edited"]) == ("file", "generated", "true")
    first = json.loads(files.geojson(uploaded))["features"][0]["properties"]
    own = result.mbps[result.user_labels == first["cluster"]]
    assert first["mean_mbps"] == pytest.approx(own.mean(), abs=1e-4)
    assert (first["model"], first["users_generated"]) == ("urban-macro", True)
