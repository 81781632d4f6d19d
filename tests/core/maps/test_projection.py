import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval2d
from pyproj import Transformer

from cellclust_core.maps.projection import mercator_fit

WORLD_M = 2 * np.pi * 6_378_137


@pytest.mark.parametrize(
    ("origin", "half_m"),
    [
        ((48.86, 2.35), 12e3),
        ((-37.8, 144.96), 100),
        ((-16.8, 179.99), 50e3),
        ((45, -63), 530e3),
        ((78, 15), 30e3),
    ],
)
def test_the_street_maps_fit_is_within_a_metre_of_web_mercator(origin, half_m):
    frame = (-0.9 * half_m, -half_m, 1.1 * half_m, half_m)
    a, b = np.random.default_rng(0).uniform(-1.03, 1.03, (2, 500))
    plane = f"+proj=aeqd +lat_0={origin[0]} +lon_0={origin[1]} +datum=WGS84"
    east, north = Transformer.from_crs(plane, "EPSG:3857").transform((a + 0.1) * half_m, b * half_m)
    across, down = (polyval2d(a, b, terms) for terms in mercator_fit(origin, frame))
    assert np.abs((across - east / WORLD_M) % 1 - 0.5).max() * WORLD_M < 1
    assert np.abs(0.5 - down - north / WORLD_M).max() * WORLD_M < 1
    assert np.ptp(across) < 0.1


def test_there_is_no_fit_at_a_pole():
    assert mercator_fit((89.9, 0.0), (-1e3, -1e3, 1e3, 1e3)) is None
