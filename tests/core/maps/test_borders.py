import numpy as np
import pytest
import shapely
from comparisons import compare

from cellclust import evaluate, generate_scenario
from cellclust_core.maps.borders import WIDEST, pair_shares


@pytest.mark.parametrize("settings", [{}, {"alpha": 1, "clusters": 60}, {"switch_off": True, "users": 30}])
def test_the_shares_of_all_pairs_of_clusters_add_up_to_tinf(settings):
    result = evaluate(generate_scenario(**settings))
    assert np.triu(pair_shares(result.W, result)).sum() == pytest.approx(result.tinf)


@pytest.mark.parametrize(
    ("settings", "tolerance"), [({}, 1e-6), ({"layout": "highway", "stations": 60}, 0.02)]
)
def test_the_borders_are_as_long_as_the_outlines_inside_the_land(settings, tolerance):
    areas = compare(**settings).territories["left"]
    outlines = shapely.length(list(areas.polygons.values())).sum() - areas.cells.land.length
    assert 2 * areas.border_lengths.sum() == pytest.approx(outlines, rel=tolerance)


def test_the_area_of_red_is_tinf_on_one_scale_for_both_maps():
    comparison, scales = compare(right="refined"), []
    for side, borders in comparison.borders.items():
        area = borders.widths_m @ comparison.territories[side].border_lengths
        scales.append(area / borders.share_shown / comparison.results[side].tinf)
        assert borders.share_shown > 0.95 and borders.widths_m.max() <= WIDEST * 1000
    assert scales == pytest.approx([0.4 * 1e6 / 100] * 2)


def test_too_many_borders_get_no_red():
    assert not compare(stations=200, left="alone").borders
