"""A suggested plan is the same for any order of the rows."""

import gzip

import numpy as np
import pytest
from comparisons import compare

from cellclust import check, evaluate, read_scenario, tinf
from cellclust.answers.verdict import verdict
from cellclust_core.planning.advice import with_recommended

# Operators and bands that tie, and carriers of one sector with equal power but different heights.
SHEET = "id,x,y,operator,band,azimuth,power,height\n" + "\n".join(
    f"{operator}{site}-{azimuth}-{band}-{height},{500 * (site % 5) + 7 * site},{500 * (site // 5)},"
    f"{operator},{band},{azimuth},43,{height}"
    for site in range(20)
    for operator in "BA"
    for band in ("L800", "L1800")
    for azimuth in (0, 120, 240)
    for height in (20, 30)
)
XY = np.random.default_rng(0).uniform(0, 3000, (150, 2)).round()
WITH_USERS = "kind,x,y\n" + "\n".join(
    f"{'user' if n % 3 else 'station'},{x},{y}" for n, (x, y) in enumerate(XY)
)


def in_three_orders(text, folder):
    head, *rows = text.splitlines()
    for seed, order in enumerate((rows, rows[::-1], np.random.default_rng(1).permutation(rows))):
        (path := folder / f"{seed}.csv").write_text("\n".join([head, *order]), encoding="utf-8")
        yield read_scenario(path, suggest=True)


def plan_of(scenario):
    """All that a planner would see, by place."""
    scenario = with_recommended(scenario)
    comparison, network = compare(scenario), scenario.network
    found = check(*comparison.results.values())
    assert "new users" in verdict(comparison, found).lead
    assert found.recommended in (scenario.settings.left, scenario.settings.right)
    fitted = evaluate(scenario, "throughput")
    azimuths = (
        np.nan_to_num(network.sectors.azimuth_deg) if network.sectors else np.zeros(len(network.stations))
    )
    stations = np.column_stack(
        [network.stations.xy, azimuths, *(r.station_labels for r in (fitted, *comparison.results.values()))]
    )
    users = np.column_stack([network.users.xy, fitted.user_labels, np.nan_to_num(fitted.mbps)])
    return scenario.settings, sorted(stations.tolist()), sorted(users.tolist()), fitted.tinf, found.summary()


@pytest.mark.slow
@pytest.mark.parametrize("text", [SHEET, WITH_USERS], ids=["sectors", "with users"])
def test_made_up_files(text, tmp_path):
    first, *others = map(plan_of, in_three_orders(text, tmp_path))
    assert others == [first] * 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["paris_sites.csv", "melbourne_sites.csv", "ised_sectors.csv.gz"])
def test_public_files(public_data, name, tmp_path):
    data = (public_data / name).read_bytes()
    text = (gzip.decompress(data) if name.endswith(".gz") else data).decode("utf-8-sig")
    first, *others = map(plan_of, in_three_orders(text, tmp_path))
    assert others == [first] * 2


def test_results_stay_in_the_file_s_order(tmp_path):
    ahead, reversed_, _ = in_three_orders(SHEET, tmp_path)
    assert ahead.network.station_ids == reversed_.network.station_ids[::-1]
    result = evaluate(reversed_.replace(switch_off=True))
    assert result.switched_off.tolist() == np.flatnonzero(result.station_labels < 0).tolist() != []
    again = evaluate(reversed_, labels=result.station_labels, user_labels=result.user_labels)
    assert (
        again.tinf
        == result.tinf
        == pytest.approx(tinf(reversed_.W, result.station_labels, result.user_labels))
    )
